"""A result as tables: the pipe schedule, the node pressures, the devices, and a summary of the rest."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from comoga.formats.source import Item
from comoga.formats.tables.cells import Cell, literal
from comoga.formats.tables.sheets import Sheet, Verbatim, summary_sheet
from comoga.formats.tables.works import comparing_sheets, laying_cost
from comoga.network.doubts.collecting import input_warnings
from comoga.network.problem import LengthUnit, Pipe, Problem, Regulator, RegulatorModel, Units
from comoga.results.limit_kinds import Subject
from comoga.results.result import CaseState, Critical, Result
from comoga.results.totals import input_totals
from comoga.results.verdict import input_caveat, subject_of

_UNBUILT = ("unbuilt", "not built", "none", "null")
# The length that a gradient is given for, by name and in the problem's unit.
_GRADIENT_LENGTHS: dict[LengthUnit, tuple[str, float]] = {
    "m": ("km", 1000),
    "km": ("km", 1),
    "ft": ("1000 ft", 1000),
}


class PressureLoss(NamedTuple):
    """How much the pressure falls along a pipe, in the direction of flow. Height is included."""

    drop: float | None = None
    gradient: float | None = None


def means_unbuilt(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _UNBUILT


def case_states(result: Result) -> list[Result | CaseState]:
    """The network in each load case. The result itself holds the first."""
    return [result, *result.load_cases]


def gradient_unit(units: Units) -> str:
    return f"{units.pressure}/{_GRADIENT_LENGTHS[units.length][0]}"


def pressure_loss(pipe: Pipe, state: Result | CaseState, units: Units) -> PressureLoss:
    """A pipe without flow loses nothing, whatever the pressures at its ends: it may be shut."""
    flow, start, end = (
        state.flows.get(pipe.id),
        state.pressures.get(pipe.start),
        state.pressures.get(pipe.end),
    )
    if flow is None or start is None or end is None:
        return PressureLoss()
    drop = start - end if flow > 0 else end - start if flow < 0 else 0.0
    return PressureLoss(
        drop, drop / pipe.length * _GRADIENT_LENGTHS[units.length][1] if pipe.length else None
    )


def chosen_model(regulator: Regulator, result: Result) -> RegulatorModel | None:
    return next((model for model in regulator.models if model.id == result.sizes.get(regulator.id)), None)


def pipe_schedule(problem: Problem, result: Result) -> Sheet:
    """A row for each pipe. The first load case has the main columns, and the others follow."""
    units, entries = problem.units, {entry.id: entry for entry in problem.catalogue}
    columns = dict.fromkeys(("id", "from", "to", "size", "status", "material"), "")
    columns |= {"bore": units.diameter, "length": units.length, "cost": units.currency}
    columns |= {"flow": units.flow, "velocity": "m/s", "p_from": units.pressure, "p_to": units.pressure}
    columns |= {"violations": "", "drop": units.pressure, "gradient": gradient_unit(units)}
    for case in result.load_cases:
        columns |= {f"flow in {case.name}": units.flow, f"velocity in {case.name}": "m/s"}
        columns[f"drop in {case.name}"] = units.pressure
    broken, items = _violations_by_id(problem, result, "pipe"), []
    for pipe in problem.pipes:
        size = result.sizes[pipe.id]
        item: Item = {"id": pipe.id, "from": pipe.start, "to": pipe.end, "length": pipe.length, "cost": 0.0}
        item |= {"size": _size_cell(size), "status": _UNBUILT[0], "violations": broken.get(pipe.id)}
        if size is not None:
            entry = entries[size]
            item["status"] = "existing" if size == pipe.existing else "replaced" if pipe.existing else "new"
            item |= {"material": entry.material, "bore": entry.diameter, "cost": laying_cost(pipe, entry)}
            item |= pressure_loss(pipe, result, units)._asdict()
        item |= {"flow": result.flows.get(pipe.id), "velocity": result.velocities.get(pipe.id)}
        item |= {"p_from": result.pressures.get(pipe.start), "p_to": result.pressures.get(pipe.end)}
        for case in result.load_cases:
            item[f"flow in {case.name}"] = case.flows.get(pipe.id)
            item[f"velocity in {case.name}"] = case.velocities.get(pipe.id)
            item[f"drop in {case.name}"] = None if size is None else pressure_loss(pipe, case, units).drop
        items.append(item)
    return Sheet("pipes", columns, items)


def design_schedule(problem: Problem, result: Result) -> Sheet:
    """The pipe schedule, and under it each regulator that the design chooses."""
    schedule, broken = pipe_schedule(problem, result), _violations_by_id(problem, result, "regulator")
    for regulator in problem.regulators:
        if regulator.id not in result.sizes:
            continue
        size, model = result.sizes[regulator.id], chosen_model(regulator, result)
        item: Item = {"id": regulator.id, "from": regulator.start, "to": regulator.end}
        item |= {"size": _size_cell(size), "status": "unbuilt regulator" if size is None else "regulator"}
        item |= {"cost": model.cost if model else 0.0, "violations": broken.get(regulator.id)}
        item |= {"p_from": result.pressures.get(regulator.start), "p_to": result.pressures.get(regulator.end)}
        item["flow"] = result.flows.get(regulator.id)
        item |= {f"flow in {case.name}": case.flows.get(regulator.id) for case in result.load_cases}
        schedule.items.append(item)
    return schedule


def node_pressures(problem: Problem, result: Result) -> Sheet:
    """`margin` is the least distance to a limit in any load case, and `load_case` is where."""
    unit, limits = problem.units.pressure, problem.limits
    columns = {"id": "", "name": "", "pressure": unit, "margin": unit, "load_case": "", "violations": ""}
    columns |= {f"pressure in {case.name}": unit for case in result.load_cases}
    states = list(zip(problem.cases, case_states(result), strict=True))
    broken, items = _violations_by_id(problem, result, "node"), []
    for node in problem.nodes:
        item: Item = {"id": node.id, "name": node.name, "pressure": result.pressures.get(node.id)}
        item["violations"] = broken.get(node.id)
        item |= {f"pressure in {case.name}": case.pressures.get(node.id) for case in result.load_cases}
        most = _first_stated(node.max_pressure, limits.max_pressure, float("inf"))
        margins = [
            (min(pressure - least, most - pressure), case.name)
            for case, state in states
            if node.pressure is None and (pressure := state.pressures.get(node.id)) is not None
            for least in [_first_stated(node.min_pressure, case.min_pressure, limits.min_pressure)]
        ]
        if margins:
            item["margin"], item["load_case"] = min(margins, key=lambda margin: margin[0])
        items.append(item)
    return Sheet("nodes", columns, items)


def summary_sheets(problem: Problem, result: Result) -> list[Sheet]:
    """The summary first. Devices, tiers, works and the like have sheets only where there are some."""
    summary = summary_sheet(fact for fact in _summary(problem, result) if fact[1] is not None)
    violations = dict.fromkeys(("kind", "id", "load_case", "value", "limit"), "")
    return [
        summary,
        _quantities(problem, result),
        Sheet("violations", violations, [violation.model_dump() for violation in result.violations]),
        *([_devices(problem, result)] if result.devices else []),
        *([_tiers(result)] if len(result.tiers) > 1 else []),
        *comparing_sheets(problem, result),
    ]


def _size_cell(size: str | None) -> str:
    return _UNBUILT[0] if size is None else Verbatim(literal(size)) if means_unbuilt(size) else size


def _first_stated(*limits: float | None) -> float:
    return next(limit for limit in limits if limit is not None)


def _violations_by_id(problem: Problem, result: Result, subject: Subject) -> dict[str | None, str]:
    found: dict[str | None, list[str]] = defaultdict(list)
    for violation in result.violations:
        if subject_of(problem, violation) == subject:
            found[violation.id].append(f"{violation.kind} in {violation.load_case}")
    return {name: "; ".join(kinds) for name, kinds in found.items()}


def _quantities(problem: Problem, result: Result) -> Sheet:
    units = problem.units
    columns = {"size": "", "diameter": units.diameter, "material": "", "pipes": ""}
    columns |= {"length": units.length, "cost": units.currency}
    items = [quantity.model_dump() for quantity in result.quantities]
    for regulator in problem.regulators:
        if model := chosen_model(regulator, result):
            columns["regulator"] = ""
            items.append({"size": model.id, "cost": model.cost, "regulator": regulator.id})
    return Sheet("quantities", columns, items)


def _devices(problem: Problem, result: Result) -> Sheet:
    units = problem.units
    columns = dict.fromkeys(("id", "kind", "model", "load_case", "state"), "")
    columns |= {"flow": units.flow, "inlet_pressure": units.pressure, "outlet_pressure": units.pressure}
    columns |= {"capacity": units.flow, "share_of_capacity": ""}
    items = [
        duty.model_dump()
        | {"load_case": case.name, "model": result.sizes.get(duty.id) if duty.kind == "regulator" else None}
        for case, state in zip(problem.cases, case_states(result), strict=True)
        for duty in state.devices
    ]
    return Sheet("devices", columns, items)


def _tiers(result: Result) -> Sheet:
    unit = result.units.pressure
    columns = {"tier": "", "supply_pressure": unit, "nodes": "", "critical_node": "", "load_case": ""}
    columns |= {"pressure": unit, "limit": "", "margin": unit}
    items = [
        {"tier": number, "supply_pressure": tier.pressure, "nodes": tier.nodes}
        | (tier.critical.model_dump() | {"critical_node": tier.critical.node} if tier.critical else {})
        for number, tier in enumerate(result.tiers, 1)
    ]
    return Sheet("tiers", columns, items)


def _summary(problem: Problem, result: Result) -> Iterator[tuple[str, Cell]]:
    doubts = [doubt.text for doubt in input_warnings(problem)]
    yield "name", problem.name or None
    yield "feasible", f"yes{input_caveat(doubts)}" if result.feasible else "no"
    yield from (("warning", warning) for warning in dict.fromkeys([*doubts, *result.warnings]))
    yield "cost", result.cost
    yield "currency", problem.units.currency or None
    yield "lower bound", result.lower_bound
    yield "gap", result.gap
    yield "heuristic cost", result.heuristic_cost
    if result.critical:
        yield from _critical(result.critical, problem.units.pressure)
    yield from _input(problem, result)
    stated = problem.to_dict()
    yield "flow law", problem.flow_law.name
    for section in ("fluid", "limits", "outages"):
        yield from (
            (f"{section}.{key}", ", ".join(value) if isinstance(value, list) else value)
            for key, value in stated.get(section, {}).items()
        )
    yield "diversity", "; ".join(f"{count:g}: {factor:g}" for count, factor in problem.diversity) or None
    yield "method", result.method
    yield "seed", None if result.seed is None else str(result.seed)  # a spreadsheet keeps only 15 digits
    yield "evaluations", result.evaluations
    yield "stopped by", result.stopped_by
    yield "comoga version", result.version
    yield from (("note", note) for note in result.notes or problem.reading.notes)


def _critical(critical: Critical, unit: str) -> Iterator[tuple[str, Cell]]:
    yield "critical node", critical.node
    yield "critical load case", critical.load_case
    yield f"critical pressure ({unit})", critical.pressure
    yield f"critical margin ({unit})", critical.margin
    yield "critical limit", critical.limit


def _input(problem: Problem, result: Result) -> Iterator[tuple[str, Cell]]:
    totals = result.input or input_totals(problem)
    for file in totals.files or problem.reading.files:
        yield "input file", file.name
        yield "input sha256", file.sha256
    yield "input nodes", totals.nodes
    yield "input pipes", totals.pipes
    yield f"input length ({problem.units.length})", totals.length
    yield f"input demand ({problem.units.flow})", totals.demand
    yield "input sources", totals.sources
