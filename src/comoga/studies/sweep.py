"""What headroom costs: one problem for each value of a quantity, and the best known design for each."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from math import isfinite
from numbers import Real
from typing import Any, Literal, get_args

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.network.fluids import resolve_fluid
from comoga.network.network import network_of
from comoga.network.problem import Problem, whole_document
from comoga.network.units import flow_scale
from comoga.network.validation import parse_problem
from comoga.results.check import check as check_locally
from comoga.results.result import Result

Varied = Literal["min-pressure", "demand-factor", "hydrogen-fraction"]
MOST_VALUES = 100

Check = Callable[[Problem, Mapping[str, str | None]], Result]


@dataclass(frozen=True)
class Point:
    value: float
    result: Result
    design_from: float
    """The value whose search found the design. If that is another, the result is a check of the design."""


@dataclass(frozen=True, repr=False)
class Sweep:
    """The best known design at each of several values of one quantity."""

    problem: Problem
    varied: Varied
    points: tuple[Point, ...]
    """By rising value."""

    def to_dict(self) -> dict[str, Any]:
        points = [
            {
                "value": point.value,
                "feasible": point.result.feasible,
                "cost": point.result.cost,
                "design_from": point.design_from,
                "result": point.result.to_dict(),
            }
            for point in self.points
        ]
        return {"format": "comoga-sweep/1", "vary": self.varied, "points": points}

    def rows(self) -> list[dict[str, Any]]:
        """One row for each value, which `pandas.DataFrame` takes. An infeasible one has no cost."""
        return [
            {
                self.varied: point.value,
                "feasible": result.feasible,
                "cost": result.cost if result.feasible else None,
                "critical_node": result.critical and result.critical.node,
                "margin": result.critical and result.critical.margin,
                "design_from": point.design_from,
            }
            for point in self.points
            for result in [point.result]
        ]

    def __repr__(self) -> str:
        feasible = sum(point.result.feasible for point in self.points)
        return f"<Sweep: {len(self.points)} values of {self.varied}, {feasible} of them feasible>"

    def _repr_html_(self) -> str | None:
        html: str | None = import_module("comoga.report.studies.notebook").notebook_html(self)
        return html


def sweep(problem: Problem, vary: str, values: Iterable[float], **options: Any) -> Sweep:
    """Sizes the problem at each value of min-pressure, demand-factor or hydrogen-fraction.

    `options` are those of `comoga.size`, and a time limit or a budget is for each value.
    """
    from comoga.search.local import size

    network_of(problem)  # refuses what is no problem
    varied, given = parse_varied(vary.replace("_", "-")), list(values)
    if not 1 <= len(given) <= MOST_VALUES or not all(isinstance(v, Real) and isfinite(v) for v in given):
        raise InputError(f"values: must be 1 to {MOST_VALUES} finite numbers")
    problems = variants(problem, varied, sorted({float(value) + 0.0 for value in given}))
    found = {}
    for value, variant in problems.items():
        found[value] = size(variant, **options)
        if found[value].stopped_by == "cancelled":
            break
    return Sweep(problem, varied, best_points(problems, found, check_locally))


def parse_varied(name: str) -> Varied:
    known: tuple[Varied, ...] = get_args(Varied)
    if found := next((varied for varied in known if varied == name), None):
        return found
    raise InputError(f"--vary takes {', '.join(known)}, not {quoted(name)}.{suggestion(name, known)}")


def parse_values(text: str) -> list[float]:
    """The distinct values, rising."""
    words = [word.strip() for word in text.split(",") if word.strip()]
    if not 1 <= len(words) <= MOST_VALUES:
        raise InputError(f"--values takes 1 to {MOST_VALUES} numbers with commas between, not {len(words)}")
    if faults := [
        Fault("--values", f"{quoted(word)} is not a number") for word in words if not _is_number(word)
    ]:
        raise InputError(faults)
    return sorted({float(word) + 0.0 for word in words})


def variants(problem: Problem, varied: Varied, values: Iterable[float]) -> dict[float, Problem]:
    """The problem at each value. Raises `InputError` with the faults of every value."""
    if reason := _refusal(problem, varied):
        raise InputError(f"cannot vary {varied}: {reason}")
    problems, faults = {}, list[Fault]()
    for value in values:
        document = whole_document(problem)
        document["name"] = f"{problem.name[:200]} ({varied} {value:.15g})".strip()
        try:
            _CHANGES[varied](problem, document, value)
            problems[value] = parse_problem(document)
        except InputError as error:
            faults += (Fault(f"{varied} {value:.15g}", str(fault)) for fault in error.faults)
    if faults:
        raise InputError(faults)
    return problems


def unvaried_limits(problem: Problem, varied: Varied) -> list[str]:
    """What the sweep leaves as it is, though the user may expect it to change."""
    if varied != "min-pressure":
        return []
    cases = [quoted(case.name) for case in problem.cases if case.min_pressure is not None]
    nodes = sum(node.pressure is None and node.min_pressure is not None for node in problem.nodes)
    kept = [f"load case {', '.join(cases)}"] * bool(cases) + [f"{nodes:,} of the nodes"] * bool(nodes)
    kept += ["the outages"] * (problem.outages is not None and problem.outages.min_pressure is not None)
    return [f"the minimum pressure stated for {whose} is not varied" for whose in kept]


def best_points(
    problems: Mapping[float, Problem], found: Mapping[float, Result], check: Check
) -> tuple[Point, ...]:
    """For each value that was searched, the cheapest of all the designs found that holds there.

    Nothing is assumed about which way is harder: hydrogen gains pressure uphill, and less demand can break a
    maximum pressure. A design that failed at its own value may still serve another.
    """
    by_cost = sorted(found, key=lambda value: found[value].cost)
    points = []
    for value, own in sorted(found.items()):
        point, tried = Point(value, own, value), [own.sizes]
        for other in by_cost:
            if own.feasible and found[other].cost >= own.cost:
                break
            if (sizes := found[other].sizes) not in tried:
                tried.append(sizes)
                if (checked := check(problems[value], sizes)).feasible:
                    point = Point(value, checked, other)
                    break
        points.append(point)
    return tuple(points)


def _is_number(word: str) -> bool:
    try:
        return isfinite(float(word))
    except ValueError:
        return False


def _refusal(problem: Problem, varied: Varied) -> str | None:
    fluid = resolve_fluid(problem.fluid)
    if varied == "min-pressure":
        in_cases = all(case.min_pressure is not None for case in problem.cases)
        at_nodes = all(node.min_pressure is not None or node.pressure is not None for node in problem.nodes)
        if in_cases or at_nodes:
            return (
                f"every {'load case' if in_cases else 'node'} states a minimum of its own, which would stay"
            )
    elif varied == "hydrogen-fraction":
        if not fluid.is_gas or problem.fluid.name == "hydrogen":
            return f"the fluid is {'hydrogen already' if fluid.is_gas else 'a liquid'}"
        if problem.flow_law.name == "power":
            return (
                "the power law's coefficient is for one gas, so a blend would not change it. Name another law"
            )
        if fluid.calorific_value_j_m3 is None:
            return (
                "the energy delivered cannot be kept without fluid.calorific_value. Give it, or name the gas"
            )
    return None


def _set_min_pressure(_: Problem, document: dict[str, Any], value: float) -> None:
    document["limits"]["min_pressure"] = value


def _grow_demand(_: Problem, document: dict[str, Any], factor: float) -> None:
    if factor < 0:
        raise InputError("must be at least 0")
    _scale_flows(document, of_demand=factor, of_supply=1.0)


def _blend(problem: Problem, document: dict[str, Any], fraction: float) -> None:
    """Every flow carries the energy that it did, in whatever unit it is stated."""
    if not 0 <= fraction <= 1:
        raise InputError("must be from 0 to 1: a blend of 20% is 0.2")

    def energy_per_unit(hydrogen_fraction: float | None) -> float:
        fluid = resolve_fluid(problem.fluid.model_copy(update={"hydrogen_fraction": hydrogen_fraction}))
        return flow_scale(problem.units.flow, fluid) * (fluid.calorific_value_j_m3 or 0.0)

    document["fluid"] = {**document.get("fluid", {}), "hydrogen_fraction": fraction}
    factor = energy_per_unit(problem.fluid.hydrogen_fraction) / energy_per_unit(fraction)
    _scale_flows(document, of_demand=factor, of_supply=factor)


def _scale_flows(document: dict[str, Any], of_demand: float, of_supply: float) -> None:
    def scaled(flow: float) -> float:
        return float(f"{flow * (of_demand if flow > 0 else of_supply):.15g}")

    for node in document["nodes"]:
        if "demand" in node:
            node["demand"] = scaled(node["demand"])
    for case in document.get("load_cases", ()):
        case["demands"] = {node: scaled(flow) for node, flow in case.get("demands", {}).items()}


_CHANGES: dict[Varied, Callable[[Problem, dict[str, Any], float], None]] = {
    "min-pressure": _set_min_pressure,
    "demand-factor": _grow_demand,
    "hydrogen-fraction": _blend,
}
