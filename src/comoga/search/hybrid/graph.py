"""The network's links and nodes as the hybrid's kernels walk them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records
from comoga.jit.compiling import formula, kernel
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.forest import topology_of
from comoga.search.paper.devices import is_safely_rated


class Graph(NamedTuple):
    links: Records
    """The pipes, and then the devices. A device has its regulator's gene, and no size.

    A pipe has `choices` sizes in its `menu`, of which `cheapest` costs least. Its `twin` is a parallel pipe
    between the same two nodes, or -1. Its `gene` is -1 if it has no choice.
    """
    touch_starts: Indices
    touching: Indices
    """As in `Topology`."""
    menus: NDArray[np.uint8]
    bores: Floats
    bore_ranks: Indices
    """By size: the rank of its bore, from 0 for "unbuilt"."""


def graph_of(physics: Physics) -> Graph:
    network, genome, resistances = physics.network, physics.network.genome, physics.resistances
    topology, regulators = topology_of(network), network.problem.regulators
    sharers = np.append(np.bincount(genome.pipe_gene[genome.pipe_gene != NO_GENE]), 0)[genome.pipe_gene]
    twins = _twins(network, (sharers <= 1) & ~network.has_check_valve)

    def by_link(pipes: ArrayLike, otherwise: float = 0) -> NDArray[Any]:
        return np.pad(pipes, (0, len(topology.start) - np.size(pipes)), constant_values=otherwise)

    links = records(
        start=topology.start,
        end=topology.end,
        is_device=by_link(np.zeros(len(twins), bool), True),
        is_fitting=by_link((network.length_m == 0) & (genome.pipe_gene == NO_GENE) & (twins < 0)),
        is_one_way=by_link(network.has_check_valve, True),
        gene=by_link(np.append(genome.pipe_gene, genome.regulator_gene), NO_GENE),
        may_be_cut=by_link(np.append(sharers == 1, np.array([r.optional for r in regulators], bool))),
        has_own_gene=by_link(sharers == 1),
        menu=by_link(genome.pipe_menu),
        choices=by_link(genome.menu_lengths[genome.pipe_menu]),
        cheapest=by_link(np.where(is_safely_rated(network), network.pipe_costs, np.inf).argmin(axis=1)),
        existing=by_link(genome.existing),
        twin=by_link(twins, -1),
        is_ruled=by_link(network.under_upstream_rule),
        law=by_link(network.pipe_law),
        run=by_link(resistances.run),
        fittings=by_link(resistances.fittings),
        is_estimated=by_link((twins >= 0) | (resistances.nominal_scale > 0)),
    )
    bore_ranks = indices(np.unique(network.bore_m, return_inverse=True)[1])
    return Graph(links, topology.touch_starts, topology.touching, genome.menus, network.bore_m, bore_ranks)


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
def across(links: Records, pipe: int, node: int) -> int:
    """The node at the pipe's other end."""
    return int(links[pipe].start + links[pipe].end - node)


@formula
def toward(links: Records, pipe: int, node: int) -> float:
    """The sign of a flow along `pipe` that arrives at `node`."""
    return 1.0 if links[pipe].end == node else -1.0


@formula
def joint_flow(links: Records, pipe: int, flows: Floats) -> float:
    """The flow along a pipe and its twin together."""
    twin = links[pipe].twin
    return float(flows[pipe] + (toward(links, twin, links[pipe].end) * flows[twin] if twin >= 0 else 0.0))


@formula
def value_of(links: Records, design: NDArray[np.uint8], pipe: int) -> int:
    """The pipe's place in its menu of sizes."""
    return int(design[links[pipe].gene]) if links[pipe].gene >= 0 else 0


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
            other = across(graph.links, pipe, node)
            is_of_use = (
                graph.links[pipe].gene >= 0 or graph.touch_starts[other + 1] - graph.touch_starts[other] > 1
            )
            if is_of_use:
                count = add_to(other, nodes, count, seen, stamp)
    nodes[count] = -1
    return count


def nearest(graph: Graph, centre: int, wanted: int) -> Indices:
    """At most `wanted` nodes, the nearest to `centre` first."""
    return around(graph, [centre], wanted - 1)


def around(graph: Graph, centres: ArrayLike, more: int) -> Indices:
    """These nodes, and at most so many more that are nearest to them."""
    count = np.size(centres)
    nodes, seen = np.empty(count + more + 1, np.int32), np.zeros(len(graph.touch_starts) - 1, np.int32)
    nodes[:count] = centres
    seen[nodes[:count]] = 1
    return nodes[: add_neighbours(graph, nodes, count, int(count + more), seen, 1)]
