"""What `--out` does: a result to a file, in the format that the extension names."""

from collections.abc import Sequence
from pathlib import Path

from comoga.formats.atomic import PathLike, replacing, write_text
from comoga.formats.text import name_of, refusal
from comoga.formats.writing import RESULT_SUFFIXES, check_result_format, write_result
from comoga.network.problem import Problem
from comoga.report.html import render_map, render_report
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result

_RENDERERS = {".html": render_report, ".svg": render_map}
_SUFFIXES = (*_RENDERERS, *RESULT_SUFFIXES)


def check_output(path: PathLike, problem: Problem | None = None) -> None:
    """Raises `InputError` now for a file that could not be written once the search is over."""
    check_place(path, _SUFFIXES)
    if problem is not None and Path(path).suffix.lower() not in _RENDERERS:
        check_result_format(problem, path)


def check_place(path: PathLike, suffixes: Sequence[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise refusal(name_of(Path(path)), f"the extension must be one of {', '.join(suffixes)}")
    with replacing(path):
        pass  # with nothing written, this tries the folder and replaces nothing


def write_output(
    problem: Problem, result: Result, path: PathLike, title_block: TitleBlock | None = None
) -> tuple[str, ...]:
    """Writes the result whole or not at all. Returns notes on what the format left out."""
    check_output(path)
    if render := _RENDERERS.get(Path(path).suffix.lower()):
        write_text(path, render(problem, result, title_block))
        return ()
    return write_result(problem, result, path)
