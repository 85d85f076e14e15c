"""The loops of one load case: a forest grown from the sources, and a short loop for each other pipe."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from comoga.hydraulics.graph import Graph, pipe_graph
from comoga.network.network import Case, Network

Path = list[tuple[int, int]]
"""Pipes, each with 1 or -1 for being passed along or against its direction."""

_GROUND = -1  # all the sources as one node, so that a path between two of them is a loop


@dataclass(frozen=True)
class Forest:
    nodes: list[int]
    """Those that can be reached, sources first, and each after its parent."""
    feeds: dict[int, int]
    """The pipe from each node's parent."""
    parts: dict[int, int]
    """0 for a node that is always supplied. Nodes in another part are joined by pipes that must be built."""
    chords: list[int]


def grow_forest(network: Network, case: Case) -> Forest:
    """The forest of the pipes alone."""
    return forest_of(pipe_graph(network, case))


def forest_of(graph: Graph) -> Forest:
    """Breadth first. A link that may be unbuilt or shut is taken only where there is no other way."""
    start, end = graph.start.tolist(), graph.end.tolist()
    # A source valve shuts only while something else supplies its node, so it starts no part.
    optional = (graph.may_block & (np.arange(len(start)) < graph.first_valve)).tolist()
    is_entered_at_end = (~graph.is_one_way | graph.feeds_backward).tolist()
    touching: list[list[int]] = [[] for _ in range(graph.nodes)]
    for pipe in np.flatnonzero(graph.is_open).tolist():
        touching[start[pipe]].append(pipe)
        if is_entered_at_end[pipe]:
            touching[end[pipe]].append(pipe)
    nodes: list[int] = graph.roots.tolist()
    parts, feeds, chords = dict.fromkeys(nodes, 0), {}, []
    seen: set[int] = set()
    certain: deque[tuple[int, int]] = deque()
    uncertain: deque[tuple[int, int]] = deque()

    def offer(node: int) -> None:
        for pipe in touching[node]:
            if pipe not in seen:
                seen.add(pipe)
                (uncertain if optional[pipe] else certain).append((node, pipe))

    for node in nodes:
        offer(node)
    last_part = 0
    while certain or uncertain:
        parent, pipe = (certain or uncertain).popleft()
        node = start[pipe] + end[pipe] - parent
        if node in parts:
            chords.append(pipe)
            continue
        last_part += optional[pipe]
        parts[node], feeds[node] = last_part, pipe
        nodes.append(node)
        offer(node)
    return Forest(nodes, feeds, parts, chords)


def close_loops(graph: Graph, forest: Forest) -> list[Path]:
    """For each chord, a shortest loop through the forest and earlier chords.

    Short loops share few pipes, which keeps Newton's matrix sparse. A chord that may block is in one loop.
    """
    merged = [node if node in forest.feeds else _GROUND for node in range(graph.nodes)]
    start = [merged[node] for node in graph.start.tolist()]
    end = [merged[node] for node in graph.end.tolist()]
    optional = graph.may_block.tolist()
    exits: dict[int, list[tuple[int, int, int]]] = {node: [] for node in (_GROUND, *forest.feeds)}

    def join(pipe: int) -> None:
        exits[start[pipe]].append((end[pipe], pipe, 1))
        exits[end[pipe]].append((start[pipe], pipe, -1))

    for pipe in forest.feeds.values():
        join(pipe)
    loops = []
    for chord in forest.chords:
        loops.append([(chord, 1), *_short_path(exits, end[chord], start[chord])])
        if not optional[chord]:
            join(chord)
    return loops


def _short_path(exits: dict[int, list[tuple[int, int, int]]], origin: int, target: int) -> Path:
    """Searches from both ends, and never on from the ground, whose neighbours are all over the network."""
    trails: list[dict[int, tuple[int, int, int] | None]] = [{origin: None}, {target: None}]
    frontiers = [[origin], [target]]
    meeting = origin if origin == target else None
    side = 1
    while meeting is None:
        side = 1 - side
        trail, reached = trails[side], []
        for node in frontiers[side]:
            for neighbour, pipe, sign in exits[node] if node != _GROUND else ():
                if neighbour not in trail:
                    trail[neighbour] = (node, pipe, sign)
                    reached.append(neighbour)
        frontiers[side] = reached
        meeting = next((node for node in reached if node in trails[1 - side]), None)
    path: Path = []
    for trail, orientation in zip(trails, (1, -1), strict=True):
        back = trail[meeting]
        while back is not None:
            path.append((back[1], back[2] * orientation))
            back = trail[back[0]]
    return path


Membership = tuple[tuple[int, int], ...]
"""Loops, each with 1 or -1 for running along or against a segment."""


def segments_of(loops: list[Path]) -> dict[Membership, Path]:
    """The pipes that lie in the very same loops, by those loops."""
    memberships: dict[int, list[tuple[int, int]]] = {}
    for index, loop in enumerate(loops):
        for pipe, sign in loop:
            memberships.setdefault(pipe, []).append((index, sign))
    segments: dict[Membership, Path] = {}
    for pipe, membership in memberships.items():
        direction = membership[0][1]
        key = tuple((index, sign * direction) for index, sign in membership)
        segments.setdefault(key, []).append((pipe, direction))
    return segments
