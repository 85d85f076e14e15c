"""`comoga.save`."""

import warnings
from pathlib import Path

from comoga.errors import InputError
from comoga.formats.atomic import PathLike, write_text
from comoga.formats.json_text import json_text
from comoga.formats.writing import write_problem
from comoga.network.problem import Problem
from comoga.report.output import check_place, write_output
from comoga.report.studies.output import write_study
from comoga.report.studies.view import problem_of
from comoga.report.sweep import SWEEP_SUFFIXES, write_sweep
from comoga.results.result import Result
from comoga.studies.answers import CapacityStudy, OutageStudy
from comoga.studies.sweep import Sweep


def save(what: Problem | Result | CapacityStudy | OutageStudy | Sweep, path: PathLike) -> None:
    """Writes a problem or an answer in the format of the path's ending, as the commands' `--out` does.

    What the format had to leave out comes as a `UserWarning`.
    """
    notes: tuple[str, ...] = ()
    match what:
        case Problem():
            notes = write_problem(what, path)
        case Result() if what.problem is None and Path(path).suffixes[-2:] == [".json"]:
            write_text(path, json_text(what.to_dict()))
        case Result():
            notes = write_output(problem_of(what), what, path)
        case CapacityStudy() | OutageStudy():
            write_study(what, path)
        case Sweep():
            check_place(path, SWEEP_SUFFIXES)
            write_sweep(what, Path(path))
        case _:
            raise InputError(
                f"save takes a problem or an answer, and then a path, not a {type(what).__name__}"
            )
    for note in notes:
        warnings.warn(note, stacklevel=2)
