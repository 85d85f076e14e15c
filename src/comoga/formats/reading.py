"""A problem from a file of any format."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from comoga.errors import InputError
from comoga.formats.atomic import PathLike
from comoga.formats.json_text import parse_json
from comoga.formats.text import name_of, read_text
from comoga.network.problem import Problem
from comoga.network.validation import parse_problem


@dataclass(frozen=True)
class Reading:
    problem: Problem
    notes: tuple[str, ...]
    """What was ignored or assumed, for the user to see."""


def read_problem(
    path: PathLike, *, min_pressure: float | None = None, catalogue: PathLike | None = None
) -> Reading:
    notes: list[str] = []
    name = name_of(Path(path))
    document = parse_json(read_text(Path(path), notes), name)
    try:
        return Reading(_completed(document, min_pressure, catalogue), tuple(notes))
    except InputError as error:
        placed = (replace(f, where=f"{name}, {f.where}" if f.where else name) for f in error.faults)
        raise InputError(placed) from None


def load(
    source: PathLike | Mapping[str, Any],
    *,
    min_pressure: float | None = None,
    catalogue: PathLike | None = None,
) -> Problem:
    """The problem in a file of any supported format, or in a JSON document. Raises `InputError`."""
    if isinstance(source, Mapping):
        return _completed(source, min_pressure, catalogue)
    return read_problem(source, min_pressure=min_pressure, catalogue=catalogue).problem


def _completed(document: Any, min_pressure: float | None, catalogue: PathLike | None) -> Problem:
    if catalogue is not None:
        raise InputError("a catalogue cannot be given for a JSON problem")
    if min_pressure is not None and isinstance(document, Mapping):
        document = {**document, "limits": {**document.get("limits", {}), "min_pressure": min_pressure}}
    return parse_problem(document)
