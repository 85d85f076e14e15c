"""All that is told of each pipe and node: in the schedules, and on pointing at the map."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from comoga.report.design import Case, Design, Values
from comoga.report.map.layout import Route
from comoga.report.numbers import column, decimals_for, fixed, money_decimals, pressure_decimals, unit_name
from comoga.report.table import Heading, Row, Table


@dataclass(frozen=True)
class Column:
    heading: Heading
    cells: list[list[str]]
    """One list in all or, for what depends on the flow, one for each load case."""
    of_flow: bool = False


@dataclass(frozen=True)
class Features:
    noun: str
    ids: list[str]
    routes: Sequence[Route]
    columns: list[Column]
    failing: list[set[str | None]]
    """For each load case, the ids that break a limit."""
    strain: list[list[float]]
    """For each load case, how hard it is on each feature."""

    def for_map(self) -> dict[str, Any]:
        return {
            "noun": self.noun,
            "ids": self.ids,
            "routes": [[round(v, 2) for p in route for v in (p.real, p.imag)] for route in self.routes],
            "columns": [
                {"heading": c.heading.text, "unit": c.heading.unit, "cells": c.cells, "of_flow": c.of_flow}
                for c in self.columns
            ],
        }

    def schedule(self, case_names: list[str]) -> Table:
        """Each feature in the load case that is worst for it."""
        several = len(case_names) > 1
        rows = []
        for index, name in enumerate(self.ids):
            ranks = [
                (name in ids, strain[index]) for ids, strain in zip(self.failing, self.strain, strict=True)
            ]
            worst = ranks.index(max(ranks))
            cells = [name, *(c.cells[worst if c.of_flow else 0][index] for c in self.columns)]
            rows.append(Row(cells + [case_names[worst]] * several, "fails" if ranks[worst][0] else ""))
        headings = [Heading(self.noun), *(c.heading for c in self.columns)]
        return Table(headings + [Heading("Load case")] * several, rows)


def pipe_features(design: Design) -> Features:
    pipes, sizes, units = design.problem.pipes, design.sizes, design.units
    decimals = money_decimals(design.result.cost)
    work = [_work(pipe.existing, size) for pipe, size in zip(pipes, sizes, strict=True)]
    heuristic = zip(design.heuristic_sizes or sizes, sizes, strict=True)
    columns = [
        _text("From", (pipe.start for pipe in pipes)),
        _text("To", (pipe.end for pipe in pipes)),
        _text("Size", sizes),
        _text("Heuristic's", (theirs or "not built" if theirs != ours else "" for theirs, ours in heuristic)),
        _text("Work", work if set(work) != {"new"} else ()),
        _numbers("Bore", units.diameter, column(design.bore(size) or None for size in sizes)),
        _numbers("Length", units.length, column(pipe.length for pipe in pipes)),
        _numbers("Cost", units.currency, [fixed(cost, decimals) for cost in design.costs]),
        _by_case(design, "Flow", unit_name(units.flow), lambda case: case.flows),
        _by_case(design, "Velocity", "m/s", lambda case: case.velocities, decimals=2),
    ]
    return Features(
        "Pipe",
        [pipe.id for pipe in pipes],
        design.layout.routes,
        [one for one in columns if any(one.cells[0])],
        [case.failing_pipes for case in design.cases],
        [[abs(velocity or 0) for velocity in case.velocities] for case in design.cases],
    )


def node_features(design: Design) -> Features:
    nodes, units = design.problem.nodes, design.units
    decimals = pressure_decimals(design.result)
    elevations = [node.elevation for node in nodes]
    columns = [
        _text("Name", (node.name for node in nodes)),
        _numbers("Elevation", units.length, column(elevations) if any(elevations) else []),
        _by_case(design, "Demand", unit_name(units.flow), lambda case: case.demands),
        _by_case(design, "Pressure", units.pressure, lambda case: case.pressures, decimals),
        _by_case(design, "Minimum", units.pressure, lambda case: case.minima, decimals),
        _by_case(design, "Margin", units.pressure, lambda case: case.margins, decimals, keep_digit=True),
    ]
    return Features(
        "Node",
        [node.id for node in nodes],
        [(at,) for at in design.layout.nodes],
        [one for one in columns if any(one.cells[0])],
        [case.failing_nodes for case in design.cases],
        [[-inf if margin is None else -margin for margin in case.margins] for case in design.cases],
    )


def _work(existing: str | None, size: str | None) -> str:
    if size is None:
        return "not built"
    return "new" if existing is None else "existing" if size == existing else f"replaces {existing}"


def _text(heading: str, cells: Iterable[str | None]) -> Column:
    return Column(Heading(heading), [[cell or "" for cell in cells]])


def _numbers(heading: str, unit: str, cells: list[str]) -> Column:
    return Column(Heading(heading, unit, numeric=True), [cells])


def _by_case(
    design: Design,
    heading: str,
    unit: str,
    values_in: Callable[[Case], Values],
    decimals: int | None = None,
    keep_digit: bool = False,
) -> Column:
    values = [values_in(case) for case in design.cases]
    if decimals is None:
        decimals = decimals_for((value for in_case in values for value in in_case), digits=5)
    cells = [[fixed(value, decimals, keep_digit=keep_digit) for value in in_case] for in_case in values]
    return Column(Heading(heading, unit, numeric=True), cells, of_flow=True)
