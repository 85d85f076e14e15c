"""`comoga jobs`."""

import json
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from comoga.cli import options, remote, title_options
from comoga.cli.messages import outliving_readers, say
from comoga.errors import InputError, printable, quoted

if TYPE_CHECKING:
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.report.title_block import TitleBlock

_LONGEST_NAME = 40

JobId = Annotated[str, typer.Argument(metavar="ID", help="As submit or list gave it.")]
OneOrNone = Annotated[
    str | None,
    typer.Argument(metavar="[ID]", help="As submit or list gave it. Or name a batch with --label."),
]

jobs = typer.Typer(help="List, follow, cancel and delete the platform's jobs.", no_args_is_help=True)


@jobs.command("list")
def list_jobs(
    server: remote.Server = None,
    states: Annotated[
        list[str] | None,
        typer.Option("--state", help="queued, running, succeeded, failed or cancelled. May be repeated."),
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="Only jobs whose name contains this.")] = "",
    labels: remote.Labels = None,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="Only jobs created after this.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Only jobs created before this.")] = None,
    feasible: Annotated[
        bool | None, typer.Option("--feasible/--infeasible", help="Only jobs with such a result.")
    ] = None,
    owner: Annotated[str, typer.Option(metavar="CLIENT", help="Only this client's jobs.")] = "",
    limit: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the newest N.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the jobs, newest first."""
    wanted: dict[str, Any] = {"states": states or (), "name_contains": name, "owner": owner}
    wanted |= {"created_after": _time("--since", since), "created_before": _time("--until", until)}
    wanted |= {"labels": remote.labels_of(labels), "feasible": feasible}
    with remote.connect(server) as client:
        found = list(islice(client.jobs(**wanted), limit))
    if as_json:
        print(json.dumps([job.to_dict() for job in found]))
    elif found:
        _print_table(found)
    else:
        say("There are no such jobs." if any(wanted.values()) or feasible is False else "There are no jobs.")


@jobs.command()
@outliving_readers()
def show(
    job_id: JobId,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
    title: title_options.Title = None,
    revision: title_options.Revision = None,
    author: title_options.Author = None,
) -> None:
    """Show a job, and its result once it has one."""
    from comoga.report.title_block import TitleBlock

    with _connect(server, outputs) as client:
        raise typer.Exit(
            _show(client, client.get(job_id), as_json, outputs, TitleBlock(title, revision, author))
        )


@jobs.command()
@outliving_readers()
def watch(
    job_id: OneOrNone = None,
    labels: remote.Labels = None,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Follow a job or a batch until it ends, and show it. Ctrl-C leaves it running."""
    batch = _batch(job_id, labels, outputs)
    with _connect(server, outputs) as client:
        if job_id is None:
            raise typer.Exit(_watch_batch(client, batch, as_json))
        job = remote.follow(client, client.get(job_id), client.problem(job_id).units)
        raise typer.Exit(_show(client, job, as_json, outputs))


@jobs.command()
@outliving_readers()
def cancel(
    job_id: OneOrNone = None,
    labels: remote.Labels = None,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Stop a job and show its best design so far, or stop a batch."""
    batch = _batch(job_id, labels, outputs)
    with _connect(server, outputs) as client:
        if job_id is None:
            stopped = client.cancel_batch(batch)
            if as_json:
                print(json.dumps({"ids": stopped}))
            say(f"Asked {len(stopped):,} {'job' if len(stopped) == 1 else 'jobs'} to stop.")
            return
        job = client.cancel(job_id)
        _show(client, client.wait(job) if outputs else client.get(job), as_json, outputs)


@jobs.command()
def delete(job_id: JobId, server: remote.Server = None, as_json: options.AsJson = False) -> None:
    """Forget a job and its result. A running job is stopped."""
    with remote.connect(server) as client:
        client.delete(job_id)
    if as_json:
        print(json.dumps({"id": job_id, "deleted": True}))
    say(f"Deleted job {job_id}.")


def _time(flag: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError):
        raise InputError(
            f"{flag} takes a time such as 2031-05-17 or 2031-05-17T08:30, not {quoted(text)}"
        ) from None


def _batch(job_id: str | None, labels: list[str] | None, outputs: list[Path] | None) -> dict[str, str]:
    if (job_id is None) == (not labels):
        raise InputError("give either a job's id or --label NAME=VALUE")
    if labels and outputs:
        raise InputError("--out writes one job's result: give its id in place of --label")
    return remote.labels_of(labels)


def _watch_batch(client: "Client", labels: dict[str, str], as_json: bool) -> int:
    """Gives the worst of the jobs' exit statuses."""
    ended = set()
    for job in client.watch_batch(labels):
        if job.ended and job.id not in ended:
            ended.add(job.id)
            say(f"Job {job.id} {'was cancelled' if job.state == 'cancelled' else job.state}.")
    if not (found := list(client.jobs(labels=labels))):
        raise InputError("no job has these labels")
    if as_json:
        print(json.dumps([job.to_dict() for job in found]))
    else:
        _print_table(found)
    return max(3 if job.error else 0 if job.feasible else 1 for job in found)


def _connect(server: str | None, outputs: list[Path] | None) -> "Client":
    if outputs:
        from comoga.cli.outcome import check_outputs

        check_outputs(outputs)
    return remote.connect(server)


def _show(
    client: "Client",
    job: "Job",
    as_json: bool,
    outputs: list[Path] | None,
    title_block: "TitleBlock | None" = None,
) -> int:
    if as_json:
        print(json.dumps(job.to_dict(), allow_nan=False), flush=True)
    else:
        _print_table([job])
    if job.ended:
        return remote.conclude_job(client.problem(job), job, not as_json, outputs, (), title_block)
    if outputs:
        raise InputError(f"job {job.id} has no result to write yet: `comoga jobs watch` waits for one")
    return 0


def _print_table(found: list["Job"]) -> None:
    rows = [("ID", "STATE", "CREATED", "METHOD", "SECONDS", "EVALUATIONS", "BEST COST", "WARNINGS", "NAME")]
    for job in found:
        progress, name = job.progress, printable(job.name)
        no_cost = "infeasible" if job.feasible is False else "-"
        rows.append(
            (
                job.id,
                "cancelling" if job.cancel_requested and not job.ended else job.state,
                f"{job.create_time.astimezone():%Y-%m-%d %H:%M:%S}",
                job.options.method if job.question == "size" else job.question,
                f"{progress.seconds:,.1f}",
                f"{progress.evaluations:,}",
                no_cost if progress.best_cost is None else f"{progress.best_cost:,.2f}",
                str(job.input_warnings),
                name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}...",
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<<<<>>>><", widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip(), flush=True)
