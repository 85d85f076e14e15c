"""The report, the map as a file, and the part of the report that the web page shows."""

from typing import Any

from comoga.network.problem import Problem
from comoga.report.design import Design
from comoga.report.map.design_map import design_map
from comoga.report.rendering import render
from comoga.report.sections import assumptions, differences, operation, schedules
from comoga.report.sections.history import cost_history
from comoga.report.sections.profile import pressure_profiles
from comoga.report.sections.quantities import quantities_table
from comoga.report.sections.reading import totals_line
from comoga.report.sections.verdict import verdict_of
from comoga.report.sections.violations import violations_table
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result
from comoga.studies.connection import added_demand_notes

_FIRST_PAGE_ROWS = 4
"""The most works of a connection and pressure tiers that the first page has room for, together."""


def render_report(problem: Problem, result: Result, title_block: TitleBlock | None = None) -> str:
    """One HTML file that needs no other, and no network."""
    design, block = Design(problem, result), title_block or TitleBlock()
    overview = _overview(design)
    pipes, nodes = overview["features"].pipes, overview["features"].nodes
    rows = len(overview["works"].rows) + len(overview["tiers"].rows)
    return render(
        "report.html",
        **overview,
        title=block.title_for(problem),
        block=block,
        files=design.totals.files or problem.reading.files,
        main_assumptions=assumptions.main_assumptions(design),
        works_first=bool(added_demand_notes(design.notes)) and rows <= _FIRST_PAGE_ROWS,
        quantities=quantities_table(design),
        case_results=operation.case_results_table(design),
        profiles=pressure_profiles(design),
        heuristic=differences.beside_heuristic(design),
        assumptions=assumptions.assumptions(design),
        load_cases=assumptions.cases_table(design),
        catalogue=assumptions.catalogue_table(design),
        command=block.command or assumptions.repeat_command(result),
        fingerprint=assumptions.fingerprint(design),
        pipe_schedule=schedules.pipe_schedule(design, pipes),
        node_schedule=schedules.node_schedule(design, nodes),
        case_flows=schedules.by_load_case(design, pipes, "Flow"),
        case_pressures=schedules.by_load_case(design, nodes, "Pressure"),
    )


def render_map(problem: Problem, result: Result, title_block: TitleBlock | None = None) -> str:
    """An SVG file of the map in the load case with the least margin, with its legend."""
    design, title = Design(problem, result), (title_block or TitleBlock()).title_for(problem)
    return render("svg/map-file.svg", map=design_map(design), title=title, caption=verdict_of(design).line)


def render_overview(problem: Problem, result: Result) -> str:
    return overview_of(Design(problem, result))


def overview_of(design: Design) -> str:
    """The verdict, the map and the main tables, for a page that has the report's styles and scripts."""
    return render("overview.html", **_overview(design))


def _overview(design: Design) -> dict[str, Any]:
    return {
        "design": design,
        "result": design.result,
        "units": design.units,
        "totals": totals_line(design.problem, design.totals),
        "verdict": verdict_of(design),
        "tiers": operation.tiers_table(design),
        "map": design_map(design),
        "features": schedules.design_features(design),
        "violations": violations_table(design),
        "duties": operation.duties_table(design),
        "works": differences.works_table(design),
        "changes": differences.changes_table(design),
        "alternatives": differences.alternatives_table(design),
        "history": cost_history(design),
    }
