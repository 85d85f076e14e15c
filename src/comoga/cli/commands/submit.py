"""`comoga submit`."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from comoga.cli import options, remote, revising, title_options
from comoga.cli.commands import studies
from comoga.cli.messages import outliving_readers, say
from comoga.errors import ComogaError, InputError, printable
from comoga.formats.options import ReadOptions

if TYPE_CHECKING:
    from comoga.network.problem import Problem
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.report.title_block import TitleBlock


@dataclass
class _Entry:
    file: Path
    outputs: list[Path]
    problem: "Problem | None" = None
    job: "Job | None" = None
    error: str | None = None
    status: int = 0
    warnings: tuple[str, ...] = ()

    def refuse(self, error: ComogaError) -> None:
        self.error, self.status = str(error), 2 if isinstance(error, InputError) else 3
        for line in self.error.splitlines():
            say(f"error: {line}" if self.file.name in line else f"error: {self.file}: {line}")

    def to_dict(self) -> dict[str, Any]:
        document = self.job.to_dict() if self.job else {"error": self.error}
        return {"file": str(self.file), **document}


@options.with_read_options
@outliving_readers()
def submit(
    problem_files: Annotated[
        list[Path],
        typer.Argument(metavar="PROBLEM...", help="In any format that size reads.", readable=False),
    ],
    server: remote.Server = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the results. --out implies it.")] = False,
    method: options.Method = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    max_evaluations: options.MaxEvaluations = None,
    gap: options.Gap = None,
    settings: options.Settings = None,
    threads: Annotated[int | None, typer.Option(hidden=True)] = None,
    reinforce: revising.Reinforce = False,
    add_demand: revising.AddDemand = None,
    start: revising.Start = None,
    change_cost: revising.ChangeCost = 0.0,
    alternatives: revising.Alternatives = 0,
    question: Annotated[
        Literal["size", "capacity", "outages"], typer.Option(help="What to ask of each problem.")
    ] = "size",
    design: revising.Design = None,
    nodes: studies.Nodes = None,
    injection: studies.Injection = False,
    demand_factor: studies.DemandFactor = 1.0,
    priority: Annotated[
        int, typer.Option(metavar="N", min=-100, max=100, help="Jobs of a higher priority start first.")
    ] = 0,
    labels: remote.Labels = None,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
    title: title_options.Title = None,
    revision: title_options.Revision = None,
    author: title_options.Author = None,
) -> None:
    """Size or study problems on the platform, one job each.

    While it waits, Ctrl-C cancels the jobs and gives their best designs so far. With several problems,
    --out report.html writes report-NAME.html for each, and --json prints a list of jobs.
    """
    from comoga.cli.outcome import check_outputs
    from comoga.report.title_block import TitleBlock
    from comoga.search.options import SearchOptions

    search = options.search_options(method, seed, time_limit, max_evaluations, settings, gap)
    handling: dict[str, Any] = {"priority": priority, "labels": remote.labels_of(labels)}
    asked_of: dict[str, object] = {
        "size": search != SearchOptions() or start or change_cost or alternatives,
        "capacity": nodes is not None or injection,
        "outages": demand_factor != 1,
    }
    _check_question(question, asked_of, design)
    if threads is not None:
        say("note: --threads is ignored, as the platform has its own workers")
    entries = _entries(problem_files, outputs or [])
    check_outputs(
        [path for entry in entries for path in entry.outputs],
        *problem_files,
        catalogue=read_options.catalogue,
        design=start or design,
    )

    def send(entry: _Entry) -> "Job":
        reading = options.read_input(entry.file, read_options).named_after(entry.file)
        entry.problem = revising.revised(reading.problem, add_demand, reinforce)
        entry.warnings = reading.warnings
        if question == "size":
            asked = revising.with_revision(search, entry.problem, start, change_cost, alternatives)
            return client.submit(entry.problem, **asked.model_dump(), **handling)
        sizes = revising.sizes_to_check(entry.problem, design)
        if question == "outages":
            return client.submit_outages(entry.problem, sizes, demand_factor=demand_factor, **handling)
        names = studies.node_names(nodes, entry.problem)
        return client.submit_capacity(entry.problem, sizes, nodes=names, injection=injection, **handling)

    with remote.connect(server) as client:
        for entry, job in _submitted(entries, send):
            if wait or outputs or as_json:
                say(f"{entry.file} is job {job.id}")
            else:
                print(job.id if len(entries) == 1 else f"{job.id}  {printable(str(entry.file))}")
        if wait or outputs:
            _wait(client, entries, as_json, TitleBlock(title, revision, author))
    if as_json:
        print(json.dumps(_document(entries, bool(wait or outputs)), allow_nan=False))
    raise typer.Exit(max(entry.status for entry in entries))


def _check_question(question: str, asked_of: dict[str, object], design: Path | None) -> None:
    """Refuses the options of another question, which would otherwise be ignored."""
    flags = {
        "size": "a search's options are",
        "capacity": "--nodes and --injection are",
        "outages": "--demand-factor is",
    }
    for other, is_asked in asked_of.items():
        if is_asked and other != question:
            raise InputError(f"{flags[other]} for --question {other}, not {question}")
    if design and question == "size":
        raise InputError(
            "--design is for --question capacity or outages. To search from a design, give --start"
        )


def _entries(files: list[Path], outputs: list[Path]) -> list[_Entry]:
    if len(files) == 1:
        return [_Entry(files[0], outputs)]
    stems = [file.stem for file in files]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{number}-{stem}" for number, stem in enumerate(stems, 1)]
    return [
        _Entry(file, [path.parent / f"{path.stem}-{stem}{path.suffix}" for path in outputs])
        for file, stem in zip(files, stems, strict=True)
    ]


def _submitted(entries: list[_Entry], send: Callable[[_Entry], "Job"]) -> Iterator[tuple[_Entry, "Job"]]:
    """Goes on past a problem that is refused, but not past a server that has gone."""
    from comoga.platform.rpc.errors import TokenError, UnavailableError

    for position, entry in enumerate(entries):
        try:
            entry.job = send(entry)
        except (TokenError, UnavailableError) as error:
            if not any(earlier.job for earlier in entries):
                raise
            for unsent in entries[position:]:
                unsent.refuse(error)
            return
        except ComogaError as error:
            if len(entries) == 1:
                raise
            entry.refuse(error)
        else:
            yield entry, entry.job


def _wait(client: "Client", entries: list[_Entry], as_json: bool, title_block: "TitleBlock") -> None:
    with remote.cancelling_on_interrupt(client, [entry.job for entry in entries if entry.job]):
        for entry in entries:
            if not (entry.job and entry.problem):
                continue
            try:
                entry.job = remote.follow(client, entry.job, entry.problem.units)
                if len(entries) > 1 and not as_json:
                    print(f"\n{printable(str(entry.file))}", flush=True)
                entry.status = remote.conclude_job(
                    entry.problem, entry.job, not as_json, entry.outputs, entry.warnings, title_block
                )
            except InputError as error:  # the job was deleted, or its files cannot be written
                entry.refuse(error)


def _document(entries: list[_Entry], has_waited: bool) -> object:
    if len(entries) > 1 or not (job := entries[0].job):
        return [entry.to_dict() for entry in entries]
    return job.answer.to_dict() if has_waited and job.answer else job.to_dict()
