"""A table's rows as items of a problem document, each remembering its row."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, islice
from operator import attrgetter
from types import NoneType
from typing import Any

from comoga.errors import quoted
from comoga.formats.catalogues.size_names import size_named
from comoga.formats.gis.shapes import shape_of
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item, Unreadable, counted, listed, tidy
from comoga.formats.tables.cells import (
    Cell,
    CellError,
    flag_of,
    is_dash,
    list_of,
    means_nothing,
    pairs_of,
    points_of,
    text_of,
)
from comoga.formats.tables.grid import Grid, cell_at
from comoga.formats.tables.measures import DIMENSIONS, Converter, measure
from comoga.formats.tables.naming.layout import Column, Heading
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.numbers import Mark, marks_shown, may_be_thousands, number_of
from comoga.formats.tables.table import Table

_MAP_DIMENSIONS = {"demands": "flow", "source_pressures": "pressure", "outlet_pressures": "pressure"}
_NAMES = ("id", "from", "to", "name", "node", "load_case", "regulator", "text")
"""The columns in which a dash is a name like any other."""
_DISPENSABLE = ("elevation", "min_pressure", "max_pressure", "roughness", "name")
"""Where such a column was only guessed, a cell that cannot be read gives a warning, and not an error."""

Records = dict[str, list["Record"]]
"""By the name of their layout."""


@dataclass(slots=True)
class Record:
    values: Item
    table: Table
    row: int
    state: State | None = None
    """Whether it is in service, where a status column or its table's title says."""
    is_valve: bool = False
    is_cap: bool = False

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

    def doubts(self, table: Table) -> Iterator[str]:
        """A sheet or layer keeps its numbers as numbers, so one that is text may follow another custom."""
        if table.grid.delimiter is None and self.of(table.grid) is None and self.favours_point(table.grid):
            for text in islice(filter(may_be_thousands, table.numeric_cells()), 1):
                yield InputWarning(
                    f"{table.grid.name}: took the point in the text {quoted(text)} as a decimal point. "
                    'Store it as a number, or add the setting "decimal" as point or comma'
                )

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
        self._scales: dict[tuple[str, str], tuple[float, float]] = {}

    def knows(self, name: str) -> bool:
        return name in self._known

    def parser(self, heading: Heading) -> Callable[[Cell], Any]:
        """A function from a cell of this column to its value. It raises `CellError`."""
        column = heading.column
        if column.kind == "map":
            return partial(self._map, _MAP_DIMENSIONS[column.key])
        if column.key == "diameter":
            return partial(self._diameter, heading.unit)
        by_kind: dict[str, Callable[[Cell], Any]] = {
            "text": text_of,
            "flag": flag_of,
            "shape": shape_of,
            "list": lambda cell: list_of(cell, self._known),
            "curve": self._curve,
            "count": self._count,
            "sdr": self._sdr,
        }
        return by_kind.get(column.kind) or partial(self._number, column.kind, heading.unit)

    def _diameter(self, unit: str, cell: Cell) -> float | str:
        """A number or, for a size such as `63mm PE SDR11`, the text."""
        try:
            return self._number("diameter", unit, cell)
        except CellError:
            if isinstance(cell, str) and size_named(cell):
                return cell
            raise

    def _sdr(self, cell: Cell) -> float:
        return self._number(
            "number", "", cell.upper().removeprefix("SDR").strip() if type(cell) is str else cell
        )

    def _count(self, cell: Cell) -> int:
        number = self._number("number", "", cell)
        if number < 0 or not number.is_integer():
            raise CellError(f"must be a whole number, not {quoted(cell)}")
        return int(number)

    def _curve(self, cell: Cell) -> list[list[float]]:
        return [[self._number("flow", "", q), self._number("difference", "", p)] for q, p in points_of(cell)]

    def _number(self, dimension: str, unit: str, cell: Cell) -> float:
        mark = self._mark
        if mark is None and self._favours_point and isinstance(cell, str) and "," not in cell:
            mark = "."
        number, own_unit = number_of(cell, mark)
        unit = unit or self._converter.bare_units.get(dimension, "")
        if own_unit and not (meant := measure(dimension, own_unit)):
            raise CellError(f"must be a number, not {quoted(cell)}")
        if own_unit and (dimension != "cost" or meant != ("", 1)):
            unit = own_unit
        if (dimension, unit) not in self._scales:
            converter = self._converter
            self._scales[dimension, unit] = (
                converter.factor(dimension, unit),
                converter.offset(dimension, unit),
            )
        factor, offset = self._scales[dimension, unit]
        if offset:
            return round(number * factor + offset, 9)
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


