"""What geometry supplies where attributes are silent: ids, the nodes at the ends of pipes, and lengths."""

import math
from collections.abc import Sequence
from typing import Any, TypeGuard

from comoga.errors import Fault, InputError, quoted
from comoga.formats.gis.gaps import gaps
from comoga.formats.gis.ground import Ground, is_on_globe
from comoga.formats.gis.shapes import Position, Shape, planar_length
from comoga.formats.source import InputWarning, Item, Unreadable, listed, tidy, unused_names
from comoga.formats.tables.records import Record
from comoga.formats.text import refusal
from comoga.network.units import METRES

DEFAULT_TOLERANCE_M = 0.1
_TOLERANCES_M = (1e-6, 1e3)

End = tuple[Record, str, Position]


def place_on_map(records: dict[str, list[Record]], document: Item, tolerance: Any, notes: list[str]) -> None:
    """Turn the records' shapes into the document's keys, adding the nodes that only lines imply."""
    nodes, pipes = records["nodes"], records["pipes"]
    unit: Any = str(document["units"].get("length", "m"))
    unit_m = METRES.get(unit, 1.0)
    _name_features(nodes, "N")
    _name_features(pipes, "P")
    heights = _take_points(nodes)
    routes = _take_routes(pipes)
    ids = {node.values.get("id") for node in nodes}
    ends = [
        (pipe, key, route[at])
        for pipe, route in routes
        for key, at in (("from", 0), ("to", -1))
        if key not in pipe.values or (pipe.table.grid.is_layer and pipe.values[key] not in ids)
    ]
    unmeasured = [(pipe, route) for pipe, route in routes if "length" not in pipe.values]
    if flat := [
        p.values.get("id") for p, route in routes if p.values.get("length") == 0 < planar_length(route)
    ]:
        notes.append(
            InputWarning(
                f"pipes {listed(flat)} state a length of 0, and so lose no pressure. Blank it to measure them"
            )
        )
    if ends or unmeasured:
        ground = _ground(document.get("crs"), routes, unit_m, notes)
        for pipe, route in unmeasured:
            pipe.values["length"] = tidy(round(ground.length_m(route), 4) / unit_m)
        if unmeasured:
            how = "as longitude and latitude" if ground.is_geographic else "on the map"
            how += "" if document.get("crs") else f", taken to be in {unit}"
            notes.append(
                f"{len(unmeasured):,} pipes state no length, so their lines were measured {how}"
                if len(unmeasured) > 1
                else f"1 pipe states no length, so its line was measured {how}"
            )
        if ends:
            unnamed = [(pipe, key, at) for pipe, key, at in ends if key not in pipe.values]
            heights += _join(ends, records, ground, _checked(tolerance), notes)
            kept = set(map(id, pipes))
            notes += gaps(
                [(pipe.values, key, at) for pipe, key, at in unnamed if id(pipe) in kept],
                [(pipe.values, route) for pipe, route in routes if id(pipe) in kept],
                ground,
                _checked(tolerance),
            )
    _fill_elevations(nodes, heights, unit_m, notes)


def _checked(tolerance: Any) -> float:
    if tolerance is None:
        return DEFAULT_TOLERANCE_M
    if type(tolerance) not in (int, float) or not 0 <= tolerance <= _TOLERANCES_M[1]:
        raise refusal("tolerance", f"must be a distance from 0 to {_TOLERANCES_M[1]:g} m")
    return float(max(tolerance, _TOLERANCES_M[0]))


def _name_features(records: list[Record], prefix: str) -> None:
    name = unused_names(prefix, (record.values.get("id") for record in records))
    for values in (record.values for record in records):
        if "id" not in values and "geometry" in values:
            values["id"] = name()


def _take_points(nodes: list[Record]) -> list[tuple[Record, Position]]:
    placed = []
    for node in nodes:
        if isinstance(shape := node.values.get("geometry"), Shape):
            if len(shape.positions) > 1:
                node.values["geometry"] = Unreadable("must be a point")
                continue
            del node.values["geometry"]
            node.values["x"], node.values["y"] = shape.positions[0][:2]
            placed.append((node, shape.positions[0]))
    return placed


def _take_routes(pipes: list[Record]) -> list[tuple[Record, list[Position]]]:
    routes = []
    for pipe in pipes:
        is_straight = pipe.values.pop("straight", False) is True  # drawn by us, for want of a route
        if isinstance(shape := pipe.values.get("geometry"), Shape):
            if len(shape.positions) < 2:
                pipe.values["geometry"] = Unreadable("must be a line")
                continue
            pipe.values["geometry"] = [position[:2] for position in shape.positions]
            if is_straight and len(shape.positions) == 2:
                del pipe.values["geometry"]
            routes.append((pipe, shape.positions))
    return routes


def _ground(crs: Any, routes: list[tuple[Record, list[Position]]], unit_m: float, notes: list[str]) -> Ground:
    ground = Ground(crs and str(crs), routes[0][1][0], unit_m, notes)
    for pipe, route in routes if ground.is_geographic else ():
        if not all(map(is_on_globe, route)):
            message = f"is not in longitude and latitude, as {quoted(crs)} is. State the right system"
            raise refusal(f"{pipe.place('geometry')}, geometry", message)
    return ground


