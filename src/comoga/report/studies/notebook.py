"""An answer as a notebook shows it: a few sentences, a picture, and the head of its table.

The picture is an image, so that it needs no script and no style of the notebook's touches it.
"""

from base64 import b64encode

from comoga.report.html import render_map
from comoga.report.numbers import MISSING, stated
from comoga.report.rendering import render
from comoga.report.studies.output import render_study_map, view_of
from comoga.report.sweep import render_sweep_plot, sweep_table, sweep_warnings
from comoga.report.table import Heading, Row, Table
from comoga.results.result import Result
from comoga.studies.answers import CapacityStudy, OutageStudy
from comoga.studies.sweep import Sweep

_MOST_ROWS = 20


def notebook_html(answer: Result | CapacityStudy | OutageStudy | Sweep) -> str:
    if isinstance(answer, Sweep):
        return _shown([repr(answer)], sweep_warnings(answer), render_sweep_plot(answer), sweep_table(answer))
    if isinstance(answer, Result):
        picture = render_map(answer.problem, answer) if answer.problem else None
        return _shown([repr(answer)], list(answer.warnings), picture, _result_table(answer))
    view, picture = view_of(answer), render_study_map(answer) if answer.problem else None
    return _shown(view.sentences, list(answer.warnings), picture, view.table)


def _result_table(result: Result) -> Table:
    numbers = [Heading("Flow", result.units.flow, numeric=True), Heading("Velocity", "m/s", numeric=True)]
    rows = [
        Row([row["id"], row["size"] or MISSING, stated(row["flow"], 5), stated(row["velocity"], 3)])
        for row in result.rows()
    ]
    return Table([Heading("Id"), Heading("Size"), *numbers], rows)


def _shown(sentences: list[str], warnings: list[str], svg: str | None, table: Table) -> str:
    return render(
        "notebook.html",
        sentences=sentences,
        warnings=warnings,
        picture=svg and b64encode(svg.encode()).decode(),
        table=Table(table.headings, table.rows[:_MOST_ROWS]),
        hidden=max(len(table.rows) - _MOST_ROWS, 0),
    )
