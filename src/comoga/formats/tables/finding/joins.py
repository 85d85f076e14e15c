"""Which column of a table of loads, sources or valves names its node or pipe."""

from collections.abc import Iterator, Sequence

from comoga.formats.tables import columns
from comoga.formats.tables.cells import text_or_empty
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.naming.layout import RECOGNISED, Column, Heading
from comoga.formats.tables.numbers import is_number
from comoga.formats.tables.table import Table


def take_references(table: Table, others: Sequence[Table]) -> None:
    """Finds the column that names each row's node or pipe, by the ids or meter numbers that it holds."""
    key, layout = ("pipe", columns.PIPES) if table.layout is columns.VALVES else ("node", columns.NODES)
    at = table.position(key)
    if (at is not None and not table.headings[at].is_guess) or table.has("from", "to"):
        return
    keys = [
        (target, *found) for target in others if target.layout is layout for found in _key_columns(target)
    ]
    found: dict[int, tuple[Table, int]] = {}
    for index in (*([] if at is None else [at]), *table.unclaimed(), *_guessed_ids(table)) if keys else ():
        own = set(table.texts_at(index))
        for target, match, texts in keys:
            is_telling = not _is_counting(own) or (index == at and match == target.position("id"))
            if is_telling and 2 * len(own & texts) > len(own):
                found.setdefault(index, (target, match))
    # Two columns of nodes are the sides of a device, and neither is where a source stands.
    are_ends = table.layout is columns.SOURCES and sum(m == t.position("id") for t, m in found.values()) > 1
    if found and not are_ends:
        index, (target, match) = next(iter(found.items()))
        _link(table, index, key, target, match)


def _guessed_ids(table: Table) -> list[int]:
    at = table.position("id")
    return [at] if at is not None and table.headings[at].is_guess else []


def _is_counting(texts: set[str]) -> bool:
    """Small numbers would match the ids of any table by chance."""
    return all(is_number(text) and len(text) < 5 for text in texts)


def _key_columns(target: Table) -> Iterator[tuple[int, set[str]]]:
    """Those that tell its rows apart, each with its cells. The ids come first."""
    named = (at for key in ("id", "name") if (at := target.position(key)) is not None)
    for at in (*named, *target.unread):
        if not target.repeats_early_at(at) and len(texts := target.texts_at(at)) == len(set(texts)):
            yield at, set(texts)


def _link(table: Table, index: int, key: str, target: Table, match: int) -> None:
    if (guessed := table.position(key)) is not None:
        table.leave_unread(guessed)
    table.read_as(index, Heading(Column(key, "text"), "", 0))
    if (id_at := target.position("id")) is None:
        target.read_as(match, Heading(Column("id", "text"), "", RECOGNISED))
    elif id_at != match:
        ids = {text_or_empty(cell_at(cells, match)): cell_at(cells, id_at) for _, cells in target.body}
        table.body = [
            (number, [ids.get(text_or_empty(c), c) if at == index and c else c for at, c in enumerate(cells)])
            for number, cells in table.body
        ]
