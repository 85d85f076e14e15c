"""Lines that are drawn twice, and lines that look joined on the map but are not."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from math import dist
from typing import Any

import numpy as np

from comoga.errors import quoted
from comoga.network.doubts.drawing import Drawing
from comoga.network.doubts.wording import with_others
from comoga.network.ground import pairs_within, vertices_of
from comoga.network.problem import Doubt, Pipe
from comoga.network.units import METRES

NEAR_MISS_M = 2.0
_SAME_LINE_M = 0.2
_MOST_STEPS = 50  # from a loose end, in search of the line that it seems to miss


def line_doubts(drawing: Drawing) -> Iterator[Doubt]:
    """Only pipes with a route of their own count: a straight line between two nodes may lie anywhere."""
    pipes = [pipe for pipe in drawing.pipes if pipe.geometry]
    if len(pipes) < 2 or not drawing.is_to_scale:
        return
    import shapely

    lines = drawing.ground.lines_in_metres([pipe.geometry or () for pipe in pipes])
    tree = shapely.STRtree(lines)
    is_a_simulators = bool(drawing.problem.reading.original)  # whose ids say what is joined, not its picture
    if not is_a_simulators:
        yield from _near_misses(drawing, pipes, tree)
        yield from _shared_vertices(drawing, pipes)
    yield from _drawn_twice(pipes, tree, needs_same_ends=is_a_simulators)


def _drawn_twice(pipes: list[Pipe], tree: Any, *, needs_same_ends: bool) -> Iterator[Doubt]:
    """Lines that lie wholly on another. A new pipe along an existing one is a reinforcement, and no copy."""
    import shapely

    lines = tree.geometries
    can_count = np.array([not pipe.optional and not pipe.closed for pipe in pipes])
    is_new = np.array([pipe.existing is None for pipe in pipes])
    long = np.flatnonzero(can_count & (shapely.length(lines) > NEAR_MISS_M))
    vertices, counts = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    halfway = (np.cumsum(counts) - (counts + 1) // 2)[long]
    middles = shapely.points((vertices[halfway - 1] + vertices[halfway]) / 2)  # of the middle segment
    spot, other, _ = pairs_within(tree, middles, _SAME_LINE_M)
    one = long[spot]
    is_copy = (one != other) & can_count[other] & (is_new[one] == is_new[other])
    for share in (0.0, 1.0, 0.25, 0.5, 0.75):
        one, other = one[is_copy], other[is_copy]
        along = shapely.line_interpolate_point(lines[one], share, normalized=True)
        is_copy = shapely.dwithin(along, lines[other], _SAME_LINE_M)
    pairs = np.unique(np.sort(np.column_stack([one, other])[is_copy], axis=1), axis=0)
    found = ((pipes[first], pipes[second]) for first, second in pairs.tolist())
    copies = [(a.id, b.id) for a, b in found if not needs_same_ends or {a.start, a.end} == {b.start, b.end}]
    if copies:
        yield Doubt(
            text=f"Pipes {quoted(copies[0][0])} and {quoted(copies[0][1])} follow the same route"
            f"{with_others(len(copies), 'pair')}. Both carry flow. If one line was drawn twice, delete the "
            "copy.",
            pipes=tuple(dict.fromkeys(name for pair in copies for name in pair)),
        )


def _near_misses(drawing: Drawing, pipes: list[Pipe], tree: Any) -> Iterator[Doubt]:
    """Dead ends close to another line. One that ends at a load or source is meant to end there."""
    import shapely

    problem = drawing.problem
    degrees = Counter(name for link in (*problem.pipes, *problem.devices) for name in (link.start, link.end))
    terminals = {node.id for node in problem.nodes if node.demand or node.pressure is not None}
    loose = [
        (pipe, node, (pipe.geometry or ())[at])
        for pipe in pipes
        if degrees[pipe.start] == 1 or degrees[pipe.end] == 1
        for node, at in _drawn_ends(drawing, pipe)
        if degrees[node] == 1
    ]
    if not loose:
        return
    spots = drawing.ground.points_in_metres([position for _, _, position in loose])
    ends, others, _ = pairs_within(tree, spots, NEAR_MISS_M)
    neighbours = _Neighbours(drawing)
    misses: dict[frozenset[str], tuple[int, Pipe, float]] = {}
    gaps = shapely.distance(spots[ends], tree.geometries[others]).tolist()
    for end, other, gap in zip(ends.tolist(), others.tolist(), gaps, strict=True):
        (pipe, node, _), missed = loose[end], pipes[other]
        is_meant = missed is pipe or (node in terminals and gap > _SAME_LINE_M)
        if not is_meant and not neighbours.are_close(node, missed):
            misses.setdefault(frozenset((pipe.id, missed.id)), (end, missed, gap))
    if found := list({end: (*loose[end], missed, gap) for end, missed, gap in misses.values()}.values()):
        pipe, _, position, missed, gap = found[0]
        yield Doubt(
            text=f"Pipe {quoted(pipe.id)} ends at {drawing.ground.shown(position)}, {round(gap, 2):g} m from "
            f"pipe {quoted(missed.id)}, and is not joined to it{with_others(len(found), 'end')}. If they "
            "meet, snap them together or, for GIS layers, raise --tolerance.",
            nodes=tuple(dict.fromkeys(miss[1] for miss in found)),
            pipes=tuple(dict.fromkeys(miss[0].id for miss in found)),
        )


def _drawn_ends(drawing: Drawing, pipe: Pipe) -> tuple[tuple[str, int], tuple[str, int]]:
    """The node at each end of the route, which may be drawn from `to` to `from`."""
    route, start = pipe.geometry or (), drawing.positions.get(pipe.start)
    is_reversed = start is not None and dist(start, route[-1]) < dist(start, route[0])
    return ((pipe.end, 0), (pipe.start, -1)) if is_reversed else ((pipe.start, 0), (pipe.end, -1))


class _Neighbours:
    """Which nodes are only a few metres apart along the network, as the ends of a stub are."""

    def __init__(self, drawing: Drawing) -> None:
        problem = drawing.problem
        farthest = 5 * NEAR_MISS_M / METRES[problem.units.length]
        self._farthest = farthest
        self._short: dict[str, list[tuple[str, float]]] = defaultdict(list)
        lengths = [(pipe, pipe.length) for pipe in problem.pipes if pipe.length <= farthest]
        for link, length in (*lengths, *((device, 0.0) for device in problem.devices)):
            self._short[link.start].append((link.end, length))
            self._short[link.end].append((link.start, length))

    def are_close(self, node: str, pipe: Pipe) -> bool:
        reached, seen = [(node, 0.0)], {node}
        for here, travelled in islice(reached, _MOST_STEPS):
            for other, length in self._short.get(here, ())[:_MOST_STEPS]:
                if other not in seen and travelled + length <= self._farthest:
                    seen.add(other)
                    reached.append((other, travelled + length))
        return pipe.start in seen or pipe.end in seen


def _shared_vertices(drawing: Drawing, pipes: list[Pipe]) -> Iterator[Doubt]:
    """Two lines that merely cross are at different depths. A vertex in both suggests a fitting."""
    bent = [pipe for pipe in pipes if len(pipe.geometry or ()) > 2]
    vertices, owners = vertices_of([(pipe.geometry or ())[1:-1] for pipe in bent])
    order = np.lexsort(vertices.T)
    repeats = np.flatnonzero((vertices[order[1:]] == vertices[order[:-1]]).all(axis=1))
    shared: dict[tuple[str, str], int] = {}
    for first, second in zip(order[repeats].tolist(), order[repeats + 1].tolist(), strict=True):
        one, other = bent[owners[first]], bent[owners[second]]
        if {one.start, one.end} != {other.start, other.end} and not (one.optional or other.optional):
            shared.setdefault((one.id, other.id), first)
    if shared:
        names, at = next(iter(shared.items()))
        yield Doubt(
            text=f"Pipes {quoted(names[0])} and {quoted(names[1])} share a vertex at "
            f"{drawing.ground.shown(vertices[at])}, and are not joined "
            f"there{with_others(len(shared), 'pair')}. If they meet, split one of them there, or put a node "
            "on the spot.",
            pipes=tuple(dict.fromkeys(name for pair in shared for name in pair)),
        )
