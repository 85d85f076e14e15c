"""What a spreadsheet shows otherwise than it stores: hidden rows, stale formulas and padded ids."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables import columns
from comoga.formats.tables.cells import text_of
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.records import Record, ids_of, rows_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.columns import COSMETIC_KEYS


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
                f"{place}: {rows_of(found)} are {how}, and were read all the same. {advice} "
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
