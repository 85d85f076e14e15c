"""What the design rests on, and what it takes to repeat the run."""

from collections import Counter
from collections.abc import Iterator
from hashlib import sha256

from comoga.formats.json_text import json_text
from comoga.network.fluids import ZERO_CELSIUS_K
from comoga.network.laws import is_squared
from comoga.network.problem import Outages
from comoga.report.design import Design
from comoga.report.numbers import bore_text, column, counted, first_few, fixed, stated, unit_name
from comoga.report.table import Heading, Row, Table, table_of
from comoga.results.result import Result, StopReason
from comoga.studies.connection import added_demand_notes

Facts = Iterator[tuple[str, str]]

_OUTAGES, _DIVERSITY = "Outages, one at a time", "Diversity factor"
_UPSTREAM_RULE = "no new pipe is wider than its feed"
_STOPPED: dict[StopReason, str] = {
    "stalled": "progress stalled",
    "optimal": "the design was proven optimal",
    "time_limit": "the time limit was reached",
    "max_evaluations": "the budget of evaluations was spent",
    "cancelled": "it was cancelled",
    "gap_reached": "the gap that was asked for was proven",
}


def assumptions(design: Design) -> dict[str, list[tuple[str, str]]]:
    return {
        "Gas" if design.network.fluid.is_gas else "Liquid": list(_fluid(design)),
        "Search": list(_search(design.result)),
        "Flow law": list(_law(design)),
        "Limits": list(_limits(design)),
    }


def main_assumptions(design: Design) -> list[tuple[str, str]]:
    """The few that the first page states."""
    problem, unit, fluid = design.problem, design.units.pressure, dict(_fluid(design))
    blend = f" with hydrogen at {fluid['Hydrogen']}" if "Hydrogen" in fluid else ""
    laws = dict.fromkeys([problem.flow_law.name, *(pipe.flow_law for pipe in problem.pipes if pipe.flow_law)])
    sources = [
        f"{node.id} at {stated(node.pressure)} {unit}" for node in problem.nodes if node.pressure is not None
    ]
    installed = (one for one in problem.regulators if design.result.sizes.get(one.id, True) is not None)
    settings = [f"{one.id} at {stated(one.outlet_pressure)} {unit}" for one in installed]
    limits, added = dict(_limits(design)), added_demand_notes(design.notes)
    facts = {
        "Fluid and flow law": f"{fluid['Kind']}{blend}, {fluid['Density']}; {', '.join(laws)}",
        "Sources": first_few(sources),
        "Regulator settings": first_few(settings),
        "Added demand": first_few(added),
        "Load cases": first_few([case.name for case in design.cases]) if design.cases[1:] else "",
        "Pressure limits": "; ".join(_pressure_limits(design)),
        "Other limits": "; ".join(_other_limits(design)),
        _OUTAGES: limits.get(_OUTAGES, ""),
        _DIVERSITY: limits.get(_DIVERSITY, ""),
        "Cost": "the catalogue's prices times the lengths of new pipe"
        + ", and regulators" * bool(design.models)
        + "; no service pipe or meter is priced for the added demand" * bool(added),
    }
    return [(name, text) for name, text in facts.items() if text]


def _pressure_limits(design: Design) -> Iterator[str]:
    problem, unit = design.problem, design.units.pressure
    yield f"at least {stated(problem.limits.min_pressure)} {unit}"
    if problem.limits.max_pressure is not None:
        yield f"at most {stated(problem.limits.max_pressure)} {unit}"
    cases = [
        f"{stated(case.min_pressure)} {unit} in {case.name}"
        for case in problem.cases
        if case.min_pressure is not None
    ]
    if cases:
        yield f"at least {first_few(cases)}"
    for word, key in (("least", "min_pressure"), ("most", "max_pressure")):
        nodes: dict[float, list[str]] = {}
        for node in problem.nodes:
            if (limit := getattr(node, key)) is not None:
                nodes.setdefault(limit, []).append(node.id)
        if own := [f"{stated(limit)} {unit} at {_places(names)}" for limit, names in nodes.items()]:
            yield f"at {word} {first_few(own)}"


