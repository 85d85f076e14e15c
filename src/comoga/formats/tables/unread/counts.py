"""Columns that count a row's customers or pipes, and may be meant to multiply it."""

import math
from collections.abc import Sequence

from comoga.formats.options import column_option
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.naming.synonyms import QUANTITIES
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import DESCRIBES
from comoga.formats.tables.unread.likeness import column_like, is_for_the_records

_QUANTITY = Vocabulary(
    """qty quantity (?:no|nr|number)_off plots units houses homes flats dwellings properties apartments
    premises connections (?:plot|unit|house|home|flat|dwelling|property|meter|customer)_count
    (?:no|number)_of_meter"""
)
_MAY_NUMBER_ROWS = Vocabulary("plot unit flat home apartment connection number nombre")
COUNTS = Vocabulary("qty quantity count number plot properties unit anzahl nombre cantidad aantal")
_PIPE_COUNTS = Vocabulary(
    """(?:(?:no|nr|number|qty)_(?:of_)?)?(?:parallel_)?(?:pipe|main|line|run)s?(?:_in_parallel|_count)? qty
    quantity count parallel no_off anzahl(?:_rohre|_leitungen)? stuck quantite cantidad quantita aantal"""
)
_HOW_MANY = Vocabulary("(?:no|nr|number)_of ^no ^nr ^nb ^n ^nombre ^anzahl ^aantal ^qty")
_IN_STEP = 1.15


def doubt_about_count(table: Table, index: int, cells: Sequence[Cell]) -> str | None:
    name = table.name_at(index)
    is_count = COUNTS.is_in(name) and table.has("demand") and not column_like(name, table.layout)
    is_numbering = len(cells) > 3 and all(number_or_zero([cell], 0) == at for at, cell in enumerate(cells, 1))
    is_count = is_count and not is_numbering and is_per_unit(table, index)
    if is_count or _counts_customers(table, index) or _may_multiply(table, index, cells):
        return _as_customers(table, index)
    if (
        table.layout is columns.PIPES
        and not is_numbering
        and _PIPE_COUNTS.is_whole(name)
        and any(number_or_zero([cell], 0) > 1 for cell in cells)
    ):
        return "which looks like a number of pipes. If they lie side by side, give each its own row"
    return None


def _may_multiply(table: Table, index: int, cells: Sequence[Cell]) -> bool:
    """Whole numbers beside a demand, which are mostly 1 or say how many, and name no zone or class."""
    name = table.name_at(index)
    if not table.has("demand") or column_like(name, table.layout) or not table.holds_numbers(index):
        return False
    rest = _HOW_MANY.blanked(name)
    if DESCRIBES.is_in(rest) or is_for_the_records(rest):
        return False
    numbers = [number_or_zero([cell], 0) for cell in cells]
    is_mostly_one = 2 * numbers.count(1) > len(numbers)
    return all(map(float.is_integer, numbers)) and (is_mostly_one or bool(rest and _HOW_MANY.is_in(name)))


def multiplies_to_demand(table: Table, index: int) -> bool:
    """Whether the demand is this column times another, as `kW per plot` times `Plots`."""
    at = table.position("demand")
    counts = [*table.unread, *([own] if (own := table.position("customers")) is not None else [])]
    return at is not None and any(
        all(
            math.isclose(
                number_or_zero(row, index) * number_or_zero(row, count), number_or_zero(row, at), rel_tol=0.02
            )
            for _, row in table.body
            if number_or_zero(row, index)
        )
        for count in counts
    )


def _counts_customers(table: Table, index: int) -> bool:
    """`Plots` counts them, while `Plot` names one."""
    name = table.name_at(index)
    if not table.has("demand") or not table.holds_numbers(index) or column_like(name, table.layout):
        return False
    return _QUANTITY.is_in(name) or (QUANTITIES.is_whole(name) and not _MAY_NUMBER_ROWS.is_whole(name))


def _as_customers(table: Table, index: int) -> str | None:
    demands = [at for at, heading in table.headings.items() if heading.column.key == "demand"]
    pairs = {
        (count, abs(sum(number_or_zero(cells, at) for at in demands)))
        for _, cells in table.body
        if (count := number_or_zero(cells, index)) > 0
    }
    counts, each = [count for count, _ in pairs], [demand / count for count, demand in pairs]
    if not all(each):
        return "which looks like a number of customers. If they draw gas, give each row their whole demand"
    if all(count == 1 for count in counts):
        return None
    if max(each) / min(each) < min(_IN_STEP, math.sqrt(max(counts) / min(counts))):
        return None  # demands that grow in step with the counts are those of the whole row
    option = column_option(table.name_at(index), "customers")
    return (
        "which looks like a number of customers. If each row's demand is that of one, multiply them. If it "
        f"is that of them all, give {option}"
    )


def is_per_unit(table: Table, index: int) -> bool:
    """Whether rows with different counts have the same demand, which is then likely that of one customer."""
    if (at := table.position("demand")) is None or table.count_position is not None:
        return False
    pairs = {(number_or_zero(cells, at), number_or_zero(cells, index)) for _, cells in table.body}
    demands = [demand for demand, count in pairs if demand and count]
    return 0 < 2 * len(set(demands)) <= len(demands)
