"""An EPANET network as a problem, in the file's own system of units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from comoga.errors import Fault, InputError, Location, quoted, suggestion
from comoga.formats.epanet.loads import Loads, Moment
from comoga.formats.epanet.sections import (
    LARGEST_TRUE_VISCOSITY,
    LAWS,
    WATER_DENSITY,
    WATER_VISCOSITY_M2_S,
    Line,
    Sections,
)
from comoga.formats.source import Bore, Item, Source, listed, tidy, unmodelled
from comoga.formats.text import refusal
from comoga.network.fluids import Properties
from comoga.network.problem import PressureUnit
from comoga.network.units import METRES, pressure_scale

_CUBIC_FOOT_L, _GALLON_L, _DAY_S = 1e3 * METRES["ft"] ** 3, 3.785411784, 86_400
_US_FLOWS = {
    "CFS": ("l/s", _CUBIC_FOOT_L),
    "GPM": ("l/s", _GALLON_L / 60),
    "MGD": ("l/s", 1e6 * _GALLON_L / _DAY_S),
    "IMGD": ("l/s", 1e6 * 4.54609 / _DAY_S),
    "AFD": ("l/s", 43_560 * _CUBIC_FOOT_L / _DAY_S),
}
_FLOWS = _US_FLOWS | {
    "LPS": ("l/s", 1.0),
    "SI": ("l/s", 1.0),
    "LPM": ("l/s", 1 / 60),
    "MLD": ("l/s", 1e6 / _DAY_S),
    "CMH": ("m3/h", 1.0),
    "CMD": ("m3/h", 1 / 24),
    "CMS": ("m3/s", 1.0),
}
_PRESSURES: dict[str, PressureUnit] = {"PSI": "psi", "KPA": "kPa", "METERS": "m", "BAR": "bar", "FEET": "ft"}
_READ = "JUNCTIONS RESERVOIRS PIPES DEMANDS PATTERNS OPTIONS TIMES STATUS COORDINATES VERTICES"
_REFUSED = "TANKS PUMPS VALVES EMITTERS LEAKAGE CONTROLS RULES"
_NOT_HYDRAULIC = "CURVES ENERGY QUALITY SOURCES REACTIONS MIXING REPORT TAGS LABELS BACKDROP ROUGHNESS"
_STATUSES = ("OPEN", "CLOSED", "CV")


@dataclass(frozen=True)
class _Units:
    stated: Item
    flow: float
    """The problem's flow in one of the file's."""
    head: float
    """The problem's pressure in one unit of head."""
    roughness: float


def read_epanet(text: str, name: str, notes: list[str]) -> Source:
    sections = Sections(text, name)
    if not sections["JUNCTIONS"] and not sections["RESERVOIRS"]:
        raise refusal(name, "has no [JUNCTIONS], so it is not an EPANET input file")
    if faults := list(_unmodelled(sections)):
        raise InputError(faults)
    law = LAWS[_choice(sections.option("OPTIONS", "HEADL"), "H-W", list(LAWS))]
    flow_unit = _choice(sections.option("OPTIONS", "UNIT"), "GPM", list(_FLOWS))
    fluid = _fluid(sections, METRES["ft" if flow_unit in _US_FLOWS else "m"])
    units = _units(sections, flow_unit, law, fluid["density"])
    loads = Loads(sections, {line.words[0] for line in sections["JUNCTIONS"]})
    moments = loads.moments()
    if loads.vary():
        checked = " and ".join(_clock(moment) for moment in moments)
        notes.append(f"{name}: of the run's periods, only the start and the greatest demand count: {checked}")
    pipe_lines = _open_pipes(sections, name, notes)
    lines = {"nodes": sections["JUNCTIONS"] + sections["RESERVOIRS"], "pipes": pipe_lines}
    nodes = _nodes(sections, moments[0], units)
    document = {
        "name": sections.title,
        "units": units.stated,
        "fluid": fluid,
        "flow_law": {"name": law},
        "limits": {"upstream_rule": False},
        "nodes": nodes,
        "pipes": _pipes(sections, pipe_lines, nodes),
        "load_cases": _load_cases(moments, units),
    }
    bores = {
        index: Bore(line.value(4, "diameter"), tidy(line.value(5, "roughness") * units.roughness))
        for index, line in enumerate(pipe_lines)
    }
    notes.append(f"{name}: pressures are in {units.stated['pressure']} and flows in {units.stated['flow']}")

    def place(path: Location) -> str | None:
        is_listed = len(path) > 1 and path[0] in lines
        return lines[str(path[0])][int(path[1])].place if is_listed else None

    return Source(name, document, notes, place, bores)


