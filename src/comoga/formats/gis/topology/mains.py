"""The drawn network while it is being joined up: lines between junctions, which can be searched and cut."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from comoga.formats.source import Item
from comoga.formats.tables.records import Record
from comoga.formats.text import refusal
from comoga.network.ground import Floats, Ground, Position, pairs_within

FARTHEST_M = 1000.0
"""The most that the tolerance, or the distance within which points attach, may be."""
_STRETCH = 16


@dataclass(slots=True, eq=False)
class Junction:
    position: Position | None
    point: Record | None = None
    """The user's node that stands here."""
    name: object = None
    """What a line's `from` or `to` calls it."""

    @property
    def values(self) -> Item:
        return self.point.values if self.point else {}


@dataclass(slots=True, eq=False)
class Line:
    """A pipe or device, or a piece of a pipe."""

    record: Record
    route: list[Position]
    """Empty if it is not drawn."""
    start: Junction
    end: Junction
    tier: str | None = None
    own: Item = field(default_factory=dict)
    """The values in which this piece differs from its record."""

    @property
    def is_open(self) -> bool:
        return self.own.get("closed", self.record.values.get("closed")) is not True

    def move_end(self, old: Junction, new: Junction) -> None:
        self.start = new if self.start is old else self.start
        self.end = new if self.end is old else self.end


class Contact(NamedTuple):
    """The place on a line that is nearest to some point."""

    line: Line
    distance_m: float
    along_m: float
    left_m: float


class Index:
    """Finds which of some lines are near a point. It is stale once they are cut."""

    def __init__(self, lines: Sequence[Line], ground: Ground) -> None:
        import shapely

        self._lines, self._ground = [line for line in lines if line.route], ground
        # A search costs as much as the shapes that it meets have vertices, so long lines go in stretches.
        stretches = [
            (which, line.route[first : first + _STRETCH + 1])
            for which, line in enumerate(self._lines)
            for first in range(0, max(len(line.route) - 1, 1), _STRETCH)
        ]
        self._line_of = np.array([which for which, _ in stretches], dtype=np.intp)
        self._shapes = ground.lines_in_metres([route for _, route in stretches])
        self._tree = shapely.STRtree(self._shapes)
        lengths = shapely.length(self._shapes)
        self._length_m = np.bincount(self._line_of, lengths)
        self._start_m = np.zeros(len(stretches))
        for later in np.flatnonzero(self._line_of[1:] == self._line_of[:-1]).tolist():
            self._start_m[later + 1] = self._start_m[later] + lengths[later]

    def within(
        self, positions: Sequence[Position], distance_m: float, *, inside: bool = False
    ) -> dict[int, list[Contact]]:
        """By the index of the position, the nearest first. With `inside`, none that is at a line's end."""
        spots = self._ground.points_in_metres(positions)
        spot, stretch, is_whole = pairs_within(self._tree, spots, distance_m)
        if not is_whole:
            raise refusal("", f"too many lines lie within {distance_m:g} m of one another to be told apart")
        found: dict[int, list[Contact]] = defaultdict(list)
        for index, contact in self._contacts(spots, spot, stretch, distance_m if inside else -1.0):
            found[index].append(contact)
        return {index: sorted(some, key=lambda one: one.distance_m) for index, some in found.items()}

    def nearest(self, positions: Sequence[Position]) -> dict[int, Contact]:
        spots = self._ground.points_in_metres(positions)
        return dict(self._contacts(spots, *self._tree.query_nearest(spots, all_matches=False)))

    def _contacts(
        self, spots: Any, spot: Any, stretch: Any, from_ends_m: float = -1.0
    ) -> Iterator[tuple[int, Contact]]:
        """For each spot and line, that on the nearest of the stretches."""
        import shapely

        shapes, points, line = self._shapes[stretch], spots[spot], self._line_of[stretch]
        along = self._start_m[stretch] + np.nan_to_num(shapely.line_locate_point(shapes, points))
        measures = np.column_stack([shapely.distance(shapes, points), along, self._length_m[line] - along])
        order = np.lexsort((along, measures[:, 0]))
        _, firsts = np.unique((spot * len(self._lines) + line)[order], return_index=True)
        kept = np.sort(order[firsts])
        kept = kept[measures[kept, 1:].min(axis=1) > from_ends_m]
        for index, which, numbers in zip(
            *(one[kept].tolist() for one in (spot, line, measures)), strict=True
        ):
            yield index, Contact(self._lines[which], *numbers)


