"""Rows of cells, from a CSV file, a sheet or a GIS layer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from comoga.formats.source import Unreadable
from comoga.formats.tables.cells import Cell, trimmed_row
from comoga.formats.text import refusal

Row = tuple[int, Sequence[Cell]]

CONTINUED = "(continued)"
"""Heads a column that carries on the text of the one before, past what a cell can hold."""
MERGED_DOWN = Unreadable("is merged with the cell above. Unmerge them, and give each row its own value")
DATE = Unreadable("is a date. If the spreadsheet made it one, format the column as text and type it again")
FUTURE_DATE = Unreadable(DATE.reason)
"""Told apart from the other by its identity."""
ROWS_SEARCHED = 50


@dataclass
class Formatting:
    """What a spreadsheet holds beside its values. Rows are as it numbers them, and columns count from 0."""

    is_hidden: bool = False
    may_be_stale: bool = False
    """Whether it has formulas that are calculated only on request."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)
    """For each row, the columns whose cells are struck through."""
    looks: dict[int, list[int]] = field(default_factory=dict)
    """For each row with colours or italics, a number for how each cell looks. Plain is 0."""
    decimals: dict[int, dict[int, int]] = field(default_factory=dict)
    """For each row, the decimals that its fractions are shown with, by column, where a format fixes them."""
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column."""


@dataclass
class Grid:
    name: str
    rows: list[Row]
    """Numbered as the user sees them, and without the empty ones."""
    delimiter: str | None = None
    is_layer: bool = False
    """Whether the rows are GIS features, below one row of attribute names."""
    title: str = ""
    """The name of the sheet or layer, or of the file without its ending."""
    formatting: Formatting = field(default_factory=Formatting)

    def place(self, row: int, column: int | None = None) -> str:
        if self.is_layer:
            return f"{self.name} feature {row}" if row else self.name
        return f"{self.name} row {row}" + ("" if column is None else f", column {column_letters(column)}")


def cell_at(cells: Sequence[Cell], index: int | None) -> Cell:
    """A row ends at its last filled cell."""
    return cells[index] if index is not None and index < len(cells) else None


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def filled_rows(rows: Iterable[Sequence[Cell]], name: str) -> list[Row]:
    """The rows that hold something, trimmed. Stops at once past a limit."""
    kept: list[Row] = []
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        if number > MAX_ROWS or cells > MAX_CELLS:
            raise refusal(name, f"is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        values = trimmed_row(row)
        while values and values[-1] is None:
            values.pop()
        if len(values) > MAX_COLUMNS:
            raise refusal(f"{name} row {number}", f"is past the limit of {MAX_COLUMNS:,} columns")
        if values:
            kept.append((number, values))
    return kept
