"""Text outside the tables, such as a title, a footnote or a sheet of notes, that bears on the network."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item
from comoga.formats.tables.cells import Cell, text_or_empty
from comoga.formats.tables.columns import SETTINGS
from comoga.formats.tables.grid import ROWS_SEARCHED, Grid, Row
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.states import State, speaks_of_idleness, state_named
from comoga.formats.tables.naming.words import Vocabulary, words_of
from comoga.formats.tables.numbers import is_number, is_quantity, number_or_zero
from comoga.formats.tables.records import Records
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import DESCRIBES, MEASURES_NO_GAS, PAPERWORK
from comoga.formats.tables.unread.likeness import (
    is_beside_the_point,
    is_for_the_records,
    is_paperwork,
    names_a_load,
    names_results_or_notes,
)
from comoga.formats.tables.unread.registers import Registers
from comoga.formats.tables.unread.remarks import is_sentence, is_unclear, may_matter, speaks_of_trouble
from comoga.formats.tables.unread.topics import NO_TROUBLE, OTHER_FLUIDS, PLANS, SIGNS
from comoga.formats.tables.unread.unknown import are_labels
from comoga.network.problem import Units

_UNIT_WORDS = {
    "length": ("ft", "feet", "km", "kilometres", "miles", "yards"),
    "diameter": ("inch", "inches"),
    "flow": ("kw", "mw", "scfh", "cfh", "mcfh", "lps", "gpm"),
    "pressure": ("bar", "barg", "bara", "psi", "psig", "psia", "kpa", "absolute"),
}
_UNITS = {word for words in _UNIT_WORDS.values() for word in words}
_FACTORS = Vocabulary("factor growth allowance multiplier uplift")
_IN_A_UNIT = Vocabulary("(?:length|diameter|size|load|demand|flow|pressure)s?_(?:are_)?in")
_COLOURS = Vocabulary(
    """gr[ae]y* red yellow orange green blue pink shaded highlighted colou?red italic bold grau* rote? gelbe?
    grise?e? rouge jaune rojo amarillo grigi[oe] ross[oe] giall[oe] grijze? rood rode geel gele"""
)
_ROWS = Vocabulary("row line zeilen? ligne fila rig[ah]e? rijen regel")
_GONE = Vocabulary("no_longer gone ignore* exclude* not_(?:yet_)?(?:built|laid) entfallt")
_DEFINITION = re.compile(r"\b((?:[^\W\d]++\.? ?){1,3})(?:= ?\d|: ?\d{1,2}(?:[.,]\d{1,3}(?![\d.])| ?%))")
_LARGEST_FACTOR = 3
_LONGEST_TITLE = 300
_MAY_BEAR = "may bear on the network. If it should count, state it in the tables"
_PUNCTUATION = ".,;:()\"'"


class Remark(NamedTuple):
    table: Table
    row: int
    cells: Sequence[Cell]


class Surroundings:
    """What the tables hold, against which the text around them is judged."""

    def __init__(
        self,
        document: Item,
        records: Records,
        tables: Sequence[Table],
        registers: Registers,
        *,
        is_natural_gas: bool,
    ) -> None:
        self._document, self._records, self._tables = document, records, tables
        self._is_natural_gas, self._registers = is_natural_gas, registers

    def remark_notes(self, remarks: Sequence[Remark]) -> Iterator[str]:
        """For the rows above a table's header, and those within it that are no part of it."""
        for table, row, cells in remarks:
            text = _joined(cells)
            said, is_title = f"{table.place(row)}: ignored the remark {quoted(text)}", row < table.header_row
            if speaks_of_idleness(NO_TROUBLE.blanked(text)) or (
                not is_title and state_named(text) is State.PROPOSED
            ):
                doubt = "speaks of something closed, proposed or out of service. Say so in a column status"
            elif _is_colour_key(text):
                doubt = "gives colours a meaning. comoga reads no colours, so say it in a column status"
            elif key := _unit_in_doubt(table, text, self._document["units"]):
                doubt = f"names a unit. If it is that of {key}, put it in the column's header"
            elif _is_setting(cells) or _defines_a_number(text) or _is_a_factor(cells):
                doubt = "looks like a setting. If it should count, put it in the table settings"
            elif self._says_more(text):
                doubt = _MAY_BEAR
            else:
                yield from () if is_title else (said,)
                continue
            yield InputWarning(f"{said}, which {doubt}")

    def doubts_among_settings(self, grid: Grid, remarks: Iterable[tuple[int, str]]) -> Iterator[str]:
        for row, text in remarks:
            if " " in text and self._says_more(text):
                yield InputWarning(f"{grid.place(row)}: ignored the remark {quoted(text)}, which {_MAY_BEAR}")

    def doubts_in_ignored(self, grids: Sequence[Grid]) -> Iterator[str]:
        """The first row of each ignored table that bears on the network."""
        for grid in grids:
            rows = grid.rows[: 4 * ROWS_SEARCHED]
            said = next((row for row in rows if not grid.is_layer and self._matters(row[1])), None)
            said = said or next((row for row in grid.rows if grid.is_layer and _has_a_sign(row[1])), None)
            said = said or next((row for row in rows if self._is_idle_code(grid, row[1])), None)
            if said := said or self._registers.doubtful_row(grid) or _first_quantity(grid, rows):
                yield InputWarning(
                    f"{grid.place(said[0])} is not read, but says {quoted(_joined(said[1]))}. If that should "
                    f"count, state it in the tables that are read. If not, give {ignore_option(grid.title)}"
                )

    @cached_property
    def _numbers(self) -> set[float]:
        rows = [row.values for name, own in self._records.items() if name != "pipes" for row in own]
        rows += [own for key in ("limits", "fluid") if isinstance(own := self._document.get(key), dict)]
        return {value for row in rows for value in row.values() if type(value) in (int, float)}

    def _is_about_an_id(self, text: str) -> bool:
        return any(word.strip(_PUNCTUATION) in self._registers.ids for word in text.split())

    def _is_idle_code(self, grid: Grid, cells: Sequence[Cell]) -> bool:
        """As `7, Abandoned` is in a lookup table, if a column that shares a word with its title holds a 7."""
        meanings = [cell for cell in cells if type(cell) is str and speaks_of_trouble(cell)]
        codes = {text_or_empty(cell) for cell in cells if cell is not None and cell not in meanings}
        words = set(words_of(grid.title))
        return bool(meanings) and any(
            not words.isdisjoint(words_of(table.name_at(at))) and not codes.isdisjoint(table.texts_at(at))
            for table in self._tables
            for at in table.unclaimed()
        )

    def _matters(self, cells: Sequence[Cell]) -> bool:
        text, units = _joined(cells), self._document["units"]
        return (
            _is_setting(cells)
            or _is_colour_key(text)
            or any(self._says_more(one) for one in _texts(cells) if " " in one)
            or (_IN_A_UNIT.is_in(text) and any(_unit_in_doubt(one, text, units) for one in self._tables))
        )

    def _says_more(self, text: str) -> bool:
        """Than the tables do. Text about no pipe or node in particular is doubted only for a reason."""
        if self._is_natural_gas and OTHER_FLUIDS.is_in(text):
            return True
        if self._is_about_an_id(text) and is_sentence(text):
            return may_matter(text, self._numbers) or is_unclear(text, self._numbers)
        return may_matter(" ".join(word for word in text.split() if not PLANS.is_whole(word)), self._numbers)


