"""Two results side by side, with their differences on one map. Pipes are matched by their ids."""

from comoga.network.problem import Problem
from comoga.report.design import Design
from comoga.report.map.comparison import comparison
from comoga.report.numbers import MISSING, first_few
from comoga.report.rendering import render
from comoga.report.sections.differences import named
from comoga.report.sections.reading import totals_line
from comoga.report.sections.verdict import verdict_of
from comoga.report.table import Heading, Table, table_of
from comoga.results.result import Result

_NAMES = ("this job", "the other job")


def render_two_designs(shown: tuple[Problem, Result], other: tuple[Problem, Result]) -> str:
    """For the web page. The map is of the `shown` design's network."""
    first, second = Design(*shown), Design(*other)
    compared = comparison(first.problem, first.layout, named(first, _NAMES[0]), named(second, _NAMES[1]))
    pipes = compared.features.pipes
    differing = {Heading("Pipe"): pipes.ids} | {one.heading: one.cells[0] for one in pipes.columns}
    unmapped = [pipe.id for pipe in second.problem.pipes if pipe.id not in first.result.sizes]
    return render(
        "two-designs.html",
        figures=_figures(first, second),
        compared=compared,
        differing=table_of(differing),
        unmapped=first_few(unmapped),
    )


def _figures(*designs: Design) -> Table:
    columns = []
    for design in designs:
        verdict, problem = verdict_of(design), design.problem
        column = {
            "Name": problem.name,
            "Network": totals_line(problem, design.totals),
            "Verdict": verdict.headline,
        }
        column["Regulators"] = first_few([f"{name}: {model.id}" for name, model in design.models.items()])
        columns.append(column | {figure.name: figure.value for figure in verdict.figures})
    names = list(dict.fromkeys(name for column in columns for name, text in column.items() if text))
    return table_of(
        {Heading(""): names}
        | {
            Heading(title.capitalize()): [column.get(name) or MISSING for name in names]
            for title, column in zip(_NAMES, columns, strict=True)
        }
    )
