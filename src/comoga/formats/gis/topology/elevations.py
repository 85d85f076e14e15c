"""Heights for nodes that state none: from z coordinates, or else from the nodes around them."""

import numpy as np

from comoga.formats.gis.topology.mains import Junction, Mains
from comoga.formats.gis.topology.pressures import number_in
from comoga.formats.source import InputWarning, Item, counted, listed, tidy
from comoga.network.units import METRES

_HILLY_M = 20.0  # worth a millibar of natural gas
_HILLY_FOR_LIQUID_M = 2.0


def fill_elevations(mains: Mains, nodes: dict[Junction, Item], unit_m: float) -> None:
    ground = mains.ground
    for device in (device for device in mains.devices if "elevation" in device.record.values):
        for end in (end for end in (device.start, device.end) if end in nodes):
            nodes[end].setdefault("elevation", device.record.values["elevation"])
    heights = {junction: junction.position for junction in nodes if _height(junction.position)}
    for line in (line for line in mains.pipes if line.route and len(line.route[0]) > 2):
        for junction, position in ((line.start, line.route[0]), (line.end, line.route[-1])):
            if _height(position) and junction in nodes:
                heights.setdefault(junction, position)
    is_in_feet = abs(ground.height_unit_m - METRES["ft"]) < 1e-3
    if is_in_feet and unit_m != METRES["ft"]:
        _doubt_unit(mains, nodes)
    if missing := [junction for junction in heights if "elevation" not in nodes[junction]]:
        for junction in missing:
            nodes[junction]["elevation"] = tidy(_height(heights[junction]) * ground.height_unit_m / unit_m)
        unit = "feet, the unit of the map" if is_in_feet else "metres"
        mains.notes.append(f"took missing elevations from the z coordinates, as {unit}")
    if any(values.get("elevation") for values in nodes.values()):
        _interpolate(mains, nodes, unit_m)


def _height(position: tuple[float, ...] | None) -> float:
    """A z of 0 is what a GIS gives where it has none."""
    return position[2] if position and len(position) > 2 else 0.0


def _doubt_unit(mains: Mains, nodes: dict[Junction, Item]) -> None:
    tables = {
        id(j.point.table): j.point.table for j, values in nodes.items() if j.point and "elevation" in values
    }
    for table in tables.values():
        if (at := table.position("elevation")) is not None and not table.headings[at].unit:
            text = "the map is in feet, but the elevations state no unit and are read as the lengths are"
            mains.notes.append(
                InputWarning(f'{table.grid.name}: {text}. If in feet, name them "elevation (ft)"')
            )


def _interpolate(mains: Mains, nodes: dict[Junction, Item], unit_m: float) -> None:
    """Along the pipes, for nodes that had nowhere to state a height. A blank that a user left stays blank."""
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    junctions = list(nodes)
    known = np.array(
        [value if isinstance(value := nodes[j].get("elevation"), float) else np.nan for j in junctions]
    )
    is_wanted = np.array(["elevation" not in nodes[j] and _cannot_state_height(j) for j in junctions])
    if not is_wanted.any():
        return
    number = {junction: index for index, junction in enumerate(junctions)}
    lines = [line for line in (*mains.pipes, *mains.devices) if line.start in number and line.end in number]
    ends = np.array([(number[line.start], number[line.end]) for line in lines], np.intp).reshape(-1, 2).T
    weights = [1 / max(abs(number_in(line.record, "length") or 0.0) * unit_m, 0.01) for line in lines]
    links = coo_array((weights, tuple(ends)), (len(known), len(known))).tocsr()
    links = links + links.T
    part = connected_components(links, directed=False)[1]
    is_known = np.isfinite(known)
    unknown = np.flatnonzero(~is_known & np.isin(part, part[is_known]))
    if not len(unknown):
        return
    # Each height is the mean of its neighbours', the nearer counting more: an even slope along a main.
    balance = (diags_array(links.sum(axis=1)) - links).tocsr()[unknown]
    found = np.atleast_1d(spsolve(balance[:, unknown].tocsc(), -balance[:, is_known] @ known[is_known]))
    filled = [
        (junctions[at], height) for at, height in zip(unknown, found.tolist(), strict=True) if is_wanted[at]
    ]
    for junction, height in filled:
        nodes[junction]["elevation"] = round(height, 3)
    mains.notes.append(f"took the elevations of {counted(len(filled), 'node')} from those around them")
    is_hilly = np.ptp(known[is_known]) * unit_m >= (_HILLY_M if mains.is_gas else _HILLY_FOR_LIQUID_M)
    if is_hilly and (
        loads := [nodes[junction]["id"] for junction, _ in filled if nodes[junction].get("demand")]
    ):
        text = (
            f"the loads {listed(loads)} state no elevation, so theirs is a guess from the nodes around them"
        )
        mains.notes.append(InputWarning(f"{text}. Give their layer an elevation", loads))


def _cannot_state_height(junction: Junction) -> bool:
    """A source is left out, as all other pressures rest on its height."""
    point = junction.point
    if point is None:
        return junction.position is not None
    is_source = "pressure" in point.values and point.table.layout.name == "nodes"
    return point.table.position("elevation") is None and not is_source
