"""A sweep as a table, a plot and a page."""

from pathlib import Path

from comoga.formats.atomic import replacing
from comoga.formats.folder import write_summary_beside
from comoga.formats.json_text import json_text
from comoga.formats.tables.csv_files import write_sheets
from comoga.formats.tables.sheets import Sheet, summary_sheet
from comoga.formats.tables.workbook import write_workbook
from comoga.network.doubts.collecting import input_warnings
from comoga.report.chart import RED, Chart, Series, chart
from comoga.report.numbers import MISSING, fixed, money_decimals, pressure_decimals, stated, titled
from comoga.report.rendering import render
from comoga.report.table import Heading, RowStyle, Table, table_of
from comoga.report.title_block import TitleBlock
from comoga.results.verdict import input_caveat
from comoga.studies.sweep import Sweep, Varied

SWEEP_SUFFIXES = (".html", ".svg", ".json", ".csv", ".xlsx")

_NAMES: dict[Varied, str] = {
    "min-pressure": "Minimum pressure",
    "demand-factor": "Demand factor",
    "hydrogen-fraction": "Hydrogen fraction",
}


def write_sweep(sweep: Sweep, path: Path) -> None:
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".csv":
                write_sheets(scratch.parent, {scratch.name: _sheet(sweep)})
                write_summary_beside(scratch, path, summary_sheet(_said(sweep)))
            case ".xlsx":
                write_workbook(scratch, [_sheet(sweep), _designs(sweep), *_messages(sweep)])
            case ".json":
                scratch.write_bytes(json_text(sweep.to_dict()).encode())
            case ".svg":
                scratch.write_bytes(render_sweep_plot(sweep).encode())
            case _:
                scratch.write_bytes(_page(sweep).encode())


def render_sweep_plot(sweep: Sweep) -> str:
    return render("svg/chart-file.svg", chart=_plot(sweep))


def sweep_table(sweep: Sweep) -> Table:
    units = sweep.problem.units
    least = min((point.result.cost for point in sweep.points if point.result.feasible), default=0.0)
    decimals = money_decimals(max(point.result.cost for point in sweep.points))
    rows, yes = [], _yes(sweep)
    for point in sweep.points:
        result, critical = point.result, point.result.critical
        borrowed = f"design found for {stated(point.design_from)}" if point.design_from != point.value else ""
        cells = [
            stated(point.value),
            yes if result.feasible else "no",
            fixed(result.cost if result.feasible else None, decimals),
            f"{result.cost / least - 1:+.1%}" if result.feasible and least else MISSING,
            critical.node if critical else MISSING,
            fixed(
                critical.margin if critical else None,
                pressure_decimals(result),
                keep_digit=True,
            ),
            "search cancelled" if result.stopped_by == "cancelled" else borrowed,
        ]
        rows.append(cells)
    headings = [
        _varied(sweep),
        Heading("Feasible"),
        Heading("Cost", units.currency, numeric=True),
        Heading("Over the cheapest", numeric=True),
        Heading("Critical node"),
        Heading("Margin", units.pressure, numeric=True),
        Heading("Note"),
    ]
    styles: list[RowStyle] = ["" if point.result.feasible else "fails" for point in sweep.points]
    return table_of(dict(zip(headings, zip(*rows, strict=True), strict=True)), styles)


def sweep_warnings(sweep: Sweep) -> list[str]:
    return list(dict.fromkeys(warning for point in sweep.points for warning in point.result.warnings))


def _yes(sweep: Sweep) -> str:
    return f"yes{input_caveat(input_warnings(sweep.problem))}"


def _varied(sweep: Sweep) -> Heading:
    unit = {"min-pressure": sweep.problem.units.pressure, "hydrogen-fraction": "by volume"}
    return Heading(_NAMES[sweep.varied], unit.get(sweep.varied, ""), numeric=True)


def _plot(sweep: Sweep) -> Chart:
    costs = [(point.value, point.result.cost) for point in sweep.points if point.result.feasible]
    top = max((cost for _, cost in costs), default=0.0)
    failed = [(point.value, top) for point in sweep.points if not point.result.feasible]
    varied = _varied(sweep)
    return chart(
        f"Cost by {varied.text.lower()}",
        titled(varied.text, varied.unit),
        titled("Cost", sweep.problem.units.currency),
        [Series("Cheapest design found", costs), Series("No feasible design found", failed, RED, "crosses")],
    )


def _page(sweep: Sweep) -> str:
    return render(
        "sweep.html",
        title=TitleBlock().title_for(sweep.problem),
        sweep=sweep,
        searched=next((point.result for point in sweep.points if point.result.method), None),
        chart=_plot(sweep),
        table=sweep_table(sweep),
        warnings=sweep_warnings(sweep),
    )


def _sheet(sweep: Sweep) -> Sheet:
    units, yes = sweep.problem.units, _yes(sweep)
    columns = {sweep.varied: _varied(sweep).unit, "feasible": "", "cost": units.currency}
    columns |= {"critical_node": "", "margin": units.pressure, "design_from": ""}
    items = [row | {"feasible": yes if row["feasible"] else "no"} for row in sweep.rows()]
    return Sheet("sweep", columns, items)


def _said(sweep: Sweep) -> list[tuple[str, str]]:
    warnings = [("warning", text) for text in sweep_warnings(sweep)]
    return warnings + [("note", text) for text in sweep.problem.reading.notes]


def _messages(sweep: Sweep) -> list[Sheet]:
    """A sheet of the warnings and notes, if there are any."""
    items = [{"kind": kind, "text": text} for kind, text in _said(sweep)]
    return [Sheet("messages", {"kind": "", "text": ""}, items)] if items else []


def _designs(sweep: Sweep) -> Sheet:
    designs = {f"size at {point.value:.15g}": point.result for point in sweep.points if point.result.feasible}
    items = [
        {"id": link, **{name: result.sizes[link] or "unbuilt" for name, result in designs.items()}}
        for link in sweep.points[0].result.sizes
    ]
    return Sheet("designs", dict.fromkeys(("id", *designs), ""), items)
