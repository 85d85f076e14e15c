"""Meters whose attributes name one node or main, while the map puts them on another."""

from collections import defaultdict
from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables.cells import text_or_empty
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Records, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table

_CONNECTS = Vocabulary(
    """parent* fed_from feed* connected* conn node* junction main* pipe* tee tap knoten* leitung* noeud
    troncon nodo nudo tramo tratta knoop* leiding*"""
)
_PIECE = "_"


def connection_warnings(records: Records) -> Iterator[str]:
    loads = [node for node in records["nodes"] if node.values.get("demand") and node.table.grid.is_layer]
    naming = [(table, at, rows) for table, rows in by_table(loads) for at in _naming_columns(table)]
    near = _neighbours(records) if naming else {}
    known = set[object]().union(near, *near.values())
    for table, at, rows in naming:
        named = {number: text_or_empty(cell_at(cells, at)) for number, cells in table.body}
        astray = [
            row
            for row in rows
            if (name := named.get(row.row)) in known and name not in near.get(row.values.get("id"), (name,))
        ]
        if astray:
            header = table.name_at(at)
            yield InputWarning(
                f"{table.grid.name}: the column {quoted(header)} ties {labels_of(astray)} to another node or "
                f"main than the map does. If it is right, move the points. If not, give "
                f"{ignore_option(header)}",
                nodes=ids_of(astray),
            )


def _naming_columns(table: Table) -> list[int]:
    return [at for at in table.unclaimed() if _CONNECTS.is_in(table.name_at(at))]


def _neighbours(records: Records) -> dict[object, set[object]]:
    """For each node: itself, its pipes under their own ids and those of their whole lines, and their ends."""
    near: dict[object, set[object]] = defaultdict(set)
    for values in (pipe.values for pipe in records["pipes"]):
        name, ends = str(values.get("id")), (values.get("from"), values.get("to"))
        for end in ends:
            near[end].update((name, name.rpartition(_PIECE)[0] or name, *ends))
    return near
