"""How each column was taken, with a warning for what is unread or hidden and could change the verdict."""

import re
from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning, Taken, listed
from comoga.formats.tables import columns
from comoga.formats.tables.cells import may_mean_unknown, means_nothing, text_of
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.naming.layout import RECOGNISED
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Record, ids_of, labels_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.columns import COSMETIC_KEYS, doubt_about
from comoga.formats.tables.unread.counts import is_per_unit
from comoga.formats.tables.unread.topics import BLOCKS_A_MAIN

_NO_GAS_PIPES = Vocabulary("sleeve casing duct conduit cable sewer schutzrohr mantelrohr fourreau mantelbuis")
_HAS_A_WORD = re.compile(r"[^\W\d]{4}")


def column_doubts(table: Table, *, has_heights: bool) -> dict[int, str | None]:
    """For each column that is neither read nor dismissed. `has_heights` says if the nodes have elevations."""
    kept = (index for index in table.unread if index not in table.dismissed)
    return {index: doubt_about(table, index, has_heights=has_heights) for index in kept}


def column_notes(table: Table, doubts: dict[int, str | None]) -> Iterator[str]:
    place = table.grid.name
    yield Taken(place, "", table.layout.name)
    for index, heading in sorted(table.headings.items()):
        key = heading.column.key
        yield Taken(place, table.name_at(index), f"{key} ({heading.unit})" if heading.unit else key)
    yield from (Taken(place, table.name_at(index), "ignored") for index in table.unread)
    for index, heading in table.headings.items():
        if heading.rank == RECOGNISED:
            yield f"{place}: took {quoted(table.name_at(index))} to be {heading.column.key}, by what it holds"
    if harmless := [table.name_at(index) for index in table.unread if not doubts.get(index)]:
        yield f"{place}: ignored the columns {listed(harmless)}"
    for index, doubt in doubts.items():
        if doubt:
            name = table.name_at(index)
            yield InputWarning(
                f"{place}: ignored the column {quoted(name)}, {doubt}. If not, give {ignore_option(name)}"
            )
    added = [table.name_at(at) for at, head in table.headings.items() if head.column.key == "demand"]
    if table.count_position is not None:
        each = [table.name_at(at) for at in table.unit_demands()]
        rest = "".join(f", plus {quoted(name)}" for name in added if name not in each)
        count = quoted(table.name_at(table.count_position))
        yield f"{place}: the demand is {listed(each)} times {count}{rest}"
    elif len(added) > 1:
        yield f"{place}: the demand is the sum of the columns {listed(added)}"


def row_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """What a row's id, name or type says against it, and demands that seem to be those of one customer."""
    place = table.grid.name
    if table.layout is columns.PIPES:
        texts = set(ids_of(rows, "type") if table.has("type") else ())
        doubtful = {text for text in texts if speaks_of_idleness(text) or _NO_GAS_PIPES.is_in(text)}
        names = [name for name in ids_of(rows) if not name.isalnum()]
        doubtful.update(name for name in names if _HAS_A_WORD.search(name) and speaks_of_idleness(name))
        marked = [name for name in names if name.startswith(("#", "//"))]
        doubtful.update(marked if 2 * len(marked) < len(rows) else ())
        if found := [
            r for r in rows if doubtful and not doubtful.isdisjoint(map(r.values.get, ("id", "type")))
        ]:
            yield InputWarning(
                f"{place}: {labels_of(found)} were read as pipes in service, though their id or type "
                "suggests otherwise. Remove those that are not, or give them the status abandoned",
                pipes=ids_of(found),
            )
    elif table.count_position is None and (each := table.unit_demands()):
        name = table.name_at(each[0])
        yield InputWarning(
            f"{place}: the column {quoted(name)} seems to hold the demand of one customer, and was read as "
            f"that of the row. If a column counts them, give {column_option('Their name', 'customers')}"
        )
    elif (at := table.position("customers")) is not None and is_per_unit(table, at):
        yield InputWarning(
            f"{place}: rows with different numbers of customers have the same demand. comoga takes a demand "
            "to be that of all the row's customers, so multiply it if it is that of one"
        )
    if table.layout is columns.NODES and table.has("type"):
        types = set(filter(BLOCKS_A_MAIN.is_in, set(ids_of(rows, "type"))))
        if blocks := [row for row in rows if row.values.get("type") in types]:
            yield InputWarning(
                f"{place}: {labels_of(blocks)} have a type that may stop the flow, and were read as open. "
                "If they stop it, give their pipes the status closed",
                nodes=ids_of(blocks),
            )
    if table.layout is columns.LOADS and (
        blank := [r for r in rows if "node" in r.values and "demand" not in r.values]
    ):
        yield InputWarning(
            f"{place}: {labels_of(blank)} state no demand, and add none. Fill them in, or write 0"
        )


