"""The network's links and nodes as the hybrid's kernels walk them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records, starts
from comoga.jit.compiling import formula, kernel
from comoga.network.genome import NO_GENE
from comoga.network.network import Network


class Graph(NamedTuple):
    pipes: Records
    touch_starts: Indices
    touching: Indices
    """The pipes at node n are `touching[touch_starts[n] : touch_starts[n + 1]]`."""
    menus: NDArray[np.uint8]
    bores: Floats
    levels: Indices
    """By size: the rank of its bore, from 0 for "unbuilt"."""


def graph_of(physics: Physics) -> Graph:
    network, genome = physics.network, physics.network.genome
    ends = np.concatenate([network.start, network.end])
    sharers = np.append(np.bincount(genome.pipe_gene[genome.pipe_gene != NO_GENE]), 0)
    return Graph(
        pipes=records(
            start=network.start,
            end=network.end,
            gene=genome.pipe_gene,
            menu=genome.pipe_menu,
            choices=genome.menu_lengths[genome.pipe_menu],
            cheapest=network.pipe_costs.argmin(axis=1),
            existing=genome.existing,
            has_own_gene=sharers[genome.pipe_gene] == 1,
            twin=_twins(network, sharers[genome.pipe_gene] <= 1),
            is_ruled=network.under_upstream_rule,
            run=physics.resistances.run,
            fittings=physics.resistances.fittings,
        ),
        touch_starts=starts(np.bincount(ends, minlength=len(network.elevation_m))),
        touching=indices(np.argsort(ends, kind="stable") % len(network.start)),
        menus=genome.menus,
        bores=network.bore_m,
        levels=indices(np.unique(network.bore_m, return_inverse=True)[1]),
    )


def _twins(network: Network, is_ungrouped: Flags) -> Indices:
    """For each pipe, another that joins the same two nodes, or -1. Both are open in every load case."""
    pipes = np.flatnonzero(is_ungrouped & np.all([case.is_open for case in network.cases], axis=0))
    low, high = np.minimum(network.start, network.end)[pipes], np.maximum(network.start, network.end)[pipes]
    order = np.lexsort((high, low))
    is_repeat = (np.diff(low[order]) == 0) & (np.diff(high[order]) == 0)
    firsts = np.flatnonzero(is_repeat & ~np.append(False, is_repeat)[: len(is_repeat)])
    twins, a, b = np.full(len(network.start), -1, np.int32), pipes[order[firsts]], pipes[order[firsts + 1]]
    twins[a], twins[b] = b, a
    return twins


@formula
def across(pipes: Records, pipe: int, node: int) -> int:
    """The node at the pipe's other end."""
    return int(pipes[pipe].start + pipes[pipe].end - node)


@formula
def toward(pipes: Records, pipe: int, node: int) -> float:
    """The sign of a flow along `pipe` that arrives at `node`."""
    return 1.0 if pipes[pipe].end == node else -1.0


@formula
def joint_flow(pipes: Records, pipe: int, flows: Floats) -> float:
    """The flow along a pipe and its twin together."""
    twin = pipes[pipe].twin
    return float(flows[pipe] + (toward(pipes, twin, pipes[pipe].end) * flows[twin] if twin >= 0 else 0.0))


@formula
def value_of(pipes: Records, design: NDArray[np.uint8], pipe: int) -> int:
    """The pipe's place in its menu of sizes."""
    return int(design[pipes[pipe].gene]) if pipes[pipe].gene >= 0 else 0


@formula
def add_to(node: int, nodes: Indices, count: int, seen: Indices, stamp: int) -> int:
    """Appends a node to a list of `count` nodes, which have `stamp` in `seen`. Gives the new count."""
    if seen[node] == stamp or count == len(nodes) - 1:
        return count
    nodes[count], seen[node] = node, stamp
    return count + 1


@kernel
def add_neighbours(graph: Graph, nodes: Indices, count: int, wanted: int, seen: Indices, stamp: int) -> int:
    """Extends such a list breadth first, and ends it with -1. Dead ends with nothing to size are left out."""
    head = 0
    while head < count < wanted:
        node, head = nodes[head], head + 1
        for index in range(graph.touch_starts[node], graph.touch_starts[node + 1]):
            pipe = graph.touching[index]
            other = across(graph.pipes, pipe, node)
            if graph.pipes[pipe].gene >= 0 or graph.touch_starts[other + 1] - graph.touch_starts[other] > 1:
                count = add_to(other, nodes, count, seen, stamp)
    nodes[count] = -1
    return count


def nearest(graph: Graph, centre: int, wanted: int) -> Indices:
    """At most `wanted` nodes, the nearest to `centre` first."""
    nodes, seen = np.empty(wanted + 1, np.int32), np.zeros(len(graph.touch_starts) - 1, np.int32)
    nodes[0], seen[centre] = centre, 1
    return nodes[: add_neighbours(graph, nodes, 1, wanted, seen, 1)]
