"""How each column was taken, with a warning for what is unread or hidden and could change the verdict."""

import math
import re
from collections.abc import Iterator, Sequence

from comoga.errors import quoted
from comoga.formats.catalogues.size_names import size_named
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning, Taken, listed
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, CellError, is_flag, means_nothing
from comoga.formats.tables.measures import DIMENSIONS, Converter, measure
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.unread import column_like
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_of
from comoga.formats.tables.records import Record, ids_of, labels_of
from comoga.formats.tables.table import Table

_UNIT_HEADERS = Vocabulary("unit uom einheit unite unidad unita eenheid")
_QUANTITY = Vocabulary("qty quantity")
_SWITCHES = Vocabulary("include* exclude* use used in_model ignore* active enabled open")
_COUNTS = Vocabulary("qty quantity count number plot properties unit anzahl nombre cantidad aantal")
_NO_GAS_PIPES = Vocabulary("sleeve casing duct conduit cable sewer schutzrohr mantelrohr fourreau mantelbuis")
_HAS_A_WORD = re.compile(r"[^\W\d]{4}")
_GASES_DIFFER = 0.2  # by this much in the kW that a cubic metre an hour gives
_COSMETIC = ("id", "name", "x", "y", "geometry", "material")


def column_notes(table: Table) -> Iterator[str]:
    place = table.grid.name
    yield Taken(place, "", table.layout.name)
    for index, heading in sorted(table.headings.items()):
        key = heading.column.key
        yield Taken(place, table.name_at(index), f"{key} ({heading.unit})" if heading.unit else key)
    yield from (Taken(place, table.name_at(index), "ignored") for index in table.unread)
    doubts = {index: _doubt(table, index) for index in table.unread if index not in table.dismissed}
    if harmless := [table.name_at(index) for index in table.unread if not doubts.get(index)]:
        yield f"{place}: ignored the columns {listed(harmless)}"
    for index, doubt in doubts.items():
        if doubt:
            name = table.name_at(index)
            yield InputWarning(
                f"{place}: ignored the column {quoted(name)}, {doubt}. If not, give {ignore_option(name)}"
            )
    if (
        len(
            added := [table.name_at(at) for at, head in table.headings.items() if head.column.key == "demand"]
        )
        > 1
    ):
        yield f"{place}: the demand is the sum of the columns {listed(added)}"


def _doubt(table: Table, index: int) -> str | None:
    """Why an unread column may matter, and what to do if it does."""
    name = table.name_at(index)
    cells = [cell for cell in table.cells_at(index) if cell != 0 and cell != "0" and not means_nothing(cell)]
    flags = (
        {str(cell).removesuffix(".0") for cell in table.cells_at(index)} if _SWITCHES.is_in(name) else set()
    )
    if flags and table.layout.column("status") and all(map(is_flag, flags)):
        return (
            f"which may switch rows off. If no means out of service, give {column_option(name, 'in_service')}"
        )
    if not cells:
        return None
    texts = {cell for cell in cells if isinstance(cell, str)} if table.layout.column("status") else set()
    if idle := next((text for text in sorted(texts) if text[0].isalpha() and speaks_of_idleness(text)), None):
        option = column_option(name, "status")
        return f"which holds {quoted(idle)}. If that takes a row out of service, give {option}"
    heading = table.layout.heading(name)
    key = column_like(name, table.layout) or (heading.column.key if heading else None)
    if index >= len(table.header_cells) or table.header_cells[index] is None:
        has_loads = table.layout.column("demand") and table.holds_numbers(index)
        return "which has numbers but no header. If they should count, give it one" if has_loads else None
    if _UNIT_HEADERS.is_in(name) and any(
        measure(kind, text) for text in texts for kind in ("flow", "length", "pressure")
    ):
        return "which holds units. If they should count, move it to just after their numbers"
    if (
        key is None
        and _COUNTS.is_in(name)
        and table.has("demand")
        and (_QUANTITY.is_in(name) or _is_per_unit(table, index))
    ):
        return "which looks like a number of customers. If each row's demand is that of one, multiply them"
    if key is None or key in _COSMETIC or key in ("type", "from", "to", "tier"):
        return None
    if (column := table.layout.column(key)) is None:
        return f"which looks like {key}. If it should count, move it to a table that has that column"
    has_values = table.holds_numbers(index) or (key == "diameter" and any(map(size_named, texts)))
    if column.kind in DIMENSIONS and table.has(key) and (not has_values or _repeats(table, index, key)):
        return None
    options = column_option(name, key)
    if key == "demand" and table.has(key):
        return f"which looks like demand. To add it, give {column_option(table.header(key), key)} {options}"
    return f"which looks like {key}. If it should count, give {options}"


def _is_per_unit(table: Table, index: int) -> bool:
    """Whether rows with different counts have the same demand, which is then likely that of one customer."""
    if (at := table.position("demand")) is None:
        return False
    pairs = {(_number(cells, at), _number(cells, index)) for _, cells in table.body}
    demands = [demand for demand, count in pairs if demand and count]
    return 0 < 2 * len(set(demands)) <= len(demands)


def row_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """What a row's id, name or type says against it, and demands that seem to be those of one customer."""
    place = table.grid.name
    if table.layout is columns.PIPES:
        texts = {text for row in rows if isinstance(text := row.values.get("type"), str)}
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
    elif (at := table.position("customers")) is not None and _is_per_unit(table, at):
        yield InputWarning(
            f"{place}: rows with different numbers of customers have the same demand. comoga takes a demand "
            "to be that of all the row's customers, so multiply it if it is that of one"
        )
    if table.layout is columns.LOADS and (
        blank := [r for r in rows if "node" in r.values and "demand" not in r.values]
    ):
        yield InputWarning(
            f"{place}: {labels_of(blank)} state no demand, and add none. Fill them in, or write 0"
        )


def _repeats(table: Table, index: int, key: str) -> bool:
    """Whether a column holds the numbers of the one that is read, perhaps in another unit."""
    at = table.position(key) or 0
    kind = table.headings[at].column.kind
    pairs = [(_number(cells, index), _number(cells, at)) for _, cells in table.body]
    own, read = (sum(pair[side] for pair in pairs) for side in (0, 1))
    units = unit_in(table.name_at(index), kind), table.headings[at].unit
    ratio = 1.0
    if read and all(units) and measure(kind, units[0]) != measure(kind, units[1]):
        ratio, to_default = own / read, Converter({}).factor
        if not math.isclose(
            ratio, to_default(kind, units[1]) / to_default(kind, units[0]), rel_tol=_GASES_DIFFER
        ):
            return False
    return bool(own) and all(math.isclose(one, other * ratio, rel_tol=0.02) for one, other in pairs)


def _number(cells: Sequence[Cell], index: int) -> float:
    cell = cells[index] if index < len(cells) else None
    try:
        return number_of(cell, None)[0]
    except CellError:
        return 0.0


def formatting_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """What a spreadsheet hides or strikes through is read, though whoever looks at it would not expect so."""
    formatting, place = table.grid.formatting, table.grid.name
    if formatting.is_hidden and rows:
        yield InputWarning(
            f"{place} is hidden, and was read all the same. Show it, or give "
            f"{ignore_option(table.grid.title)}"
        )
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
        if table.headings[index].column.key not in _COSMETIC and table.cells_at(index):
            name = table.name_at(index)
            yield InputWarning(
                f"{place}: the column {quoted(name)} is hidden, and was read all the same. Show it, or give "
                f"{ignore_option(name)}"
            )
