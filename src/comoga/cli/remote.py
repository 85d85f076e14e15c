"""What the commands that talk to a gateway share."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from comoga.cli.messages import say
from comoga.errors import ComogaError

if TYPE_CHECKING:
    from comoga.network.problem import Problem, Units
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.report.studies.output import AnyStudy
    from comoga.report.title_block import TitleBlock

Server = Annotated[
    str | None, Option(metavar="HOST:PORT", help="The gateway. By default COMOGA_SERVER, or localhost:50051.")
]
Labels = Annotated[
    list[str] | None,
    Option("--label", metavar="NAME=VALUE", help="Jobs that share a label are a batch. May be repeated."),
]


def labels_of(pairs: list[str] | None) -> dict[str, str]:
    from comoga.platform.rpc import requests

    return requests.validated(requests.JobFilter, {"labels": requests.labels_of(pairs or ())}).labels


def connect(server: str | None) -> "Client":
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # our own message says the same in one line
    from comoga.platform.rpc.client import Client

    return Client(server)


def follow(client: "Client", job: "Job", units: "Units") -> "Job":
    """Shows the job's progress, and gives it, with its result, once it has ended."""
    from comoga.cli.progress import live_progress

    with live_progress(units) as show:
        for update in client.watch(job):
            show(update.progress)
    return client.get(job)


@contextmanager
def cancelling_on_interrupt(client: "Client", jobs: Sequence["Job"]) -> Iterator[None]:
    """Ctrl-C cancels these jobs, which then end with their best designs. A second one leaves at once."""
    from comoga.cli.progress import interruption

    done = threading.Event()

    def cancel_when_pressed() -> None:
        while not pressed():
            if done.wait(0.1):
                return
        for job in jobs:
            with suppress(ComogaError, ValueError):  # the job is gone, or the client is closed
                client.cancel(job)

    with interruption() as pressed:
        threading.Thread(target=cancel_when_pressed, daemon=True).start()
        try:
            yield
        finally:
            done.set()


def conclude_job(
    problem: "Problem",
    job: "Job",
    prints: bool,
    outputs: Sequence[Path] | None,
    said: Sequence[str] = (),
    title_block: "TitleBlock | None" = None,
) -> int:
    """Tells how a job that has ended went, writes its files, and gives the exit status."""
    from comoga.cli.outcome import conclude, deliver, warn

    if study := job.capacity or job.outages:
        return _conclude_study(study.about(problem), prints, outputs, said)
    if job.result is None:
        say(f"error: job {job.id} failed: {job.error}" if job.error else f"Job {job.id} never started.")
        return 3 if job.error else 1
    if prints:
        return conclude(problem, job.result, False, outputs, said, title_block)
    warn(job.result.warnings, said)
    return deliver(problem, job.result, outputs, title_block)


def _conclude_study(
    study: "AnyStudy", prints: bool, outputs: Sequence[Path] | None, said: Sequence[str]
) -> int:
    from comoga.cli.commands.studies import conclude_study

    with nullcontext() if prints else redirect_stdout(StringIO()):
        return conclude_study(study, False, outputs, said)
