"""Tables that are not read, but name the network's pipes or nodes, as a valve book or a log of jobs does.

Such a table says something about the network. So it is doubted, unless it is seen to be about something else.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import isclose
from typing import NamedTuple

from comoga.formats.catalogues.size_names import size_named
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item, listed
from comoga.formats.tables.cells import Cell, text_or_empty
from comoga.formats.tables.columns import SIZE_KEYS
from comoga.formats.tables.grid import ROWS_SEARCHED, Grid, Row, cell_at
from comoga.formats.tables.interpreting.references import LINKS
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.words import Vocabulary, words_of
from comoga.formats.tables.numbers import is_quantity, number_or_zero
from comoga.formats.tables.records import Records, ids_of
from comoga.formats.tables.unread.harmless import DESCRIBES, OTHER_SUBJECTS, PAPERWORK, RESULTS
from comoga.formats.tables.unread.likeness import (
    is_beside_the_point,
    is_for_the_records,
    is_paperwork,
    names_results_or_notes,
)
from comoga.formats.tables.unread.remarks import speaks_of_trouble
from comoga.formats.tables.unread.switches import may_shut_a_pipe
from comoga.formats.tables.unread.unknown import are_labels

_JOB_STATES = Vocabulary("closed cancelled geschlossen fermee? cerrad[oa] chius[oa] gesloten")
_OFFICE_WORK = Vocabulary(
    """calc* berechn* survey* inspect* inspekt* inspeccion* ispezion* vigilan* surveillance bill boq
    quantities job"""
)
_GOING = Vocabulary("removal to_be not")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_ALIKE = 0.1
_LONGEST_NUMBER = 4


class _Register(NamedTuple):
    title: str
    headers: Sequence[Cell]
    rows: list[tuple[Row, set[str]]]
    """Those that name a pipe or node, each with the names."""
    naming: set[int]
    """The positions of the columns that hold the names."""


class Registers:
    def __init__(self, records: Records) -> None:
        self._records = records

    @cached_property
    def ids(self) -> set[str]:
        """Without those that could be any small number."""
        named = (name for section in ("nodes", *LINKS) for name in ids_of(self._records[section]))
        return {name for name in named if not name.isdigit() or len(name) > _LONGEST_NUMBER}

    @cached_property
    def _pipes(self) -> dict[object, Item]:
        return {pipe.values.get("id"): pipe.values for pipe in self._records["pipes"]}

    def doubtful_row(self, grid: Grid) -> Row | None:
        register = self._register(grid)
        said = next((row for row, names in register.rows if self._is_trouble(row[1], names)), None)
        if said or not register.rows:
            return said
        is_of_them = 2 * len(register.rows) >= len(grid.rows) - 1
        said = _first_value(register) if is_of_them else None
        of_pipes = [row for row, names in register.rows if not names.isdisjoint(self._pipes)]
        if said or (_is_about_something_else(register) and not _has_positions(register, of_pipes)):
            return said
        return register.rows[0][0] if is_of_them and not grid.is_layer else next(iter(of_pipes), None)

    def idle_list_warnings(self, grids: Sequence[Grid]) -> Iterator[str]:
        """A list of abandoned mains may name some that nobody took out of the table of pipes."""
        for grid in grids:
            named = (name for _, names in self._register(grid).rows for name in sorted(names))
            if live := [name for name in dict.fromkeys(named) if name in self._pipes]:
                yield InputWarning(
                    f"{grid.name} lists {listed(live)}, which are also among the pipes. If they are out of "
                    f"service, give them the status abandoned. If not, give {ignore_option(grid.title)}",
                    pipes=live,
                )

    def _register(self, grid: Grid) -> _Register:
        """A small number names a pipe only under a header that says so."""
        register, above = _Register(grid.title, (), [], set()), list[Cell]()
        numbered: set[int] = set()
        for count, row in enumerate(grid.rows):
            texts = {at: text_or_empty(cell) for at, cell in enumerate(row[1]) if cell is not None}
            named = {
                at: text
                for at, text in texts.items()
                if text in self.ids or (at in numbered and text in self._pipes)
            }
            if named:
                register = register if register.rows else register._replace(headers=above)
                register.rows.append((row, set(named.values())))
                register.naming.update(named)
            elif not register.rows and count < ROWS_SEARCHED and not any(map(is_quantity, row[1])):
                above = list(row[1])
                numbered = {at for at, text in texts.items() if terms_of(text) - {"id"} == {"pipe"}}
        return register

    def _is_trouble(self, cells: Sequence[Cell], names: set[str]) -> bool:
        """As in a log of jobs or changes. A lone `Closed` there is more likely said of the job."""
        texts = [cell for cell in cells if type(cell) is str and cell not in names]
        has_trouble = any(speaks_of_trouble(text) and not _JOB_STATES.is_whole(text) for text in texts)
        return has_trouble or any(self._is_another_size(text, name) for text in texts for name in names)

    def _is_another_size(self, text: str, name: str) -> bool:
        """Whether the text is a size such as `125 SDR11`, and the pipe of that name has none like it."""
        if not (
            any(map(str.isalpha, text)) and (size := size_named(text)) and (pipe := self._pipes.get(name))
        ):
            return False
        own = [value for key, value in pipe.items() if key in SIZE_KEYS]
        numbers = {float(number) for value in own for number in _NUMBER.findall(str(value))}
        is_alike = any(isclose(size.bore_mm, number, rel_tol=_ALIKE) for number in numbers)
        return bool(own) and not is_alike and not numbers.issuperset(map(float, _NUMBER.findall(text)[:1]))


def _first_value(register: _Register) -> Row | None:
    """Of a table that gives nodes or pipes a number each, unless those are results or records."""
    if names_results_or_notes(register.title):
        return None
    telling = [
        at
        for at, name in _other_headers(register).items()
        if not is_for_the_records(name) and not is_beside_the_point(register.title, name)
    ]
    rows = (row for row, _ in register.rows)
    return next((row for row in rows if any(is_quantity(cell_at(row[1], at)) for at in telling)), None)


def _has_positions(register: _Register, of_pipes: Sequence[Row]) -> bool:
    """A survey or a summary may still say which pipes are shut."""
    if not of_pipes or OTHER_SUBJECTS.is_in(register.title):
        return False
    return any(
        may_shut_a_pipe(name, [cell for _, cells in of_pipes if (cell := cell_at(cells, at)) is not None])
        for at, name in enumerate(map(text_or_empty, register.headers))
    )


def _is_about_something_else(register: _Register) -> bool:
    """By its title or, if that says nothing, by all its headers."""
    title, headers = register.title, _other_headers(register).values()
    if speaks_of_trouble(title) or _GOING.is_in(title):
        return False
    if any(words.is_in(title) for words in (OTHER_SUBJECTS, RESULTS, _OFFICE_WORK)):
        return True
    says_nothing = all(
        word.isdigit() or DESCRIBES.is_in(word) or PAPERWORK.is_in(word) or terms_of(word) <= {"pipe", "node"}
        for word in words_of(title)
    )
    rows = [row[1] for row, _ in register.rows[:ROWS_SEARCHED]]
    numbers = (
        [number_or_zero(cells, at) for cells in rows if is_quantity(cell_at(cells, at))]
        for at in _other_headers(register)
    )
    has_quantities = any(own and not are_labels(own) for own in numbers)
    return says_nothing and bool(headers) and all(map(is_paperwork, headers)) and not has_quantities


def _other_headers(register: _Register) -> dict[int, str]:
    return {at: str(name) for at, name in enumerate(register.headers) if name and at not in register.naming}
