"""The table in a grid: its header found, and its columns named."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import listed
from comoga.formats.tables.cells import Cell, CellError, means_nothing
from comoga.formats.tables.grid import CONTINUED, ROWS_SEARCHED, Grid, Row, column_letters
from comoga.formats.tables.measures import DIMENSIONS, check_unit, measure
from comoga.formats.tables.naming.layout import CHOSEN, Heading, Layout
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.numbers import is_number
from comoga.formats.text import refusal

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
    has_ids: bool = True
    """False once its column of ids has turned out to hold labels that rows share."""
    holds_points: bool = False
    """Whether its rows are customers, sources or devices that only their coordinates tie to the network."""

    def position(self, key: object) -> int | None:
        return next((index for index, head in self.headings.items() if head.column.key == key), None)

    def has(self, *keys: str) -> bool:
        return all(self.position(key) is not None for key in keys)

    def place(self, row: int, key: object = None) -> str:
        return self.grid.place(row, self.position(key))

    def cells_at(self, index: int | None) -> list[Cell]:
        """The cells of one column that are not empty."""
        if index is None:
            return []
        return [cells[index] for _, cells in self.body if index < len(cells) and cells[index] is not None]

    def numeric_cells(self) -> Iterator[Cell]:
        numeric = [index for index, head in self.headings.items() if head.column.kind in DIMENSIONS]
        return (cells[index] for _, cells in self.body for index in numeric if index < len(cells))

    def holds_numbers(self, index: int) -> bool:
        """Whether most of a column's cells are numbers. It is so for an empty column."""
        cells = [cell for cell in self.cells_at(index)[:_CELLS_SAMPLED] if not means_nothing(cell)]
        return 2 * sum(map(is_number, cells)) >= len(cells)

    def name_at(self, index: int) -> str:
        """The column's name as the user wrote it, or else its letter."""
        cell = self.header_cells[index] if index < len(self.header_cells) else None
        return f"column {column_letters(index)}" if cell is None else str(cell)

    def header(self, key: str) -> str:
        """The name of the column that is read as `key`, or nothing."""
        at = self.position(key)
        return "" if at is None else self.name_at(at)

    def read_as(self, index: int, heading: Heading) -> None:
        self.unread = [other for other in self.unread if other != index]
        self.headings[index] = heading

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


def find_table(grid: Grid, layout: Layout, names: UserNames | None = None) -> Table:
    """The table below the row that names the most columns. What stands above that row is a title."""
    table, names = Table(grid, layout), names or UserNames()
    if not grid.rows:
        return table
    candidates = grid.rows[: 1 if grid.is_layer else ROWS_SEARCHED]
    scores = [_score([names.heading(cell, layout) for cell in cells]) for _, cells in candidates]
    start = scores.index(max(scores))
    table.header_row, header = grid.rows[start]
    table.header_cells = header
    if not max(scores) and not grid.is_layer:
        keys = [column.key for column in layout.columns[:4]]
        raise refusal(
            grid.name,
            f"has no header row. Its first row should name columns such as {', '.join(keys)}. "
            f"For other names, give {column_option('Their name', keys[1])}",
        )
    table.body = [row for row in grid.rows[start + 1 :] if row[1] != header]  # as repeated on each page
    if CONTINUED in header:
        table.body = [(number, _rejoined(cells, header)) for number, cells in table.body]
    found = {index: names.heading(cell, layout) for index, cell in _named_columns(table)}
    table.dismissed = {index for index in found if names.is_ignored(table.name_at(index))}
    headings = {index: head for index, head in found.items() if head and index not in table.dismissed}
    _take_unit_row(table, headings)
    faults = list(_choose_columns(table, headings))
    table.unread = [index for index in found if index not in table.headings]
    if faults := faults + list(_unit_faults(table)):
        raise InputError(faults)
    return table


def check_shape(table: Table) -> None:
    """Refuses a table that lacks a column, or a CSV row that is longer than its header."""
    faults = []
    for key in table.missing() if table.grid.rows else ():
        others = [table.name_at(index) for index in table.unread if index not in table.dismissed]
        option = column_option(others[0] if len(others) == 1 else "Their name", key)
        advice = f". If one of {listed(others)} holds it, give {option}" if others else ""
        faults.append(Fault(table.grid.place(table.header_row), f"has no column {key}{advice}"))
    width = len(table.header_cells)
    for number, cells in table.body if table.grid.delimiter else ():
        if len(cells) > width:
            message = (
                f"has {len(cells)} cells, and the header has {width}."
                f' Put quotes round a value that holds a "{printable(table.grid.delimiter or "")}"'
            )
            faults.append(Fault(table.grid.place(number, width), message))
    if faults:
        raise InputError(faults)


