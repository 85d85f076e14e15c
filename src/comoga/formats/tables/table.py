"""A table whose header has been found, and whose columns have been named."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from comoga.formats.tables.cells import Cell, means_nothing, text_or_empty
from comoga.formats.tables.grid import Grid, Row, cell_at, column_letters
from comoga.formats.tables.measures import DIMENSIONS
from comoga.formats.tables.naming.layout import Heading, Layout
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.naming.synonyms import is_each
from comoga.formats.tables.numbers import is_number

_CELLS_SAMPLED = 200


@dataclass(eq=False)
class Table:
    grid: Grid
    layout: Layout
    header_row: int = 0
    header_cells: Sequence[Cell] = ()
    headings: dict[int, Heading] = field(default_factory=dict)
    """The columns that are read, by their position."""
    body: list[Row] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    """The positions of the other columns."""
    dismissed: set[int] = field(default_factory=set)
    """Those of them that are known not to matter, as when the user gave `--ignore`."""
    state: State = State.UNKNOWN
    """Of all its rows, where its title says."""
    equipment: str | None = None
    """What all its rows are, where its title says, such as valve."""
    is_chosen: bool = False
    """Whether the user said what it is, with `--column`."""
    has_ids: bool = True
    """False once its column of ids has turned out to hold labels that rows share."""
    count_position: int | None = None
    """Of the column that counts a row's customers, where a demand is that of one."""
    holds_points: bool = False
    """Whether its rows are customers, sources or devices that only their coordinates tie to the network."""
    derived: dict[int, int] = field(default_factory=dict)
    """For each column that was worked out from another, the position of that one."""

    @property
    def is_of_valves(self) -> bool:
        return self.layout.name == "valves" or self.equipment == "valve"

    def position(self, key: object) -> int | None:
        return next((index for index, head in self.headings.items() if head.column.key == key), None)

    def has(self, *keys: str) -> bool:
        return all(self.position(key) is not None for key in keys)

    def place(self, row: int, key: object = None) -> str:
        at = self.position(key)
        return self.grid.place(row, None if at is None else self.derived.get(at, at))

    def cells_at(self, index: int | None) -> list[Cell]:
        """The cells of one column that are not empty."""
        if index is None:
            return []
        return [cells[index] for _, cells in self.body if index < len(cells) and cells[index] is not None]

    def filled_at(self, index: int) -> Iterator[Cell]:
        """The same one by one, for when the first few settle a question."""
        return (cell for _, cells in self.body if (cell := cell_at(cells, index)) is not None)

    def texts_at(self, index: int) -> list[str]:
        return [text_or_empty(cell) for cell in self.cells_at(index) if not means_nothing(cell)]

    def repeats_early_at(self, index: int) -> bool:
        """Whether two of the column's first cells are alike, as ids never are."""
        first = list(map(text_or_empty, islice(self.filled_at(index), _CELLS_SAMPLED)))
        return len(set(first)) < len(first)

    def unclaimed(self) -> list[int]:
        """The positions of the columns that hold something, and are neither read nor dismissed."""
        return [at for at in self.unread if at not in self.dismissed and not self.is_empty_at(at)]

    def is_empty_at(self, index: int) -> bool:
        return next(self.filled_at(index), None) is None

    def numeric_cells(self) -> Iterator[Cell]:
        numeric = [index for index, head in self.headings.items() if head.column.kind in DIMENSIONS]
        return chain.from_iterable(map(self.cells_at, numeric))

    def holds_numbers(self, index: int) -> bool:
        """Whether most of a column's cells are numbers. It is so for an empty column."""
        cells = [cell for cell in islice(self.filled_at(index), _CELLS_SAMPLED) if not means_nothing(cell)]
        return 2 * sum(map(is_number, cells)) >= len(cells)

    def name_at(self, index: int) -> str:
        """The column's name as the user wrote it, or else its letter."""
        cell = self.header_cells[index] if index < len(self.header_cells) else None
        return f"column {column_letters(index)}" if cell is None else str(cell)

    def header(self, key: str) -> str:
        """The name of the column that is read as `key`, or nothing."""
        at = self.position(key)
        return "" if at is None else self.name_at(at)

    def unit_demands(self) -> list[int]:
        """The positions of the columns that are read as the demand of one customer."""
        demands = (at for at, heading in self.headings.items() if heading.column.key == "demand")
        return [at for at in demands if is_each(self.name_at(at))]

    def read_as(self, index: int, heading: Heading) -> None:
        self.unread = [other for other in self.unread if other != index]
        self.headings[index] = heading

    def derive_column(self, source: int, heading: Heading, cells: Sequence[Cell]) -> None:
        """Adds a column after the last. Cells beyond a CSV file's header stay beyond it, to be refused."""
        width = len(self.header_cells)
        at = width if self.grid.delimiter else max(width, *(len(row) for _, row in self.body))
        self.header_cells = [*self.header_cells, *[None] * (at - width), self.name_at(source)]
        self.body = [
            (number, [*row[:at], *[None] * (at - len(row)), cell, *row[at:]])
            for (number, row), cell in zip(self.body, cells, strict=True)
        ]
        self.derived[at], self.headings[at] = source, heading
        self.unread = [other for other in self.unread if other != source]

    def leave_unread(self, index: int) -> None:
        del self.headings[index]
        self.unread = sorted([*self.unread, index])

    def missing(self) -> list[str]:
        """The keys of the columns that it needs and lacks."""
        is_drawn = (
            self.has("geometry") or self.holds_points or (self.grid.is_layer and self.layout.name == "pipes")
        )
        needed = (*self.layout.required, *(() if is_drawn else self.layout.undrawn))
        return [key for key in needed if not self.has(key)]
