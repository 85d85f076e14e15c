"""The report, the map as a file, and the part of the report that the web page shows."""

from typing import Any

from comoga.network.problem import Problem
from comoga.report.design import Design
from comoga.report.map.design_map import comparison_maps, design_map
from comoga.report.map.features import node_features, pipe_features
from comoga.report.numbers import counted
from comoga.report.rendering import render
from comoga.report.sections import assumptions
from comoga.report.sections.profile import cost_history, pressure_profile
from comoga.report.sections.quantities import changes, quantities_table
from comoga.report.sections.verdict import verdict_of, violations_table
from comoga.results.result import Result


def render_report(problem: Problem, result: Result) -> str:
    """One HTML file that needs no other, and no network."""
    design = Design(problem, result)
    return render(
        "report.html",
        **_overview(design),
        pipes=pipe_features(design),
        nodes=node_features(design),
        violations=violations_table(design),
        pair=comparison_maps(design),
        changes=changes(design),
        profile=pressure_profile(design),
        quantities=quantities_table(design),
        assumptions=assumptions.assumptions(design),
        load_cases=assumptions.cases_table(design),
        catalogue=assumptions.catalogue_table(design),
        command=assumptions.repeat_command(result),
        fingerprint=assumptions.fingerprint(design),
    )


def render_map(problem: Problem, result: Result) -> str:
    """An SVG file of the map in the governing load case, with its legend."""
    return render("map-file.svg", **_overview(Design(problem, result)))


def render_overview(problem: Problem, result: Result) -> str:
    """The verdict, the map and the search, for a page that has `base.css`, `map.css` and `map.js`."""
    design = Design(problem, result)
    return render(
        "overview.html", **_overview(design), pipes=pipe_features(design), nodes=node_features(design)
    )


def _overview(design: Design) -> dict[str, Any]:
    layout = design.layout
    if layout.is_schematic:
        note = "Schematic: the problem lacks coordinates."
    else:
        note = f"Drawn by neighbours, for lack of coordinates: {counted(layout.unplaced, 'node')}."
    return {
        "design": design,
        "title": design.problem.name or "Unnamed network",
        "result": design.result,
        "units": design.units,
        "verdict": verdict_of(design),
        "history": cost_history(design),
        "map": design_map(design),
        "layout_note": note if layout.unplaced else "",
    }
