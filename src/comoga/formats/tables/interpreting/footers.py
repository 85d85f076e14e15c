"""Rows of a table that are no part of it: totals, footnotes and headings between groups of rows."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from comoga.errors import quoted
from comoga.formats.source import InputWarning, Item, Unreadable
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, CellError, is_dash, is_total, text_of
from comoga.formats.tables.grid import Row
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.words import words_of
from comoga.formats.tables.numbers import Mark, is_number, number_of
from comoga.formats.tables.table import Table
from comoga.network.problem import Units

_FOOTNOTE = re.compile(
    r"[*†‡#]|\(\d\)|\d\) |(?:notes?|n\.?b|source|key|"
    r"hinweis|anmerkung|quelle|remarque|nota|fuente|fonte|opmerking|bron)"
    r" ?\d?[:.]",
    re.IGNORECASE,
)
_KEYS = {"nodes": ("id", "name"), "pipes": ("from", "to"), "catalogue": ("id",), "loads": ("node",)}
_KEYS |= {"sources": ("node",), **{layout.name: ("from", "to") for layout in columns.DEVICE_LAYOUTS}}
"""The columns by which a row of each table is tied to other rows."""
_UNIT_WORDS = {
    "length": ("ft", "feet", "km", "kilometres", "miles", "yards"),
    "diameter": ("inch", "inches"),
    "flow": ("kw", "mw", "scfh", "cfh", "mcfh", "lps", "gpm"),
    "pressure": ("bar", "barg", "bara", "psi", "psig", "psia", "kpa", "absolute"),
}

Remark = tuple[Table, int, str]


def drop_footers(tables: Sequence[Table]) -> tuple[list[str], list[Remark]]:
    """Takes totals and remarks out of the tables. Returns notes on the totals, and the remarks."""
    plain = [table for table in tables if table.layout.name in _KEYS]
    mentions = Counter(_text(cell) for table in plain for cell in _tying_cells(table))
    linked = {_text(cell) for table in tables for ends in _ends(table) for cell in ends}
    notes, remarks = [], [remark for table in tables for remark in _titles(table)]
    for table in (table for table in plain if not table.grid.is_layer):
        ties = [at for key in _KEYS[table.layout.name] if (at := table.position(key)) is not None]
        ties = ties[:1] if table.layout is columns.NODES else ties
        kept: list[Row] = []
        sums_left = 20  # each costs a pass over the table
        for number, cells in table.body:
            own = [cells[at] for at in ties if at < len(cells) and cells[at] is not None]
            names = [_text(cell) for cell in own]
            # Several tables may each end in "Total", but a node of that name is at the end of a pipe.
            if any(
                name in linked or (mentions[name] > 1 and not is_total(name) and not is_dash(name))
                for name in names
            ):
                kept.append((number, cells))
            elif _is_labelled_total(table, cells, own) or (
                not own and (sums_left := sums_left - 1) > 0 and _is_sum(table, cells, kept)
            ):
                notes.append(f"{table.place(number)}: ignored the total")
            elif _is_remark(table, cells):
                remarks.append((table, number, _joined(cells)))
            else:
                kept.append((number, cells))
        table.body = kept
    return notes, remarks


def remark_notes(remarks: Sequence[Remark], units: Item) -> Iterator[str]:
    """A title or footnote is a warning if it takes something out of service, or names another unit."""
    for table, number, text in remarks:
        said = f"{table.place(number)}: ignored the remark {quoted(text)}"
        if speaks_of_idleness(text):
            yield InputWarning(
                f"{said}, which speaks of something closed or out of service. Say so in a column status"
            )
        elif key := _unit_in_doubt(table, text, units):
            yield InputWarning(
                f"{said}, which names a unit. If it is that of {key}, put it in the column's header"
            )
        elif number > table.header_row:
            yield said


def _unit_in_doubt(table: Table, text: str, units: Item) -> str | None:
    words = words_of(text)
    for heading in table.headings.values():
        kind = heading.column.kind
        for word in set(words) & set(_UNIT_WORDS.get(kind, ())) if not heading.unit else ():
            is_quantity = (
                words.index(word) > 0 and words[words.index(word) - 1].isdigit()
            )  # as in "2 bar main"
            if not is_quantity and measure(kind, word) != (
                units.get(kind, Units.model_fields[kind].default),
                1,
            ):
                return heading.column.key
    return None


def _titles(table: Table) -> Iterator[Remark]:
    for number, cells in table.grid.rows:
        if number >= table.header_row:
            return
        yield table, number, _joined(cells)


def _joined(cells: Sequence[Cell]) -> str:
    return " ".join(str(cell) for cell in cells if isinstance(cell, str | int | float))


def _tying_cells(table: Table) -> Iterator[Cell]:
    keys = _KEYS[table.layout.name]
    if table.layout is columns.NODES:
        keys = ("id",) if table.has("id") else ("name",)
    for key in (*keys, "existing"):
        yield from table.cells_at(table.position(key))


def _text(cell: Cell) -> str:
    try:
        return text_of(cell)
    except CellError:
        return ""


def _ends(table: Table) -> Iterator[tuple[Cell, Cell]]:
    """The two ends of each row that has both, and is no sentence that commas have split."""
    start, end = table.position("from"), table.position("to")
    if start is None or end is None:
        return
    for _, cells in table.body:
        if max(start, end) < len(cells):
            ends = cells[start], cells[end]
            if None not in ends and not is_dash(ends[1]) and not _is_remark(table, cells):
                yield ends


def _is_labelled_total(table: Table, cells: Sequence[Cell], own: Sequence[Cell]) -> bool:
    at = table.position("geometry")
    is_drawn = table.holds_points or (at is not None and at < len(cells) and cells[at] is not None)
    return not is_drawn and any(map(is_total, cells)) and all(is_total(c) or is_dash(c) for c in own)


def _is_sum(table: Table, cells: Sequence[Cell], above: Sequence[Row]) -> bool:
    """Whether its length or demand adds up those above it, or is a formula without a value."""
    at = table.position("length" if table.layout is columns.PIPES else "demand")
    if at is None or at >= len(cells) or cells[at] is None or len(above) < 2:
        return False
    if any(isinstance(cell, str) and cell.upper().startswith(("LINE", "POINT", "MULTI")) for cell in cells):
        return False
    if isinstance(cells[at], Unreadable):
        return all(cell is None or isinstance(cell, Unreadable) for cell in cells)
    marks: tuple[Mark, ...] = (".", ",")
    for mark in marks:
        total = sum(_number(row[at], mark) for _, row in above if at < len(row))
        if total and math.isclose(total, _number(cells[at], mark), rel_tol=2e-3):
            return True
    return False


def _number(cell: Cell, mark: Mark) -> float:
    try:
        return number_of(cell, mark)[0]
    except CellError:
        return 0.0


def _is_remark(table: Table, cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    first = filled[0] if isinstance(filled[0], str) else ""
    is_sentence = len(first.split()) >= (2 if len(filled) == 1 and table.has("from") else 4)
    if not is_sentence and not _FOOTNOTE.match(first):
        return False
    has_quantity = any(
        index < len(cells)
        and heading.column.key in ("demand", "pressure", "length", "cost", "geometry")
        and cells[index] is not None
        and (is_number(cells[index]) or heading.column.key == "geometry")
        for index, heading in table.headings.items()
    )
    return not has_quantity
