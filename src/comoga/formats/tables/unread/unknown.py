"""Codes and numbers under a header that says nothing known. They may say anything, in any language."""

import re
from collections import Counter
from collections.abc import Sequence

from comoga.errors import quoted
from comoga.formats.catalogues.size_names import material_of, size_named
from comoga.formats.options import column_option
from comoga.formats.source import Unreadable
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, is_flag, means_nothing
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.naming.headers import holds_dates
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.states import State, state_named
from comoga.formats.tables.naming.words import Vocabulary, words_of
from comoga.formats.tables.numbers import is_number, number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.counts import COUNTS
from comoga.formats.tables.unread.harmless import DESCRIBES, HARMLESS_CODES, OTHER_SUBJECTS, REMARKS
from comoga.formats.tables.unread.likeness import (
    has_pressure_unit,
    is_for_the_records,
    names_results_or_notes,
)
from comoga.formats.tables.unread.remarks import YEARS, speaks_of_trouble
from comoga.formats.tables.unread.topics import DOUBT, HYDRAULICS

_RESULTS = Vocabulary("pressure mbar bar flow loss dp reynolds re friction lambda volume weight")
_SIZE = re.compile(r"\d ?(?:[x×]|mm|in|\")")
_CODE = Vocabulary("code cd")  # which says nothing of what is coded
_MOST_CODES = 6
_FEWEST_KINDS = 3  # with as many, words sort the rows into kinds, and do not single some out
_LONGEST_CODE = 4
_FACTORS = (0.5, 2)
_LEAST_SERIAL = 10_000


def doubt_about_numbers(table: Table, index: int, cells: Sequence[Cell]) -> str | None:
    name = table.name_at(index)
    has_unit = bool(unit_in(name, "flow")) or has_pressure_unit(name)
    has_numbers = table.holds_numbers(index) or (has_unit and any(str(cell)[0].isdigit() for cell in cells))
    if table.layout in (columns.CATALOGUE, columns.VALVES) or not has_numbers:
        return None
    if not has_unit:
        is_ours = _is_telling(name) or HYDRAULICS.is_in(DESCRIBES.blanked(name))
        numbers = [number_or_zero([cell], 0) for cell in cells]
        if COUNTS.is_in(name) or are_labels(numbers) or (DESCRIBES.is_in(name) and not is_ours):
            return None
    if is_for_the_records(name):
        return None
    example = column_option(name, "KEY")
    if table.layout is not columns.PIPES:
        return (
            f"which holds numbers. If they are flows, pressures or heights, give {example} with comoga's key"
        )
    is_for_all = len({str(cell_at(row, index)) for _, row in table.body}) < 2
    may_be_factor = _FACTORS[0] < (first := number_or_zero(cells, 0)) < _FACTORS[1] and first != 1
    if _RESULTS.is_in(name) or (is_for_all and not may_be_factor):
        return None
    return f"which holds numbers. If they affect the flow, give {example} with comoga's key"


def doubt_about_codes(table: Table, index: int) -> str | None:
    """A few codes that set some rows apart."""
    name = table.name_at(index)
    is_described = DESCRIBES.is_in(name) or REMARKS.is_in(name) or names_results_or_notes(name)
    is_of_numbers = is_for_the_records(_CODE.blanked(name) if _CODE.is_in(name) else name)
    is_of_numbers = is_of_numbers and table.holds_numbers(index)
    if not table.layout.column("status") or ((is_described or is_of_numbers) and not _is_telling(name)):
        return None
    # A customer's code is left alone, unless its header speaks of the load: it could only take that away.
    ends = [at for key in ("demand", "pressure") if (at := table.position(key)) is not None]
    is_of_nodes = table.layout in (columns.NODES, columns.LOADS) and not _is_telling(name)
    cells = [
        cell_at(row, index)
        for _, row in table.body
        if not is_of_nodes or not any(cell_at(row, at) for at in ends)
    ]
    codes = Counter("" if cell is None or means_nothing(cell) else _code(cell) for cell in cells)
    lacks_state = table.is_of_valves and not any(map(table.has, columns.STATE_KEYS))
    if not (1 if lacks_state else 2) <= len(codes) <= _MOST_CODES:
        return None
    if "" not in codes and holds_dates(table, index):
        return None  # a date on every row singles none out
    del codes[""]
    if (
        not codes
        or len(codes) == len(cells) > 2
        or (all(map(_is_harmless_code, codes)) and not speaks_of_trouble(name))
    ):
        return None
    if sum(map(_is_a_word, codes)) >= _FEWEST_KINDS and not _is_telling(name):
        return None
    return (
        f"which sets some rows apart, as by {quoted(min(codes, key=codes.__getitem__))}. If those differ "
        "in status, size or load, say so in that column"
    )


def are_labels(numbers: Sequence[float]) -> bool:
    """Years, serial numbers, and the numbers of rows or zones."""
    if not all(number.is_integer() for number in numbers):
        return False
    distinct = {int(number) for number in numbers}
    is_numbering = min(distinct) == 1 and len(distinct) == max(distinct)
    return is_numbering or min(distinct) >= _LEAST_SERIAL or all(number in YEARS for number in distinct)


def _is_telling(name: str) -> bool:
    return speaks_of_trouble(name) or (DOUBT.is_in(name) and not is_for_the_records(name))


def _code(cell: Cell) -> str:
    return "a date or an error" if isinstance(cell, Unreadable) else str(cell).removesuffix(".0")


def _is_a_word(code: str) -> bool:
    return not is_flag(code) and any(word.isalpha() and len(word) > _LONGEST_CODE for word in words_of(code))


def _is_harmless_code(code: str) -> bool:
    is_measured = is_number(code) and not (code.lstrip("-").isdigit() and len(code) < 3)
    return (
        is_measured
        or bool(material_of(code) and not size_named(code) and not _SIZE.search(code))
        or HARMLESS_CODES.is_whole(code)
        or OTHER_SUBJECTS.is_in(code)
        or state_named(code) is State.LIVE
    )
