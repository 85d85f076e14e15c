"""An EPANET network as a problem, in the file's own system of units."""

from collections.abc import Iterator

from comoga.errors import Fault, InputError, Location, quoted, suggestion
from comoga.formats.epanet.links import Links
from comoga.formats.epanet.operation import Operation
from comoga.formats.epanet.patterns import Loads, Patterns
from comoga.formats.epanet.periods import Periods, binding_periods
from comoga.formats.epanet.sections import Sections
from comoga.formats.epanet.units import FileUnits, units_of
from comoga.formats.simulators.carried_log import notes_in
from comoga.formats.source import InputWarning, Item, Source, Taken, listed, tidy
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.unread.topics import NO_TROUBLE
from comoga.formats.text import refusal

_MEANINGS = {
    "JUNCTIONS": "nodes",
    "RESERVOIRS": "pressure sources",
    "TANKS": "pressure sources, at their starting level",
    "PIPES": "pipes",
    "PUMPS": "pumps",
    "VALVES": "regulators and fittings",
    "DEMANDS": "demands",
    "CURVES": "pump curves",
    "PATTERNS": "load cases",
    "TIMES": "load cases",
    "CONTROLS": "which links are open, and their settings",
    "STATUS": "which links are open, and their settings",
    "OPTIONS": "units, fluid and flow law",
    "COORDINATES": "positions",
    "VERTICES": "routes",
    "RULES": "not followed",
    **dict.fromkeys(("EMITTERS", "LEAKAGE"), "ignored, as all are zero"),
    **dict.fromkeys(
        "ENERGY QUALITY SOURCES REACTIONS MIXING REPORT TAGS LABELS BACKDROP ROUGHNESS".split(),  # noqa: SIM905
        "ignored, as it sets no pressure",
    ),
}


def read_epanet(text: str, name: str, notes: list[str]) -> Source:
    sections = Sections(text, name)
    if not sections["JUNCTIONS"] and not sections["RESERVOIRS"] and not sections["TANKS"]:
        raise refusal(name, "has no [JUNCTIONS], so it is not an EPANET input file")
    if faults := list(_unsupported(sections)):
        raise InputError(faults)
    notes += [Taken(f"{name} [{section}]", meaning=_MEANINGS[section]) for section in sections.names]
    units, patterns = units_of(sections), Patterns(sections)
    loads, operation = Loads(sections, patterns), Operation(sections, patterns)
    duration = line.seconds(1) if (line := sections.option("TIMES", "DURA")) else 0
    periods = binding_periods(duration, patterns, loads, operation, name, notes)
    heads = [loads.heads(time) for time in periods.times]
    nodes = _nodes(sections, loads.demands(0), heads, units)
    links = Links(sections, units, operation, periods.times, nodes)
    document = {
        "name": sections.title,
        "units": units.stated,
        "fluid": units.fluid,
        "flow_law": {"name": units.law},
        "limits": {"upstream_rule": False},
        **links.items,
        "nodes": nodes + links.items["nodes"],
        "load_cases": _load_cases(periods, loads, heads, links, units),
    }
    notes += (*notes_in(sections.log), *links.notes(name))
    notes += _not_followed(sections, links.items["pipes"], operation, duration, name)
    notes.append(f"{name}: pressures are in {units.stated['pressure']} and flows in {units.stated['flow']}")
    node_lines = sections["JUNCTIONS"] + sections["RESERVOIRS"] + sections["TANKS"] + links.lines["nodes"]
    lines = {**links.lines, "nodes": node_lines}

    def place(path: Location) -> str | None:
        is_listed = len(path) > 1 and path[0] in lines
        return lines[str(path[0])][int(path[1])].place if is_listed else None

    return Source(name, document, notes, place, links.bores)


def _unsupported(sections: Sections) -> Iterator[Fault]:
    for section in [name for name in sections.names if name not in _MEANINGS][:50]:
        message = f"is in {quoted(section)}, which is not a section.{suggestion(section, _MEANINGS)}"
        yield Fault(sections[section][0].place, message)
    for section, kind in (("EMITTERS", "emitter"), ("LEAKAGE", "leak")):
        for line in sections[section]:
            if any(line.value(at, "coefficient") for at in range(1, len(line.words))):
                message = "comoga does not model flow that depends on pressure. Make it a fixed demand"
                yield Fault(f"{line.place}, {kind} at {quoted(line.words[0])}", message)
    for line in sections["TANKS"]:
        if len(line.words) == 3:
            yield Fault(line.place, "a tank needs its three levels and a diameter. Or list it as a reservoir")
    if (model := sections.option("OPTIONS", "DEMA", "MODE")) and model.keyword(2) != "DDA":
        yield Fault(model.place, "comoga does not model pressure-driven demand. Set the demand model to DDA")


