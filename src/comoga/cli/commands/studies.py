"""`comoga capacity` and `comoga outages`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from comoga.cli import options, revising
from comoga.cli.launch import exiting_on_interrupt
from comoga.cli.messages import outliving_readers, say, say_compiling
from comoga.errors import InputError, printable, quoted
from comoga.formats.options import ReadOptions

if TYPE_CHECKING:
    from comoga.network.problem import Problem
    from comoga.report.studies.output import AnyStudy

_MOST_ROWS = 25

Nodes = Annotated[
    str | None, typer.Option(metavar="A,B,...", help="The nodes to ask about. By default, all.")
]
Injection = Annotated[bool, typer.Option("--injection", help="Ask how much can be fed in, and not taken.")]
DemandFactor = Annotated[float, typer.Option(metavar="F", help="Scales the first load case's demand.")]
_Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Write the answer, in the format of the extension: .json, .html, .svg, .xlsx, .csv or a GIS "
        "layer's. May be repeated.",
        readable=False,
    ),
]


@options.with_read_options
@outliving_readers()
def capacity(
    problem_file: options.ProblemFile,
    design: revising.Design = None,
    nodes: Nodes = None,
    injection: Injection = False,
    add_demand: revising.AddDemand = None,
    reinforce: revising.Reinforce = False,
    threads: options.Threads = None,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: _Outputs = None,
) -> None:
    """Show how much more each node can take, and what limits it.

    Ctrl-C gives the nodes answered so far. The exit status is 1 if the network already fails.
    """
    from comoga.studies import capacity as study

    problem, sizes, said = _read(problem_file, read_options, design, add_demand, reinforce, outputs)
    with _running("nodes") as control:
        answer = study.capacity(
            problem, sizes, nodes=node_names(nodes, problem), injection=injection, threads=threads, **control
        )
    raise typer.Exit(conclude_study(answer, as_json, outputs, said))


@options.with_read_options
@outliving_readers()
def outages(
    problem_file: options.ProblemFile,
    design: revising.Design = None,
    demand_factor: DemandFactor = 1.0,
    add_demand: revising.AddDemand = None,
    reinforce: revising.Reinforce = False,
    threads: options.Threads = None,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: _Outputs = None,
) -> None:
    """Lose each pipe, source and device in turn, and rank the losses.

    Ctrl-C gives the losses answered so far. The exit status is 0 once all are answered.
    """
    from comoga.studies import outages as study

    problem, sizes, said = _read(problem_file, read_options, design, add_demand, reinforce, outputs)
    with _running("losses") as control:
        answer = study.outages(problem, sizes, demand_factor=demand_factor, threads=threads, **control)
    raise typer.Exit(conclude_study(answer, as_json, outputs, said))


def node_names(listed: str | None, problem: "Problem") -> list[str] | None:
    """The value of `--nodes`. One id may itself have a comma in it."""
    if listed is None:
        return None
    if any(node.id == listed for node in problem.nodes):
        return [listed]
    return [name.strip() for name in listed.split(",") if name.strip()]


def conclude_study(
    study: "AnyStudy", as_json: bool, outputs: Sequence[Path] | None, said: Sequence[str] = ()
) -> int:
    """Prints the answer, writes the files, and gives the exit status. `said` are warnings already shown."""
    import json

    from comoga.cli.outcome import warn
    from comoga.report.studies.output import write_study
    from comoga.studies.answers import CapacityStudy

    warn(study.warnings, said)
    if as_json:
        print(json.dumps(study.to_dict(), allow_nan=False), flush=True)
    else:
        _print_summary(study)
    for path in outputs or ():
        write_study(study, path)
        say(f"Wrote {path}")
    return int(not study.complete or (isinstance(study, CapacityStudy) and not study.feasible))


def _read(
    problem_file: Path,
    read_options: ReadOptions,
    design: Path | None,
    add_demand: list[str] | None,
    reinforce: bool,
    outputs: Sequence[Path] | None,
) -> tuple["Problem", dict[str, str | None] | None, Sequence[str]]:
    from comoga.cli.outcome import check_outputs
    from comoga.formats.writing import would_replace
    from comoga.report.output import check_place
    from comoga.report.studies.output import STUDY_SUFFIXES

    reading = options.read_input(problem_file, read_options)
    problem = revising.revised(reading.problem, add_demand, reinforce)
    for path in outputs or ():
        check_place(path, STUDY_SUFFIXES)
        if design is not None and would_replace(path, design):
            raise InputError(f"--out {quoted(path.name)} would replace the design. Choose another name")
    check_outputs(outputs, problem_file, catalogue=read_options.catalogue)
    return problem, revising.sizes_to_check(problem, design), reading.warnings


@contextmanager
def _running(noun: str) -> Iterator[dict[str, Any]]:
    """The keywords by which a study shows its progress and hears Ctrl-C."""
    from comoga.cli.progress import interruption, live_line
    from comoga.hydraulics.evaluator import warm_up
    from comoga.jit.compiling import announcing

    with exiting_on_interrupt(), announcing(say_compiling):
        warm_up(devices=True)
    show: Callable[[str], None]
    with announcing(say_compiling), interruption() as interrupted, live_line("Solving") as show:
        yield {"on_progress": lambda done, of: show(f"{done:,} of {of:,} {noun}"), "cancelled": interrupted}


def _print_summary(study: "AnyStudy") -> None:
    from comoga.cli.summary import grid_of, terminal
    from comoga.report.studies.output import view_of
    from comoga.report.table import Table

    console, view = terminal(), view_of(study)
    name = f"{study.problem.name}: " if study.problem and study.problem.name else ""
    console.print(printable(f"{name}{view.kind}."))
    for sentence in view.sentences:
        console.print(printable(sentence))
    if view.table.rows:
        console.print(grid_of(Table(view.table.headings, view.table.rows[:_MOST_ROWS])))
    if (hidden := len(view.table.rows) - _MOST_ROWS) > 0:
        console.print(f"... and {hidden:,} more. For all of them, add --out answer.xlsx or --out map.html.")
    console.print(printable(view.explanation))
