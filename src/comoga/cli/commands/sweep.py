"""`comoga sweep`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from comoga.cli import options, remote, revising
from comoga.cli.launch import exiting_on_interrupt
from comoga.cli.messages import outliving_readers
from comoga.errors import ComogaError, ServiceError
from comoga.formats.options import ReadOptions

if TYPE_CHECKING:
    from comoga.network.problem import Problem
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.search.options import SearchOptions
    from comoga.studies.sweep import Point

Problems = Mapping[float, "Problem"]

_Vary = typer.Option(metavar="QUANTITY", help="min-pressure, demand-factor or hydrogen-fraction.")
_Values = typer.Option(metavar="A,B,...", help="The values to size for. A 20% blend is 0.2.")
_Server = typer.Option(metavar="HOST:PORT", help="Run as a batch of jobs there, not on this machine.")
_Outputs = typer.Option(
    "--out",
    metavar="FILE",
    help="Write the plot (.svg), the table (.csv, .xlsx, .json) or both (.html). May be repeated.",
    readable=False,
)


@options.with_read_options
@outliving_readers()
def sweep(
    problem_file: options.ProblemFile,
    vary: Annotated[str, _Vary],
    values: Annotated[str, _Values],
    server: Annotated[str | None, _Server] = None,
    method: options.Method = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    max_evaluations: options.MaxEvaluations = None,
    gap: options.Gap = None,
    settings: options.Settings = None,
    threads: options.Threads = None,
    reinforce: revising.Reinforce = False,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: Annotated[list[Path] | None, _Outputs] = None,
) -> None:
    """Show what headroom costs, by sizing for each of several values.

    A time limit or a budget is for each value. Ctrl-C gives the values searched so far.
    """
    import json

    from comoga.cli.messages import say
    from comoga.cli.outcome import check_outputs, warn
    from comoga.cli.summary import grid_of, terminal
    from comoga.report.output import check_place
    from comoga.report.sweep import SWEEP_SUFFIXES, sweep_table, sweep_warnings, write_sweep
    from comoga.results.result import with_warnings
    from comoga.studies import sweep as sweeping

    search = options.search_options(method, seed, time_limit, max_evaluations, settings, gap)
    varied, numbers = sweeping.parse_varied(vary), sweeping.parse_values(values)
    if server is not None and threads is not None:
        say("note: --threads is ignored, as the platform has its own workers")
    if varied == "min-pressure" and read_options.min_pressure is None:
        # The file need not state the limit that is varied.
        read_options = replace(read_options, min_pressure=numbers[0])
    reading = options.read_input(problem_file, read_options)
    problem = (reading if server is None else reading.named_after(problem_file)).problem
    problem = revising.revised(problem, None, reinforce)
    problems = sweeping.variants(problem, varied, numbers)
    for path in outputs or ():
        check_place(path, SWEEP_SUFFIXES)
    check_outputs(outputs, problem_file, catalogue=read_options.catalogue)
    for caution in sweeping.unvaried_limits(problem, varied):
        say(f"note: {caution}")

    failures: list[str] = []
    points = (
        _here(problems, search, threads)
        if server is None
        else _there(problems, search, reading.warnings, server, failures)
    )
    if missed := sorted(problems.keys() - {point.value for point in points}):
        say(f"warning: no result for {varied} {', '.join(f'{value:.15g}' for value in missed)}")
    if points:
        warned = (replace(point, result=with_warnings(point.result, reading.warnings)) for point in points)
        swept = sweeping.Sweep(problem, varied, tuple(warned))
        warn(sweep_warnings(swept), reading.warnings)
        if as_json:
            print(json.dumps(swept.to_dict(), allow_nan=False), flush=True)
        else:
            terminal().print(grid_of(sweep_table(swept)))
        for path in outputs or ():
            write_sweep(swept, path)
            say(f"Wrote {path}")
    if failures:
        raise ServiceError("\n".join(failures))
    raise typer.Exit(0 if not missed and all(point.result.feasible for point in points) else 1)


def _here(problems: Problems, search: "SearchOptions", threads: int | None) -> tuple["Point", ...]:
    from comoga.cli.messages import say, say_compiling
    from comoga.cli.progress import interruption, live_progress
    from comoga.jit.compiling import announcing
    from comoga.results.check import check
    from comoga.search import local
    from comoga.search.precompiling import precompile
    from comoga.studies.sweep import best_points

    with exiting_on_interrupt(), announcing(say_compiling):
        precompile(search.method)
    found = {}
    with interruption() as interrupted:
        for number, (value, problem) in enumerate(problems.items(), 1):
            say(f"Sizing {number} of {len(problems)}: {problem.name}")
            with live_progress(problem.units) as show:
                found[value] = local.size(
                    problem, **search.model_dump(), threads=threads, on_progress=show, cancelled=interrupted
                )
            if interrupted():
                break
        return best_points(problems, found, check)


def _there(
    problems: Problems, search: "SearchOptions", warnings: Sequence[str], server: str, failures: list[str]
) -> tuple["Point", ...]:
    from comoga.cli.messages import say
    from comoga.studies.sweep import best_points

    found = {}
    with remote.connect(server) as client:
        jobs = _submitted(client, problems, search, warnings)
        with remote.cancelling_on_interrupt(client, list(jobs.values())):
            for number, (value, job) in enumerate(jobs.items(), 1):
                say(f"Sizing {number} of {len(jobs)} as job {job.id}: {job.name}")
                ended = remote.follow(client, job, problems[value].units)
                if ended.result is not None:
                    found[value] = ended.result
                elif ended.error:
                    failures.append(f"job {job.id} failed: {ended.error}")
            return best_points(problems, found, client.check)


def _submitted(
    client: "Client", problems: Problems, search: "SearchOptions", warnings: Sequence[str]
) -> dict[float, "Job"]:
    """All the jobs or, if the server refuses one, none: nobody would collect the others."""
    jobs = {}
    try:
        for value, problem in problems.items():
            jobs[value] = client.submit(problem, **search.model_dump(), warnings=warnings)
    except ComogaError:
        with suppress(ComogaError):
            for job in jobs.values():
                client.delete(job)
        raise
    return jobs
