"""All that is told of each pipe and node: in the schedules, and on pointing at the map."""

from collections.abc import Callable, Sequence
from math import inf
from statistics import median

from comoga.formats.tables.schedule import gradient_unit
from comoga.report.design import Case, Design, Values
from comoga.report.map.design_map import flow_directions
from comoga.report.map.features import (
    Column,
    Features,
    MapFeatures,
    device_features,
    number_column,
    text_column,
    with_values,
)
from comoga.report.numbers import decimals_for, fixed, money_decimals, unit_name
from comoga.report.table import Heading, Row, Table
from comoga.results.limit_kinds import Subject

_CASES_TO_A_TABLE = 8  # as many as fit across a page


def design_features(design: Design) -> MapFeatures:
    return MapFeatures(_pipe_features(design), _node_features(design), _device_features(design))


def pipe_schedule(design: Design, pipes: Features) -> Table:
    """Each pipe in the load case in which it breaks a limit, or else runs fastest."""
    speeds = [[abs(velocity or 0) for velocity in case.velocities] for case in design.cases]
    return _schedule(design, pipes, "pipe", speeds)


def node_schedule(design: Design, nodes: Features) -> Table:
    """Each node in the load case in which it breaks a limit, or else has the least margin."""
    shortfalls = [[-inf if margin is None else -margin for margin in case.margins] for case in design.cases]
    return _schedule(design, nodes, "node", shortfalls)


def by_load_case(design: Design, features: Features, quantity: str) -> list[Table]:
    """One quantity of the features, with a column for each load case. Nothing, if there is only one case."""
    tables = []
    for column in features.columns:
        if column.heading.text == quantity and len(design.cases) > 1:
            for first in range(0, len(design.cases), _CASES_TO_A_TABLE):
                part = slice(first, first + _CASES_TO_A_TABLE)
                headings = [Heading(case.name, column.heading.unit, True) for case in design.cases[part]]
                rows = [Row(list(cells)) for cells in zip(features.ids, *column.cells[part], strict=True)]
                tables.append(Table([Heading(features.noun), *headings], rows))
    return tables


def _schedule(design: Design, features: Features, subject: Subject, severity: list[list[float]]) -> Table:
    several, rows = len(design.cases) > 1, []
    for index, name in enumerate(features.ids):
        ranks = [
            (name in case.failing[subject], values[index])
            for case, values in zip(design.cases, severity, strict=True)
        ]
        worst = ranks.index(max(ranks))
        cells = [name, *(one.cells[worst if one.by_case else 0][index] for one in features.columns)]
        fails = ranks[worst][0] or name in design.failing_in_outages[subject]
        rows.append(Row(cells + [design.cases[worst].name] * several, "fails" if fails else ""))
    headings = [Heading(features.noun), *(one.heading for one in features.columns)]
    return Table(headings + [Heading("Load case")] * several, rows)


def _pipe_features(design: Design) -> Features:
    pipes, sizes, units = design.problem.pipes, design.sizes, design.units
    decimals = money_decimals(design.result.cost)
    work = [_work(pipe.existing, size) for pipe, size in zip(pipes, sizes, strict=True)]
    losses = [design.losses(case) for case in design.cases]
    gradient = gradient_unit(units)
    columns = [
        text_column("From", (pipe.start for pipe in pipes)),
        text_column("To", (pipe.end for pipe in pipes)),
        text_column("Size", sizes, is_label=True),
        text_column("Work", work if set(work) != {"new"} else ()),
        number_column("Bore", units.diameter, (design.bore(size) or None for size in sizes)),
        number_column("Length", units.length, (pipe.length for pipe in pipes)),
        Column(Heading("Cost", units.currency, True), [[fixed(cost, decimals) for cost in design.costs]]),
        _by_case(design, "Flow", unit_name(units.flow), lambda case: case.flows),
        _by_case(design, "Velocity", "m/s", lambda case: case.velocities, decimals=2),
        _loss_column("Drop", units.pressure, [[one.drop for one in some] for some in losses]),
        _loss_column("Gradient", gradient, [[one.gradient for one in some] for some in losses]),
    ]
    directions = [flow_directions(case) for case in design.cases]
    ids = [pipe.id for pipe in pipes]
    return Features("Pipe", ids, design.layout.routes, with_values(columns), directions=directions)


def _node_features(design: Design) -> Features:
    nodes, units, decimals = design.problem.nodes, design.units, design.pressure_decimals
    elevations = [node.elevation for node in nodes]
    has_maxima = any(most is not None for most in design.cases[0].maxima)
    columns = [
        text_column("Name", (node.name for node in nodes)),
        text_column("Tier", (str(tier + 1) for tier in design.node_tiers) if design.is_tiered else ()),
        number_column("Elevation", units.length, elevations if any(elevations) else ()),
        _by_case(design, "Demand", unit_name(units.flow), lambda case: case.demands),
        _by_case(design, "Pressure", units.pressure, lambda case: case.pressures, decimals),
        _by_case(design, "Minimum", units.pressure, lambda case: case.minima, decimals),
        _by_case(design, "Maximum", units.pressure, lambda case: case.maxima if has_maxima else [], decimals),
        _by_case(design, "Margin", units.pressure, lambda case: case.margins, decimals),
    ]
    prominent = [design.node_index[critical.node] for critical in design.criticals.values()]
    prominent += [index for index, node in enumerate(nodes) if node.pressure is not None]
    points = [(at,) for at in design.layout.nodes]
    return Features("Node", [node.id for node in nodes], points, with_values(columns), prominent)


def _device_features(design: Design) -> Features:
    ids, units = [device.id for device in design.problem.devices], design.units

    def values(key: str) -> Callable[[Case], Values]:
        return lambda case: [getattr(case.device_duties.get(name), key, None) for name in ids]

    states = [[getattr(case.device_duties.get(name), "state", "") for name in ids] for case in design.cases]
    columns = [
        text_column("Model", (design.models[name].id if name in design.models else "" for name in ids)),
        Column(Heading("State"), states, by_case=True),
        _by_case(design, "Flow", unit_name(units.flow), values("flow")),
        _by_case(design, "Inlet", units.pressure, values("inlet_pressure"), design.pressure_decimals),
        _by_case(design, "Outlet", units.pressure, values("outlet_pressure"), design.pressure_decimals),
    ]
    return device_features(design.problem, design.layout, columns)


def _work(existing: str | None, size: str | None) -> str:
    """It leaves out the size that is replaced: a schedule shows one size, the one to order."""
    if size is None:
        return "not built"
    return "new" if existing is None else "existing" if size == existing else "replacement"


def _loss_column(heading: str, unit: str, values: list[Values]) -> Column:
    """Rounded to suit the typical pipe, not the high-pressure main."""
    known = [abs(value) for in_case in values for value in in_case if value]
    decimals = min(decimals_for([median(known or [0])], digits=3), decimals_for(known, digits=7))
    cells = [[fixed(value, decimals) for value in in_case] for in_case in values]
    return Column(Heading(heading, unit, numeric=True), cells, by_case=True)


def _by_case(
    design: Design,
    heading: str,
    unit: str,
    values_in: Callable[[Case], Sequence[float | None]],
    decimals: int | None = None,
) -> Column:
    values = [values_in(case) for case in design.cases]
    if decimals is None:
        decimals = decimals_for((value for in_case in values for value in in_case), digits=5)
    cells = [[fixed(value, decimals, keep_digit=heading == "Margin") for value in one] for one in values]
    return Column(Heading(heading, unit, numeric=True), cells, by_case=True, is_label=heading == "Pressure")
