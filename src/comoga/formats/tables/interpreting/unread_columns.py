"""Why a column that is not read may matter, and what to do if it does."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from comoga.errors import quoted
from comoga.formats.catalogues.size_names import material_of, size_named
from comoga.formats.options import column_option
from comoga.formats.source import Unreadable
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, flag_of, is_flag, means_nothing
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.measures import DIMENSIONS, Converter, measure
from comoga.formats.tables.naming.harmless import DESCRIBES, HARMLESS_CODES
from comoga.formats.tables.naming.headers import holds_dates
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.states import State, speaks_of_idleness, state_named
from comoga.formats.tables.naming.switches import BLOCKS_A_MAIN, is_last_day, is_position, is_switch
from comoga.formats.tables.naming.synonyms import QUANTITIES
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.tables.naming.unread import (
    column_like,
    is_for_the_records,
    names_results_or_notes,
    quantities_in,
)
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import is_number, number_or_zero
from comoga.formats.tables.table import Table

_UNIT_HEADERS = Vocabulary("unit uom einheit unite unidad unita eenheid")
_QUANTITY = Vocabulary(
    """qty quantity (?:no|nr|number)_off plots units houses homes flats dwellings properties apartments
    premises connections (?:plot|unit|house|home|flat|dwelling|property|meter|customer)_count
    (?:no|number)_of_meter"""
)
_MAY_NUMBER_ROWS = Vocabulary("plot unit flat home apartment connection number nombre")
_HEIGHTS = Vocabulary(
    """elevation elev height altitude rise fall gradient slope (?:start|end|from|to|ground)_(?:level|z) dz dh
    hohen* *hohe gefalle denivele* desnivel dislivello hoogte*"""
)
_LEAST = Vocabulary("min* max* least required")
_INLET = Vocabulary("inlet in upstream eingang* vordruck amont entrada monte inlaat*")
_NO_FULL_PIPE = Vocabulary(
    """proposed planned future not_(?:yet_)?(?:built|laid) geplant relined inserted sliplined blocked
    collapsed squeezed one_way"""
)
_OTHER_MEDIA = ("water", "wasser", "eau", "agua", "acqua", "sewer", "electric", "electricity")
_FOR_SALE = Vocabulary("available availability stock* approved allowed")
_COUNTS = Vocabulary("qty quantity count number plot properties unit anzahl nombre cantidad aantal")
_PIPE_COUNTS = Vocabulary(
    """(?:(?:no|nr|number|qty)_(?:of_)?)?(?:parallel_)?(?:pipe|main|line|run)s?(?:_in_parallel|_count)? qty
    quantity count parallel no_off anzahl(?:_rohre|_leitungen)? stuck quantite cantidad quantita aantal"""
)
_YEARLY = Vocabulary("aq annual* yearly jahres* annuel* anual annu[oa] jaar*")
_GASES_DIFFER = 0.2  # by this much in the kW that a cubic metre an hour gives
_RESULTS = Vocabulary("pressure mbar bar flow loss dp reynolds re friction lambda volume weight")
_BARE_NUMBER = re.compile(r"(?<![\w.,/-])\d{1,5}(?:[.,]\d{1,3})?(?![\d/-])")
_IN_STEP = 1.15
_MOST_CODES = 6
_LEAST_SERIAL = 10_000
_YEARS = range(1850, 2101)

COSMETIC_KEYS = ("id", "name", "x", "y", "geometry", "material")


def doubt_about(table: Table, index: int, *, has_heights: bool) -> str | None:
    """A clause that follows the column's name, or `None` if it cannot change the verdict."""
    name, every = table.name_at(index), table.cells_at(index)
    if table.layout.column("status") and (doubt := _as_state(table, name, every)):
        return doubt
    if table.layout is columns.CATALOGUE and _FOR_SALE.is_in(name) and any(map(_is_no, every)):
        return "which may say that a size is not for sale. If so, empty its cost"
    cells = [cell for cell in every if cell != 0 and cell != "0" and not means_nothing(cell)]
    if not cells:
        return _as_codes(table, index)
    texts = sorted({cell for cell in cells if isinstance(cell, str)})
    if doubt := _by_text(table, index, texts):
        return doubt
    if index >= len(table.header_cells) or table.header_cells[index] is None:
        has_loads = table.layout.column("demand") and table.holds_numbers(index)
        return (
            "which has numbers but no header. If they should count, give it one"
            if has_loads
            else _as_codes(table, index)
        )
    if doubt := _as_count(table, index, cells):
        return doubt
    if table.layout is columns.PIPES and _HEIGHTS.is_in(name) and table.holds_numbers(index):
        return None if has_heights else "which looks like heights. To count them, give the nodes elevations"
    if table.layout is columns.REGULATORS and _INLET.is_in(name) and not _LEAST.is_in(name):
        return None  # the network sets the inlet's pressure
    if table.layout is columns.REGULATORS and _INLET.is_in(name) and unit_in(name, "pressure"):
        return "which looks like a limit at the inlet. If it should count, give it to the inlet node"
    heading = table.layout.heading(name)
    if key := column_like(name, table.layout) or (heading.column.key if heading else None):
        return _by_likeness(table, index, key, texts)
    return _as_quantity(table, index, cells) or _as_codes(table, index)


