"""Corridor: remove the new pipe on the way to one node, and bring its supply along another route.

Where old pipe is free to keep, a design spends its money along a few corridors. Half of one corridor and half
of another is worse than either, so no small move leads from one to the other.
"""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Floats, Indices, indices
from comoga.search.forest import ROOT
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.hybrid.graph import around
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.resizing.rounds import resize_afresh, solved_batch
from comoga.search.hybrid.scored import ScoredDesigns


class Corridor(Move):
    name = "corridor"

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """Early in a cycle, and as much as the pipes to size may cost nothing."""
        network = context.network
        is_free = network.gene_costs[: network.genome.pipe_genes].min(axis=1) == 0
        return float(0.7 * (1 - state.progress) * is_free.sum() / max(len(is_free), 1))

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        network, random, parent = context.network, context.random, context.solved(state.current.design)
        pipes, values = context.graph.links[: len(network.start)], network.genome.pipe_values(parent.design)
        menu_bores = network.bore_m[network.genome.menus[network.genome.pipe_menu]]
        rows = np.arange(len(pipes))
        spent = network.pipe_costs[rows, values] - network.pipe_costs[rows, pipes["cheapest"]]
        odds = _spent_on_the_way(context, parent, spent) ** 2 + 1e-9
        designs = np.repeat(parent.design[None], tuning.CORRIDOR_CHILDREN, axis=0)
        focus = np.full((len(designs), tuning.LARGEST_FOCUS), -1, np.int32)
        for design, nodes in zip(designs, focus, strict=True):
            target = int(random.choice(len(odds), p=odds / odds.sum()))
            old = _way_up(context, parent.feed, target)
            # A twin is a parallel pipe, which belongs to the same corridor.
            old = np.union1d(old, pipes["twin"][old][pipes["twin"][old] >= 0])
            if not len(laid := old[spent[old] > 0]):
                continue
            bore = menu_bores[laid, values[laid]][random.integers(len(laid), size=2)].max()
            wide = np.minimum((menu_bores < bore).sum(axis=1), pipes["choices"] - 1)
            _set(design, pipes["gene"][laid], pipes["cheapest"][laid])
            now = network.genome.pipe_values(design)
            costs = _widening_costs(context, now, wide)
            costs[old] *= random.uniform(1, tuning.MOST_AVOIDANCE)
            new = _way_up(context, _cheapest_feeds(context, parent, costs), target)
            _set(design, pipes["gene"][new], np.maximum(wide, now)[new])
            both = np.union1d(old, new)
            near = around(
                context.graph,
                np.union1d(network.start[both], network.end[both]),
                int(random.integers(tuning.CORRIDOR_REACH)),
            )
            nodes[: len(near)] = near[: len(nodes)]
        return resize_afresh(context, solved_batch(context, designs, focus))


def _widening_costs(context: MoveContext, now: NDArray[np.uint8], wide: Indices) -> Floats:
    """By pipe. Length counts a little too, and noise makes each child take another route."""
    network, rows = context.network, np.arange(len(now))
    costs = np.maximum(network.pipe_costs[rows, wide] - network.pipe_costs[rows, now], 0) * (wide > now)
    costs += tuning.LENGTH_SHARE * network.length_m * costs.sum() / max(network.length_m.sum(), 1e-9)
    return np.asarray(costs * context.random.uniform(0.5, 1.5, len(costs)))


def _set(design: NDArray[np.uint8], genes: Indices, values: Indices) -> None:
    design[genes[genes >= 0]] = values[genes >= 0]


def _way_up(context: MoveContext, feed: Indices, node: int) -> Indices:
    """The pipes from a node to the source or the device that feeds it."""
    network, pipes = context.network, []
    while 0 <= (pipe := feed[node]) < len(network.start):
        pipes.append(pipe)
        node = context.other_end(pipe, node)
    return indices(pipes)


def _spent_on_the_way(context: MoveContext, parent: SolvedDesign, spent: Floats) -> Floats:
    """By node. `spent` is by pipe."""
    network, twins, totals = context.network, context.graph.links["twin"], [0.0] * context.node_count
    ends, both = (
        (network.start + network.end).tolist(),
        (spent + np.append(spent, 0)[twins[: len(spent)]]).tolist(),
    )
    for node, pipe in zip(parent.order.tolist(), parent.feed[parent.order].tolist(), strict=True):
        if node >= 0 and 0 <= pipe < len(ends):
            totals[node] = totals[ends[pipe] - node] + both[pipe]
    return np.array(totals)


def _cheapest_feeds(context: MoveContext, parent: SolvedDesign, costs: Floats) -> Indices:
    """Each node's last pipe on the cheapest route from any source or device, or -1."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    network, topology, count = context.network, context.topology, context.node_count
    is_open = context.is_open[parent.case, : len(costs)]
    weights = np.pad(
        np.where(is_open, costs + 1e-9, np.inf), (0, len(topology.start) - len(costs)), constant_values=np.inf
    )
    links, near = topology.touching, np.repeat(np.arange(count), np.diff(topology.touch_starts))
    far = indices(topology.start[links] + topology.end[links] - near)
    roots = np.flatnonzero((parent.feed == ROOT) | (parent.feed >= len(network.start)))
    matrix = csr_array((weights[links], far, topology.touch_starts), (count, count), copy=True)
    previous = dijkstra(matrix, indices=roots, min_only=True, return_predecessors=True)[1]
    taken = np.flatnonzero(previous[far] == near)
    taken = taken[np.argsort(-weights[links[taken]], kind="stable")]  # of two twins, the cheaper comes last
    feeds = np.full(count, -1, np.int32)
    feeds[far[taken]] = links[taken]
    return feeds
