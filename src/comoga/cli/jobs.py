"""`comoga jobs`."""

import json
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from comoga.cli import options, remote
from comoga.cli.messages import outliving_readers, say
from comoga.errors import InputError, printable

if TYPE_CHECKING:
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job

_LONGEST_NAME = 40

JobId = Annotated[str, typer.Argument(metavar="ID", help="As submit or list gave it.")]

jobs = typer.Typer(help="List, follow, cancel and delete the platform's jobs.", no_args_is_help=True)


@jobs.command("list")
def list_jobs(
    server: remote.Server = None,
    states: Annotated[
        list[str] | None,
        typer.Option("--state", help="queued, running, succeeded, failed or cancelled. May be repeated."),
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="Only jobs whose name contains this.")] = "",
    limit: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the newest N.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the jobs, newest first."""
    wanted: Any = states or ()  # the client checks them
    with remote.connect(server) as client:
        found = list(islice(client.jobs(states=wanted, name_contains=name), limit))
    if as_json:
        print(json.dumps([job.to_dict() for job in found]))
    elif found:
        _print_table(found)
    else:
        say("There are no such jobs." if states or name else "There are no jobs.")


@jobs.command()
@outliving_readers()
def show(
    job_id: JobId,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Show a job, and its result once it has one."""
    with _connect(server, outputs) as client:
        raise typer.Exit(_show(client, client.get(job_id), as_json, outputs))


@jobs.command()
@outliving_readers()
def watch(
    job_id: JobId,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Follow a job until it ends, and show it. Ctrl-C leaves it running."""
    with _connect(server, outputs) as client:
        job = remote.follow(client, client.get(job_id), client.problem(job_id).units)
        raise typer.Exit(_show(client, job, as_json, outputs))


@jobs.command()
@outliving_readers()
def cancel(
    job_id: JobId,
    server: remote.Server = None,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
) -> None:
    """Stop a job, and show its best design so far."""
    with _connect(server, outputs) as client:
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


def _connect(server: str | None, outputs: list[Path] | None) -> "Client":
    if outputs:
        from comoga.cli.outcome import check_outputs

        check_outputs(outputs)
    return remote.connect(server)


def _show(client: "Client", job: "Job", as_json: bool, outputs: list[Path] | None) -> int:
    if as_json:
        print(json.dumps(job.to_dict(), allow_nan=False), flush=True)
    else:
        _print_table([job])
    if job.ended:
        return remote.conclude_job(client.problem(job), job, not as_json, outputs)
    if outputs:
        raise InputError(f"job {job.id} has no result to write yet: `comoga jobs watch` waits for one")
    return 0


def _print_table(found: list["Job"]) -> None:
    rows = [("ID", "STATE", "CREATED", "METHOD", "SECONDS", "EVALUATIONS", "BEST COST", "NAME")]
    for job in found:
        progress, name = job.progress, printable(job.name)
        no_cost = "infeasible" if job.feasible is False else "-"
        rows.append(
            (
                job.id,
                "cancelling" if job.cancel_requested and not job.ended else job.state,
                f"{job.create_time.astimezone():%Y-%m-%d %H:%M:%S}",
                job.options.method,
                f"{progress.seconds:,.1f}",
                f"{progress.evaluations:,}",
                no_cost if progress.best_cost is None else f"{progress.best_cost:,.2f}",
                name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}...",
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<<<<>>><", widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip(), flush=True)