def _places(nodes: list[str]) -> str:
    return " and ".join(nodes) if len(nodes) <= 2 else f"{nodes[0]} and {len(nodes) - 1:,} other nodes"


def _other_limits(design: Design) -> Iterator[str]:
    limits = design.problem.limits
    if limits.max_velocity is not None:
        yield f"a velocity of at most {stated(limits.max_velocity)} m/s"
    if limits.upstream_rule:
        yield _UPSTREAM_RULE
    if limits.max_sizes:
        yield f"at most {counted(limits.max_sizes, 'size')} of new pipe"


def repeat_command(result: Result) -> list[str]:
    """In pieces that a line should not break."""
    if result.method is None:
        return ["comoga check PROBLEM", "--design DESIGN"]
    options = {
        "--method ": result.method,
        "--seed ": result.seed,
        "--time-limit ": result.time_limit,
        "--max-evaluations ": result.max_evaluations,
        "--gap ": result.gap if result.stopped_by == "gap_reached" else None,
        "--alternatives ": len(result.alternatives) or None,
        **{f"--set {name}=": value for name, value in result.parameters.items()},
    }
    given = (f"{flag}{value}".removesuffix(".0") for flag, value in options.items() if value is not None)
    return ["comoga size PROBLEM", *given]


def fingerprint(design: Design) -> str:
    """The SHA-256 of the file that `comoga convert PROBLEM problem.json` writes."""
    return sha256(json_text(design.problem.to_dict()).encode()).hexdigest()


def cases_table(design: Design) -> Table:
    units = design.units
    headings = [
        Heading("Load case"),
        Heading("Demand factor", numeric=True),
        Heading("Total demand", unit_name(units.flow), numeric=True),
        Heading("Source pressures", units.pressure),
        Heading("Other settings"),
    ]
    sources = [node for node in design.problem.nodes if node.pressure is not None]
    rows = []
    for case, demand in zip(design.cases, column(case.total_demand for case in design.cases), strict=True):
        own, closed = case.stated, set(case.stated.closed_sources)
        pressures = [
            f"{node.id}: {stated(own.source_pressures.get(node.id, node.pressure))}"
            for node in sources
            if node.id not in closed
        ]
        settings = {
            "closed pipes": first_few(own.closed_pipes),
            "closed sources": first_few(own.closed_sources),
            "closed devices": first_few((*own.closed_regulators, *own.closed_compressors, *own.closed_pumps)),
            "outlet pressures": first_few(
                [f"{one}: {stated(at)}" for one, at in own.outlet_pressures.items()]
            ),
            "demands": first_few([f"{node}: {stated(demand)}" for node, demand in own.demands.items()]),
            "minimum pressure": ""
            if own.min_pressure is None
            else f"{stated(own.min_pressure)} {units.pressure}",
        }
        other = "; ".join(f"{name} {text}" for name, text in settings.items() if text) or "none"
        rows.append(Row([case.name, stated(own.demand_factor), demand, first_few(pressures), other]))
    return Table(headings, rows)


def catalogue_table(design: Design) -> Table:
    units, entries = design.units, design.problem.catalogue
    roughness = "C" if design.problem.flow_law.name == "hazen-williams" else units.diameter
    columns = {
        Heading("Size"): [entry.id for entry in entries],
        Heading("Material"): [entry.material or "" for entry in entries],
        Heading("Bore", units.diameter, numeric=True): [bore_text(entry.diameter) for entry in entries],
        Heading("Roughness", roughness, numeric=True): [
            "" if entry.roughness is None else stated(entry.roughness) for entry in entries
        ],
        Heading("Rating", units.pressure, numeric=True): [stated(entry.max_pressure) for entry in entries],
        Heading("Price", f"{units.currency} per {units.length}", numeric=True): [
            "existing only" if entry.cost is None else stated(entry.cost) for entry in entries
        ],
    }
    return table_of(columns)


