"""`comoga check`."""

from pathlib import Path
from typing import Annotated

import typer

from comoga.cli import options, title_options
from comoga.cli.messages import outliving_readers, say_compiling
from comoga.errors import InputError, quoted
from comoga.formats.options import ReadOptions

_Design = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help='JSON with a "sizes" key, such as a result, or a table of pipe and size. An existing pipe '
        "that it omits is kept.",
        readable=False,
    ),
]


@options.with_read_options
@outliving_readers()
def check(
    problem_file: options.ProblemFile,
    design: _Design = None,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
    title: title_options.Title = None,
    revision: title_options.Revision = None,
    author: title_options.Author = None,
) -> None:
    """Solve one design, or a network as it is laid, and check every limit."""
    from comoga.cli.outcome import check_outputs, conclude
    from comoga.formats.design import read_design
    from comoga.jit.compiling import announcing
    from comoga.report.title_block import TitleBlock
    from comoga.results import check as checking

    reading = options.read_input(problem_file, read_options)
    problem = reading.problem
    check_outputs(outputs, problem_file, problem=problem, catalogue=read_options.catalogue, design=design)
    if design is None and (new := next((pipe for pipe in problem.pipes if pipe.existing is None), None)):
        raise InputError(
            f"new pipes, such as {quoted(new.id)}, have no size. Give --design FILE, or run comoga size"
        )
    with announcing(say_compiling):
        result = checking.check(problem, read_design(design, problem) if design else None)
    title_block = TitleBlock(title, revision, author)
    raise typer.Exit(conclude(problem, result, as_json, outputs, reading.warnings, title_block))