def _as_state(table: Table, name: str, cells: Sequence[Cell]) -> str | None:
    of_valves = _is_of_valves(table) or _has_valves_among_points(table)
    if is_switch(name, cells):
        return (
            f"which may switch rows off. If no means out of service, give {column_option(name, 'in_service')}"
        )
    is_link = of_valves or table.layout is columns.PIPES
    if is_link and is_position(name, cells, of_valves=of_valves):
        return "which may tell open from shut. If so, write open or closed in a column status"
    is_for_all = len(cells) == len(table.body) and all(cell == cells[0] for cell in cells)
    if is_last_day(name) and not is_for_all and not all(map(means_nothing, cells)):
        return "which may say when a row went out of service. If so, give that row the status abandoned"
    return None


def _is_no(cell: Cell) -> bool:
    return is_flag(text := str(cell)) and not flag_of(text)


def _by_text(table: Table, index: int, texts: Sequence[str]) -> str | None:
    name = table.name_at(index)
    for text in texts if table.layout.column("status") else ():
        if table.layout is not columns.LOADS and BLOCKS_A_MAIN.is_in(text):
            return f"which holds {quoted(text)}. If that stops the flow, give its pipe the status closed"
        if text[0].isalpha() and speaks_of_idleness(text):
            option = column_option(name, "status")
            return f"which holds {quoted(text)}. If that takes a row out of service, give {option}"
    for text in texts if table.layout is columns.PIPES and _tells_rows_apart(table, index, texts) else ():
        if _NO_FULL_PIPE.is_in(text) or text.casefold() in _OTHER_MEDIA:
            return f"which holds {quoted(text)}. If that pipe is not open at its stated size, correct its row"
    if _UNIT_HEADERS.is_in(name) and any(
        measure(kind, text) for text in texts for kind in ("flow", "length", "pressure")
    ):
        return "which holds units. If they should count, move it to just after their numbers"
    telling = {text for text in texts if quantities_in(text)} if table.layout.column("demand") else set()
    for _, cells in table.body if telling else ():
        text = str(cell_at(cells, index))
        if text in telling and not is_number(text):
            stated = {number_or_zero(cells, at) for at in table.headings}
            if not stated.issuperset(quantities_in(text)):
                return f"which holds {quoted(text)}. If that should count, put the number in its own column"
    return _as_another_setting(table, index) if texts and names_results_or_notes(name) else None


def _as_another_setting(table: Table, index: int) -> str | None:
    """A remark beside a source or a regulator, with a number near its setting."""
    at = table.position("outlet_pressure" if table.has("outlet_pressure") else "pressure")
    for _, cells in table.body if at is not None else ():
        text, setting = cell_at(cells, index), number_or_zero(cells, at or 0)
        stated = _BARE_NUMBER.findall(text) if isinstance(text, str) and not is_number(text) else ()
        numbers = (float(number.replace(",", ".")) for number in stated)
        if any(
            number != setting and number not in _YEARS and setting / 2 < number < 2 * setting
            for number in numbers
        ):
            return f"which holds {quoted(str(text))}. If that is another setting, state it in a load case"
    return None


def _tells_rows_apart(table: Table, index: int, texts: Sequence[str]) -> bool:
    return len(texts) > 1 or len(table.cells_at(index)) < len(table.body)


def _by_likeness(table: Table, index: int, key: str, texts: Sequence[str]) -> str | None:
    name = table.name_at(index)
    if key in COSMETIC_KEYS or key in ("type", "from", "to", "tier"):
        return None
    if key == "existing" and holds_dates(table, index):
        return None
    if (column := table.layout.column(key)) is None:
        return f"which looks like {key}. If it should count, move it to a table that has that column"
    has_values = table.holds_numbers(index) or (key == "diameter" and any(map(size_named, texts)))
    if column.kind in DIMENSIONS and table.has(key) and (not has_values or _repeats(table, index, key)):
        return None
    if key == "demand" and table.has(key):
        if _YEARLY.is_in(name) and _has_a_demand_beside(table, index):
            return None
        options = f"{column_option(table.header(key), key)} {column_option(name, key)}"
        return f"which looks like demand. To add it, give {options}"
    if key == "loss_coefficient" and unit_in(name, "length"):
        return "which looks like a length for fittings. If it should count, add it to the lengths"
    if key == "pressure" and table.has(key) and table.layout is columns.NODES:
        # Read as a pressure, it would make sources of these nodes, and they would pass.
        return f"which holds pressures. If they are limits, give {column_option(name, 'min_pressure')}"
    return f"which looks like {key}. If it should count, give {column_option(name, key)}"


def _has_a_demand_beside(table: Table, index: int) -> bool:
    at = table.position("demand") or 0
    return all(number_or_zero(cells, at) for _, cells in table.body if number_or_zero(cells, index))


