"""What `--out` does: a result to a file, in the format that the extension names."""

from collections.abc import Sequence
from pathlib import Path

from comoga.formats.atomic import PathLike, replacing
from comoga.formats.text import name_of, refusal
from comoga.formats.writing import RESULT_SUFFIXES, write_result
from comoga.network.problem import Problem
from comoga.sizing.result import Result

OUTPUT_SUFFIXES = RESULT_SUFFIXES


def check_output(path: PathLike, suffixes: Sequence[str] = OUTPUT_SUFFIXES) -> None:
    """Raises `InputError` now for a file that could not be written once the search is over."""
    if Path(path).suffix.lower() not in suffixes:
        raise refusal(name_of(Path(path)), f"the extension must be one of {', '.join(suffixes)}")
    with replacing(path):
        pass  # with nothing written, this tries the folder and replaces nothing


def write_output(problem: Problem, result: Result, path: PathLike) -> None:
    """Writes the result of `problem` to `path`, whole or not at all."""
    check_output(path)
    write_result(problem, result, path)
