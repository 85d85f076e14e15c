"""What the map adds to the attributes: ids, the nodes where lines meet, lengths and heights."""

from collections.abc import Iterator
from typing import Any

from comoga.errors import quoted
from comoga.formats.gis.shapes import Shape
from comoga.formats.gis.topology.attaching import attach_points
from comoga.formats.gis.topology.devices import connect_devices
from comoga.formats.gis.topology.elevations import fill_elevations
from comoga.formats.gis.topology.features import (
    Drawn,
    drop_copies,
    name_drawn,
    position_of,
    routes_of_pipes,
    take_tier,
    tell_layers_apart,
)
from comoga.formats.gis.topology.mains import FARTHEST_M, Junction, Mains
from comoga.formats.gis.topology.meeting import doubt_joined_tiers, join_ends, open_rings, split_at_tees
from comoga.formats.gis.topology.pieces import record_junctions, record_pieces, refer_to_pieces
from comoga.formats.gis.topology.pressures import feed_through_devices
from comoga.formats.gis.topology.sites import Site
from comoga.formats.gis.topology.valves import insert_valves
from comoga.formats.source import Item, Unreadable, counted, listed
from comoga.formats.tables.records import Record
from comoga.formats.text import refusal
from comoga.network.ground import Ground, is_on_globe
from comoga.network.units import METRES

DEFAULT_TOLERANCE_M = 0.1
DEFAULT_ATTACH_M = 30.0
_NEAREST_M = 1e-6
_DEVICES = {"regulators": "regulator", "compressors": "compressor", "pumps": "pump"}
_NEEDS_A_MAIN = ("demand", "customers", "min_pressure", "max_pressure")

Records = dict[str, list[Record]]


def place_on_map(
    records: Records, document: Item, tolerance: Any, notes: list[str], attach: Any = None
) -> None:
    """Turns the records' shapes into the document's keys. Mains are cut where others meet them."""
    devices = [device for section in _DEVICES for device in records.get(section, ())]
    drop_copies(records["pipes"], notes)
    tell_layers_apart(records["nodes"], notes)
    tell_layers_apart([*records["pipes"], *devices], notes)
    name_drawn(records["nodes"], "N", [])
    name_drawn(records["pipes"], "P", devices)
    for section in _DEVICES:
        name_drawn(records.get(section, []), section[0].upper(), [*records["pipes"], *devices])
    is_drawn = any("geometry" in node.values for node in records["nodes"])
    points = [Junction(position_of(node), node, node.values.get("id")) for node in records["nodes"]]
    tiers = {point: tier for point in points if point.point and (tier := take_tier(point.point))}
    valves = _take_valves(points)
    pipes = routes_of_pipes(records["pipes"])
    device_lines, sites = _take_devices(records)
    if not is_drawn and not sites and not any(line.route for line in (*pipes, *device_lines)):
        return

    unit = unit if (unit := str(document["units"].get("length", "m"))) in METRES else "m"
    ground = _ground(document.get("crs"), pipes, points, unit)
    distances = (
        _distance("tolerance", tolerance, DEFAULT_TOLERANCE_M),
        _distance("attach", attach, DEFAULT_ATTACH_M),
    )
    mains = Mains(ground, *distances, _is_gas(document), notes)
    mapped_ends = join_ends(mains, pipes, device_lines, points)
    mains.is_joined_by_map = bool(mapped_ends)
    # Beside a line that cannot be read, every point would seem to be astray.
    if not any(_is_unreadable(line.record) for line in pipes):
        points = _join_up(
            mains, points, mapped_ends, sites, valves, tiers, _named_elsewhere(records, document)
        )

    nodes, made = record_junctions(mains, points)
    renamed = record_pieces(mains, document, unit)
    doubt_joined_tiers(mains)
    _take_device_heights(mains, nodes)
    fill_elevations(mains, nodes, METRES[unit])
    refer_to_pieces(_load_cases(records, document), "closed_pipes", renamed)
    refer_to_pieces(
        [outages] if isinstance(outages := document.get("outages"), dict) else [], "pipes", renamed
    )
    records["nodes"] = [*(point.point for point in points if point.point), *made]
    records["pipes"] = [line.record for line in mains.pipes]
    sources = {id(site.record) for site in sites if site.is_source}
    for section in _DEVICES.keys() & records.keys():
        records[section] = [record for record in records[section] if id(record) not in sources]


