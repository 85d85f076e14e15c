"""The nodes near a given one. A list of them is ended by -1, and `seen` marks its members with a stamp."""

import numpy as np

from comoga.jit.arrays import Indices
from comoga.jit.compiling import formula, kernel
from comoga.search.hybrid.forest import across
from comoga.search.hybrid.terrain import Graph


@formula
def add_to(node: int, nodes: Indices, count: int, seen: Indices, stamp: int) -> int:
    if seen[node] == stamp or count == len(nodes) - 1:
        return count
    nodes[count], seen[node] = node, stamp
    return count + 1


@kernel
def grow(graph: Graph, nodes: Indices, count: int, wanted: int, seen: Indices, stamp: int) -> int:
    """Breadth first, leaving out dead ends that have nothing to size."""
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
    return nodes[: grow(graph, nodes, 1, wanted, seen, 1)]
