"""Forests that hang from the sources: each node's `feed` is the pipe to its parent."""

import numpy as np
from numpy.typing import ArrayLike

from comoga.evolve.random import Stream, below, uniform
from comoga.jit.arrays import Floats, Indices, Records, as_int, indices
from comoga.jit.compiling import formula, kernel, step
from comoga.search.hybrid.terrain import Graph

ROOT, UNREACHED = -1, -2
_NEAR = 3  # pipes from the chord
_SHARE_ANYWHERE = 0.4


@formula
def across(pipes: Records, pipe: int, node: int) -> int:
    return int(pipes[pipe].start + pipes[pipe].end - node)


@formula
def toward(pipes: Records, pipe: int, node: int) -> float:
    """The sign of a flow along `pipe` that arrives at `node`."""
    return 1.0 if pipes[pipe].end == node else -1.0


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


@step
def trace_loop(pipes: Records, feed: Indices, chord: int, sides: Indices) -> tuple[int, int]:
    """Fills `sides` with the nodes above each end of the chord, until they meet. Gives their numbers."""
    a = b = 0
    node = as_int(pipes[chord].start)
    while feed[node] >= 0:
        sides[0, a], a, node = node, a + 1, across(pipes, feed[node], node)
    node = as_int(pipes[chord].end)
    while feed[node] >= 0:
        sides[1, b], b, node = node, b + 1, across(pipes, feed[node], node)
    while a > 0 and b > 0 and sides[0, a - 1] == sides[1, b - 1]:
        a, b = a - 1, b - 1
    return a, b


@step
def pick_cut(lengths: tuple[int, int], stream: Stream) -> tuple[int, int]:
    """A side of a loop and a place on it: most often near the chord, where a change is small."""
    side = 0 if uniform(stream) * (lengths[0] + lengths[1]) < lengths[0] else 1
    reach = lengths[side] if uniform(stream) < _SHARE_ANYWHERE else min(lengths[side], _NEAR)
    return side, min(below(stream, reach), below(stream, reach))


@step
def move_cut(
    pipes: Records,
    feed: Indices,
    flows: Floats,
    chord: int,
    sides: Indices,
    lengths: tuple[int, int],
    cut: tuple[int, int],
) -> None:
    """Sends flow around the loop until the pipe at `cut` has none, and puts the chord in its stead.

    A cut at place -1 is the chord itself.
    """
    side, place = cut
    inward, node = toward(pipes, chord, sides[side, 0]), sides[side, max(place, 0)]
    shifted = toward(pipes, feed[node], node) * flows[feed[node]] if place >= 0 else -inward * flows[chord]
    flows[chord] += inward * shifted
    for half in range(2):
        for index in range(lengths[half]):
            node = sides[half, index]
            flows[feed[node]] += toward(pipes, feed[node], node) * (-shifted if half == side else shifted)
    pipe = chord
    for index in range(place + 1):
        node = sides[side, index]
        feed[node], pipe = pipe, feed[node]
