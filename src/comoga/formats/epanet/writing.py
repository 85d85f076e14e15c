"""A network of liquid as an EPANET file: the user's own if there is one, or else a new one in SI units."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from comoga.errors import printable
from comoga.formats.epanet.reading import read_epanet
from comoga.formats.epanet.resizing import resized
from comoga.formats.epanet.sections import log_comments
from comoga.formats.epanet.units import LAWS, LEAST_POSITIVE, WATER_DENSITY, WATER_VISCOSITY_M2_S
from comoga.formats.simulators.carried_log import log_lines
from comoga.formats.simulators.original import original_of
from comoga.formats.simulators.snapshot import (
    Junction,
    Link,
    Sizes,
    Snapshot,
    pipe_entries,
    sizes_or_widest,
    snapshot_of,
)
from comoga.formats.source import listed, unused_names
from comoga.formats.text import refusal
from comoga.network.fluids import GRAVITY
from comoga.network.problem import Problem, Pump, Regulator

_ID = re.compile(r'[^\s;"\[][^\s;"]*')
_LONGEST_ID = 31
_FORMULAS = {law: word for word, law in LAWS.items()} | {"colebrook": "D-W"}
_HEADINGS = {
    "JUNCTIONS": "ID Elevation Demand",
    "RESERVOIRS": "ID Head",
    "PIPES": "ID Node1 Node2 Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID Node1 Node2 Parameters",
    "VALVES": "ID Node1 Node2 Diameter Type Setting MinorLoss",
    "STATUS": "ID Status",
    "CURVES": "ID Flow Head",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}
_CONNECTOR_M, _CONNECTOR_MM = 0.01, 1000.0  # short and wide enough to lose no head
_CURVE_TOLERANCE_M, _STRETCH = 0.002, 2.0**20

Rows = list[Sequence[str | float]]


def epanet_file(problem: Problem, sizes: Sizes | None, name: str, notes: list[str]) -> bytes:
    sizes = sizes_or_widest(problem, sizes, notes)
    if None not in sizes.values() and (
        own := original_of(problem, lambda text: read_epanet(text, "", []), notes)
    ):
        return resized(own, pipe_entries(problem, sizes))
    snapshot = snapshot_of(problem, sizes, notes)
    _refuse_what_epanet_lacks(snapshot, name)
    if problem.flow_law.name == "colebrook":
        notes.append("EPANET approximates colebrook by swamee-jain, so its drops may differ by 1 to 3%")
    fluid = snapshot.fluid
    options: Rows = [
        ("Units", "CMH"),
        ("Headloss", _FORMULAS[problem.flow_law.name]),
        ("Specific Gravity", fluid.density_kg_m3 / WATER_DENSITY),
        ("Viscosity", fluid.viscosity_pa_s / fluid.density_kg_m3 / WATER_VISCOSITY_M2_S),
        ("Accuracy", 1e-5),
    ]
    title = printable(problem.name[:79]).replace(";", ",").lstrip("[ ")
    sections: dict[str, Rows] = {"TITLE": [[title]]}
    for section, rows in _Network(snapshot, notes).sections.items():
        if rows:
            sections[section] = [f";{_HEADINGS[section]}".split(), *rows]
    blocks = (f"[{section}]\n{_lines(rows)}\n" for section, rows in (sections | {"OPTIONS": options}).items())
    return ("".join(blocks) + log_comments(log_lines(problem)) + "[END]\n").encode()


def _refuse_what_epanet_lacks(snapshot: Snapshot, name: str) -> None:
    problem, law = snapshot.problem, snapshot.problem.flow_law
    if snapshot.fluid.is_gas:
        raise refusal(name, "EPANET models liquids only. For a gas, write a .pandapipes.json")
    if law.name not in _FORMULAS or law.efficiency != 1:
        message = f"EPANET has only {', '.join(_FORMULAS)}, at an efficiency of 1"
        raise refusal(name, f"{message}, so its pressures would differ. Change the flow law, or the format")
    if own := [pipe.id for pipe in problem.pipes if pipe.flow_law not in (None, law.name)]:
        raise refusal(name, f"EPANET has one flow law for all pipes, but {listed(own)} have their own")
    if problem.compressors:
        raise refusal(
            name, f"EPANET has no compressors, such as {listed([c.id for c in problem.compressors])}"
        )


class _Network:
    """The sections that hold the nodes and links.

    Where EPANET does not allow two parts to meet, a short, wide pipe and a junction go between them.
    """

    def __init__(self, snapshot: Snapshot, notes: list[str]) -> None:
        self._snapshot, scales = snapshot, snapshot.scales
        self._metres_of_head = scales.pressure_pa / (snapshot.fluid.density_kg_m3 * GRAVITY)
        self._is_hazen_williams = snapshot.problem.flow_law.name == "hazen-williams"
        links = [*(link.pipe for link in snapshot.links), *snapshot.devices]
        self._nodes = _names([junction.node.id for junction in snapshot.junctions], "N", notes)
        self._links = _names([link.id for link in links], "P", notes)
        self._new_name = unused_names("X", [*self._nodes.values(), *self._links.values()])
        self._junctions = {junction.node.id: junction for junction in snapshot.junctions}
        self._valve_ends: set[str] = set()
        self.sections: dict[str, Rows] = {section: [] for section in _HEADINGS}
        linked = {end for link in links for end in (link.start, link.end)}
        if alone := [node for node in self._junctions if node not in linked]:
            notes.append(f"EPANET does not allow a node without a link, so {listed(alone)} are left out")
        for junction in snapshot.junctions:
            if junction.node.id in linked:
                self._add_node(junction)
        for link in snapshot.links:
            self._add_pipe(link)
        for device in snapshot.devices:
            if isinstance(device, Regulator):
                self._add_regulator(device)
            elif isinstance(device, Pump):
                self._add_pump(device)
            if device.id in snapshot.closed_devices:
                self.sections["STATUS"].append((self._links[device.id], "Closed"))

    def _add_node(self, junction: Junction) -> None:
        node, name, elevation = junction.node, self._nodes[junction.node.id], self._elevation(junction)
        if junction.pressure is None or node.backflow is False:
            demand = junction.demand * self._snapshot.scales.flow_m3_s * 3600
            self.sections["JUNCTIONS"].append((name, elevation, demand))
        self._place(name, junction)
        if junction.pressure is not None:
            reservoir = self._new_name() if node.backflow is False else name
            self.sections["RESERVOIRS"].append(
                (reservoir, elevation + junction.pressure * self._metres_of_head)
            )
            if reservoir != name:
                self._place(reservoir, junction)
                self._connect(reservoir, name, "CV")

    def _add_pipe(self, link: Link) -> None:
        pipe, scales, name = link.pipe, self._snapshot.scales, self._links[link.pipe.id]
        millimetres = scales.diameter_m * 1e3
        roughness = (link.size.roughness or 0) * (1 if self._is_hazen_williams else millimetres)
        status = "Closed" if not link.is_open else "CV" if pipe.check_valve else "Open"
        length = max(pipe.length * scales.length_m, LEAST_POSITIVE)
        bore = (link.size.diameter * millimetres, max(roughness, LEAST_POSITIVE))
        ends = (self._nodes[pipe.start], self._nodes[pipe.end])
        self.sections["PIPES"].append((name, *ends, length, *bore, pipe.loss_coefficient, status))
        self.sections["VERTICES"] += [(name, x, y) for x, y in (pipe.geometry or ())[1:-1]]

    def _add_regulator(self, regulator: Regulator) -> None:
        ends = [self._valve_end(node) for node in (regulator.start, regulator.end)]
        setting = regulator.outlet_pressure * self._metres_of_head
        self.sections["VALVES"].append((self._links[regulator.id], *ends, _CONNECTOR_MM, "PRV", setting, 0))

    def _valve_end(self, node: str) -> str:
        """A pressure-reducing valve may touch neither a reservoir nor another such valve."""
        junction = self._junctions[node]
        if junction.pressure is None and node not in self._valve_ends:
            self._valve_ends.add(node)
            return self._nodes[node]
        name = self._new_name()
        self.sections["JUNCTIONS"].append((name, self._elevation(junction), 0))
        self._place(name, junction)
        self._connect(self._nodes[node], name, "Open")
        return name

    def _add_pump(self, pump: Pump) -> None:
        name, flow = self._links[pump.id], self._snapshot.scales.flow_m3_s * 3600
        self.sections["PUMPS"].append((name, self._nodes[pump.start], self._nodes[pump.end], "HEAD", name))
        points = ((q * flow, gain * self._metres_of_head) for q, gain in pump.curve)
        self.sections["CURVES"] += [(name, *point) for point in _straight_segments(points)]

    def _connect(self, start: str, end: str, status: str) -> None:
        bore = (_CONNECTOR_MM, 150 if self._is_hazen_williams else LEAST_POSITIVE)
        self.sections["PIPES"].append((self._new_name(), start, end, _CONNECTOR_M, *bore, 0, status))

    def _place(self, name: str, junction: Junction) -> None:
        if junction.node.x is not None and junction.node.y is not None:
            self.sections["COORDINATES"].append((name, junction.node.x, junction.node.y))

    def _elevation(self, junction: Junction) -> float:
        return (junction.node.elevation or 0.0) * self._snapshot.scales.length_m


def _straight_segments(curve: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Points that EPANET joins as comoga does: from no flow, always falling, and not three in number."""
    from shapely import LineString

    # EPANET converges badly on many nearly level segments. With flows stretched, only heads decide which go.
    thinned = LineString([(flow * _STRETCH, head) for flow, head in curve]).simplify(_CURVE_TOLERANCE_M)
    points = [(flow / _STRETCH, head) for flow, head in thinned.coords]
    (q0, h0), (q1, h1) = points[:2]
    if q0 > 0:
        points.insert(0, (0.0, h0 + (h0 - h1) * q0 / (q1 - q0)))
    if len(points) == 3:  # which EPANET would fit a formula to
        points.insert(1, (points[1][0] / 2, (points[0][1] + points[1][1]) / 2))
    for before, at in pairwise(range(len(points))):
        points[at] = (points[at][0], min(points[at][1], points[before][1] - LEAST_POSITIVE))
    return points


def _lines(rows: Rows) -> str:
    cells = ((cell if isinstance(cell, str) else f"{cell:.12g}" for cell in row) for row in rows)
    return "".join(" ".join(cell.ljust(15) for cell in row).rstrip() + "\n" for row in cells)


def _names(ids: list[str], prefix: str, notes: list[str]) -> dict[str, str]:
    bad = [n for n in ids if not (_ID.fullmatch(n) and n.isprintable() and len(n.encode()) <= _LONGEST_ID)]
    fresh = unused_names(prefix, ids)
    renamed = {name: fresh() for name in bad}
    if renamed:
        notes.append(
            f"EPANET does not allow the ids {listed(bad)}, which are {listed(list(renamed.values()))}"
        )
    return {name: renamed.get(name, name) for name in ids}
