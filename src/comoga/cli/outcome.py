"""What a command does with a result: prints it, writes it, and gives the exit status."""

import json
from collections.abc import Sequence
from pathlib import Path

from comoga.cli.messages import say
from comoga.cli.summary import print_summary
from comoga.errors import InputError, quoted
from comoga.formats.reading import is_result_file
from comoga.formats.writing import would_replace
from comoga.network.problem import Problem
from comoga.report.output import check_output, write_output
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result, with_warnings


def check_outputs(
    outputs: Sequence[Path] | None,
    *inputs: Path,
    problem: Problem | None = None,
    catalogue: str | None = None,
    design: Path | None = None,
) -> None:
    """Refuses now what could not be written later, or would replace a file that the user gave."""
    for path in outputs or ():
        check_output(path, problem)
        is_newer_result = design and path.suffix.lower() == ".json" and is_result_file(design)
        given = [*(("problem", file) for file in inputs), ("catalogue", catalogue)]
        for what, file in given if is_newer_result else [*given, ("design", design)]:
            if file is not None and would_replace(path, file):
                raise InputError(f"--out {quoted(path.name)} would replace the {what}. Choose another name")


def conclude(
    problem: Problem,
    result: Result,
    as_json: bool,
    outputs: Sequence[Path] | None,
    said: Sequence[str] = (),
    title_block: TitleBlock | None = None,
) -> int:
    """Prints before it writes, so that a file that fails does not lose the search.

    `said` are the reader's warnings, which the user has seen, and which go into the result.
    """
    for note in result.notes:
        if note not in problem.reading.notes:
            say(f"note: {note}")
    warn(result.warnings, said)
    result = with_warnings(result, said)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False), flush=True)
    else:
        print_summary(problem, result)
    return deliver(problem, result, outputs, title_block)


def warn(warnings: Sequence[str], said: Sequence[str]) -> None:
    for warning in warnings:
        if warning not in said:
            say(f"warning: {warning}")


def deliver(
    problem: Problem, result: Result, outputs: Sequence[Path] | None, title_block: TitleBlock | None = None
) -> int:
    """Writes the files, and gives the exit status."""
    for path in outputs or ():
        for note in write_output(problem, result, path, title_block):
            say(f"note: {note}")
        say(f"Wrote {path}")
    return 0 if result.feasible else 1
