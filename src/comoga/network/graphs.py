"""Which nodes are joined to which."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Vertex = TypeVar("Vertex", bound=Hashable)


def reach(origins: Iterable[Vertex], arcs: Iterable[tuple[Vertex, Vertex]]) -> set[Vertex]:
    """All that can be reached from the origins, along arcs from their first node to their second."""
    onward = defaultdict(list)
    for start, end in arcs:
        onward[start].append(end)
    reached = set(origins)
    frontier = list(reached)
    while frontier:
        for node in onward[frontier.pop()]:
            if node not in reached:
                reached.add(node)
                frontier.append(node)
    return reached


def components(count: int, links: Iterable[tuple[int, int]]) -> NDArray[np.int32]:
    """For each node, the first of the nodes that the links join it to."""
    first = list(range(count))

    def find(node: int) -> int:
        while first[node] != node:
            first[node] = first[first[node]]
            node = first[node]
        return node

    for start, end in links:
        a, b = find(start), find(end)
        first[max(a, b)] = min(a, b)
    return np.array([find(node) for node in range(count)], np.int32)
