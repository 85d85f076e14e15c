"""What the map adds to the attributes: ids, the nodes where lines meet, lengths and heights."""

from collections.abc import Iterator
from typing import Any

from comoga.errors import quoted
from comoga.formats.gis.topology.attaching import account_for_idle, attach_points
from comoga.formats.gis.topology.devices import connect_devices
from comoga.formats.gis.topology.elevations import fill_elevations
from comoga.formats.gis.topology.features import Features, features_of, has_drawings
from comoga.formats.gis.topology.ids import settle_ids
from comoga.formats.gis.topology.mains import FARTHEST_M, Junction, Mains
from comoga.formats.gis.topology.meeting import doubt_joined_tiers, join_ends, open_rings, split_at_tees
from comoga.formats.gis.topology.pieces import record_junctions, record_pieces
from comoga.formats.gis.topology.pressures import feed_through_devices
from comoga.formats.gis.topology.strangers import doubt_caps, doubt_line_layers, doubt_point_layers
from comoga.formats.gis.topology.valves import insert_valves
from comoga.formats.source import Item, Unreadable
from comoga.formats.tables.records import Records
from comoga.formats.text import refusal
from comoga.network.ground import LONGITUDE_LATITUDE, Ground, Position, is_on_globe
from comoga.network.units import METRES

DEFAULT_TOLERANCE_M = 0.1
DEFAULT_ATTACH_M = 30.0
_NEAREST_M = 1e-6
_SHORTEST_NETWORK_M = 0.5
_NEEDS_A_MAIN = ("demand", "customers", "min_pressure", "max_pressure")


def place_on_map(
    records: Records, document: Item, tolerance: Any, notes: list[str], attach: Any = None
) -> None:
    """Turns the records' shapes into the document's keys. Mains are cut where others meet them."""
    if not has_drawings(records):
        return
    _refer_to_pieces(records, document, settle_ids(records, notes))
    features = features_of(records)
    unit: Any = str(document["units"].get("length"))
    unit = unit if unit in METRES else "m"
    mains = Mains(
        _ground(document, features, METRES[unit], notes),
        _distance("tolerance", tolerance, DEFAULT_TOLERANCE_M),
        _distance("attach", attach, DEFAULT_ATTACH_M),
        _is_gas(document),
        notes,
    )
    points = _join_up(mains, features, _named_elsewhere(records, document))
    nodes, made = record_junctions(mains, points)
    renamed = record_pieces(mains, document, unit)
    doubt_joined_tiers(mains)
    doubt_line_layers(mains)
    doubt_point_layers(mains, features.points)
    fill_elevations(mains, nodes, METRES[unit])

    _refer_to_pieces(records, document, renamed)
    records["nodes"] = [*(point.point for point in points if point.point), *made]
    records["pipes"] = [line.record for line in mains.pipes]
    sources = {id(site.record) for site in features.sites if site.is_source}
    records["regulators"] = [record for record in records["regulators"] if id(record) not in sources]


def _join_up(mains: Mains, features: Features, named: set[object]) -> list[Junction]:
    """Ends, tees, valves, devices and meters, in that order. Returns the points that are nodes."""
    points, valves = features.points, features.valves
    mapped_ends = join_ends(mains, features.pipes, features.device_lines, points)
    if any(isinstance(line.record.values.get("geometry"), Unreadable) for line in features.pipes):
        return points  # beside a line that cannot be read, every point would seem to be astray
    has_routes = any(line.route for line in mains.pipes)

    def needs_a_main(point: Junction) -> bool:
        if not mains.is_joined_by_map:  # the lines say what they join, so only a load is out of place
            return has_routes and bool(point.values.get("demand"))
        return "pressure" in point.values or point.name in named or any(map(point.values.get, _NEEDS_A_MAIN))

    if mains.is_joined_by_map:
        bare = [point for point in mains.unjoined(points) if not needs_a_main(point) and point not in valves]
        split_at_tees(mains, mapped_ends, bare)
    if valves:
        insert_valves(mains, valves)
    if features.sites or features.has_drawn_device_lines:
        loads = [point for point in points if point.position and point.values.get("demand")]
        points = [*connect_devices(mains, features.sites, loads), *points]
    governors = set(points) - set(features.points)
    strays = mains.unjoined(points)
    if beside := [point for point in strays if needs_a_main(point) or point in governors]:
        attach_points(mains, feed_through_devices(mains), beside, features.tiers)
    open_rings(mains)
    idle = set(strays).difference(beside) if mains.is_joined_by_map else valves.keys() & strays
    doubt_caps(mains, [point for point in strays if point in idle])
    account_for_idle(mains, [point for point in strays if point in idle and point not in features.all_valves])
    return [point for point in points if point not in idle]


