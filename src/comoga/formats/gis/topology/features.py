"""From the shapes in records to points with an x and y, and lines with a route."""

from dataclasses import dataclass, field
from typing import NamedTuple

from comoga.formats.gis.shapes import Shape
from comoga.formats.gis.topology.mains import Junction
from comoga.formats.gis.topology.sites import Site
from comoga.formats.source import Unreadable
from comoga.formats.tables.columns import DEVICE_LAYOUTS
from comoga.formats.tables.naming.tiers import tier_in
from comoga.formats.tables.records import Record, Records
from comoga.network.ground import Position

_FARTHEST = 1e15
_ONLY_FOR_THE_MAP = {"nodes": {"tier", "type", "closed"}, "pipes": {"tier", "straight"}}


class Drawn(NamedTuple):
    """A pipe or device, or one part of a multipart line."""

    record: Record
    route: list[Position]
    tier: str | None
    is_part: bool = False


@dataclass
class Features:
    points: list[Junction]
    """One for each node, whether it is on the map or not."""
    pipes: list[Drawn]
    tiers: dict[Junction, str] = field(default_factory=dict)
    """Of the points that state theirs."""
    all_valves: set[Junction] = field(default_factory=set)
    valves: dict[Junction, str] = field(default_factory=dict)
    """Those that stop some flow, each with the key of a pipe that does the same."""
    device_lines: list[Drawn] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)

    @property
    def has_drawn_device_lines(self) -> bool:
        return any(line.route for line in self.device_lines)


def has_drawings(records: Records) -> bool:
    """If not, takes the keys that only matter on a map out of the records."""
    if any("geometry" in record.values for section in records.values() for record in section):
        return True
    for section, keys in _ONLY_FOR_THE_MAP.items():
        for values in (record.values for record in records[section] if not keys.isdisjoint(record.values)):
            for key in keys:
                values.pop(key, None)
    records.pop("idle_devices", None)
    return False


def features_of(records: Records) -> Features:
    """Takes the keys that only matter on the map out of the records."""
    points = [Junction(_position_of(node), node, node.values.get("id")) for node in records["nodes"]]
    found = Features(points, _routes_of_pipes(records["pipes"]))
    for point, node in zip(points, records["nodes"], strict=True):
        if _ONLY_FOR_THE_MAP["nodes"].isdisjoint(node.values):
            continue
        if tier := _take_tier(node):
            found.tiers[point] = tier
        kind, is_closed = node.values.pop("type", None), node.values.pop("closed", None) is True
        if kind in ("valve", "check valve"):
            found.all_valves.add(point)
        if point.position and (is_closed or kind == "check valve"):
            found.valves[point] = "closed" if is_closed else "check_valve"
    for section, device in ((one.name, device) for one in DEVICE_LAYOUTS for device in records[one.name]):
        if position := _site_of(device):
            found.sites.append(Site(device, position, section.removesuffix("s")))
        else:
            route = shape.positions if isinstance(shape := device.values.get("geometry"), Shape) else []
            found.device_lines.append(Drawn(device, route if len(route) > 1 else [], None))
    idle = ((device, _site_of(device)) for device in records.pop("idle_devices", ()))
    found.sites += (Site(device, position, is_idle=True) for device, position in idle if position)
    return found


def _site_of(device: Record) -> Position | None:
    """Where a device is, if it is a point and does not name its two ends."""
    shape = device.values.get("geometry")
    if not isinstance(shape, Shape) or {"from", "to"} <= device.values.keys():
        return None
    return shape.positions[0] if shape.positions[0][:2] == shape.positions[-1][:2] else None


def _position_of(record: Record) -> Position | None:
    """With its z, if it was drawn with one."""
    if isinstance(shape := record.values.get("geometry"), Shape):
        if len(shape.positions) > 1:
            record.values["geometry"] = Unreadable("must be a point")
            return None
        del record.values["geometry"]
        record.values["x"], record.values["y"] = shape.positions[0][:2]
        return shape.positions[0]
    x, y = record.values.get("x"), record.values.get("y")
    if isinstance(x, float) and isinstance(y, float) and abs(x) <= _FARTHEST and abs(y) <= _FARTHEST:
        return x, y
    return None


def _routes_of_pipes(pipes: list[Record]) -> list[Drawn]:
    drawn = []
    tiers: dict[str, str | None] = {}
    for pipe in pipes:
        if (title := pipe.table.grid.title) not in tiers:
            tiers[title] = tier_in(title)
        tier, shape = _take_tier(pipe) or tiers[title], pipe.values.get("geometry")
        if not isinstance(shape, Shape):
            pipe.values.pop("straight", None)
            drawn.append(Drawn(pipe, [], tier))
        elif len(shape.positions) < 2:
            pipe.values["geometry"] = Unreadable("must be a line")
            drawn.append(Drawn(pipe, [], tier))
        elif shape.more_parts:
            drawn += (Drawn(pipe, part, tier, is_part=True) for part in (shape.positions, *shape.more_parts))
        else:
            drawn.append(Drawn(pipe, shape.positions, tier))
    return drawn


def _take_tier(record: Record) -> str | None:
    """The name of the pressure tier that a feature says it is in, in one spelling."""
    tier = record.values.pop("tier", None)
    return (tier_in(tier) or tier.upper()) if isinstance(tier, str) else None