def unknown_demands(table: Table, rows: list[Record]) -> Iterator[str]:
    """`n/a` for a demand may mean "not available", unless the table fills every empty cell with it."""
    pressure_at = table.position("pressure")
    for index, heading in table.headings.items() if table.layout is not columns.LOADS else ():
        if heading.column.key not in ("demand", "demand_factor"):
            continue
        fillers = set(filter(means_nothing, {cell for cell in table.cells_at(index) if type(cell) is str}))
        if not any(map(may_mean_unknown, fillers)):
            continue
        found = {
            number: cell
            for number, cells in table.body
            if may_mean_unknown(cell := cell_at(cells, index))
            and not (len(fillers) == 1 and means_nothing(cell_at(cells, pressure_at)))
        }
        if unknown := [row for row in rows if row.row in found and not row.values.get("pressure")]:
            yield InputWarning(
                f"{table.grid.name}: took {quoted(found[unknown[0].row])} in the column "
                f"{quoted(table.name_at(index))} as an empty cell, for {labels_of(unknown)}. "
                "If it means not known, give an estimate. If not, empty the cell",
                nodes=ids_of(unknown) if table.layout is columns.NODES else (),
            )


def formatting_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """What a spreadsheet hides or strikes through is read, though whoever looks at it would not expect so."""
    formatting, place = table.grid.formatting, table.grid.name
    if formatting.is_hidden and rows:
        yield InputWarning(
            f"{place} is hidden, and was read all the same. Show it, or give "
            f"{ignore_option(table.grid.title)}"
        )
    if formatting.may_be_stale and rows:
        yield InputWarning(
            f"{place} has formulas, and the workbook is set to manual calculation, so their values may be "
            "out of date. Set it to automatic, and save it again"
        )
    if not (formatting.hidden_rows or formatting.struck or formatting.hidden_columns):
        return
    hidden = [record for record in rows if record.row in formatting.hidden_rows]
    struck = [
        record
        for record in rows
        if not table.headings.keys().isdisjoint(formatting.struck.get(record.row, ()))
    ]
    for found, how, advice in ((hidden, "hidden", "Show"), (struck, "struck through", "Restore")):
        if found:
            yield InputWarning(
                f"{place}: the rows of {labels_of(found)} are {how}, and were read all the same. {advice} "
                "them or, if they should not count, delete them",
                nodes=ids_of(found) if table.layout is columns.NODES else (),
                pipes=ids_of(found) if table.layout is columns.PIPES else (),
            )
    for index in sorted(formatting.hidden_columns & table.headings.keys()):
        if table.headings[index].column.key not in COSMETIC_KEYS and table.cells_at(index):
            name = table.name_at(index)
            yield InputWarning(
                f"{place}: the column {quoted(name)} is hidden, and was read all the same. Show it, or give "
                f"{ignore_option(name)}"
            )


def merged_ids(table: Table) -> Iterator[str]:
    """A spreadsheet shows 1.1 and 1.10 apart, but stores them as one number."""
    decimals = table.grid.formatting.decimals
    ids = [at for at, heading in table.headings.items() if heading.column.key in ("id", "from", "to", "node")]
    shown: dict[float, str] = {}
    for number, cells in table.body if decimals else ():
        for at in (at for at in ids if type(cell_at(cells, at)) is float):
            places = decimals.get(number, {}).get(at)
            text = f"{cells[at]:.{places}f}" if places else text_of(cells[at])
            if shown.setdefault(cells[at], text) != text:
                yield InputWarning(
                    f"{table.grid.place(number, at)}: {text} and {shown[cells[at]]} are stored as one "
                    "number. If they are two nodes, format those columns as text, and type them again"
                )
                return
