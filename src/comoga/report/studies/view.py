"""What the terminal, the page and the notebook show of a study, and the words that both kinds share."""

from collections.abc import Callable
from dataclasses import dataclass

from comoga.errors import InputError
from comoga.formats.tables.sheets import Sheet
from comoga.network.problem import Problem
from comoga.report.map.drawing import Map
from comoga.report.map.features import MapFeatures
from comoga.report.numbers import counted
from comoga.report.table import Table
from comoga.results.answer import Answer
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.results.result import ViolationKind
from comoga.studies.answers import Study


@dataclass(frozen=True)
class StudyView:
    kind: str
    """Such as "Spare capacity"."""
    sentences: list[str]
    """The answer in brief."""
    is_good: bool
    heading: str
    table: Table
    """With the rows that matter most first."""
    explanation: str
    draw: Callable[[], tuple[Map, MapFeatures]]
    sheet: Sheet
    """The whole answer, with numbers as numbers."""
    lines: list[Sheet]
    points: list[Sheet]
    """The layers of a GIS file."""


def problem_of(answer: Answer) -> Problem:
    if answer.problem is None:
        raise InputError("this answer does not know its problem. Use answer.about(problem) in its place")
    return answer.problem


def unbuilt(study: Study) -> set[str]:
    return {name for name, size in study.sizes.items() if size is None}


def limit_words(kind: ViolationKind, where: str | None) -> str:
    name = LIMIT_KINDS[kind].name
    return f"{name} at {where}" if where else name


def caveats(study: Study) -> list[str]:
    """What the reader must know before trusting the rest."""
    said = []
    if study.violations:
        first, more = study.violations[0], len(study.violations) - 1
        broken = f"{limit_words(first.kind, first.id)}, in load case {first.load_case}"
        said.append(f"The network already fails: {broken}{f', and {more:,} more' if more else ''}.")
    if not study.complete:
        said.append("This is only part of the answer, as it was stopped early.")
    if study.warnings:
        said.append(f"Mind the {counted(len(study.warnings), 'warning')}.")
    return said