def _join_up(
    mains: Mains,
    points: list[Junction],
    mapped_ends: list[Junction],
    sites: list[Site],
    valves: dict[Junction, str],
    tiers: dict[Junction, str],
    named: set[object],
) -> list[Junction]:
    """Tees, valves, devices and meters, in that order. Returns the points that are nodes of the network."""

    def unjoined() -> list[Junction]:
        ends = {end for line in (*mains.pipes, *mains.devices) for end in (line.start, line.end)}
        return [point for point in points if point.position and point not in ends]

    def needs_a_main(point: Junction) -> bool:
        values = point.point.values if point.point else {}
        if not mains.is_joined_by_map:  # the lines say what they join, so only a load is out of place
            return is_any_drawn and bool(values.get("demand"))
        return "pressure" in values or point.name in named or any(values.get(key) for key in _NEEDS_A_MAIN)

    is_any_drawn = any(line.route for line in mains.pipes)
    governors: list[Junction] = []
    if mains.is_joined_by_map:
        split_at_tees(mains, mapped_ends, [p for p in unjoined() if not needs_a_main(p) and p not in valves])
    if valves:
        insert_valves(mains, valves)
    if sites or any(line.route for line in mains.devices):
        loads = [
            point for point in points if point.position and point.point and point.point.values.get("demand")
        ]
        governors = connect_devices(mains, sites, loads)
        points = [*governors, *points]
    strays = unjoined()
    if beside := [point for point in strays if needs_a_main(point) or point in governors]:
        attach_points(mains, feed_through_devices(mains), beside, tiers)
    open_rings(mains)
    idle = set(strays).difference(beside) if mains.is_joined_by_map else valves.keys() & strays
    if names := [point.name for point in strays if point in idle and point not in valves]:
        mains.notes.append(
            f"left out {counted(len(names), 'point')} with no load and at no line's end: {listed(names)}"
        )
    return [point for point in points if point not in idle]


def _take_valves(points: list[Junction]) -> dict[Junction, str]:
    """Those that do something, with the key of a pipe that does the same."""
    valves = {}
    for point in points:
        values = point.point.values if point.point else {}
        kind, is_closed = values.pop("type", None), values.pop("closed", None) is True
        if point.position and (is_closed or kind == "check valve"):
            valves[point] = "closed" if is_closed else "check_valve"
    return valves


def _take_devices(records: Records) -> tuple[list[Drawn], list[Site]]:
    lines, sites = [], []
    for section, noun in _DEVICES.items():
        for record in records.get(section, ()):
            shape = record.values.get("geometry")
            route = shape.positions if isinstance(shape, Shape) else []
            has_ends = "from" in record.values and "to" in record.values
            if route and not has_ends and route[0][:2] == route[-1][:2]:
                sites.append(Site(record, noun, route[0]))
            else:
                lines.append(Drawn(record, route if len(route) > 1 else [], None))
    return lines, sites


def _take_device_heights(mains: Mains, nodes: dict[Junction, Item]) -> None:
    for device in (device for device in mains.devices if "elevation" in device.record.values):
        for end in (end for end in (device.start, device.end) if end in nodes):
            nodes[end].setdefault("elevation", device.record.values["elevation"])


def _is_unreadable(pipe: Record) -> bool:
    return isinstance(pipe.values.get("geometry"), Unreadable)


def _is_gas(document: Item) -> bool:
    fluid = document.get("fluid", {})
    return bool(fluid.get("phase", "liquid" if fluid.get("name") == "water" else "gas") == "gas")


def _distance(name: str, stated: Any, default: float) -> float:
    if stated is None:
        return default
    if type(stated) not in (int, float) or not 0 <= stated <= FARTHEST_M:
        raise refusal(name, f"must be a distance from 0 to {FARTHEST_M:g} m")
    return float(max(stated, _NEAREST_M))


def _ground(crs: Any, pipes: list[Drawn], points: list[Junction], unit: Any) -> Ground:
    placed = [(line.record, line.route) for line in pipes if line.route]
    placed += [(point.point, [point.position]) for point in points if point.point and point.position]
    ground = Ground(crs and str(crs), placed[0][1][0] if placed else (0, 0), METRES[unit])
    for record, route in placed if ground.is_geographic else ():
        if not all(map(is_on_globe, route)):
            message = f"is not in longitude and latitude, as {quoted(crs)} is. State the right system"
            raise refusal(f"{record.place('geometry')}, geometry", message)
    return ground


def _load_cases(records: Records, document: Item) -> list[Item]:
    stated = cases if isinstance(cases := document.get("load_cases"), list) else []
    return [case for case in (*stated, *(r.values for r in records["load_cases"])) if isinstance(case, dict)]


def _named_elsewhere(records: Records, document: Item) -> set[object]:
    """The nodes that load cases and tables of loads name, which may get their demand from there."""

    def names() -> Iterator[object]:
        yield from (record.values.get("node") for table in records.values() for record in table)
        for case in _load_cases(records, document):
            yield from demands if isinstance(demands := case.get("demands"), dict) else ()

    return {name for name in names() if isinstance(name, str)}