def _as_count(table: Table, index: int, cells: Sequence[Cell]) -> str | None:
    name = table.name_at(index)
    is_count = _COUNTS.is_in(name) and table.has("demand") and not column_like(name, table.layout)
    is_numbering = len(cells) > 3 and all(number_or_zero([cell], 0) == at for at, cell in enumerate(cells, 1))
    if _counts_customers(table, index) or (is_count and not is_numbering and is_per_unit(table, index)):
        return _as_customers(table, index)
    if (
        table.layout is columns.PIPES
        and _PIPE_COUNTS.is_whole(name)
        and any(number_or_zero([cell], 0) > 1 for cell in cells)
    ):
        return "which looks like a number of pipes. If they lie side by side, give each its own row"
    return None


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


def _as_quantity(table: Table, index: int, cells: Sequence[Cell]) -> str | None:
    """Numbers of unknown meaning."""
    name = table.name_at(index)
    if table.layout in (columns.CATALOGUE, columns.VALVES) or not table.holds_numbers(index):
        return None
    if not unit_in(name, "flow") and not unit_in(name, "pressure"):
        numbers = [number_or_zero([cell], 0) for cell in cells]
        if _COUNTS.is_in(name) or are_labels(numbers):
            return None
    if is_for_the_records(name):
        return None
    example = column_option(name, "KEY")
    if table.layout is columns.PIPES:
        is_known = DESCRIBES.is_in(name) or _RESULTS.is_in(name) or not _singles_out_rows(table, index)
        return (
            None
            if is_known
            else f"which holds numbers. If they affect the flow, give {example} with comoga's key"
        )
    return f"which holds numbers. If they are flows, pressures or heights, give {example} with comoga's key"


def _as_codes(table: Table, index: int) -> str | None:
    """A few codes that set some pipes or equipment apart may say anything of them, in any language."""
    name = table.name_at(index)
    if not table.layout.column("status") or DESCRIBES.is_in(name) or names_results_or_notes(name):
        return None
    # A customer's code is left alone: it could only take its load away.
    ends = [at for key in ("demand", "pressure") if (at := table.position(key)) is not None]
    is_of_nodes = table.layout in (columns.NODES, columns.LOADS)
    cells = [
        cell_at(row, index)
        for _, row in table.body
        if not is_of_nodes or not any(cell_at(row, at) for at in ends)
    ]
    codes = Counter("" if cell is None or means_nothing(cell) else _code(cell) for cell in cells)
    lacks_state = _is_of_valves(table) and not any(map(table.has, columns.STATE_KEYS))
    if not (1 if lacks_state else 2) <= len(codes) <= _MOST_CODES:
        return None
    del codes[""]
    if not codes or len(codes) == len(cells) > 2 or all(map(_is_harmless_code, codes)):
        return None
    return (
        f"which sets some rows apart, as by {quoted(min(codes, key=codes.__getitem__))}. If those are "
        "closed, gone or narrower, say so in their status or size"
    )


def _code(cell: Cell) -> str:
    return "a date or an error" if isinstance(cell, Unreadable) else str(cell).removesuffix(".0")


def _is_harmless_code(code: str) -> bool:
    is_measured = is_number(code) and not (code.lstrip("-").isdigit() and len(code) < 3)
    return (
        is_measured
        or bool(material_of(code))
        or HARMLESS_CODES.is_whole(code)
        or state_named(code) is State.LIVE
    )


def _is_of_valves(table: Table) -> bool:
    return table.layout is columns.VALVES or table.equipment == "valve"


def _has_valves_among_points(table: Table) -> bool:
    at = table.position("type")
    return at is not None and any(equipment_named(str(cell)) == "valve" for cell in set(table.cells_at(at)))


def _singles_out_rows(table: Table, index: int) -> bool:
    return len({str(cell_at(cells, index)) for _, cells in table.body}) > 1


def are_labels(numbers: Sequence[float]) -> bool:
    """Years, serial numbers, and the numbers of rows or zones."""
    if not all(number.is_integer() for number in numbers):
        return False
    distinct = {int(number) for number in numbers}
    is_numbering = min(distinct) == 1 and len(distinct) == max(distinct)
    return is_numbering or min(distinct) >= _LEAST_SERIAL or all(number in _YEARS for number in distinct)


def is_per_unit(table: Table, index: int) -> bool:
    """Whether rows with different counts have the same demand, which is then likely that of one customer."""
    if (at := table.position("demand")) is None or table.count_position is not None:
        return False
    pairs = {(number_or_zero(cells, at), number_or_zero(cells, index)) for _, cells in table.body}
    demands = [demand for demand, count in pairs if demand and count]
    return 0 < 2 * len(set(demands)) <= len(demands)


def _repeats(table: Table, index: int, key: str) -> bool:
    """Whether a column holds the numbers of the one that is read, perhaps in another unit."""
    at = table.position(key) or 0
    kind = table.headings[at].column.kind
    pairs = [(number_or_zero(cells, index), number_or_zero(cells, at)) for _, cells in table.body]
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