def _has_a_sign(cells: Sequence[Cell]) -> bool:
    return any(SIGNS.search(cell) for cell in cells if type(cell) is str)


def _first_quantity(grid: Grid, rows: Sequence[Row]) -> Row | None:
    """The first row with a number that neither its column's header nor its own label shows to be harmless."""
    if names_results_or_notes(grid.title) or PAPERWORK.is_in(grid.title):
        return None
    headers: dict[int, str] = {}
    numbers: dict[tuple[int, str], list[tuple[float, Row]]] = defaultdict(list)
    for row in rows:
        cells = row[1]
        values = {at: number_or_zero(cells, at) for at, cell in enumerate(cells) if is_quantity(cell)}
        texts = {at: cell for at, cell in enumerate(cells) if type(cell) is str and at not in values}
        headers = texts | headers if grid.is_layer or values else headers | texts
        is_labelled = len(texts) == len(values) == 1 and not grid.is_layer and _is_paperwork(*texts.values())
        for at, value in values.items() if not is_labelled else ():
            numbers[at, headers.get(at, "")] += [(value, row)] if value else []
    for (_, header), found in numbers.items():
        is_background = grid.is_layer and MEASURES_NO_GAS.is_in(header)
        is_known = is_background or _is_paperwork(header) or is_beside_the_point(grid.title, header)
        if found and not is_known and not are_labels([value for value, _ in found]):
            return found[0][1]
    return None


