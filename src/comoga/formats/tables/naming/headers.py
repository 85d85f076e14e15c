"""Finding the table in a grid: its header, its columns' names, and their units."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import Unreadable, listed
from comoga.formats.tables.cells import Cell, CellError, is_dash, is_flag, means_nothing
from comoga.formats.tables.columns import STATE_FLAGS
from comoga.formats.tables.grid import CONTINUED, MERGED_DOWN, ROWS_SEARCHED, Grid, cell_at
from comoga.formats.tables.measures import DIMENSIONS, check_unit, measure
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.layout import CHOSEN, GUESSED, Heading, Layout, unit_in
from comoga.formats.tables.naming.states import State, state_named
from comoga.formats.tables.naming.synonyms import is_each
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.naming.words import squashed
from comoga.formats.tables.numbers import is_number
from comoga.formats.tables.table import Table
from comoga.formats.text import refusal

_MOST_TIERS = 5
_SHAPE = re.compile(r"[\[{]|SRID|(?:multi)?(?:point|linestring) ?[zm]* ?\(", re.IGNORECASE)
_DATE = re.compile(r"(?:c\. ?|(?:\d\d?[-./]){1,2})?(?:18|19|20)\d\d(?:s|[-./]\d.*)?")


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
    if table.body and MERGED_DOWN in table.body[0][1]:  # under a header that is two rows high
        number, cells = table.body[0]
        lower = [None if cell is MERGED_DOWN else cell for cell in cells]
        table.body[:1] = [(number, lower)] if any(lower) else []
    _take_second_header_row(
        table, names, grid.rows[start - 1][1] if start and len(grid.rows[start - 1][1]) > 2 else ()
    )
    found = {index: names.heading(cell, layout) for index, cell in _named_columns(table)}
    table.dismissed = {index for index in found if names.is_ignored(table.name_at(index))}
    headings = {index: head for index, head in found.items() if head and index not in table.dismissed}
    _take_unit_row(table, headings)
    faults = list(_choose_columns(table, headings))
    table.unread = [index for index in found if index not in table.headings]
    _take_unit_columns(table)
    _take_outside_diameter(table)
    _take_valve_ids(table)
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
        if column.key == "geometry" and heading.rank > 0 and not _holds_shapes(table, index):
            continue  # as `Footway` under "Route"
        if column.key == "existing" and heading.rank > 0 and holds_dates(table, index):
            table.dismissed.add(index)
            continue  # as under "Laid" or "Installed"
        if (
            column.key == "tier"
            and heading.is_guess
            and len(set(map(str, table.cells_at(index)))) > _MOST_TIERS
        ):
            continue  # such as a pressure from an earlier run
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


def _holds_shapes(table: Table, index: int) -> bool:
    return table.is_empty_at(index) or any(_SHAPE.match(str(cell)) for cell in table.filled_at(index))


def holds_dates(table: Table, index: int) -> bool:
    cells = [cell for cell in table.cells_at(index) if not means_nothing(cell)]
    dates = sum(isinstance(cell, Unreadable) or bool(_DATE.fullmatch(str(cell))) for cell in cells)
    return 2 * dates > len(cells)


def _take_valve_ids(table: Table) -> None:
    """Among valves, a column "Valve" names them, unless it says how they stand."""
    at, column = table.position("valve"), table.layout.column("id")
    if at is not None and column and table.layout.name == "valves":
        texts = [str(cell) for cell in table.cells_at(at)]
        is_state = all(map(is_flag, texts)) or any(state_named(text) is not State.UNKNOWN for text in texts)
        if not is_state and len(set(texts)) == len(texts) and not table.header("valve").count(" "):
            if (other := table.position("id")) is not None:
                table.leave_unread(other)  # it may name the valve's pipe
            table.read_as(at, Heading(column, "", GUESSED))


def _take_outside_diameter(table: Table) -> None:
    """`DA` and `De` are "from" in Italian and French, and else the outside diameter."""
    column = table.layout.column("outside_diameter")
    for index in table.unread if column else ():
        is_free = index not in table.dismissed and not table.has("outside_diameter")
        if (
            column
            and is_free
            and squashed(table.name_at(index)) in ("da", "de")
            and table.holds_numbers(index)
        ):
            table.read_as(index, Heading(column, "", GUESSED))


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
    others = (
        str(cell).strip("()[]") for i, cell in enumerate(cells) if cell is not None and i not in headings
    )
    is_of_flows = not units and any(measure("flow", unit) for unit in others)
    if not (known or is_of_flows) or len(known) + len(unsure) < len(units):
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
        if i < len(cells) and None not in (name, cells[i]) and i not in headings and not is_dash(cells[i])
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


def _take_second_header_row(table: Table, names: UserNames, above: Sequence[Cell]) -> None:
    """A header may run over two rows, as `Node` above `From` and `To`, or `Internal` above `diameter`."""

    def score(cells: Sequence[Cell]) -> float:
        return _score([names.heading(cell, table.layout) for cell in cells])

    own, below = table.header_cells, table.body[0][1] if table.body else ()
    for upper, lower in () if table.grid.is_layer else ((own, below), (above, own)):
        joined = [_joined_name(*pair, table.layout, names) for pair in zip_longest(upper, lower)]
        is_data = any(map(is_number, (*upper, *lower))) or (lower is below and _holds_states(table, below))
        if not is_data and score(joined) >= score(own) + 1:
            table.header_cells = joined
            table.body = table.body[1:] if lower is below else table.body
            return
    if not table.grid.is_layer and (divided := _divided(own, below, table.layout)):
        table.header_cells, table.body = divided, table.body[1:]


def _holds_states(table: Table, cells: Sequence[Cell]) -> bool:
    """`Closed` and `In service` can name columns, but under another name they are a row's values."""
    named = (
        table.layout.heading(cell) for name, cell in zip(table.header_cells, cells, strict=False) if name
    )
    return any(heading and heading.column.key in STATE_FLAGS for heading in named)