def _not_followed(
    sections: Sections, pipes: list[Item], operation: Operation, duration: int, name: str
) -> Iterator[str]:
    """What EPANET works out as it runs, and a load case cannot hold, and remarks that it ignores."""
    if links := list(dict.fromkeys(operation.by_pressure)):
        message = f"the controls that switch {listed(links)} by a node's pressure are not followed"
        yield InputWarning(f"{name}: {message}. Set those links in [STATUS] as they would be", pipes=links)
    tagged = [line.words[1] for line in sections["TAGS"] if speaks_of_idleness(" ".join(line.words[2:]))]
    if tagged:
        message = f"[TAGS] says that {listed(tagged)} are closed or out of service, but only [STATUS] counts"
        yield InputWarning(f"{name}: {message}", pipes=tagged)
    built = {pipe["id"] for pipe in pipes if not pipe.get("closed")}
    remarked = (line for line in sections["PIPES"] if line.comment and line.words[0] in built)
    if idle := [line.words[0] for line in remarked if speaks_of_idleness(NO_TROUBLE.blanked(line.comment))]:
        message = f"the comments on {listed(idle)} say closed or out of service, but those pipes are open"
        yield InputWarning(f"{name}: {message}", pipes=idle)
    if not duration:
        return
    if tanks := [line.words[0] for line in sections["TANKS"] if line.value(5, "diameter", 0.0)]:
        message = (
            f"tanks {listed(tanks)} are held at their starting level, though they fill and drain in the run"
        )
        yield InputWarning(f"{name}: {message}. To check a lower level, start them at it", nodes=tanks)
    if links := list(dict.fromkeys(operation.by_level)):
        message = (
            f"{listed(links)} stay as the tanks' starting levels set them, though controls switch them later"
        )
        yield InputWarning(f"{name}: links {message}", pipes=links)
    if sections["RULES"]:
        yield InputWarning(
            f"{name}: [RULES] are not followed, so the links that they switch stay as they start"
        )


def _nodes(
    sections: Sections, demands: dict[str, float], heads: list[dict[str, float]], units: FileUnits
) -> list[Item]:
    nodes: list[Item] = []
    for line in sections["JUNCTIONS"]:
        demand = tidy(demands[line.words[0]] * units.flow)
        nodes.append({"id": line.words[0], "elevation": line.value(1, "elevation", 0.0), "demand": demand})
    rises = _above_lowest(heads, units)[0]
    for line in sections["RESERVOIRS"]:
        name = line.words[0]
        nodes.append({"id": name, "elevation": tidy(min(at[name] for at in heads)), "pressure": rises[name]})
    for line in sections["TANKS"]:
        pressure = tidy(line.value(2, "level", 0.0) * units.head)
        nodes.append({"id": line.words[0], "elevation": line.value(1, "elevation"), "pressure": pressure})
    at = {
        line.words[0]: {"x": line.value(1, "x"), "y": line.value(2, "y")} for line in sections["COORDINATES"]
    }
    for node in nodes:
        node.update(at.get(node["id"], ()))
    return nodes


def _above_lowest(heads: list[dict[str, float]], units: FileUnits) -> list[dict[str, float]]:
    """Each reservoir's pressure in each load case. It stands at its lowest head, so that none is a vacuum."""
    lowest = {name: min(at[name] for at in heads) for name in heads[0]}
    return [{name: tidy((head - lowest[name]) * units.head) for name, head in at.items()} for at in heads]


def _load_cases(
    periods: Periods, loads: Loads, heads: list[dict[str, float]], links: Links, units: FileUnits
) -> list[Item]:
    if len(periods.times) == 1:
        return []
    pressures = _above_lowest(heads, units)
    cases = [{"name": name, **changes} for name, changes in zip(periods.names, links.cases, strict=True)]
    for case, time, own in zip(cases[1:], periods.times[1:], pressures[1:], strict=True):
        case["demands"] = {name: tidy(demand * units.flow) for name, demand in loads.demands(time).items()}
        case["source_pressures"] = {name: p for name, p in own.items() if p != pressures[0][name]}
    return cases
