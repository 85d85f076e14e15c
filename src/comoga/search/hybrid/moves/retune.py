"""Retune: measure what each small change near one node does, and combine the changes that go well together.

Unlike resizing, it sees the loops and every load case, since each change is solved by itself.
"""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, indices
from comoga.jit.lanes import WIDTH
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.hybrid.graph import nearest
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.hybrid.sensitivity.margins import probe
from comoga.search.hybrid.sensitivity.tabu import LinearModel, walk


class Retune(Move):
    name = "retune"

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """Mostly late in a cycle, once the routes are settled."""
        return (0.1 + 3 * state.progress**2) * (context.network.genome.pipe_genes > 0)

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        parent, centre = context.solved(state.current.design), context.random.choice(state.centres)
        if state.current.infeasibility > 0 and context.random.random() < 0.5:
            centre = context.slacks(parent.solutions.pressures[0]).min(axis=0).argmin()
        neighbourhood = nearest(context.graph, int(centre), tuning.RETUNED_NODES)
        genes = _genes_near(context, parent, neighbourhood)
        if not len(genes):
            return ScoredDesigns.of(context.solver, parent.design[None], parent.solutions.scores)
        return combined_changes(
            context, parent, genes, _options(context, parent.design, genes), neighbourhood
        )


def combined_changes(
    context: MoveContext,
    parent: SolvedDesign,
    genes: Indices,
    options: tuple[Indices, NDArray[np.uint8]],
    neighbourhood: Indices,
) -> ScoredDesigns:
    """Children that each take a few of the `options`, which are places in `genes` and their values."""
    owners, values = options
    probes = np.repeat(parent.design[None], len(owners), axis=0)
    probes[np.arange(len(owners)), genes[owners]] = values
    probed = probe(context, parent, probes, genes, neighbourhood)
    if not (usable := probed.is_usable).any():
        return ScoredDesigns.of(context.solver, probes, probed.scores)
    costs, padding = (probed.scores.cost - parent.cost)[usable], -len(probed.margins) % WIDTH
    model = LinearModel(
        genes=indices(np.append(np.arange(len(genes)), owners[usable])),
        costs=np.append(np.zeros(len(genes)), costs),
        effects=np.ascontiguousarray(np.pad(probed.effects[usable], ((len(genes), 0), (0, padding)))),
        margins=np.pad(probed.margins, (0, padding)),
    )
    price = tuning.MARGIN_PRICE * (np.abs(costs).sum() or 1.0) / (probed.total_effect or 1.0)
    found, scratch = (
        np.empty((tuning.TABU_WALKS, len(genes)), np.int32),
        np.empty((2, len(genes)), np.int32),
    )
    walk(model, float(price), context.stream, found, scratch, model.margins.copy())
    children = np.repeat(parent.design[None], len(found), axis=0)
    children[:, genes] = np.append(parent.design[genes], values[usable])[found]
    return ScoredDesigns.of(context.solver, children)


def _genes_near(context: MoveContext, parent: SolvedDesign, neighbourhood: Indices) -> Indices:
    """Favours the pipes near the centre, those that bring its gas, and those that could be cheaper."""
    network, pipes = context.network, context.graph.links[: len(context.network.start)]
    rank = np.full(context.node_count, 10.0 * context.node_count)
    rank[neighbourhood] = np.arange(len(neighbourhood))
    remoteness = 1 + np.minimum(rank[network.start], rank[network.end])
    node = neighbourhood[0]
    while (link := parent.feed[node]) >= 0:
        remoteness[link : link + 1] *= 0.1  # the slice is empty for a device, which is no pipe
        node = context.other_end(link, node)
    is_cheapest = network.genome.pipe_values(parent.design) == pipes["cheapest"]
    ranked = pipes["gene"][
        np.argsort(remoteness * context.random.random(len(pipes)) * np.where(is_cheapest, 4, 1))
    ]
    return indices(
        list(dict.fromkeys(ranked[ranked >= 0][: 20 * tuning.RETUNED_GENES].tolist()))[: tuning.RETUNED_GENES]
    )


def _options(
    context: MoveContext, design: NDArray[np.uint8], genes: Indices
) -> tuple[Indices, NDArray[np.uint8]]:
    """A step either way, any value that is free, and a few leaps: by place in `genes`, and value."""
    counts, now = context.network.genome.cardinalities[genes], design[genes].astype(int)
    cheapest = context.network.gene_costs[genes].argmin(axis=1)
    is_free_of_charge = context.network.gene_costs[genes, cheapest] == 0
    leap = np.where(
        context.random.random(len(genes)) < tuning.SHARE_OF_LEAPS, context.random.integers(counts), now
    )
    is_option = np.zeros((len(genes), counts.max()), bool)
    for values in (now - 1, now + 1, np.where(is_free_of_charge, cheapest, now), leap):
        is_option[np.arange(len(genes)), np.clip(values, 0, counts - 1)] = True
    is_option[np.arange(len(genes)), now] = False
    owners, values = np.nonzero(is_option)
    return indices(owners), values.astype(np.uint8)