def _fluid(design: Design) -> Facts:
    given, fluid = design.problem.fluid, design.network.fluid
    phase, default = ("gas", "natural-gas") if fluid.is_gas else ("liquid", "water")
    yield (
        "Kind",
        (given.name or (f"a {phase} of stated density" if given.density else default)).replace("-", " "),
    )
    if given.hydrogen_fraction:
        yield "Hydrogen", f"{stated(100 * given.hydrogen_fraction)}% by volume"
    yield "Density", f"{stated(fluid.density_kg_m3, 5)} kg/m³"
    yield "Viscosity", f"{stated(fluid.viscosity_pa_s * 1e6, 5)} µPa s"
    if fluid.calorific_value_j_m3:
        yield "Calorific value (gross)", f"{stated(fluid.calorific_value_j_m3 / 1e6, 5)} MJ/m³"
    if fluid.is_gas:
        yield "Temperature", f"{stated(round(fluid.temperature_k - ZERO_CELSIUS_K, 6))} °C"
        yield (
            "Base conditions",
            f"{stated(round(fluid.base_temperature_k - ZERO_CELSIUS_K, 6))} °C, 101,325 Pa",
        )
        slope = given.compressibility_slope
        varying = (
            f" {'+' if slope > 0 else '−'} {stated(abs(slope), 5)} for each bar (absolute)" if slope else ""
        )
        yield "Compressibility", stated(fluid.compressibility, 5) + varying


def _law(design: Design) -> Facts:
    law = design.problem.flow_law
    yield "Law", law.name
    yield "Drop in", "absolute pressure squared" if is_squared(law, design.network.fluid) else "pressure"
    if law.name == "power":
        yield "Formula", f"{law.coefficient} × L × Q^{law.flow_exponent} / D^{law.diameter_exponent}"
    for name, count in Counter(pipe.flow_law for pipe in design.problem.pipes if pipe.flow_law).items():
        yield f"Own law of {counted(count, 'pipe')}", name
    if "turbulent_from" in law.model_fields_set:
        yield "Fully turbulent from", f"Reynolds number {stated(law.turbulent_from)}"
    yield "Efficiency", stated(law.efficiency)
    if fitted := sum(pipe.loss_coefficient > 0 for pipe in design.problem.pipes):
        yield "Losses in fittings", f"on {counted(fitted, 'pipe')}"


def _limits(design: Design) -> Facts:
    limits, unit, nodes = design.problem.limits, design.units.pressure, design.problem.nodes

    def limit(value: float | None, unit: str) -> str:
        return "none" if value is None else f"{stated(value)} {unit}"

    yield "Minimum pressure (gauge)", limit(limits.min_pressure, unit)
    yield "Maximum pressure (gauge)", limit(limits.max_pressure, unit)
    if own := sum(node.min_pressure is not None or node.max_pressure is not None for node in nodes):
        yield "Nodes with their own limits", f"{own:,}"
    yield "Maximum velocity", limit(limits.max_velocity, "m/s")
    yield "Upstream rule", _UPSTREAM_RULE if limits.upstream_rule else "not applied"
    if limits.max_sizes:
        yield "Most sizes of new pipe", str(limits.max_sizes)
    if outages := design.problem.outages:
        yield _OUTAGES, _outages(outages, unit)
    if factors := design.problem.diversity:
        points = [f"{stated(factor)} for {stated(count)}" for count, factor in factors]
        yield _DIVERSITY, f"{first_few(points)} customers"


def _outages(outages: Outages, pressure_unit: str) -> str:
    listed = {"pipe": outages.pipes, "source": outages.sources, "regulator": outages.regulators}
    parts = [
        f"any {noun}" if "*" in ids else f"{noun} {first_few(ids)}" for noun, ids in listed.items() if ids
    ]
    text = f"{' or '.join(parts)}, at {stated(100 * outages.demand_factor)}% of the first load case's demand"
    least = outages.min_pressure
    return text if least is None else f"{text} and a minimum of {stated(least)} {pressure_unit}"


def _search(result: Result) -> Facts:
    yield "Program", f"comoga {result.version}"
    if result.method is None:
        yield "Method", "none: a given design was checked"
        return
    yield "Method", result.method
    yield "Seed", str(result.seed)
    yield "Designs evaluated", f"{result.evaluations:,}"
    yield "Time", f"{fixed(result.seconds, 1 if result.seconds >= 1 else 2)} s"
    if result.stopped_by:
        yield "Stopped because", _STOPPED[result.stopped_by]
