"""Why a column that is not read may matter, and what to do if it does."""

import math
from collections.abc import Sequence

from comoga.formats.catalogues.size_names import size_named
from comoga.formats.options import column_option
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, flag_of, is_flag, means_nothing
from comoga.formats.tables.measures import DIMENSIONS, Converter, measure
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.headers import holds_dates
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.synonyms import is_each
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.counts import doubt_about_count, multiplies_to_demand
from comoga.formats.tables.unread.harmless import OTHER_MEASURES, OTHER_SUBJECTS
from comoga.formats.tables.unread.likeness import (
    column_like,
    has_pressure_unit,
    names_a_load,
)
from comoga.formats.tables.unread.remarks import speaks_of_trouble
from comoga.formats.tables.unread.switches import is_last_day, is_position, is_switch
from comoga.formats.tables.unread.topics import DOUBT, HYDRAULICS, OPENING
from comoga.formats.tables.unread.unknown import doubt_about_codes, doubt_about_numbers

_WITH_UNITS = ("flow", "length", "pressure")
_FACTORS = Vocabulary("factor faktor facteur fattore coeff* multiplier uplift growth scaling pct percent")
_HEIGHTS = Vocabulary(
    """elevation elev height altitude rise fall gradient slope (?:start|end|from|to|ground)_(?:level|z) dz dh
    hohen* *hohe gefalle denivele* desnivel dislivello hoogte*"""
)
_INLET = Vocabulary("inlet in upstream eingang* vordruck amont entrada monte inlaat*")
_LEAST = Vocabulary("min* range design")
_FOR_SALE = Vocabulary("available availability stock* approved allowed")
_YEARLY = Vocabulary("aq annual* yearly jahres* annuel* anual annu[oa] jaar*")
_GASES_DIFFER = 0.2  # by this much in the kW that a cubic metre an hour gives

COSMETIC_KEYS = ("id", "name", "x", "y", "geometry", "material")


def doubt_about(table: Table, index: int, *, has_heights: bool) -> str | None:
    """A clause that follows the column's name, or `None` if its name, numbers and codes cannot matter."""
    if _is_another_subject(name := table.name_at(index)):
        return None
    every = table.cells_at(index)
    if table.layout.column("status") and (doubt := _as_state(table, name, every)):
        return doubt
    if table.layout is columns.CATALOGUE and _FOR_SALE.is_in(name) and any(map(_is_no, every)):
        return "which may say that a size is not for sale. If so, empty its cost"
    blanks = {"0", *filter(means_nothing, {cell for cell in every if type(cell) is str})}
    cells = [cell for cell in every if (cell not in blanks if type(cell) is str else cell != 0)]
    if not cells:
        return None if names_a_load(name) else doubt_about_codes(table, index)
    texts = {cell for cell in cells if isinstance(cell, str)}
    if "unit" in terms_of(name) and any(measure(kind, text) for text in texts for kind in _WITH_UNITS):
        return "which holds units. If they should count, move it to just after their numbers"
    if index >= len(table.header_cells) or table.header_cells[index] is None:
        has_loads = table.layout.column("demand") and table.holds_numbers(index)
        return (
            "which has numbers but no header. If they should count, give it one"
            if has_loads
            else doubt_about_codes(table, index)
        )
    if doubt := doubt_about_count(table, index, cells):
        return doubt
    if table.layout is columns.PIPES and _HEIGHTS.is_in(name) and table.holds_numbers(index):
        return None if has_heights else "which looks like heights. To count them, give the nodes elevations"
    if table.layout is columns.REGULATORS and _INLET.is_in(name) and table.holds_numbers(index):
        if not DOUBT.is_in(name) and not _LEAST.is_in(name):
            return None  # the network sets the inlet's pressure
        option = column_option(name, "min_inlet_pressure")
        return f"which looks like a limit at the inlet. If it is the least pressure there, give {option}"
    if table.layout is columns.PIPES and (doubt := _as_of_its_end(table, index)):
        return doubt
    heading = table.layout.heading(name)
    if key := column_like(name, table.layout) or (heading.column.key if heading else None):
        is_worded = speaks_of_trouble(name) and not table.holds_numbers(index)
        return _by_likeness(table, index, key, texts) or (
            doubt_about_codes(table, index) if is_worded else None
        )
    return doubt_about_numbers(table, index, cells) or doubt_about_codes(table, index)


