"""Rows of cells from any container, and the table in them: its header found, and its columns named."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from comoga.formats.source import InputWarning, Taken, listed
from comoga.formats.tables.cells import Cell, CellError, trimmed
from comoga.formats.tables.columns import Heading, Layout
from comoga.formats.tables.measures import DIMENSIONS, check_unit, measure
from comoga.formats.tables.resemblance import column_like
from comoga.formats.text import refusal

Row = tuple[int, Sequence[Cell]]

CONTINUED = "(continued)"
"""Heads a column that carries on the text of the one before, past what a cell can hold."""
ROWS_SEARCHED = 50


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

    def place(self, row: int, column: int | None = None) -> str:
        if self.is_layer:
            return f"{self.name} feature {row}" if row else self.name
        return f"{self.name} row {row}" + ("" if column is None else f", column {column_letters(column)}")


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
        values = list(map(trimmed, row))
        while values and values[-1] is None:
            values.pop()
        if len(values) > MAX_COLUMNS:
            raise refusal(f"{name} row {number}", f"is past the limit of {MAX_COLUMNS:,} columns")
        if values:
            kept.append((number, values))
    return kept


@dataclass
class Table:
    grid: Grid
    layout: Layout
    header_row: int = 0
    headings: dict[int, Heading] = field(default_factory=dict)
    """By the column's position."""
    body: list[Row] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    def position(self, key: object) -> int | None:
        return next((index for index, head in self.headings.items() if head.column.key == key), None)

    def place(self, row: int, key: object = None) -> str:
        return self.grid.place(row, self.position(key))

    def numeric_cells(self) -> Iterator[Cell]:
        numeric = [index for index, head in self.headings.items() if head.column.kind in DIMENSIONS]
        return (cells[index] for _, cells in self.body for index in numeric if index < len(cells))

    def header(self, key: str) -> str:
        """The column's name as the user wrote it, or nothing."""
        at = self.position(key)
        cells = next((cells for number, cells in self.grid.rows if number == self.header_row), ())
        return "" if at is None else str(cells[at])

    def notes(self) -> Iterator[str]:
        yield Taken(self.grid.name, "", self.layout.name)
        for _, heading in sorted(self.headings.items()):
            key = heading.column.key
            yield Taken(self.grid.name, self.header(key), f"{key} ({heading.unit})" if heading.unit else key)
        yield from (Taken(self.grid.name, name, "ignored") for name in self.ignored)
        like = {name: column_like(name, self.layout) for name in self.ignored}
        if harmless := [name for name, key in like.items() if key is None]:
            yield f"{self.grid.name}: ignored the columns {listed(harmless)}."
        for name, key in like.items():
            if key is not None:
                read = self.header(key)
                advice = f"merge it into {quoted(read)}" if read else f"rename it to {key}"
                yield InputWarning(
                    f"{self.grid.name}: ignored the column {quoted(name)}, which looks like {key}. "
                    f"If it should count, {advice}"
                )


def find_table(grid: Grid, layout: Layout) -> Table:
    """The table below the row that names the most columns. What stands above that row is a title."""
    table = Table(grid, layout)
    if not grid.rows:
        return table
    candidates = grid.rows[: 1 if grid.is_layer else ROWS_SEARCHED]
    scores = [len({h.column for h in map(layout.heading, cells) if h}) for _, cells in candidates]
    start = scores.index(max(scores))
    table.header_row, header = grid.rows[start]
    table.body = grid.rows[start + 1 :]
    if not max(scores):
        keys = ", ".join(column.key for column in layout.columns[:4])
        raise refusal(grid.name, f"has no header row. Its first row should name columns such as {keys}")
    faults = list(_name_columns(table, header))
    _take_unit_row(table)
    faults += _header_faults(table)
    if grid.delimiter:
        faults += _overlong_rows(table, len(header))
    if faults:
        raise InputError(faults)
    table.body = [row for row in table.body if row[1] != header]  # as repeated on each printed page
    if CONTINUED in header:
        table.body = [(number, _rejoined(cells, header)) for number, cells in table.body]
    return table


