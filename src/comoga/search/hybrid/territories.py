"""On a large network the islands work on one design, each in its own territory, and pool their changes."""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, indices
from comoga.search.forest import ROOT
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.hybrid.resizing.rounds import repaired
from comoga.search.island import Candidate, Island, best_of


def shared_design(context: MoveContext, island: Island, base: NDArray[np.uint8] | None) -> Candidate:
    """What all the islands did to `base`, mended where their changes clash. Each comes to the same design."""
    best = best_of([*island.walkers, *island.migrants])
    if base is None or any(walker.infeasibility > 0 for walker in island.walkers):
        return best
    design = base
    for walker in island.walkers:
        design = np.where(walker.design != base, walker.design, design)
    pooled = repaired(context, design).best()
    if pooled.infeasibility > 0:
        pooled = best_of(island.walkers)
    return best if best.cost < tuning.FAR_CHEAPER * pooled.cost else pooled


def territory(context: MoveContext, solved: SolvedDesign, island: Island, islands: int) -> Indices:
    """A run of the nodes in depth-first order, which keeps a supply zone together."""
    feed = solved.feed
    parents = (context.topology.start[feed] + context.topology.end[feed] - np.arange(len(feed))).tolist()
    children: list[list[int]] = [[] for _ in parents]
    for node in np.flatnonzero(feed >= 0).tolist():
        children[parents[node]].append(node)
    order, stack = [], np.flatnonzero(feed == ROOT).tolist()
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    shifted = np.roll(indices(order), int(len(order) * (island.epoch * tuning.TERRITORY_SHIFT % 1)))
    return np.array_split(shifted, islands)[island.number]
