"""The notes and warnings about a problem's own files, which a new EPANET or pandapipes file carries on."""

from collections.abc import Iterable, Iterator

from comoga.errors import printable
from comoga.formats.source import InputWarning
from comoga.network.problem import Problem

WARNING, NOTE = "warning: ", "note: "


def log_lines(problem: Problem) -> list[str]:
    warnings = [WARNING + printable(doubt.text) for doubt in problem.reading.warnings]
    return [*warnings, *(NOTE + printable(note) for note in problem.reading.notes)]


def notes_in(lines: Iterable[object]) -> Iterator[str]:
    for line in lines:
        if isinstance(line, str) and line.startswith(WARNING):
            yield InputWarning(printable(line.removeprefix(WARNING)))
        elif isinstance(line, str) and line.startswith(NOTE):
            yield printable(line.removeprefix(NOTE))