def _name_columns(table: Table, header: Sequence[Cell]) -> Iterator[Fault]:
    found = [(index, table.layout.heading(cell)) for index, cell in enumerate(header)]
    for index, heading in sorted(found, key=lambda pair: pair[1].rank if pair[1] else 0):
        rival = heading and table.position(heading.column.key)
        if heading and rival is None:
            table.headings[index] = heading
        elif heading and isinstance(rival, int) and table.headings[rival].rank == heading.rank:
            message = f"{quoted(header[rival])} and {quoted(header[index])} are both {heading.column.key}"
            yield Fault(table.grid.place(table.header_row, index), f"{message}. Rename or remove one")
        elif header[index] not in (None, CONTINUED):
            table.ignored.append(str(header[index]))
    ends = [at for at, head in table.headings.items() if head.column.key in ("from", "to")]
    if len(ends) == 1 and table.headings[ends[0]].rank and table.position("geometry") is not None:
        del table.headings[ends[0]]  # alone, a column such as "Source" means something else
        table.ignored.append(str(header[ends[0]]))
    used = {index for _, cells in table.body for index, cell in enumerate(cells) if cell is not None}
    unnamed = sorted(index for index in used if index >= len(header) or header[index] is None)
    table.ignored += [f"{column_letters(index)} (it has no header)" for index in unnamed]


def _take_unit_row(table: Table) -> None:
    """Units in a row of their own, below the names."""
    if table.grid.is_layer or not table.body:
        return
    cells = table.body[0][1]
    units = {
        i: str(cells[i]).strip("()[]") for i in table.headings if i < len(cells) and cells[i] is not None
    }
    units = {index: unit for index, unit in units.items() if unit != "-"}
    kinds = {index: table.headings[index].column.kind for index in units}
    if units and all(kinds[i] in DIMENSIONS and measure(kinds[i], unit) for i, unit in units.items()):
        for index, unit in units.items():
            heading, kind = table.headings[index], kinds[index]
            if heading.unit and measure(kind, unit) not in (measure(kind, heading.unit), ("", 1)):
                message = f"the unit {quoted(unit)} is not the header's, {quoted(heading.unit)}"
                raise refusal(table.grid.place(table.body[0][0], index), message)
            table.headings[index] = heading._replace(unit=heading.unit or unit)
        del table.body[0]


def _header_faults(table: Table) -> Iterator[Fault]:
    is_drawn = table.position("geometry") is not None
    for key in (*table.layout.required, *(() if is_drawn or table.grid.is_layer else table.layout.undrawn)):
        if table.position(key) is None:
            others = (
                f". If one of {listed(table.ignored)} holds it, rename that column" if table.ignored else ""
            )
            meaning = " (the bore, not the outside diameter)" if key == "diameter" else ""
            yield Fault(table.grid.place(table.header_row), f"has no column {key}{meaning}{others}")
    for index, heading in table.headings.items():
        try:
            if heading.unit:
                check_unit(heading.column.kind, heading.unit)
        except CellError as error:
            yield Fault(f"{table.grid.place(table.header_row, index)}, {heading.column.key}", str(error))


def _overlong_rows(table: Table, width: int) -> Iterator[Fault]:
    for number, cells in table.body:
        if len(cells) > width:
            message = (
                f"has {len(cells)} cells, and the header has {width}."
                f' Put quotes round a value that holds a "{printable(table.grid.delimiter or "")}"'
            )
            yield Fault(table.grid.place(number, width), message)


def _rejoined(cells: Sequence[Cell], header: Sequence[Cell]) -> list[Cell]:
    whole = list(cells)
    for index in reversed(range(1, min(len(cells), len(header)))):
        if header[index] == CONTINUED and isinstance(whole[index], str):
            whole[index - 1] = f"{whole[index - 1] or ''}{whole[index][1:]}"  # each piece is behind a '
    return whole
