"""A result for a person at the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from comoga.errors import printable
from comoga.network.problem import Problem
from comoga.report.design import Design
from comoga.report.numbers import counted, titled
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
    figures = Grid.grid(padding=(0, 2))
    for figure in verdict.figures:
        figures.add_row(
            Text(figure.name), Text(printable(figure.value), "bold"), Text(printable(figure.note))
        )
    console.print("", figures)
    if result.violations:
        listed = violations_table(design)
        console.print(grid_of(listed))
        if hidden := len(result.violations) - len(listed.rows):
            console.print(f"... and {hidden:,} more, which --json lists.")
    _print_operation(console, design)
    if result.quantities or design.models:
        console.print(grid_of(quantities_table(design)))
    if result.method:
        _print_schedule(console, problem, result)
        effort = f"{counted(result.evaluations, 'design')} in {result.seconds:.1f} s"
        ending = _ENDINGS[result.stopped_by]
        console.print(f"The {result.method} method, with seed {result.seed}, solved {effort}, {ending}.")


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
        table = duties_table(design)
        failing_first = sorted(table.rows, key=lambda row: not row.style)[:_LONGEST_SCHEDULE]
        console.print(grid_of(Table(table.headings, failing_first)))
        if hidden := len(table.rows) - len(failing_first):
            console.print(f"... and {hidden:,} more, which --out report.html lists.")


def _print_schedule(console: Console, problem: Problem, result: Result) -> None:
    chosen: dict[str, list[str]] = {quantity.size: [] for quantity in result.quantities}
    for pipe in problem.pipes:
        if (size := result.sizes[pipe.id]) != pipe.existing or pipe.optional:
            chosen.setdefault("unbuilt" if size is None else size, []).append(pipe.id)
    if sum(map(len, chosen.values())) > _LONGEST_SCHEDULE:
        console.print("For each pipe's size, add --out schedule.xlsx or --out report.html.\n")
    elif chosen:
        schedule = Grid.grid(padding=(0, 2))
        for size, pipes in chosen.items():
            schedule.add_row(Text(printable(size)), Text(printable(", ".join(pipes))))
        console.print(schedule, "")
