"""A result, or what was read, for a person at the terminal."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from comoga.errors import printable
from comoga.network.problem import Problem
from comoga.report.design import Design
from comoga.report.inspection import Inspection
from comoga.report.numbers import counted, titled
from comoga.report.sections.differences import alternatives_table, changes_table, works_table
from comoga.report.sections.operation import duties_table, tiers_table
from comoga.report.sections.quantities import quantities_table
from comoga.report.sections.reading import totals_line
from comoga.report.sections.verdict import verdict_of
from comoga.report.sections.violations import violations_table
from comoga.report.table import Table
from comoga.results.result import Result, StopReason

_LONGEST_SCHEDULE = 40
_PIPED_WIDTH = 200
_ENDINGS: dict[StopReason | None, str] = {
    "stalled": "until it found nothing better",
    "optimal": "until it had proven the optimum",
    "time_limit": "until the time limit",
    "max_evaluations": "until its budget was spent",
    "cancelled": "until it was cancelled",
    "gap_reached": "until it had proven the gap that was asked for",
    None: "so far",
}


def print_summary(problem: Problem, result: Result) -> None:
    console, design = terminal(), Design(problem, result)
    verdict = verdict_of(design)
    colour = "red" if not result.feasible else "yellow" if verdict.caveat else "green"
    name = f"{printable(problem.name)}: " if problem.name else ""
    console.print(f"Read {totals_line(problem, design.totals)}.")
    console.print(Text.assemble(name, (f"{verdict.headline}.", f"bold {colour}"), " ", verdict.sentence))
    console.print(
        "", _aligned((one.name, Text(printable(one.value), "bold"), one.note) for one in verdict.figures)
    )
    if result.violations:
        listed = violations_table(design)
        console.print(grid_of(listed))
        if hidden := len(result.violations) - len(listed.rows):
            console.print(f"... and {hidden:,} more, which --json lists.")
    _print_operation(console, design)
    if result.quantities or design.models:
        console.print(grid_of(quantities_table(design)))
    _print_differences(console, design)
    if result.method:
        effort = f"{counted(result.evaluations, 'design')} in {result.seconds:.1f} s"
        ending = _ENDINGS[result.stopped_by]
        console.print(f"The {result.method} method, with seed {result.seed}, solved {effort}, {ending}.")


def print_inspection(inspection: Inspection) -> None:
    console, problem = terminal(), inspection.problem
    console.print(Text(printable(problem.name), "bold"), "", _aligned(inspection.facts()), sep="\n")
    console.print(grid_of(inspection.taken_table()) if inspection.taken else "")
    for note in problem.reading.notes:
        console.print(f"note: {printable(note)}", soft_wrap=True)
    for number, doubt in enumerate(inspection.doubts, 1):
        console.print(f"warning {number}: {printable(doubt.text)}", soft_wrap=True)
    console.print(Text(inspection.sentence, "bold yellow" if inspection.doubts else "bold"))


def terminal() -> Console:
    """Standard output, on which users' text is never taken for markup."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def grid_of(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in table.headings:
        title = Text(printable(titled(heading.text, heading.unit.strip())))
        grid.add_column(title, justify="right" if heading.numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(
            *(Text(printable(cell)) for cell in row.cells), style="bold" if row.style == "total" else None
        )
    return grid


def _print_operation(console: Console, design: Design) -> None:
    """The tiers, sources and devices. A lone source without a capacity has nothing to add to the totals."""
    if design.is_tiered:
        console.print(grid_of(tiers_table(design)))
    duties = design.result.devices
    if len(duties) > 1 or any(duty.capacity is not None for duty in duties):
        _print_first_rows(console, duties_table(design))


def _print_differences(console: Console, design: Design) -> None:
    if design.result.method:
        if (works := works_table(design)).rows:
            _print_first_rows(console, works)
        else:
            _print_schedule(console, design.problem, design.result)
    if (changes := changes_table(design)).rows:
        console.print(f"{counted(len(changes.rows), 'change')} from the starting design:")
        _print_first_rows(console, changes)
    if (alternatives := alternatives_table(design)).rows:
        console.print("Other feasible designs. For their sizes, add --out schedule.xlsx or --json.")
        console.print(grid_of(alternatives))


def _print_first_rows(console: Console, table: Table) -> None:
    """Of a long table, the rows that fail come first."""
    rows, hidden = table.rows, len(table.rows) - _LONGEST_SCHEDULE
    if hidden > 0:
        rows = sorted(rows, key=lambda row: row.style != "fails")[:_LONGEST_SCHEDULE]
    console.print(grid_of(Table(table.headings, rows)))
    if hidden > 0:
        console.print(f"... and {hidden:,} more, which --out report.html lists.\n")


def _aligned(rows: Iterable[Iterable[str | Text]]) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    return grid


def _print_schedule(console: Console, problem: Problem, result: Result) -> None:
    chosen: dict[str, list[str]] = {quantity.size: [] for quantity in result.quantities}
    for pipe in problem.pipes:
        if (size := result.sizes[pipe.id]) != pipe.existing or pipe.optional:
            chosen.setdefault("unbuilt" if size is None else size, []).append(pipe.id)
    if sum(map(len, chosen.values())) > _LONGEST_SCHEDULE:
        console.print("For each pipe's size, add --out schedule.xlsx or --out report.html.\n")
    elif chosen:
        console.print(_aligned((size, ", ".join(pipes)) for size, pipes in chosen.items()), "")
