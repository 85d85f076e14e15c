"""Text outside the tables, such as a title, a footnote or a sheet of notes, that bears on the network."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.columns import SETTINGS
from comoga.formats.tables.grid import ROWS_SEARCHED, Grid
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.states import State, speaks_of_idleness, state_named
from comoga.formats.tables.naming.words import Vocabulary, words_of
from comoga.formats.tables.numbers import is_number
from comoga.formats.tables.table import Table
from comoga.network.problem import Units

_UNIT_WORDS = {
    "length": ("ft", "feet", "km", "kilometres", "miles", "yards"),
    "diameter": ("inch", "inches"),
    "flow": ("kw", "mw", "scfh", "cfh", "mcfh", "lps", "gpm"),
    "pressure": ("bar", "barg", "bara", "psi", "psig", "psia", "kpa", "absolute"),
}
_FACTORS = Vocabulary("factor growth allowance multiplier uplift")
_OTHER_FLUIDS = Vocabulary("propane lpg butane hydrogen biogas water_network water_main water_supply")
_PUNCTUATION = ".,;:()\"'"


class Remark(NamedTuple):
    table: Table
    row: int
    cells: Sequence[Cell]


def remark_notes(remarks: Sequence[Remark], document: Item) -> Iterator[str]:
    """For the rows above a table's header, and those within it that are no part of it."""
    for table, row, cells in remarks:
        text = _joined(cells)
        said, is_title = f"{table.place(row)}: ignored the remark {quoted(text)}", row < table.header_row
        if speaks_of_idleness(text) or (not is_title and state_named(text) is State.PROPOSED):
            doubt = "speaks of something closed, proposed or out of service. Say so in a column status"
        elif key := _unit_in_doubt(table, text, document["units"]):
            doubt = f"names a unit. If it is that of {key}, put it in the column's header"
        elif _is_setting(cells) or ("fluid" not in document and _OTHER_FLUIDS.is_in(text)):
            doubt = "looks like a setting. If it should count, put it in the table settings"
        else:
            yield from () if is_title else (said,)
            continue
        yield InputWarning(f"{said}, which {doubt}")


def doubts_in_ignored(grids: Sequence[Grid], ids: Container[str]) -> Iterator[str]:
    """The first row of each ignored table that states a setting, or calls a pipe or node closed."""
    for grid in (grid for grid in grids if not grid.is_layer):
        for row, cells in grid.rows[: 4 * ROWS_SEARCHED]:
            text = _joined(cells)
            is_named = any(word.strip(_PUNCTUATION) in ids and not word.isdigit() for word in text.split())
            if _is_setting(cells) or (is_named and speaks_of_idleness(text)):
                yield InputWarning(
                    f"{grid.place(row)} is not read, but says {quoted(text)}. If that should count, state it "
                    f"in the settings or a column status. If not, give {ignore_option(grid.title)}"
                )
                break


def _is_setting(cells: Sequence[Cell]) -> bool:
    """Whether the row is the name of a limit, a property of the fluid or a factor, and then its value."""
    filled = [cell for cell in cells if cell is not None]
    if not 2 <= len(filled) <= 4 or not isinstance(filled[0], str):
        return False
    heading = SETTINGS.heading(filled[0])
    if heading and heading.column.key == "fluid.name":
        return _OTHER_FLUIDS.is_in(str(filled[1]))
    matters = heading and heading.column.key.startswith(("limits.", "fluid.", "flow_law."))
    return bool(matters or _FACTORS.is_in(filled[0])) and is_number(filled[1])


def _unit_in_doubt(table: Table, text: str, units: Item) -> str | None:
    words = words_of(text)
    # A unit after a number, as in "2 bar main", is not that of a column.
    bare = {word for before, word in zip(("", *words), words, strict=False) if not before.isdigit()}
    for heading in (heading for heading in table.headings.values() if not heading.unit):
        kind = heading.column.kind
        for word in bare.intersection(_UNIT_WORDS.get(kind, ())):
            if measure(kind, word) != (units.get(kind, Units.model_fields[kind].default), 1):
                return heading.column.key
    return None


def _joined(cells: Sequence[Cell]) -> str:
    return " ".join(str(cell) for cell in cells if isinstance(cell, str | int | float))
