"""How each column was taken, with a warning for one that is not read and could change the verdict."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Taken, listed
from comoga.formats.tables.naming.layout import RECOGNISED
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.columns import doubt_about
from comoga.formats.tables.unread.harmless import GENERATED_IDS
from comoga.formats.tables.unread.telling_cells import doubt_by_cells


def column_doubts(table: Table, *, has_heights: bool) -> dict[int, str | None]:
    """For each column that is neither read nor dismissed. `has_heights` says if the nodes have elevations."""
    kept = (
        at
        for at in table.unread
        if at not in table.dismissed and not GENERATED_IDS.is_whole(table.name_at(at))
    )
    return {
        index: doubt_about(table, index, has_heights=has_heights) or doubt_by_cells(table, index)
        for index in kept
    }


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