@dataclass
class Mains:
    ground: Ground
    tolerance_m: float
    attach_m: float
    is_gas: bool
    notes: list[str]
    pipes: list[Line] = field(default_factory=list)
    devices: list[Line] = field(default_factory=list)
    is_joined_by_map: bool = False
    """Whether some lines do not name their ends."""
    _cuts: dict[Line, list[tuple[float, Junction]]] = field(default_factory=lambda: defaultdict(list))

    @cached_property
    def index(self) -> Index:
        return Index(self.pipes, self.ground)

    def end_near(self, contact: Contact) -> Junction | None:
        """The end of the line, if the contact is at one."""
        if min(contact.along_m, contact.left_m) > self.tolerance_m:
            return None
        return contact.line.start if contact.along_m <= contact.left_m else contact.line.end

    def mark(self, contact: Contact, junction: Junction) -> Junction:
        """Has the next `cut` put the junction on the line. One without a position takes that place."""
        self._cuts[contact.line].append((contact.along_m, junction))
        return junction

    def cut(self) -> None:
        if self._cuts:
            pieces = (self._pieces(line) if line in self._cuts else [line] for line in self.pipes)
            self.keep([piece for some in pieces for piece in some])
            self._cuts.clear()

    def keep(self, pipes: list[Line]) -> None:
        self.pipes = pipes
        self.__dict__.pop("index", None)

    def lines_at(self) -> dict[Junction, list[Line]]:
        """The pipes and devices that end at each junction."""
        found: dict[Junction, list[Line]] = {}
        for line in (*self.pipes, *self.devices):
            found.setdefault(line.start, []).append(line)
            found.setdefault(line.end, []).append(line)
        return found

    def unjoined(self, points: list[Junction]) -> list[Junction]:
        """Those that are on the map, and at the end of no line."""
        ends = {end for line in (*self.pipes, *self.devices) for end in (line.start, line.end)}
        return [point for point in points if point.position and point not in ends]

    def merge(self, old: Junction, new: Junction, lines_at: dict[Junction, list[Line]]) -> None:
        """Moves the lines at one junction to another, and keeps `lines_at` true."""
        for line in (lines := lines_at.pop(old, [])):
            line.move_end(old, new)
        lines_at.setdefault(new, []).extend(lines)

    def _pieces(self, line: Line) -> Iterator[Line]:
        plane: Floats = self.ground.in_metres(np.array([position[:2] for position in line.route]))
        reach = [0.0, *np.hypot(*(plane[1:] - plane[:-1]).T).cumsum().tolist()]
        start, route, ahead = line.start, [line.route[0]], 1
        for along, junction in sorted(self._cuts[line], key=lambda cut: cut[0]):
            while ahead < len(reach) - 1 and reach[ahead] < along:
                route.append(line.route[ahead])
                ahead += 1
            span = reach[ahead] - reach[ahead - 1]
            share = (along - reach[ahead - 1]) / span if span else 0.0
            place = _between(line.route[ahead - 1], line.route[ahead], share)
            junction.position = junction.position or place
            yield replace(line, route=_continued(route, [place]), start=start, end=junction)
            start, route = junction, [place]
        yield replace(line, route=_continued(route, line.route[ahead:]), start=start)


def _between(first: Position, second: Position, share: float) -> Position:
    if not 1e-9 < share < 1 - 1e-9:
        return first if share < 0.5 else second
    return tuple(float(f"{a + share * (b - a):.12g}") for a, b in zip(first, second, strict=False))


def _continued(route: list[Position], more: list[Position]) -> list[Position]:
    """Without a vertex twice over, unless the line has no length."""
    return route + more[1:] if route[-1] == more[0] and len(route) + len(more) > 2 else route + more