def _join(
    ends: list[End], records: dict[str, list[Record]], ground: Ground, tolerance: float, notes: list[str]
) -> list[tuple[Record, Position]]:
    """Give each end the nearest node within the tolerance, or else a new one. Returns each end's node."""
    nodes = records["nodes"]
    spots = [ground.in_metres(position) for _, _, position in ends]
    points = {
        ground.in_metres((x, y)): node
        for node in reversed(nodes)
        if _is_coordinate(x := node.values.get("x")) and _is_coordinate(y := node.values.get("y"))
    }
    candidates = list(points.values())
    nearest = _nearest(list(points), spots)
    meeting = _meeting_places(spots, tolerance)
    name = unused_names("N", [*(n.values.get("id") for n in nodes), *(p.values.get(k) for p, k, _ in ends)])
    made: dict[object, Record] = {}
    joined = []
    for (pipe, key, position), (distance, index), place in zip(ends, nearest, meeting, strict=True):
        stated = pipe.values.get(key)
        if distance <= tolerance:
            node = candidates[index]
        else:
            if (stated or place) not in made:
                values = {"id": stated or name(), "x": position[0], "y": position[1]}
                made[stated or place] = Record(values, pipe.table, pipe.row)
            node = made[stated or place]
        pipe.values.setdefault(key, node.values.get("id"))  # a stated name that is wrong is reported later
        joined.append((node, position))
    reached = {id(node) for node, _ in joined}
    _refuse_strays([n for n in nodes if id(n) not in reached], records["pipes"], ground, spots, tolerance)
    nodes += made.values()
    _drop_slivers(ends, records["pipes"], ground, tolerance, notes)
    added = f", which added {len(made):,} node{'s' * (len(made) > 1)}" if made else ""
    notes.append(f"joined lines whose ends are within {tolerance:g} m{added}")
    return joined


def _is_coordinate(value: object) -> TypeGuard[float]:
    return isinstance(value, float) and abs(value) <= 1e15


def _nearest(among: Sequence[Position], spots: Sequence[Position]) -> list[tuple[float, int]]:
    """For each spot, the distance to the nearest of `among`, and its index."""
    if not among:
        return [(math.inf, 0)] * len(spots)
    from scipy.spatial import KDTree

    distances, indices = KDTree(among).query(spots)
    return list(zip(distances.tolist(), indices.tolist(), strict=True))


def _meeting_places(spots: list[Position], tolerance: float) -> list[Position]:
    """For each spot, the first spot within the tolerance that is itself a meeting place."""
    from scipy.spatial import KDTree

    distinct = list(dict.fromkeys(spots))
    tree = KDTree(distinct)
    gaps = tree.query(distinct, k=2)[0][:, 1].tolist()
    places: dict[Position, Position] = {}
    for spot, gap in zip(distinct, gaps, strict=True):
        if spot not in places:
            places[spot] = spot
            for index in tree.query_ball_point(spot, tolerance) if gap <= tolerance else ():
                places.setdefault(distinct[index], spot)
    return [places[spot] for spot in spots]


def _refuse_strays(
    nodes: list[Record], pipes: list[Record], ground: Ground, spots: list[Position], tolerance: float
) -> None:
    used = {pipe.values.get(key) for pipe in pipes for key in ("from", "to")}
    strays = [
        node
        for node in nodes
        if node.values.get("id") not in used
        and (node.values.get("demand") or "pressure" in node.values)
        and all(_is_coordinate(node.values.get(key)) for key in "xy")
    ]
    if not strays or any(isinstance(pipe.values.get("geometry"), Unreadable) for pipe in pipes):
        return
    at = [ground.in_metres((node.values["x"], node.values["y"])) for node in strays]
    raise InputError(
        Fault(
            f"{node.place()}, node {quoted(node.values.get('id'))}",
            f"is {distance:.3g} m from the nearest end of a pipe, and the tolerance is {tolerance:g} m."
            " Move it there, split the pipe at it, or raise the tolerance"
            if distance > tolerance
            else "shares the end of a pipe with another node. Merge the two, adding their demands",
        )
        for node, (distance, _) in zip(strays, _nearest(list(set(spots)), at), strict=True)
    )


def _drop_slivers(
    ends: list[End], pipes: list[Record], ground: Ground, tolerance: float, notes: list[str]
) -> None:
    slivers = {
        id(pipe): pipe.values["id"]
        for pipe, _, _ in ends
        if pipe.values.get("from") == pipe.values.get("to")
        and ground.length_m(pipe.values.get("geometry", ())) <= 2 * tolerance
    }
    if slivers:
        pipes[:] = [pipe for pipe in pipes if id(pipe) not in slivers]
        notes.append(f"left out pipes {listed(list(slivers.values()))}, whose two ends join each other")


def _fill_elevations(
    nodes: list[Record], placed: list[tuple[Record, Position]], unit_m: float, notes: list[str]
) -> None:
    heights = [(n, p[2]) for n, p in placed if len(p) > 2 and p[2] and "elevation" not in n.values]
    for node, height in heights:
        node.values.setdefault("elevation", tidy(height / unit_m))
    if heights:
        notes.append("took missing elevations from the z coordinates, as metres")
    flat = [node.values.get("id") for node in nodes if "elevation" not in node.values]
    if flat and any(node.values.get("elevation") for node in nodes):
        notes.append(f"nodes {listed(flat)} have no elevation, and so are at 0, though others have one")
