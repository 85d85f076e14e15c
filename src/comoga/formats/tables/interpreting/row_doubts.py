"""Rows that were read as they stand, though something in them suggests another meaning."""

import re
from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import column_option
from comoga.formats.source import InputWarning
from comoga.formats.tables import columns
from comoga.formats.tables.cells import may_mean_unknown, means_nothing
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.titles import equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Record, ids_of, labels_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.counts import is_per_unit
from comoga.formats.tables.unread.topics import BLOCKS_A_MAIN, NOT_THE_PEAK, SIGNS

_NO_GAS_PIPES = Vocabulary("sleeve casing duct conduit cable sewer schutzrohr mantelrohr fourreau mantelbuis")
_REGULATES = Vocabulary("reg regulator governor prv regler detendeur")
_A_SHARE = re.compile(r"\d ?(?:%|pc|pct|percent)(?![a-z])", re.IGNORECASE)
_DRAWS = Vocabulary(
    "withdraw* offtake customer consumer load sink tariff* kunde* abnahme client* utenz* klant*"
)
_FEEDS = Vocabulary(
    "inject* iniez* inyec* biometh* biomet* biogas supply producer feed* einspeis* invoed* groengas*"
)
_HAS_A_WORD = re.compile(r"[^\W\d]{4}")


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
        idle = (row for row in rows if row.values.keys().isdisjoint(("pressure", "demand")))
        types = set(filter(_may_stop_flow, set(ids_of(idle, "type"))))
        if blocks := [row for row in rows if row.values.get("type") in types]:
            yield InputWarning(
                f"{place}: {labels_of(blocks)} have a type that may stop or lower the flow, and were read as "
                "open. If so, give their pipes the status closed, or list them as regulators",
                nodes=ids_of(blocks),
            )
    if table.layout is columns.LOADS and (
        blank := [r for r in rows if "node" in r.values and "demand" not in r.values]
    ):
        yield InputWarning(
            f"{place}: {labels_of(blank)} state no demand, and add none. Fill them in, or write 0"
        )


def _may_stop_flow(kind: str) -> bool:
    return (
        BLOCKS_A_MAIN.is_in(kind)
        or bool(SIGNS.search(kind))
        or (_REGULATES.is_in(kind) and not equipment_named(kind))
    )


def load_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """Loads that their table's title says are not the peak, and a customer's that is negative."""
    if not table.has("demand") or table.layout is columns.CASE_NODES:
        return
    title = table.grid.title
    if not table.is_chosen and (NOT_THE_PEAK.is_in(title) or _A_SHARE.search(title)):
        yield InputWarning(
            f"{table.grid.name}: by its name, its loads may not be the peak. If they are, give "
            f"{column_option(title, table.layout.name)}"
        )
    negative = [row for row in rows if isinstance(own := row.values.get("demand"), float) and own < 0]
    if 2 * len(negative) > len(rows):
        return  # that is doubted for every format
    cells = dict(table.body) if negative else {}
    texts = {row.row: " ".join(c for c in cells[row.row] if type(c) is str) for row in negative}
    is_of_loads = table.layout is columns.LOADS or layout_titled(title) is columns.LOADS
    drawing = [
        row
        for row in negative
        if (is_of_loads or _DRAWS.is_in(texts[row.row])) and not _FEEDS.is_in(texts[row.row])
    ]
    if drawing:
        yield InputWarning(
            f"{table.grid.name}: {labels_of(drawing)} seem to be customers, but their demand is negative, "
            "and feeds the network. Remove the minus sign or, for a supply, say injection in its row",
            nodes=ids_of(drawing) if table.layout is columns.NODES else (),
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
