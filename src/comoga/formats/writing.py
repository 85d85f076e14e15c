"""Problems and results to files, in the format that the extension names."""

from pathlib import Path

from comoga.formats.atomic import PathLike, write_text
from comoga.formats.json_text import json_text
from comoga.formats.text import name_of, refusal
from comoga.network.problem import Problem
from comoga.sizing.result import Result

RESULT_SUFFIXES = (".json",)


def write_problem(problem: Problem, path: PathLike) -> None:
    _check_suffix(Path(path))
    write_text(path, json_text(problem.to_dict()))


def write_result(problem: Problem, result: Result, path: PathLike) -> None:
    _check_suffix(Path(path))
    write_text(path, json_text(result.to_dict()))


def _check_suffix(path: Path) -> None:
    if path.suffix.lower() not in RESULT_SUFFIXES:
        raise refusal(name_of(path), f"the extension must be one of {', '.join(RESULT_SUFFIXES)}")
