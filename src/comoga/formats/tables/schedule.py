"""A result as tables: the pipe schedule, the node pressures, and what a signature rests on."""

from collections import defaultdict
from collections.abc import Iterator

from comoga.formats.source import Item, tidy
from comoga.formats.tables.cells import Cell, literal
from comoga.formats.tables.sheets import Sheet, Verbatim
from comoga.network.problem import Problem
from comoga.results.result import CaseState, Result

_UNBUILT = ("unbuilt", "not built", "none", "null")
_OF_PIPES = ("velocity", "upstream")


def means_unbuilt(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _UNBUILT


def pipe_schedule(problem: Problem, result: Result) -> Sheet:
    """Flows and pressures are the first load case's; further cases follow in columns of their own."""
    units, entries = problem.units, {entry.id: entry for entry in problem.catalogue}
    columns = dict.fromkeys(("id", "from", "to", "size", "status", "material"), "")
    columns |= {"bore": units.diameter, "length": units.length, "cost": units.currency}
    columns |= {"flow": units.flow, "velocity": "m/s", "p_from": units.pressure, "p_to": units.pressure}
    columns["violations"] = ""
    for case in result.load_cases:
        columns |= {f"flow in {case.name}": units.flow, f"velocity in {case.name}": "m/s"}
    broken, items = _broken(result, of_pipes=True), []
    for pipe in problem.pipes:
        size = result.sizes[pipe.id]
        item: Item = {"id": pipe.id, "from": pipe.start, "to": pipe.end, "length": pipe.length, "cost": 0.0}
        item |= {"size": _UNBUILT[0], "status": _UNBUILT[0], "violations": broken.get(pipe.id)}
        if size is not None:
            entry = entries[size]
            item["size"] = Verbatim(literal(size)) if means_unbuilt(size) else size
            item["status"] = "existing" if size == pipe.existing else "replaced" if pipe.existing else "new"
            item |= {"material": entry.material, "bore": entry.diameter}
            if size != pipe.existing:
                item["cost"] = tidy((entry.cost or 0.0) * pipe.length * pipe.cost_factor)
        item |= {"flow": result.flows.get(pipe.id), "velocity": result.velocities.get(pipe.id)}
        item |= {"p_from": result.pressures.get(pipe.start), "p_to": result.pressures.get(pipe.end)}
        for case in result.load_cases:
            item[f"flow in {case.name}"] = case.flows.get(pipe.id)
            item[f"velocity in {case.name}"] = case.velocities.get(pipe.id)
        items.append(item)
    return Sheet("pipes", columns, items)


def node_pressures(problem: Problem, result: Result) -> Sheet:
    """`margin` is the least over all load cases, and `load_case` is where. A source has none."""
    unit = problem.units.pressure
    columns = {"id": "", "name": "", "pressure": unit, "margin": unit, "load_case": "", "violations": ""}
    columns |= {f"pressure in {case.name}": unit for case in result.load_cases}
    states: list[Result | CaseState] = [result, *result.load_cases]
    broken, items = _broken(result, of_pipes=False), []
    for node in problem.nodes:
        item: Item = {"id": node.id, "name": node.name, "pressure": result.pressures.get(node.id)}
        item["violations"] = broken.get(node.id)
        item |= {f"pressure in {case.name}": case.pressures.get(node.id) for case in result.load_cases}
        margins = [
            (pressure - least, case.name)
            for case, state in zip(problem.cases, states, strict=True)
            if node.pressure is None and (pressure := state.pressures.get(node.id)) is not None
            for least in [_first(node.min_pressure, case.min_pressure, problem.limits.min_pressure)]
        ]
        if margins:
            item["margin"], item["load_case"] = min(margins, key=lambda margin: margin[0])
        items.append(item)
    return Sheet("nodes", columns, items)


def summary_sheets(problem: Problem, result: Result) -> list[Sheet]:
    units = problem.units
    summary = [{"key": key, "value": value} for key, value in _summary(problem, result) if value is not None]
    quantities = {"size": "", "diameter": units.diameter, "material": "", "pipes": ""}
    quantities |= {"length": units.length, "cost": units.currency}
    violations = dict.fromkeys(("kind", "id", "load_case", "value", "limit"), "")
    return [
        Sheet("summary", {"key": "", "value": ""}, summary),
        Sheet("quantities", quantities, [quantity.model_dump() for quantity in result.quantities]),
        Sheet("violations", violations, [violation.model_dump() for violation in result.violations]),
    ]


def _first(*limits: float | None) -> float:
    return next(limit for limit in limits if limit is not None)


def _broken(result: Result, *, of_pipes: bool) -> dict[str | None, str]:
    found: dict[str | None, list[str]] = defaultdict(list)
    for violation in result.violations:
        if (violation.kind in _OF_PIPES) == of_pipes:
            found[violation.id].append(f"{violation.kind} in {violation.load_case}")
    return {name: "; ".join(kinds) for name, kinds in found.items()}


def _summary(problem: Problem, result: Result) -> Iterator[tuple[str, Cell]]:
    yield "name", problem.name or None
    yield "feasible", "yes" if result.feasible else "no"
    yield "cost", result.cost
    yield "currency", problem.units.currency or None
    yield "heuristic cost", result.heuristic_cost
    if critical := result.critical:
        yield "critical node", critical.node
        yield "critical load case", critical.load_case
        yield f"critical pressure ({problem.units.pressure})", critical.pressure
        yield f"critical margin ({problem.units.pressure})", critical.margin
    stated = problem.to_dict()
    yield "flow law", problem.flow_law.name
    for section in ("fluid", "limits"):
        yield from ((f"{section}.{key}", value) for key, value in stated.get(section, {}).items())
    yield "method", result.method
    yield "seed", None if result.seed is None else str(result.seed)  # a spreadsheet keeps only 15 digits
    yield "evaluations", result.evaluations
    yield "stopped by", result.stopped_by
    yield "comoga version", result.version
    yield from (("warning", warning) for warning in result.warnings)