def _unmodelled(sections: Sections) -> Iterator[Fault]:
    known = f"{_READ} {_REFUSED} {_NOT_HYDRAULIC}".split()
    for section in [name for name in sections.names if name not in known][:50]:
        message = f"is in {quoted(section)}, which is not a section.{suggestion(section, known)}"
        yield Fault(sections[section][0].place, message)
    for section, kind in (("TANKS", "tank"), ("PUMPS", "pump"), ("VALVES", "valve")):
        for line in sections[section]:
            regulates = kind == "valve" and (line.optional(4) or "").upper() in ("PRV", "PSV", "PBV", "FCV")
            message = unmodelled("regulator" if regulates else kind)
            yield Fault(f"{line.place}, {kind} {quoted(line.words[0])}", message)
    for line in sections["PIPES"]:
        if _status(line) == "CV":
            yield Fault(f"{line.place}, pipe {quoted(line.words[0])}", unmodelled("check valve", "valve"))
    for section, kind in (("EMITTERS", "emitter"), ("LEAKAGE", "leak")):
        for line in sections[section]:
            if any(line.value(at, "coefficient") for at in range(1, len(line.words))):
                message = "comoga does not model flow that depends on pressure. Make it a fixed demand"
                yield Fault(f"{line.place}, {kind} at {quoted(line.words[0])}", message)
    for section in ("CONTROLS", "RULES"):
        for line in sections[section][:1]:
            message = f"comoga does not run {section.lower()}. Remove them, and set each pipe open or closed"
            yield Fault(line.place, message)
    if (model := sections.option("OPTIONS", "DEMA", "MODE")) and model.words[2].upper() != "DDA":
        yield Fault(model.place, "comoga does not model pressure-driven demand. Set the demand model to DDA")


def _choice(line: Line | None, default: str, choices: list[str]) -> str:
    word = line.words[1].upper() if line else default
    if line and word not in choices:
        raise line.fault(1, f"comoga reads {', '.join(choices)} here, not {quoted(line.words[1])}")
    return word


def _fluid(sections: Sections, length_m: float) -> Item:
    gravity, viscosity = sections.option("OPTIONS", "SPEC", "GRAV"), sections.option("OPTIONS", "VISC")
    density = WATER_DENSITY * (gravity.value(2, "specific gravity") if gravity else 1)
    if gravity and not 1 <= density <= 1e5:
        raise gravity.fault(2, "the specific gravity must be between 0.001 and 100")
    stated = viscosity.value(1, "viscosity") if viscosity else 1
    kinematic = stated * (WATER_VISCOSITY_M2_S if stated > LARGEST_TRUE_VISCOSITY else length_m**2)
    return {"phase": "liquid", "density": tidy(density), "viscosity": tidy(kinematic * density)}