def _is_paperwork(name: str) -> bool:
    is_described = DESCRIBES.is_in(name) or PAPERWORK.is_in(name)
    return is_for_the_records(name) or (is_described and not names_a_load(name))


def _is_colour_key(text: str) -> bool:
    """As `Grey rows are gone` is, and neither `Yellow cells are inputs` nor `Green Lane`."""
    if not _COLOURS.is_in(text):
        return False
    is_idle = _GONE.is_in(text) or speaks_of_idleness(text) or state_named(text) is State.PROPOSED
    is_key = "=" in text or ":" in text
    return (is_idle and (is_key or _ROWS.is_in(text))) or (is_key and _ROWS.is_in(text))


def _is_setting(cells: Sequence[Cell]) -> bool:
    """Whether the row is the name of a limit, a property of the fluid or a factor, and then its value."""
    filled = [cell for cell in cells if cell is not None]
    if not 2 <= len(filled) <= 4 or not isinstance(filled[0], str):
        return False
    heading = SETTINGS.heading(filled[0])
    if heading and heading.column.key == "fluid.name":
        return OTHER_FLUIDS.is_in(str(filled[1]))
    matters = heading and heading.column.key.startswith(("limits.", "fluid.", "flow_law.", "roughness"))
    return bool(matters or _FACTORS.is_in(filled[0])) and is_number(filled[1])


def _is_a_factor(cells: Sequence[Cell]) -> bool:
    """Whether the row is a label, in any language, and then a number such as 1.4."""
    filled = [cell for cell in cells if cell is not None]
    if len(filled) != 2 or not isinstance(filled[0], str) or not is_number(filled[1]):
        return False
    number = number_or_zero(filled, 1)
    return 0 < number < _LARGEST_FACTOR and not number.is_integer() and not is_paperwork(filled[0])


def _defines_a_number(text: str) -> bool:
    """As `E = 0.85` does, and `Revision: 1.2` does not."""
    return any(not is_paperwork(found[1]) for found in _DEFINITION.finditer(text[:_LONGEST_TITLE]))


def _unit_in_doubt(table: Table, text: str, units: Item) -> str | None:
    words = words_of(text)
    # A unit after a number, as in "2 bar main", is not that of a column.
    bare = {word for before, word in zip(("", *words), words, strict=False) if not before.isdigit()}
    for heading in table.headings.values():
        kind = heading.column.kind
        if heading.unit and not _names_the_unit_of(heading.column.key, text):
            continue
        for word in bare.intersection(_UNIT_WORDS.get(kind, ())):
            own = measure(kind, heading.unit) or (units.get(kind, Units.model_fields[kind].default), 1)
            if measure(kind, word) != own:
                return heading.column.key
    return None


def _names_the_unit_of(key: str, text: str) -> bool:
    """As `Lengths are in yards` does, which counts even against a header's own unit."""
    return _IN_A_UNIT.is_in(text) and key in terms_of(text) and len(_UNITS.intersection(words_of(text))) == 1


def _texts(cells: Sequence[Cell]) -> list[str]:
    """A CSV file's commas may have split one sentence, whose later parts then start in lower case."""
    texts = [cell for cell in cells if type(cell) is str]
    return [", ".join(texts)] if all(text[0].islower() for text in texts[1:]) else texts


def _joined(cells: Sequence[Cell]) -> str:
    return " ".join(str(cell) for cell in cells if isinstance(cell, str | int | float))
