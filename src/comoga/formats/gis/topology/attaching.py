"""Meters and sources that stand on or beside a main, and not at the end of one."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from statistics import fmean

from comoga.errors import Fault, InputError, quoted
from comoga.formats.gis.topology.mains import FARTHEST_M, Contact, Index, Junction, Line, Mains
from comoga.formats.gis.topology.pressures import UNFED, Parts, number_in
from comoga.formats.source import InputWarning, counted, listed
from comoga.network.doubts.loads import TIERS_APART


def attach_points(mains: Mains, parts: Parts, points: list[Junction], tiers: dict[Junction, str]) -> None:
    """Each becomes a node at the nearest place on a main. `tiers` has those that state their tier."""
    contacts, doubted = _choose_mains(mains, parts, points, tiers)
    _refuse_strays(mains, [(point, contacts.get(point)) for point in points])
    lines_at = mains.lines_at()
    for point in points:
        contact, end = contacts[point], mains.end_near(contacts[point])
        if end and end.point is None and end.name is None:
            point.position = end.position
            mains.merge(end, point, lines_at)
        else:
            point.position = None if contact.distance_m > mains.tolerance_m else point.position
            mains.mark(contact, point)
    mains.cut()
    for point in points:
        if point.point and point.position:
            point.point.values["x"], point.point.values["y"] = point.position[:2]
    sources = [point for point in points if number_in(point.point, "pressure") is not None]
    if loads := [
        contacts[point].distance_m for point in points if number_in(point.point, "pressure") is None
    ]:
        far = f"{fmean(loads):.1f} m away on average and " if len(loads) > 1 else ""
        mains.notes.append(
            f"attached {counted(len(loads), 'point')} to the nearest main within {mains.attach_m:g} m, "
            f"{far}{max(loads):.1f} m {'at most' if far else 'away'}. Pressures are those in the main"
        )
    if moved := [point for point in sources if contacts[point].distance_m > mains.tolerance_m]:
        names, farthest = [point.name for point in moved], max(contacts[point].distance_m for point in moved)
        text = (
            f"the sources {listed(names)} stand up to {farthest:.3g} m from a main, and were moved onto it, "
            "so the pipe between them loses no pressure. Draw that pipe, or snap each source to its main"
        )
        mains.notes.append(InputWarning(text, names))
    if doubted:
        names = [point.name for point in doubted]
        text = (
            f"the points {listed(names)} are nearest to a main of a higher pressure tier. Each was attached "
            f"to the lowest tier within {mains.attach_m:g} m. Snap each to its own main, or give it a tier"
        )
        mains.notes.append(InputWarning(text, names))


def _choose_mains(
    mains: Mains, parts: Parts, points: list[Junction], tiers: dict[Junction, str]
) -> tuple[dict[Junction, Contact], list[Junction]]:
    """Each point's main, and the points for which that is a guess. A house must not get a high pressure."""
    lines = [line for line in mains.pipes if line.route and line.is_open]
    chosen: dict[Junction, Contact] = {}
    for tier in {line.tier for line in lines}.intersection(tiers.values()):
        own = [point for point in points if tiers.get(point) == tier]
        chosen |= nearest_mains(mains, [line for line in lines if line.tier == tier], own)
    others = [point for point in points if point not in chosen]
    by_level = [(top, nearest_mains(mains, some, others)) for top, some in _by_pressure(mains, parts, lines)]
    doubted = []
    for point in others if by_level else ():
        least = number_in(point.point, "min_pressure") or UNFED
        able = [found[point] for top, found in by_level if top > least] or [by_level[-1][1][point]]
        nearest = min(able, key=lambda contact: contact.distance_m)
        if nearest.distance_m <= mains.tolerance_m or number_in(point.point, "pressure") is not None:
            chosen[point] = nearest
            continue
        chosen[point] = next((one for one in able if one.distance_m <= mains.attach_m), nearest)
        doubted += [point] if nearest is not able[0] else []
    return chosen, doubted


def _by_pressure(mains: Mains, parts: Parts, lines: list[Line]) -> Iterator[tuple[float, list[Line]]]:
    """Each tier's highest pressure and its lines, the lowest first. Lines that nothing feeds count as low."""
    pressures = [parts.pressure(line.start) if mains.is_gas else inf for line in lines]
    levels = sorted({pressure for pressure in pressures if pressure > 0}) or [inf]
    tops = [low for low, high in pairwise(levels) if high >= TIERS_APART * low]
    below = None
    for top in (*tops, levels[-1]) if lines else ():
        own = zip(lines, pressures, strict=True)
        yield top, [line for line, at in own if at <= top and (below is None or at > below)]
        below = top


def nearest_mains(mains: Mains, lines: list[Line], points: list[Junction]) -> dict[Junction, Contact]:
    """An optional main along the same route as another may not be built, so the other comes first."""
    positions = [point.position or () for point in points]
    found: dict[Junction, Contact] = {}
    for is_optional in (False, True):
        if points and (
            some := [line for line in lines if (line.record.values.get("optional") is True) == is_optional]
        ):
            index = mains.index if len(some) == len(mains.pipes) else Index(some, mains.ground)
            for at, contact in index.nearest(positions).items():
                if contact.distance_m + mains.tolerance_m < found.setdefault(points[at], contact).distance_m:
                    found[points[at]] = contact
    return found


def _refuse_strays(mains: Mains, contacts: list[tuple[Junction, Contact | None]]) -> None:
    faults = []
    for point, contact in contacts:
        distance = contact.distance_m if contact else inf
        if point.point is None or distance <= max(mains.attach_m, mains.tolerance_m):
            continue
        message = (
            f"is {distance:,.1f} m from the nearest main, and points attach within {mains.attach_m:g} m. "
        )
        if distance < FARTHEST_M:
            message += f"Draw its pipe, or give --attach {int(distance) + 1}"
        else:
            message += "Draw its pipe, or check its coordinate system"
        where = f"{point.point.place()}, node {quoted(point.name)}"
        faults.append(Fault(where, message if contact else "has no open main to attach to"))
    if faults:
        raise InputError(faults)


def account_for_idle(mains: Mains, points: list[Junction]) -> None:
    """Points that nothing joins and that need no supply. Beside a main, one may be a meter with no load."""
    if not points:
        return
    names = listed([point.name for point in points])
    mains.notes.append(f"left out {counted(len(points), 'point')} with no load and at no line's end: {names}")
    blank = [p for p in points if p.point and p.point.table.has("demand") and "demand" not in p.values]
    contacts = nearest_mains(mains, [line for line in mains.pipes if line.route], blank)
    if beside := [
        p.name for p, one in contacts.items() if mains.tolerance_m < one.distance_m <= mains.attach_m
    ]:
        text = (
            f"the points {listed(beside)} stand beside a main, and their demand is blank. Give it, or write 0"
        )
        mains.notes.append(InputWarning(text))