def _ground(document: Item, features: Features, unit_m: float, notes: list[str]) -> Ground:
    """Sets the document's coordinate system if it has none, and the lines can only be in degrees."""
    placed = [(line.record, line.route) for line in features.pipes if line.route]
    is_measured = any(not {"from", "to", "length"} <= record.values.keys() for record, _ in placed)
    routes = [route for _, route in placed]
    placed += [(point.point, [point.position]) for point in features.points if point.point and point.position]
    near, crs = placed[0][1][0] if placed else (0, 0), document.get("crs")
    ground = Ground(str(crs) if crs else None, near, unit_m)
    if ground.is_geographic:
        for record, route in placed:
            if not all(map(is_on_globe, route)):
                message = f"is not in longitude and latitude, as {quoted(crs)} is. State the right system"
                raise refusal(f"{record.place('geometry')}, geometry", message)
    elif is_measured and _are_in_degrees(routes, ground):
        if crs:
            message = (
                f"is {quoted(crs)}, but the lines are in longitude and latitude. State {LONGITUDE_LATITUDE}"
            )
            raise refusal("crs", message)
        document["crs"] = LONGITUDE_LATITUDE
        notes.append(
            "no coordinate system is stated, and the coordinates were taken as longitude and latitude"
        )
        return Ground(LONGITUDE_LATITUDE, near, unit_m)
    return ground


def _are_in_degrees(routes: list[list[Position]], ground: Ground) -> bool:
    """They are on the globe and, taken as lengths, would make a network of pipes a few centimetres long."""
    if not all(is_on_globe(position) for route in routes for position in route):
        return False
    return 0 < float(ground.lengths_m(routes).max()) < _SHORTEST_NETWORK_M


def _is_gas(document: Item) -> bool:
    fluid = document.get("fluid", {})
    return bool(fluid.get("phase", "liquid" if fluid.get("name") == "water" else "gas") == "gas")


def _distance(name: str, stated: Any, default: float) -> float:
    if stated is None:
        return default
    if type(stated) not in (int, float) or not 0 <= stated <= FARTHEST_M:
        raise refusal(name, f"must be a distance from 0 to {FARTHEST_M:g} m")
    return float(max(stated, _NEAREST_M))


def _load_cases(records: Records, document: Item) -> list[Item]:
    stated = cases if isinstance(cases := document.get("load_cases"), list) else []
    return [case for case in (*stated, *(r.values for r in records["load_cases"])) if isinstance(case, dict)]


def _refer_to_pieces(records: Records, document: Item, pieces: dict[str, list[str]]) -> None:
    """A load case or an outage that names a pipe which is now in pieces names them all."""
    lists = [(case, "closed_pipes") for case in _load_cases(records, document)]
    for holder, key in (*lists, (document.get("outages"), "pipes")):
        if isinstance(holder, dict) and isinstance(names := holder.get(key), list):
            holder[key] = [piece for name in names for piece in pieces.get(str(name), [name])]


def _named_elsewhere(records: Records, document: Item) -> set[object]:
    """The nodes that load cases and tables of loads name, which may get their demand from there."""

    def names() -> Iterator[object]:
        yield from (record.values.get("node") for table in records.values() for record in table)
        for case in _load_cases(records, document):
            yield from demands if isinstance(demands := case.get("demands"), dict) else ()

    return {name for name in names() if isinstance(name, str)}
