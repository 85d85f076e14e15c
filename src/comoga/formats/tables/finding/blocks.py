"""Several tables on one sheet, below or beside each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from comoga.formats.tables.cells import Cell
from comoga.formats.tables.columns import CATALOGUE, LOAD_CASES, LOADS, NODES, PIPES
from comoga.formats.tables.grid import Grid, Row, column_letters
from comoga.formats.tables.naming.titles import layout_titled
from comoga.formats.tables.numbers import is_number

_MOST_BLOCKS = 20


def blocks_of(grid: Grid) -> list[Grid]:
    """The grid cut at each header that follows a gap or a title, and at each empty column beside a header."""
    rows = grid.rows
    starts = [0]
    for index in range(1, len(rows)):
        has_title = _filled(rows[index - 1][1]) == 1
        if (has_title or rows[index][0] > rows[index - 1][0] + 1) and _is_header(rows[index][1]):
            starts.append(index - has_title)
    if len(starts) > _MOST_BLOCKS:
        return [grid]
    bands = [rows[start:end] for start, end in pairwise([*dict.fromkeys(starts), len(rows)])]
    title = bands.pop(0) if len(bands) > 1 and _is_title(bands[0]) else []
    first, *others = (_block(grid, own) for band in bands for own in _side_by_side(band) if own)
    return [replace(first, rows=title + first.rows), *others]


def _is_title(rows: list[Row]) -> bool:
    return not any(_is_header(cells) or any(map(is_number, cells)) for _, cells in rows)


def _filled(cells: Sequence[Cell]) -> int:
    return sum(cell is not None for cell in cells)


def _is_header(cells: Sequence[Cell]) -> bool:
    if any(map(is_number, cells)):
        return False
    layouts = (PIPES, NODES, LOADS, CATALOGUE, LOAD_CASES)
    return any(sum(layout.heading(cell) is not None for cell in cells) > 1 for layout in layouts)


def _side_by_side(rows: list[Row]) -> Iterator[list[Row]]:
    used = {index for _, cells in rows for index, cell in enumerate(cells) if cell is not None}
    runs = [list(run) for is_used, run in groupby(range(max(used) + 1), used.__contains__) if is_used]
    for run in runs if len(runs) <= _MOST_BLOCKS else [sorted(used)]:
        first, end = run[0], run[-1] + 1
        yield [
            (number, [None] * first + list(cells[first:end]))
            for number, cells in rows
            if _filled(cells[first:end])
        ]


def _block(grid: Grid, rows: list[Row]) -> Grid:
    """Named by the title above it, if that names a table, or else by its first cell."""
    number, cells = rows[0]
    column, first = next((index, cell) for index, cell in enumerate(cells) if cell is not None)
    if _filled(cells) == 1 and isinstance(first, str) and layout_titled(first):
        return replace(grid, rows=rows, title=first)
    return replace(grid, rows=rows, title=f"{grid.title} at {column_letters(column)}{number}")