def _as_of_its_end(pipes: Table, index: int) -> str | None:
    """Flows and pressures on a pipe's row are mostly results, but not `Min pressure` or `Extra flow`."""
    name = pipes.name_at(index)
    if not pipes.holds_numbers(index) or not pipes.has("to"):
        return None
    if "min" in terms_of(name) and (has_pressure_unit(name) or "pressure" in terms_of(name)):
        return "which looks like a minimum pressure. If it should count, give the nodes a min_pressure"
    return (
        _by_likeness(pipes, index, "demand", set()) if unit_in(name, "flow") and DOUBT.is_in(name) else None
    )


def _is_another_subject(name: str) -> bool:
    """`Test pressure` and `Door alarm` are, while `Surface level` and `SCADA pressure` may be ours."""
    if speaks_of_trouble(name) or names_a_load(name) or OPENING.is_in(name):
        return False
    is_ours = HYDRAULICS.is_in(OTHER_SUBJECTS.blanked(name)) or has_pressure_unit(name)
    return OTHER_MEASURES.is_in(name) or (OTHER_SUBJECTS.is_in(name) and not is_ours)


def _as_state(table: Table, name: str, cells: Sequence[Cell]) -> str | None:
    of_valves = table.is_of_valves or _has_valves_among_points(table)
    if is_switch(name, cells):
        return (
            f"which may switch rows off. If no means out of service, give {column_option(name, 'in_service')}"
        )
    is_link = of_valves or table.layout is columns.PIPES
    if is_link and is_position(name, cells, of_valves=of_valves):
        return "which may tell open from shut. If so, write open or closed in a column status"
    is_for_all = len(cells) == len(table.body) and all(cell == cells[0] for cell in cells)
    if OPENING.is_in(name) and len({str(cell) for cell in cells} | {"100"}) > 1:
        return "which may say how far a valve is open. If one is shut, give it the status closed"
    if is_last_day(name) and not is_for_all and not all(map(means_nothing, cells)):
        return "which may say when a row went out of service. If so, give that row the status abandoned"
    return None


def _is_no(cell: Cell) -> bool:
    return is_flag(text := str(cell)) and not flag_of(text)


def _by_likeness(table: Table, index: int, key: str, texts: set[str]) -> str | None:
    name = table.name_at(index)
    if key in COSMETIC_KEYS or key in ("type", "from", "to", "tier"):
        return None
    if key == "existing" and holds_dates(table, index):
        return None
    if key == "demand" and table.layout is columns.PIPES and table.has("to"):
        return f"which looks like demand. If it is drawn at each pipe's end, give {column_option(name, key)}"
    if (column := table.layout.column(key)) is None:
        return f"which looks like {key}. If it should count, move it to a table that has that column"
    has_values = (
        table.holds_numbers(index)
        or any(text[0].isdigit() for text in texts)
        or (key == "diameter" and any(map(size_named, texts)))
    )
    if column.kind in DIMENSIONS and table.has(key) and (not has_values or _repeats(table, index, key)):
        return None
    if key == "demand" and table.has(key):
        if (_FACTORS.is_in(name) or "%" in name) and not unit_in(name, "flow"):
            return "which looks like a factor on the demands. If it should count, multiply them by it"
        if is_each(name) and multiplies_to_demand(table, index):
            return None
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


def _has_valves_among_points(table: Table) -> bool:
    at = table.position("type")
    return at is not None and any(equipment_named(str(cell)) == "valve" for cell in set(table.cells_at(at)))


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
