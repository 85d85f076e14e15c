"""Cells that stand for the one above them: merged cells and ditto marks."""

from collections.abc import Iterable

from comoga.formats.tables.columns import LOADS, PIPES, layout_named
from comoga.formats.tables.grid import MERGED_DOWN, Grid, cell_at
from comoga.formats.tables.table import Table

_DITTO = frozenset(
    form
    for mark in ('"', "''", "\u3003", "\u201d", "ditto", "do.", "dito", "dto.", "idem", "as above")
    for form in (mark, mark.capitalize(), mark.upper())
)
# One of these across two rows may be meant for each or for both together.
_OF_ONE_ROW = ("id", "demand", "customers", "length", "pressure", "capacity", "geometry", "group")


def ditto_marks(grids: Iterable[Grid]) -> frozenset[str]:
    """Without any that is somebody's id, in the first column of a table under comoga's own name."""
    own = (grid for grid in grids if not grid.is_layer and layout_named(grid.title))
    return _DITTO.difference(cells[0] for grid in own for _, cells in grid.rows)


def fill_repeats(table: Table, marks: frozenset[str]) -> None:
    shared = {at for at, heading in table.headings.items() if heading.column.key not in _OF_ONE_ROW}
    signs = {MERGED_DOWN, *(marks if table.layout in (PIPES, LOADS) else ())}
    for position, (number, cells) in enumerate([] if table.grid.is_layer else table.body):
        if position and not signs.isdisjoint(cells):
            above, filled = table.body[position - 1][1], list(cells)
            for at in (
                at for at, cell in enumerate(cells) if cell in signs and cell_at(above, at) is not None
            ):
                # Numbers in a column that is not yet known may turn out to be loads.
                is_words = isinstance(above[at], str) and any(map(str.isalpha, above[at]))
                filled[at] = above[at] if at in shared or (at in table.unread and is_words) else cells[at]
            table.body[position] = number, filled
