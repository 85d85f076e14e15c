"""Rows that are coloured unlike the rest. A colour may mean anything, unless it is a stripe or has a key."""

from collections import Counter
from collections.abc import Iterator, Sequence

from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables import columns
from comoga.formats.tables.grid import Grid, cell_at
from comoga.formats.tables.records import Record, ids_of, rows_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import OTHER_SUBJECTS
from comoga.formats.tables.unread.remarks import is_doubt, may_matter

COLOURS = "colours"
"""What to give `--ignore`."""


def colour_warnings(found: Sequence[tuple[Table, list[Record]]], ignored: Sequence[Grid]) -> Iterator[str]:
    """Sources are often coloured only to be found."""
    coloured = [(t, rows, _odd_looks(t)) for t, rows in found if t.grid.formatting.looks]
    coloured = [one for one in coloured if one[0].layout is not columns.READING]
    harmless = {look for table, _, odd in coloured if _is_striped(table, odd) for look in odd.values()}
    for grid, body in (*((t.grid, t.body) for t, _, _ in coloured), *((grid, []) for grid in ignored)):
        harmless.update(_explained(grid, {number for number, _ in body}))
    for table, rows, odd in coloured:
        marked = [
            r for r in rows if r.row in odd and odd[r.row] not in harmless and not r.values.get("pressure")
        ]
        if marked:
            yield InputWarning(
                f"{table.grid.name}: {rows_of(marked)} differ from the others in colour or "
                "italics, and were read like them. If that means something, say it in a column such as "
                f"status. If not, give {ignore_option(COLOURS)}",
                nodes=ids_of(marked) if table.layout is columns.NODES else (),
                pipes=ids_of(marked) if table.layout is columns.PIPES else (),
            )


def _odd_looks(table: Table) -> dict[int, int]:
    """For each row that mostly differs from the others, how it looks."""
    looks = table.grid.formatting.looks
    seen = {
        number: {
            at: cell_at(looks.get(number, ()), at) or 0
            for at in table.headings
            if cell_at(cells, at) is not None
        }
        for number, cells in table.body
    }
    counts = {at: Counter([0] + [own[at] for own in seen.values() if at in own] * 2) for at in table.headings}
    usual = {at: count.most_common(1)[0][0] for at, count in counts.items()}
    odd = {number: [look for at, look in own.items() if look != usual[at]] for number, own in seen.items()}
    return {number: own[0] for number, own in odd.items() if 2 * len(own) >= max(len(seen[number]), 1)}


def _is_striped(table: Table, odd: dict[int, int]) -> bool:
    rows = {number for number, _ in table.body}
    alternates = all((row in odd) != (row + 1 in odd) for row in rows if row + 1 in rows)
    return len(rows) > 3 and alternates and len(set(odd.values())) == 1


def _explained(grid: Grid, body: set[int]) -> Iterator[int]:
    """The looks that a key outside the table gives a harmless meaning, such as `Photo on file`."""
    for number, cells in grid.rows if grid.formatting.looks else ():
        looks = set(grid.formatting.looks.get(number, ())) - {0}
        texts = [cell for cell in cells if cell is not None] if len(looks) == 1 and number not in body else []
        is_key = len(texts) == 1 and isinstance(text := texts[0], str) and OTHER_SUBJECTS.is_in(text)
        if is_key and not may_matter(texts[0], ()) and not is_doubt(texts[0]):
            yield from looks
