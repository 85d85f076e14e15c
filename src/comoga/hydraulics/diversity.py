"""Diversity: the more customers a pipe serves, the less of their summed demand it carries.

A mesh is a set of nodes that no one link's loss separates, and may be a single node. Its customers, and all
those beyond it, count with the factor for their number. The link to a mesh further out carries more than
that, so the difference is credited at the node where the link leaves. The solver needs only nodal demands.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records, starts
from comoga.jit.compiling import kernel, step
from comoga.network.network import Case, Network

_UNSEEN = -1


class _CustomerGraph(NamedTuple):
    sources: Indices
    exit_starts: Indices
    exits: Records
    """The links at each node, each with the node at its other end."""
    nodes: Records
    """Each node's customers and their demand, and scratch for the search."""
    order: Indices
    counts: Floats
    factors: Floats


def has_diversity(network: Network) -> bool:
    return bool(network.problem.diversity) and bool(network.customers.any())


def diversified_demand(network: Network, case: Case, design: NDArray[np.uint8] | None = None) -> Floats:
    """The demands that give the diversified flows, under this design or with everything built."""
    if not has_diversity(network):
        return case.demand_m3_s
    genes = network.genome.widest if design is None else design
    return np.asarray(diversified_demands(network, case, built_links(network, genes[None]), indices([-1]))[0])


def built_links(network: Network, designs: NDArray[np.uint8]) -> Flags:
    """By design and link."""
    genome, built = network.genome, np.ones((len(designs), len(network.link_start)), bool)
    genes = np.append(genome.pipe_gene, genome.regulator_gene)
    optional = np.flatnonzero([*genome.may_be_unbuilt, *(r.optional for r in network.problem.regulators)])
    built[:, optional] = np.pad(designs, ((0, 0), (0, 1)))[:, genes[optional]] > 0
    return built


def diversified_demands(network: Network, case: Case, built: Flags, lost_sources: Indices) -> Floats:
    """A row of demands for each row of `built`, and for the source lost with it, or -1."""
    start, end, count = network.link_start, network.link_end, len(network.customers)
    links = np.flatnonzero(np.append(case.is_open, case.device_is_open))
    near, far = np.append(start[links], end[links]), np.append(end[links], start[links])
    by_node = np.argsort(near, kind="stable")
    own = np.where(network.customers > 0, np.maximum(case.demand_m3_s, 0.0), 0.0)
    counts, factors = np.array(network.problem.diversity, float).T.copy()
    whole, real = np.zeros(count, np.int32), np.zeros(count)
    graph = _CustomerGraph(
        sources=indices(case.sources),
        exit_starts=starts(np.bincount(near, minlength=count)),
        exits=records(link=np.tile(links, 2)[by_node], node=far[by_node]),
        nodes=records(
            customers=network.customers,
            demand=own,
            **dict.fromkeys(("found", "lowest", "parent", "feed", "next_exit"), whole),
            **dict.fromkeys(("customers_beyond", "demand_beyond", "factor"), real),
        ),
        order=whole,
        counts=counts,
        factors=factors,
    )
    demands = np.tile(case.demand_m3_s, (len(built), 1))
    _diversify(graph, np.ascontiguousarray(built), lost_sources, demands)
    return demands


@kernel
def _diversify(graph: _CustomerGraph, built: Flags, lost_sources: Indices, demands: Floats) -> None:
    nodes = graph.nodes
    for row in range(len(built)):
        for index in range(_search(graph, built[row], lost_sources[row])):
            n = graph.order[index]
            node, parent = nodes[n], nodes[nodes[n].parent]
            if parent.found == 0 or node.lowest > parent.found:  # the node heads a mesh
                node.factor = _factor(graph.counts, graph.factors, node.customers_beyond)
                if parent.found > 0:
                    demands[row, node.parent] += (parent.factor - node.factor) * node.demand_beyond
            else:
                node.factor = parent.factor
            demands[row, n] += (node.factor - 1.0) * node.demand


@step
def _search(graph: _CustomerGraph, built: Flags, lost_source: int) -> int:
    """Tarjan's search for bridges, with the sources as one first node. Gives how many nodes it found."""
    nodes, count = graph.nodes, 0
    for n in range(len(nodes)):
        nodes[n].found, nodes[n].next_exit, nodes[n].feed = _UNSEEN, graph.exit_starts[n], -1
        nodes[n].customers_beyond, nodes[n].demand_beyond = nodes[n].customers, nodes[n].demand
    for source in graph.sources:
        if source != lost_source:
            nodes[source].found = 0
    for source in graph.sources:
        n = source if source != lost_source else -1
        while n >= 0:
            node = nodes[n]
            if node.next_exit < graph.exit_starts[n + 1]:
                way = graph.exits[node.next_exit]
                node.next_exit += 1
                if built[way.link] and way.link != node.feed:
                    other = nodes[way.node]
                    if other.found == _UNSEEN:
                        graph.order[count] = way.node
                        count += 1
                        other.found, other.lowest, other.parent, other.feed = count, count, n, way.link
                        n = way.node
                    else:
                        node.lowest = min(node.lowest, other.found)
            elif node.found == 0:
                n = -1
            else:
                n = node.parent
                nodes[n].lowest = min(nodes[n].lowest, node.lowest)
                nodes[n].customers_beyond += node.customers_beyond
                nodes[n].demand_beyond += node.demand_beyond
    return count


@step
def _factor(counts: Floats, factors: Floats, customers: float) -> float:
    """Linear between the table's rows, and level past its ends."""
    factor: float = factors[0]
    for row in range(1, len(counts)):
        if customers > counts[row - 1]:
            share = min((customers - counts[row - 1]) / (counts[row] - counts[row - 1]), 1.0)
            factor = factors[row - 1] + share * (factors[row] - factors[row - 1])
    return factor