def _units(sections: Sections, flow_unit: str, law: str, density: float) -> _Units:
    is_us = flow_unit in _US_FLOWS
    options = (line for line in reversed(sections["OPTIONS"]) if line.words[0].upper().startswith("PRES"))
    line = next((line for line in options if (line.optional(1) or "").upper() in _PRESSURES), None)
    pressure: PressureUnit = _PRESSURES[line.words[1].upper()] if line else "psi" if is_us else "m"
    flow, flow_factor = _FLOWS[flow_unit]
    stated = {"pressure": pressure, "flow": flow, "length": "ft" if is_us else "m"}
    stated["diameter"] = "in" if is_us else "mm"
    water = Properties(is_gas=False, density_kg_m3=density, viscosity_pa_s=0.0)
    head = pressure_scale("ft" if is_us else "m", water) / pressure_scale(pressure, water)
    roughness = 0.012 if is_us and law != "hazen-williams" else 1.0  # inches in a thousandth of a foot
    return _Units(stated, flow_factor, head, roughness)


def _nodes(sections: Sections, start: Moment, units: _Units) -> list[Item]:
    nodes: list[Item] = [
        {
            "id": name,
            "elevation": line.value(1, "elevation", 0.0),
            "demand": tidy(start.demands[name] * units.flow),
        }
        for line in sections["JUNCTIONS"]
        for name in line.words[:1]
    ]
    names = (line.words[0] for line in sections["RESERVOIRS"])
    nodes += [{"id": name, "elevation": tidy(start.heads[name]), "pressure": 0.0} for name in names]
    at = {
        line.words[0]: {"x": line.value(1, "x"), "y": line.value(2, "y")} for line in sections["COORDINATES"]
    }
    return [node | at.get(node["id"], {}) for node in nodes]


def _status(line: Line) -> str:
    """It follows the minor loss, or stands in its place."""
    word = (line.optional(7) or line.optional(6) or "").upper()
    if len(line.words) > 7 and word not in _STATUSES:
        raise line.fault(7, f"the status must be Open, Closed or CV, not {quoted(line.words[7])}")
    return word if word in _STATUSES else "OPEN"


def _open_pipes(sections: Sections, name: str, notes: list[str]) -> list[Line]:
    stated, names = {}, {line.words[0] for line in sections["PIPES"]}
    for line in sections["STATUS"]:
        if line.words[0] not in names:
            raise line.fault(0, f"{quoted(line.words[0])} is not a pipe")
        line.word(1, "status")
        stated[line.words[0]] = _choice(line, "", ["OPEN", "CLOSED"])
    statuses = [(line, stated.get(line.words[0], _status(line))) for line in sections["PIPES"]]
    if closed := [line.words[0] for line, status in statuses if status == "CLOSED"]:
        notes.append(f"{name}: left out the closed pipes {listed(closed)}")
    return [line for line, status in statuses if status != "CLOSED"]


def _pipes(sections: Sections, lines: list[Line], nodes: list[Item]) -> list[Item]:
    at = {node["id"]: [node["x"], node["y"]] for node in nodes if "x" in node}
    bends = defaultdict(list)
    for line in sections["VERTICES"]:
        bends[line.words[0]].append([line.value(1, "x"), line.value(2, "y")])
    pipes = []
    for line in lines:
        name, start, end = line.words[0], line.word(1, "first node"), line.word(2, "second node")
        pipe: Item = {"id": name, "from": start, "to": end, "length": line.value(3, "length")}
        if (line.optional(6) or "").upper() not in _STATUSES:
            pipe["loss_coefficient"] = line.value(6, "minor loss", 0.0)
        if name in bends and start in at and end in at:
            pipe["geometry"] = [at[start], *bends.pop(name), at[end]]
        pipes.append(pipe)
    return pipes


def _clock(moment: Moment) -> str:
    return f"{moment.seconds // 3600:.0f}:{moment.seconds % 3600 // 60:02.0f}"


def _load_cases(moments: list[Moment], units: _Units) -> list[Item]:
    if len(moments) == 1:
        return []
    start, peak = moments
    rises = {name: tidy((head - start.heads[name]) * units.head) for name, head in peak.heads.items()}
    return [
        {"name": "start"},
        {
            "name": f"peak at {_clock(peak)}",
            "demands": {name: tidy(demand * units.flow) for name, demand in peak.demands.items()},
            "source_pressures": {name: rise for name, rise in rises.items() if rise},
        },
    ]
