"""`comoga submit`."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from comoga.cli import options, remote
from comoga.cli.messages import outliving_readers, say
from comoga.errors import ComogaError, InputError, printable

if TYPE_CHECKING:
    from comoga.formats.reading import Reading
    from comoga.network.problem import Problem
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.search.options import SearchOptions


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
    settings: options.Settings = None,
    threads: Annotated[int | None, typer.Option(hidden=True)] = None,
    min_pressure: options.MinPressure = None,
    catalogue: options.Catalogue = None,
    tolerance: options.Tolerance = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Size problems on the platform, one job each.

    While it waits, Ctrl-C cancels the jobs and gives their best designs so far. With several problems,
    --out report.html writes report-NAME.html for each, and --json prints a list of jobs.
    """
    from comoga.cli.outcome import check_outputs

    search = options.search_options(method, seed, time_limit, max_evaluations, settings)
    if threads is not None:
        say("note: --threads is ignored, as the platform has its own workers")
    entries = _entries(problem_files, outputs or [])
    check_outputs([path for entry in entries for path in entry.outputs], *problem_files, catalogue=catalogue)
    read = partial(options.read, min_pressure=min_pressure, catalogue=catalogue, tolerance=tolerance)
    with remote.connect(server) as client:
        for entry, job in _submitted(client, entries, search, read):
            if wait or outputs or as_json:
                say(f"{entry.file} is job {job.id}")
            else:
                print(job.id if len(entries) == 1 else f"{job.id}  {printable(str(entry.file))}")
        if wait or outputs:
            _wait(client, entries, as_json)
    if as_json:
        print(json.dumps(_document(entries, bool(wait or outputs)), allow_nan=False))
    raise typer.Exit(max(entry.status for entry in entries))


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


def _submitted(
    client: "Client", entries: list[_Entry], search: "SearchOptions", read: Callable[[Path], "Reading"]
) -> Iterator[tuple[_Entry, "Job"]]:
    """Goes on past a problem that is refused, but not past a server that has gone."""
    from comoga.platform.rpc.errors import TokenError, UnavailableError

    for position, entry in enumerate(entries):
        try:
            reading = read(entry.file).named_after(entry.file)
            entry.problem, entry.warnings = reading.problem, reading.warnings
            entry.job = client.submit(entry.problem, **search.model_dump(), warnings=entry.warnings)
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


def _wait(client: "Client", entries: list[_Entry], as_json: bool) -> None:
    with remote.cancelling_on_interrupt(client, [entry.job for entry in entries if entry.job]):
        for entry in entries:
            if not (entry.job and entry.problem):
                continue
            try:
                entry.job = remote.follow(client, entry.job, entry.problem.units)
                if len(entries) > 1 and not as_json:
                    print(f"\n{printable(str(entry.file))}", flush=True)
                entry.status = remote.conclude_job(
                    entry.problem, entry.job, not as_json, entry.outputs, entry.warnings
                )
            except InputError as error:  # the job was deleted, or its files cannot be written
                entry.refuse(error)


def _document(entries: list[_Entry], has_waited: bool) -> object:
    if len(entries) > 1 or not (job := entries[0].job):
        return [entry.to_dict() for entry in entries]
    return job.result.to_dict() if has_waited and job.result else job.to_dict()