def _score(headings: Sequence[Heading | None]) -> float:
    """A guess counts for less, so that a row of nodes named A, D and L does not pass for the header."""
    weights = {head.column: 0.5 if head.is_guess else 1.0 for head in headings if head}
    return sum(weights.values())


def _named_columns(table: Table) -> Iterator[tuple[int, str]]:
    """Each column that has a header or a cell."""
    header = table.header_cells
    for index in range(max(len(header), max((len(cells) for _, cells in table.body), default=0))):
        cell = header[index] if index < len(header) else None
        if cell != CONTINUED and (cell is not None or table.cells_at(index)):
            yield index, table.name_at(index)


def _choose_columns(table: Table, headings: dict[int, Heading]) -> Iterator[Fault]:
    """Of the columns that could be one key, the best named is read."""
    for index, heading in sorted(headings.items(), key=lambda pair: pair[1].rank):
        column, rival = heading.column, table.position(heading.column.key)
        is_unsure = heading.is_guess or (column.is_lenient and heading.rank != CHOSEN)
        needs_numbers = is_unsure and column.kind in DIMENSIONS and column.key != "diameter"
        if needs_numbers and not table.holds_numbers(index):
            continue
        if rival is None or (column.key == "demand" and table.headings[rival].rank == CHOSEN):
            if rival is None or not heading.is_guess or heading.rank == CHOSEN:
                table.headings[index] = heading
        elif table.headings[rival].rank == CHOSEN != heading.rank:
            table.dismissed.add(index)
        elif table.headings[rival].rank == heading.rank and not is_unsure and column.key != "demand":
            first, second = table.name_at(rival), table.name_at(index)
            message = f"{quoted(first)} and {quoted(second)} are both {column.key}"
            advice = f"Remove one, or give {ignore_option(second)}"
            yield Fault(table.grid.place(table.header_row, index), f"{message}. {advice}")
    ends = [at for at, head in table.headings.items() if head.column.key in ("from", "to")]
    if len(ends) == 1 and table.headings[ends[0]].rank > 0 and table.has("geometry"):
        del table.headings[ends[0]]  # alone, a column such as "Source" means something else


def _take_unit_row(table: Table, headings: dict[int, Heading]) -> None:
    """Units in a row of their own, below the names."""
    if table.grid.is_layer or not table.body:
        return
    number, cells = table.body[0]
    units = {i: str(cells[i]).strip("()[]") for i in headings if i < len(cells) and cells[i] is not None}
    units = {index: unit for index, unit in units.items() if unit != "-"}
    kinds = {index: headings[index].column.kind for index in units}
    known = [i for i, unit in units.items() if kinds[i] in DIMENSIONS and measure(kinds[i], unit)]
    unsure = [i for i in units if i not in known and (headings[i].is_guess or headings[i].column.is_lenient)]
    if not known or len(known) + len(unsure) < len(units):
        return
    for index in known:
        heading, kind, unit = headings[index], kinds[index], units[index]
        if heading.unit == "abs":
            headings[index] = heading._replace(unit=f"{unit} abs")
            continue
        if heading.unit and measure(kind, unit) not in (measure(kind, heading.unit), ("", 1)):
            message = f"the unit {quoted(unit)} is not the header's, {quoted(heading.unit)}"
            raise refusal(table.grid.place(number, index), message)
        headings[index] = heading._replace(unit=heading.unit or unit)
    for index in unsure:
        if kinds[index] in DIMENSIONS:
            del headings[index]
    table.header_cells = [
        f"{name} ({str(cells[i]).strip('()[]')})"
        if i < len(cells) and None not in (name, cells[i]) and i not in headings
        else name
        for i, name in enumerate(table.header_cells)
    ]
    del table.body[0]


def _unit_faults(table: Table) -> Iterator[Fault]:
    for index, heading in table.headings.items():
        try:
            if heading.unit:
                check_unit(heading.column.kind, heading.unit)
        except CellError as error:
            key, name = heading.column.key, table.name_at(index)
            advice = f"Or give {column_option(name, f'{key} (UNIT)')} or {ignore_option(name)}"
            yield Fault(f"{table.grid.place(table.header_row, index)}, {key}", f"{error}. {advice}")


def _rejoined(cells: Sequence[Cell], header: Sequence[Cell]) -> list[Cell]:
    whole = list(cells)
    for index in reversed(range(1, min(len(cells), len(header)))):
        if header[index] == CONTINUED and isinstance(whole[index], str):
            whole[index - 1] = f"{whole[index - 1] or ''}{whole[index][1:]}"  # each piece is behind a '
    return whole
