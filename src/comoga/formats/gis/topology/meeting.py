"""Where lines meet: at the nodes that they name, at their ends, and where one ends on the side of another."""

from collections.abc import Sequence

import numpy as np

from comoga.formats.gis.topology.features import Drawn
from comoga.formats.gis.topology.mains import Contact, Junction, Line, Mains
from comoga.formats.source import counted, listed
from comoga.formats.tables.interpreting.joined_tiers import joined_tier_warnings
from comoga.network.ground import Floats, Indices, Position, vertices_of

_ENDS = (("from", 0), ("to", -1))
_ALONGSIDE_M = 1.0


def join_ends(
    mains: Mains, pipes: list[Drawn], devices: list[Drawn], points: list[Junction]
) -> list[Junction]:
    """Gives `mains` its lines. Returns the junctions of the ends that name no node."""
    drawn = [*pipes, *devices]
    ends, unlisted = _named_ends(drawn, points)
    loose = [index for index, end in enumerate(ends) if end is None]
    placed = [point for point in points if point.position]
    if unlisted:
        placed += _take_points_for_names(mains, unlisted, placed, ends)
    if loose:
        positions = [drawn[index // 2].route[-(index % 2)] for index in loose]
        for index, junction in zip(loose, _junctions_at(mains, positions, placed), strict=True):
            ends[index] = junction
        mains.notes.append(f"joined lines whose ends are within {mains.tolerance_m:g} m")
    known = [end for end in ends if end]
    lines = [
        Line(one.record, one.route, known[2 * at], known[2 * at + 1], one.tier)
        for at, one in enumerate(drawn)
    ]
    mains.pipes, mains.devices = lines[: len(pipes)], lines[len(pipes) :]
    mains.is_joined_by_map = bool(loose)
    return list(dict.fromkeys(known[index] for index in loose))


def _named_ends(drawn: list[Drawn], points: list[Junction]) -> tuple[list[Junction | None], list[Junction]]:
    """Two for each line, and the junctions that only lines name."""
    by_name = {str(point.name): point for point in reversed(points)}
    ends: list[Junction | None] = []
    unlisted = []
    for line in drawn:
        for key, at in _ENDS:
            name = None if line.is_part else line.record.values.get(key)
            if name is None:
                ends.append(None if line.route else Junction(None))
                continue
            if (junction := by_name.get(str(name))) is None:
                junction = by_name[str(name)] = Junction(None, name=name)
                unlisted.append(junction)
            if junction.position is None and line.route:
                junction.position = line.route[at]
            ends.append(junction)
    return ends, [junction for junction in unlisted if junction.position]


def _take_points_for_names(
    mains: Mains, unlisted: list[Junction], points: list[Junction], ends: list[Junction | None]
) -> list[Junction]:
    """A name that no node has means the point at that place, if no line names that. Returns the others."""
    named = set(ends)
    free = [point for point in points if point not in named]
    nearest = _nearest(mains, free, _plane(mains, [junction.position or () for junction in unlisted]))
    meant: dict[Junction | None, Junction] = {}
    for junction, point in zip(unlisted, nearest, strict=True):
        if point and point not in named:
            meant[junction] = point
            named.add(point)
    ends[:] = [meant.get(end, end) for end in ends]
    if meant:
        names = listed([junction.name for junction in meant if junction])
        mains.notes.append(
            f"took the ends {names} to mean the points {listed([p.name for p in meant.values()])}"
        )
    return [junction for junction in unlisted if junction not in meant]


def _junctions_at(mains: Mains, positions: list[Position], points: list[Junction]) -> list[Junction]:
    """For each end, the nearest point within the tolerance, or else a junction with the ends round it."""
    from scipy.spatial import KDTree

    spots, first, which = _distinct(_plane(mains, positions))
    found = _nearest(mains, points, spots)
    open_spots = [spot for spot in np.argsort(first).tolist() if found[spot] is None]
    tree = KDTree(spots)
    is_crowded = (tree.query(spots[open_spots], k=2)[0][:, 1] <= mains.tolerance_m).tolist()
    for spot, has_others in zip(open_spots, is_crowded, strict=True):
        if found[spot] is None:
            around = tree.query_ball_point(spots[spot], mains.tolerance_m) if has_others else ()
            at_point = next((j for other in around if (j := found[other]) and j.point), None)
            found[spot] = at_point or Junction(positions[first[spot]])
            for other in around:
                found[other] = found[other] or found[spot]
    return [junction for spot in which.tolist() if (junction := found[spot])]


def _plane(mains: Mains, positions: Sequence[Position]) -> Floats:
    return mains.ground.in_metres(vertices_of([positions])[0])


def _distinct(spots: Floats) -> tuple[Floats, Indices, Indices]:
    """The different spots, where each is first found, and which of them each spot is."""
    _, first, which = np.unique(spots[:, 0] + 1j * spots[:, 1], return_index=True, return_inverse=True)
    return spots[first], first, which


def _nearest(mains: Mains, points: list[Junction], spots: Floats) -> list[Junction | None]:
    if not points:
        return [None] * len(spots)
    from scipy.spatial import KDTree

    places, first, _ = _distinct(_plane(mains, [point.position or () for point in points]))
    distances, indices = KDTree(places).query(spots)
    pairs = zip(distances.tolist(), first[indices].tolist(), strict=True)
    return [points[index] if distance <= mains.tolerance_m else None for distance, index in pairs]


def split_at_tees(mains: Mains, junctions: list[Junction], bare_points: list[Junction]) -> None:
    """Cuts each main that one of the junctions is on, and those that cross at one of the bare points."""
    candidates = [*junctions, *bare_points]
    if not candidates:
        return
    lines_at, tees = mains.lines_at(), 0
    touching = mains.index.within([one.position or () for one in candidates], mains.tolerance_m, inside=True)
    for index, contacts in touching.items():
        junction, own = candidates[index], lines_at.get(candidates[index], [])
        tiers = {line.tier for line in own}
        passing = [
            contact
            for contact in contacts
            if contact.line not in own
            and (not contact.line.tier or not any(tiers) or contact.line.tier in tiers)
            and not (len(own) > 1 and any(_is_alongside(mains, line, junction, contact) for line in own))
        ]
        if len(passing) > (index >= len(junctions)):
            tees += 1
            for contact in passing:
                mains.mark(contact, junction)
    mains.cut()
    if tees:
        mains.notes.append(
            f"split mains at {counted(tees, 'tee')}, where one line ends on the side of another"
        )


def _is_alongside(mains: Mains, line: Line, junction: Junction, contact: Contact) -> bool:
    """A main that was traced over others, as a reinforcement is, passes their junctions without joining."""
    if not line.route:
        return False
    route = line.route if line.start is junction else line.route[::-1]
    own, other = mains.ground.lines_in_metres([route, contact.line.route])
    step = max(_ALONGSIDE_M, 10 * mains.tolerance_m)
    return bool(own.length >= step and own.interpolate(step).distance(other) <= mains.tolerance_m)


def open_rings(mains: Mains) -> None:
    """A line whose two ends join each other is left out if it is a sliver, and else is cut in half."""
    rings = [line for line in mains.pipes if line.start is line.end and line.route and not _names_both(line)]
    slivers = set()
    for line, length in zip(rings, mains.ground.lengths_m([line.route for line in rings]), strict=True):
        if length <= 2 * mains.tolerance_m:
            slivers.add(line)
        else:
            mains.mark(Contact(line, 0.0, length / 2, length / 2), Junction(None))
    if slivers:
        names = listed([line.record.values.get("id") for line in rings if line in slivers])
        mains.notes.append(f"left out pipes {names}, whose two ends join each other")
        mains.keep([line for line in mains.pipes if line not in slivers])
    mains.cut()


def _names_both(line: Line) -> bool:
    values = line.record.values
    return "from" in values and values["from"] == values.get("to")


def doubt_joined_tiers(mains: Mains) -> None:
    lines = ((one.record, one.tier, (one.start, one.end)) for one in mains.pipes if one.tier and one.is_open)
    mains.notes += joined_tier_warnings(
        lines, lambda end: f" at {mains.ground.shown(end.position)}" if end.position else ""
    )
