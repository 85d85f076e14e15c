"""The `comoga` command, and the one place where errors become exit statuses."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from comoga._version import __version__
from comoga.cli.commands.check import check
from comoga.cli.commands.convert import convert
from comoga.cli.commands.inspecting import inspect
from comoga.cli.commands.jobs import jobs
from comoga.cli.commands.size import size
from comoga.cli.commands.studies import capacity, outages
from comoga.cli.commands.submit import submit
from comoga.cli.commands.sweep import sweep
from comoga.cli.commands.template import template
from comoga.cli.commands.up import up
from comoga.errors import InputError, ServiceError

_BAD_INPUT, _SERVICE_FAILED = 2, 3
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    help="Finds the cheapest pipe sizes for a gas network that still meet every pressure limit.",
    epilog="Exit status: 0 feasible, 1 no feasible design, 2 bad input, 3 service unreachable or job failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # rich takes longer to import than the help may take to show
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(inspect)
app.command()(size)
app.command()(check)
app.command()(capacity)
app.command()(outages)
app.command()(convert)
app.command()(template)
app.command()(sweep)
app.command()(up)
app.command()(submit)
app.add_typer(jobs, name="jobs")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"comoga {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Imports make many objects and little garbage. Collecting it, then and at exit, took a fifth of a run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # Nothing here uses BLAS, whose idle threads would only take time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks most characters
    try:
        app(prog_name="comoga")
    except (InputError, ServiceError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(_BAD_INPUT if isinstance(error, InputError) else _SERVICE_FAILED)