def _divided(upper: Sequence[Cell], lower: Sequence[Cell], layout: Layout) -> list[Cell] | None:
    """A name that spans columns, as `Demand (kW)` above `Summer` and `Winter`, goes into each one's own."""
    if not lower or lower[0] is not None or any(map(is_number, lower)):
        return None
    header: list[Cell] = []
    spanning, spans = None, False
    for name, part in zip_longest(upper, lower):
        spanning = name or (spanning if part else None)
        heading = layout.heading(spanning)
        is_quantity = heading.column.kind in DIMENSIONS if heading else unit_in(str(spanning), "flow")
        if part and not is_quantity:
            return None
        spans |= bool(part and (not name or is_each(str(part))))
        header.append(f"{part} {spanning}" if part else name)
    return header if spans else None


def _joined_name(upper: Cell, lower: Cell, layout: Layout, names: UserNames) -> Cell:
    forms = (f"{upper} {lower}", lower, upper) if upper and lower else (upper or lower,)
    return next((form for form in forms if names.heading(form, layout)), forms[0])


def _take_unit_columns(table: Table) -> None:
    """A column of units is for the numbers just before it or, if it says so, for the only ones it fits."""
    for index in [index for index in table.unread if index not in table.dismissed]:
        is_named = "unit" in terms_of(table.name_at(index))
        is_near = is_named or index - 1 in table.headings
        units = table.cells_at(index) if is_near and not table.holds_numbers(index) else ()
        fitting = [
            at
            for at, heading in table.headings.items()
            if (kind := heading.column.kind) in DIMENSIONS
            and kind != "number"
            and (is_named or at == index - 1)
            and units
            and all(isinstance(unit, str) and measure(kind, unit) for unit in units)
        ]
        if index - 1 in fitting or len(fitting) == 1:
            at = index - 1 if index - 1 in fitting else fitting[0]
            table.unread.remove(index)
            table.body = [
                (number, _with_unit(cells, at, cell_at(cells, index))) for number, cells in table.body
            ]


def _with_unit(cells: Sequence[Cell], index: int, unit: Cell) -> Sequence[Cell]:
    if unit is None or not is_number(number := cell_at(cells, index)):
        return cells
    text = number if isinstance(number, str) else f"{number:.15e}"  # with an exponent, 1.250 is not ambiguous
    return [*cells[:index], f"{text} {unit}", *cells[index + 1 :]]
