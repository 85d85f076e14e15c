"""A network of liquid as an EPANET input file, in SI units."""

import re
from collections.abc import Sequence

from comoga.errors import printable
from comoga.formats.epanet.sections import LAWS, WATER_DENSITY, WATER_VISCOSITY_M2_S
from comoga.formats.snapshot import Snapshot
from comoga.formats.source import listed, unused_names
from comoga.formats.text import refusal
from comoga.network.fluids import GRAVITY

_ID = re.compile(r'[^\s;"\[][^\s;"]*')
_LONGEST_ID = 31
_SHORTEST_M = 1e-6  # EPANET refuses a length or a roughness of zero
_FORMULAS = {law: word for word, law in LAWS.items()} | {"colebrook": "D-W"}

Rows = list[Sequence[str | float]]


def epanet_text(snapshot: Snapshot, name: str, notes: list[str]) -> str:
    problem, fluid = snapshot.problem, snapshot.fluid
    law = problem.flow_law
    if fluid.is_gas:
        raise refusal(name, "EPANET models liquids only. For a gas, write a .pandapipes.json")
    if law.name not in _FORMULAS or law.efficiency != 1:
        message = f"EPANET has only {', '.join(_FORMULAS)}, at an efficiency of 1"
        raise refusal(name, f"{message}, so its pressures would differ. Change the flow law, or the format")
    if law.name == "colebrook":
        notes.append("EPANET approximates colebrook by swamee-jain, so its drops may differ by 1 to 3%")
    nodes = _names([junction.node.id for junction in snapshot.junctions], "N", notes)
    options: Rows = [
        ("Units", "CMH"),
        ("Headloss", _FORMULAS[law.name]),
        ("Specific Gravity", fluid.density_kg_m3 / WATER_DENSITY),
        ("Viscosity", fluid.viscosity_pa_s / fluid.density_kg_m3 / WATER_VISCOSITY_M2_S),
        ("Accuracy", 1e-5),
    ]
    title = printable(problem.name[:79]).replace(";", ",").lstrip("[ ")
    sections: dict[str, Rows] = {
        "TITLE": [[title]],
        **_node_sections(snapshot, nodes),
        **_pipe_sections(snapshot, nodes, notes),
    }
    ordered = sorted(sections.items(), key=lambda pair: pair[0] in ("COORDINATES", "VERTICES"))
    blocks = (f"[{section}]\n{_lines(rows)}\n" for section, rows in [*ordered, ("OPTIONS", options)])
    return "".join(blocks) + "[END]\n"


def _lines(rows: Sequence[Sequence[str | float]]) -> str:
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


def _node_sections(snapshot: Snapshot, names: dict[str, str]) -> dict[str, Rows]:
    scales = snapshot.scales
    sections: dict[str, Rows] = {
        "JUNCTIONS": [(";ID", "Elevation", "Demand")],
        "RESERVOIRS": [(";ID", "Head")],
        "COORDINATES": [],
    }
    for junction in snapshot.junctions:
        node, name = junction.node, names[junction.node.id]
        elevation = (node.elevation or 0.0) * scales.length_m
        if junction.pressure is None:
            sections["JUNCTIONS"].append((name, elevation, junction.demand * scales.flow_m3_s * 3600))
        else:
            head = junction.pressure * scales.pressure_pa / (snapshot.fluid.density_kg_m3 * GRAVITY)
            sections["RESERVOIRS"].append((name, elevation + head))
        if node.x is not None and node.y is not None:
            sections["COORDINATES"].append((name, node.x, node.y))
    return sections


def _pipe_sections(snapshot: Snapshot, nodes: dict[str, str], notes: list[str]) -> dict[str, Rows]:
    names = _names([link.pipe.id for link in snapshot.links], "P", notes)
    millimetres = snapshot.scales.diameter_m * 1e3
    roughness_scale = 1 if snapshot.problem.flow_law.name == "hazen-williams" else millimetres
    pipes: Rows = [(";ID", "Node1", "Node2", "Length", "Diameter", "Roughness", "MinorLoss", "Status")]
    vertices: Rows = []
    for link in snapshot.links:
        pipe = link.pipe
        length = max(pipe.length * snapshot.scales.length_m, _SHORTEST_M)
        bore = (
            link.size.diameter * millimetres,
            max((link.size.roughness or 0) * roughness_scale, _SHORTEST_M),
        )
        ends = (names[pipe.id], nodes[pipe.start], nodes[pipe.end])
        pipes.append((*ends, length, *bore, pipe.loss_coefficient, "Open" if link.is_open else "Closed"))
        vertices += [(names[pipe.id], x, y) for x, y in (pipe.geometry or ())[1:-1]]
    return {"PIPES": pipes, "VERTICES": vertices}
