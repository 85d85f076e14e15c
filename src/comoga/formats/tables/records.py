"""A table's rows as items of a problem document, each remembering its row."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from comoga.errors import quoted
from comoga.formats.gis.shapes import shape_of
from comoga.formats.source import Item, Unreadable, tidy
from comoga.formats.tables.cells import Cell, CellError, flag_of, list_of, pairs_of, text_of
from comoga.formats.tables.columns import Heading
from comoga.formats.tables.grid import Grid, Table
from comoga.formats.tables.measures import Converter, measure
from comoga.formats.tables.numbers import Mark, marks_shown, number_of

_MAP_DIMENSIONS = {"demands": "flow", "source_pressures": "pressure"}


@dataclass(slots=True)
class Record:
    values: Item
    table: Table
    row: int

    def place(self, key: object = None) -> str:
        return self.table.place(self.row, key)


class DecimalMarks:
    """Which mark each table uses, by its own numbers or else by those of the tables saved like it."""

    def __init__(self, numbers: Iterable[tuple[Grid, Iterable[Cell]]], stated: Mark | None = None) -> None:
        self._stated = stated
        self._shown = [(grid, marks_shown(cells)) for grid, cells in numbers]

    def of(self, grid: Grid) -> Mark | None:
        own = set[Mark]().union(*(marks for other, marks in self._shown if other is grid))
        alike = (marks for other, marks in self._shown if other.delimiter == grid.delimiter)
        shown = {self._stated} if self._stated else own or set[Mark]().union(*alike)
        return shown.pop() if len(shown) == 1 else None

    def favours_point(self, grid: Grid) -> bool:
        """Whether 1.500 is one and a half when nothing else tells. Semicolons and tabs leave it open."""
        has_comma = any("," in marks for other, marks in self._shown if other is grid)
        return grid.delimiter in (",", None) and not has_comma


class CellReader:
    """Reads the cells of one grid, in the problem's units."""

    def __init__(
        self, grid: Grid, marks: DecimalMarks, converter: Converter, known: Container[str] = ()
    ) -> None:
        self._mark, self._favours_point = marks.of(grid), marks.favours_point(grid)
        self._converter = converter
        self._known = known
        self._factors: dict[tuple[str, str], float] = {}

    def parser(self, heading: Heading) -> Callable[[Cell], Any]:
        """A function from a cell of this column to its value. It raises `CellError`."""
        column = heading.column
        if column.kind == "map":
            return partial(self._map, _MAP_DIMENSIONS[column.key])
        by_kind: dict[str, Callable[[Cell], Any]] = {
            "text": text_of,
            "flag": flag_of,
            "shape": shape_of,
            "list": lambda cell: list_of(cell, self._known),
        }
        return by_kind.get(column.kind) or partial(self._number, column.kind, heading.unit)

    def _number(self, dimension: str, unit: str, cell: Cell) -> float:
        mark = self._mark
        if mark is None and self._favours_point and isinstance(cell, str) and "," not in cell:
            mark = "."
        number, own_unit = number_of(cell, mark)
        if own_unit and not (meant := measure(dimension, own_unit)):
            raise CellError(f"must be a number, not {quoted(cell)}")
        if own_unit and (dimension != "cost" or meant != ("", 1)):
            unit = own_unit
        if (dimension, unit) not in self._factors:
            self._factors[dimension, unit] = self._converter.factor(dimension, unit)
        factor = self._factors[dimension, unit]
        return number if factor == 1 else tidy(number * factor)

    def _map(self, dimension: str, cell: Cell) -> dict[str, float]:
        pairs = pairs_of(cell)
        if len(dict(pairs)) < len(pairs):
            raise CellError("names a node twice")
        return {name: self._number(dimension, "", value) for name, value in pairs}


def value_of(parser: Callable[[Cell], Any], cell: Cell) -> Any:
    try:
        return parser(cell)
    except CellError as error:
        return Unreadable(str(error))


def records_of(table: Table, reader: CellReader) -> list[Record]:
    columns = [(index, head.column.key, reader.parser(head)) for index, head in table.headings.items()]

    def values(cells: Sequence[Cell]) -> Item:
        return {
            key: value_of(parser, cells[index])
            for index, key, parser in columns
            if index < len(cells) and cells[index] is not None
        }

    records = (Record(values(cells), table, number) for number, cells in table.body)
    return [record for record in records if record.values or table.grid.is_layer]
