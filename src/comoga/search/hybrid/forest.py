"""Forests that hang from the sources.

A node's `feed` is the pipe to its parent. A pipe that is no node's feed is a chord, and closes a loop.
"""

import numpy as np
from numpy.typing import ArrayLike

from comoga.jit.arrays import Indices, as_int, indices
from comoga.jit.compiling import formula, kernel
from comoga.search.hybrid.graph import Graph, across

ROOT, UNREACHED = -1, -2


@formula
def _leader(leaders: Indices, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@kernel
def _span(
    graph: Graph, sources: Indices, ranked: Indices, taken: Indices, feed: Indices, order: Indices
) -> int:
    """Kruskal's method, and then a walk from the sources. `order` first serves as the union-find."""
    pipes = graph.pipes
    for node in range(len(order)):
        order[node], feed[node] = node, UNREACHED
    for index in range(len(sources)):
        order[sources[index]], feed[sources[index]] = sources[0], ROOT
    for index in range(len(ranked)):
        a = _leader(order, as_int(pipes[ranked[index]].start))
        b = _leader(order, as_int(pipes[ranked[index]].end))
        order[a], taken[ranked[index]] = b, a != b
    reached, head = len(sources), 0
    for index in range(reached):
        order[index] = sources[index]
    while head < reached:
        node, head = order[head], head + 1
        for index in range(graph.touch_starts[node], graph.touch_starts[node + 1]):
            pipe = graph.touching[index]
            child = across(pipes, pipe, node)
            if taken[pipe] and feed[child] == UNREACHED:
                feed[child], order[reached], reached = pipe, child, reached + 1
    return reached


def spanning_forest(graph: Graph, sources: ArrayLike, ranked: ArrayLike) -> tuple[Indices, Indices]:
    """Each node's feed, and the nodes from the sources down, ended by -1. It takes pipes as `ranked`."""
    feed, order = np.empty((2, len(graph.touch_starts) - 1), np.int32)
    reached = _span(
        graph, indices(sources), indices(ranked), np.zeros(len(graph.pipes), np.int32), feed, order
    )
    order[reached:] = -1
    return feed, order
