"""Which rows of the nodes are sources: a pressure in a cell does not always make one."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Record, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table

_NOT_A_SOURCE = Vocabulary(
    """junction node tee joint bend end cap consumer customer demand load meter sink house knoten abzweig
    verbraucher abnehmer noeud jonction client consommateur nodo nudo union consumo cliente utenza knoop
    knooppunt afnemer"""
)
_SOURCE = Vocabulary(
    "source supply feed governor regulator inlet entry gate pressure einspeis* quelle fuente bron"
)
_FEEDS = Vocabulary(
    """source supply gov governor reg dg prs pri poc gdra? gdrm erm grf quelle einspeis* poste fuente sorgente
    bron voeding"""
)
_OPTIONAL_KEYS = ("pressure", "min_pressure", "max_pressure", "capacity")


def names_a_source(text: object) -> bool:
    """Of a node's type or name."""
    return isinstance(text, str) and (_FEEDS.is_in(text) or equipment_named(text) == "regulator")


def settle_sources(nodes: list[Record]) -> Iterator[str]:
    for table, rows in by_table(nodes):
        yield from _blank_zeros(table, rows)
    yield from _drop_results(nodes)
    for table, rows in by_table(nodes):
        for key in filter(table.has, ("capacity", "backflow")):
            misplaced = [
                node for node in rows if "pressure" not in node.values and node.values.pop(key, None)
            ]
            if misplaced and key == "capacity":
                name = table.header(key)
                yield InputWarning(
                    f"{table.grid.name}: ignored {quoted(name)} of {labels_of(misplaced)}, which are no "
                    f"sources. If it is their load, give {column_option(name, 'demand')}. If not, give "
                    f"{ignore_option(name)}",
                    nodes=ids_of(misplaced),
                )


def _blank_zeros(table: Table, rows: list[Record]) -> Iterator[str]:
    """Some programs fill every empty cell with 0. A demand beside a pressure of 0 gives that away."""
    zeros = [node for node in rows if node.values.get("pressure") == 0]
    has_no_blank = all("pressure" in node.values for node in rows)
    is_filled = any(node.values.get("demand") for node in zeros) or (
        has_no_blank and 1 < len(zeros) < len(rows)
    )
    for key in filter(table.has, _OPTIONAL_KEYS):
        zeros = [node for node in rows if node.values.get(key) == 0]
        if zeros and is_filled:
            for node in zeros:
                del node.values[key]
            yield f"{table.grid.name}: took 0 in the column {quoted(table.header(key))} to mean an empty cell"
        elif key == "min_pressure" and len(zeros) > 1 and all(key in node.values for node in rows):
            yield InputWarning(
                f"{table.grid.name}: {labels_of(zeros)} have a minimum pressure of 0, which overrides the "
                "limit. If the limit should hold for them, empty those cells",
                nodes=ids_of(zeros),
            )


def _drop_results(nodes: list[Record]) -> Iterator[str]:
    """A pressure on a row whose type is junction or customer is left from an earlier run."""
    with_pressure = [node for node in nodes if isinstance(node.values.get("pressure"), float)]
    plain = [
        node
        for node in with_pressure
        if isinstance(kind := node.values.get("type"), str)
        and _NOT_A_SOURCE.is_in(kind)
        and not _SOURCE.is_in(kind)
    ]
    for table, rows in by_table(plain if len(plain) < len(with_pressure) else ()):
        for node in rows:
            del node.values["pressure"]
        yield InputWarning(
            f"{table.grid.name}: ignored the pressure of {labels_of(rows)}, whose type is no source, as the "
            "result of an earlier run. Empty those cells or, for a source, change its type",
            nodes=ids_of(rows),
        )
