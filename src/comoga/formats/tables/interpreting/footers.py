"""Rows of a table that are no part of it: totals, footnotes and headings between groups of rows."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from comoga.errors import quoted
from comoga.formats.limits import MAX_COLUMNS
from comoga.formats.source import InputWarning, Unreadable
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, is_dash, is_only_total, is_total, text_or_empty
from comoga.formats.tables.grid import Row, cell_at
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import Mark, is_number, number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.surroundings import Remark

_FOOTNOTE = re.compile(
    r"[*†‡#]|\(\d\)|\d\) |(?:notes?|n\.?b|source|key|"
    r"hinweis|anmerkung|quelle|remarque|nota|fuente|fonte|opmerking|bron)"
    r" ?\d?[:.]",
    re.IGNORECASE,
)
_KEYS = {"nodes": ("id", "name"), "pipes": ("from", "to"), "catalogue": ("id",), "loads": ("node",)}
_KEYS |= {"sources": ("node",), "load_case_nodes": ("node",)}
_KEYS |= {layout.name: ("from", "to") for layout in columns.DEVICE_LAYOUTS}
"""The columns by which a row of each table is tied to other rows."""
_GROUPS = Vocabulary(
    """phase stage zone area section block street road lane estate existing new proposed future node customer
    bauabschnitt abschnitt strasse tranche secteur fase zona sector lotto wijk"""
)
_MOST_SUMS = 20  # rows tried as an unlabelled total, since each costs a pass over the table


def drop_footers(tables: Sequence[Table]) -> tuple[list[str], list[Remark]]:
    """Takes totals and remarks out of the tables. Returns notes on the totals, and the remarks."""
    notes = [note for table in tables for note in _totals_among_cases(table)]
    remarks = [remark for table in tables for remark in _titles(table)]
    plain = [table for table in tables if table.layout.name in _KEYS]
    suspects = [(table, list(_suspects(table))) for table in plain if not table.grid.is_layer]
    tied = _tied_names(plain) if any(rows for _, rows in suspects) else set()
    for table, rows in suspects:
        dropped = set()
        for count, (position, own) in enumerate(rows):
            number, cells = table.body[position]
            if not tied.isdisjoint(map(text_or_empty, own)):
                continue
            may_be_sum = not own and len(rows) - count <= _MOST_SUMS
            above = (row for row in islice(table.body, position) if row[0] not in dropped)
            if _is_labelled_total(table, cells, own) or (may_be_sum and _is_sum(table, cells, list(above))):
                notes.append(f"{table.place(number)}: ignored the total")
            elif _is_remark(table, cells):
                remarks.append(Remark(table, number, cells))
            else:
                continue
            dropped.add(number)
        table.body = [row for row in table.body if row[0] not in dropped] if dropped else table.body
    return notes, remarks


def _ties(table: Table) -> list[int]:
    ties = [at for key in _KEYS[table.layout.name] if (at := table.position(key)) is not None]
    return ties[:1] if table.layout is columns.NODES else ties


def _suspects(table: Table) -> Iterator[tuple[int, list[Cell]]]:
    """The position of each row that may be a total or a remark, with the cells that tie it to others."""
    ties = _ties(table)
    last = ties[-1] if ties else MAX_COLUMNS
    for position, (_, cells) in enumerate(table.body):
        tie = cells[last] if last < len(cells) else None
        is_plain = (tie.isalnum() and not is_total(tie)) if type(tie) is str else tie is not None
        if not is_plain or (type(first := cells[0]) is str and not first.isalnum()):
            own = [cells[at] for at in ties if at < len(cells) and cells[at] is not None]
            if not own or any(is_total(cell) or is_dash(cell) for cell in own) or _is_remark(table, cells):
                yield position, own


def _tied_names(tables: Sequence[Table]) -> set[str]:
    """The names that several rows use. Each table may end in "Total", but a node so named ends a pipe."""
    columns_of = ((table, at) for table in tables for at in (*_ties(table), table.position("existing")))
    mentions = Counter(
        map(text_or_empty, chain.from_iterable(table.cells_at(at) for table, at in columns_of))
    )
    shared = {
        name for name, count in mentions.items() if count > 1 and not is_total(name) and not is_dash(name)
    }
    return shared | {text_or_empty(cell) for table in tables for ends in _ends(table) for cell in ends}


def _titles(table: Table) -> Iterator[Remark]:
    for number, cells in table.grid.rows:
        if number >= table.header_row:
            return
        yield Remark(table, number, cells)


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
        total = sum(number_or_zero(row, at, mark) for _, row in above)
        if total and math.isclose(total, number_or_zero(cells, at, mark), rel_tol=2e-3):
            return True
    return False


def _totals_among_cases(table: Table) -> Iterator[str]:
    """These stay, since the total may be the heaviest case that is meant."""
    for number, cells in table.body if table.layout is columns.LOAD_CASES else ():
        if is_only_total(name := cell_at(cells, table.position("name"))):
            yield InputWarning(
                f"{table.place(number)}: read {quoted(name)} as a load case. If it only adds up the rows "
                "above, remove it. If not, give it another name"
            )


def _is_group_name(text: str) -> bool:
    return text.endswith(":") or (" " in text and _GROUPS.is_in(text))


def _is_remark(table: Table, cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    first = filled[0] if isinstance(filled[0], str) else ""
    is_heading = len(filled) == 1 and table.has("from") and (" " in first or first.rstrip(":").isalpha())
    is_heading |= len(filled) == 1 and table.layout is columns.NODES and _is_group_name(first)
    is_sentence = is_heading or len(first.split()) >= 4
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