def records_of(table: Table, reader: CellReader, notes: list[str]) -> list[Record]:
    """A record for each row. Where several columns are demands, they are added up."""
    values: list[Item] = [{} for _ in table.body]
    for index, heading in table.headings.items():
        key, unread, found = heading.column.key, [], _column_values(table, index, reader)
        if table.count_position is not None and index in table.unit_demands():
            found = list(_times_customers(table, reader, found))
        if index == table.position(key) and Unreadable not in set(map(type, found)):  # as nearly all are
            for own, value in zip(values, found, strict=True):
                if value is not None:
                    own[key] = value
            continue
        for (number, _), own, value in zip(table.body, values, found, strict=True):
            if value is None:
                continue
            if type(value) is not Unreadable and key not in own:
                own[key] = value
            elif type(value) is not Unreadable:
                own[key] = tidy(own[key] + value) if isinstance(own[key], float) else own[key]
            elif heading.column.is_lenient or (heading.is_guess and key in _DISPENSABLE):
                unread.append((number, value.reason))
            else:
                own[key] = value
        if unread:
            name, (row, reason) = table.name_at(index), unread[0]
            notes.append(
                InputWarning(
                    f"{table.grid.place(row, index)}: ignored {counted(len(unread), 'cell')} of the column "
                    f"{quoted(name)}, since {key} {reason}. Correct it, or give {ignore_option(name)}"
                )
            )
    rows = zip(values, table.body, strict=True)
    return [Record(own, table, row[0]) for own, row in rows if own or table.grid.is_layer]


def _times_customers(table: Table, reader: CellReader, demands: list[Any]) -> Iterator[Any]:
    parser = reader.parser(Heading(Column("customers", "count"), "", 0))
    for (_, cells), each in zip(table.body, demands, strict=True):
        if not (isinstance(each, float) and each):
            yield each
            continue
        cell = cell_at(cells, table.count_position)
        count = Unreadable("is missing") if cell is None else value_of(parser, cell)
        yield (
            Unreadable(f"is that of one customer, and their number {count.reason}")
            if isinstance(count, Unreadable)
            else tidy(each * count)
        )


def _column_values(table: Table, index: int, reader: CellReader) -> list[Any]:
    """The value in each row of the body, or `None` where the cell holds nothing."""
    heading = table.headings[index]
    parser = reader.parser(heading)
    may_be_dash = heading.column.kind in ("text", "list") and heading.column.key not in _NAMES

    def value(cell: Cell) -> Any:
        if cell is None or (may_be_dash and is_dash(cell) and not reader.knows(cell)):
            return None
        try:
            return parser(cell)
        except CellError as error:
            return None if means_nothing(cell) else Unreadable(str(error))

    cells = [cells[index] if index < len(cells) else None for _, cells in table.body]
    if heading.column.kind == "text":
        return [
            cell if cell is None or (type(cell) is str and cell.isalnum()) else value(cell) for cell in cells
        ]
    if set(map(type, cells)) <= {str, int, float, NoneType} and heading.column.kind in (*DIMENSIONS, "flag"):
        parsed = {cell: value(cell) for cell in set(cells)}  # a column often repeats a few values
        return list(map(parsed.__getitem__, cells))
    return list(map(value, cells))


def ids_of(records: Iterable[Record], key: str = "id") -> list[str]:
    return [name for record in records if isinstance(name := record.values.get(key), str)]


def labels_of(records: Sequence[Record]) -> str:
    """The first few ids, for a message, or else the numbers of the rows."""
    noun = "feature" if records[0].table.grid.is_layer else "row"
    key = "name" if records[0].table.layout.name == "load_cases" else "id"
    if len(ids := ids_of(records, key)) == len(records):
        return listed(ids)
    return f"{noun}{'s' * (len(records) > 1)} " + listed([record.row for record in records], str)


def rows_of(records: Sequence[Record]) -> str:
    """`the rows of "P1"` or, without ids, `the cells of row 4`."""
    labels = labels_of(records)
    return f"the rows of {labels}" if labels.startswith('"') else f"the cells of {labels}"


def by_table(records: Iterable[Record]) -> list[tuple[Table, list[Record]]]:
    groups: dict[Table, list[Record]] = {}
    for table, run in groupby(records, attrgetter("table")):
        groups.setdefault(table, []).extend(run)
    return list(groups.items())
