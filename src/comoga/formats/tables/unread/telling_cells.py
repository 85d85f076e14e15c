"""What a column's cells give away, even under a header that sounds like bookkeeping."""

import math
import re
from datetime import date
from itertools import islice
from statistics import median

from comoga.errors import quoted
from comoga.formats.options import column_option
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.grid import FUTURE_DATE, cell_at
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.headers import holds_dates
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import DESCRIBES, OTHER_MEASURES
from comoga.formats.tables.unread.likeness import is_for_the_records, names_results_or_notes
from comoga.formats.tables.unread.topics import SIGNS

_LAYING = Vocabulary(
    """inst install* laid built commission* inservice* in_service live gassed baujahr verlege* einbau*
    inbetriebnahme* pose mise_en_service instalacion puesta posa aanleg*"""
)
_DATE = Vocabulary("date dt datum fecha data")
_NO_LENGTH = Vocabulary("shape* level height elev* z chainage station* offset x y easting northing")
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_ROWS_SAMPLED = 50
_MOST = 0.7
_ALIKE = 0.03
_SHORTEST_MAIN = 10  # in metres or feet. Depths and offsets are less


def doubt_by_cells(table: Table, index: int) -> str | None:
    """A clause that follows the column's name."""
    if not table.layout.column("status"):
        return None
    name = table.name_at(index)
    is_laying = table.layout is not columns.LOADS and not table.has("demand") and _LAYING.is_in(name)
    if is_laying and any(map(_is_to_come, table.cells_at(index))):
        return "which holds a date that is still to come. If that row is not built, give it the status closed"
    if _dates_a_few_rows(table, index):
        return "which dates a few rows. If they went out of service then, give them the status abandoned"
    if not table.holds_numbers(index):
        return _by_sign(table, index)
    if OTHER_MEASURES.is_in(name) or names_results_or_notes(name):
        return None
    return _as_the_length(table, index) or _as_another_version(table, index)


def _dates_a_few_rows(table: Table, index: int) -> bool:
    """Under a header that says no more than `date` and a word that is unknown, as `RetDate` does."""
    name = table.name_at(index)
    if table.has("demand") or not _DATE.is_in(name) or not (rest := _DATE.blanked(name).strip()):
        return False
    is_known = DESCRIBES.is_in(rest) or is_for_the_records(rest) or _LAYING.is_in(rest)
    return (
        not is_known and 0 < 2 * len(table.texts_at(index)) <= len(table.body) and holds_dates(table, index)
    )


def _is_to_come(cell: Cell) -> bool:
    year = _YEAR.search(str(cell))
    return cell is FUTURE_DATE or bool(year and int(year[0]) > date.today().year)


def _by_sign(table: Table, index: int) -> str | None:
    """A tag or a code, such as `PT101.PSIA`. Text with spaces is judged as a remark."""
    tags = "\n".join(dict.fromkeys(c for c in table.cells_at(index) if type(c) is str and " " not in c))
    if not (found := SIGNS.search(tags)):
        return None
    tag = tags[tags.rfind("\n", 0, found.start()) + 1 :].partition("\n")[0]
    return f"which holds {quoted(tag)}. If that changes a status, load or pressure, correct its row"


def _as_the_length(table: Table, index: int) -> str | None:
    """Beside lines that would be measured on the map."""
    unit = measure("length", unit_in(table.name_at(index), "length"))
    if table.layout is not columns.PIPES or table.has("length") or not unit or unit[0] not in ("m", "ft"):
        return None
    numbers = [number_or_zero([cell], 0) for cell in islice(table.filled_at(index), _ROWS_SAMPLED)]
    if not numbers or median(numbers) < _SHORTEST_MAIN or _NO_LENGTH.is_in(table.name_at(index)):
        return None
    return f"which may hold the lengths. If so, give {column_option(table.name_at(index), 'length')}"


def _as_another_version(table: Table, index: int) -> str | None:
    """A column that repeats one that is read in most rows, and is worse in the others."""
    for key, worse in (
        ("length", 1),
        ("demand", 1),
        ("diameter", -1),
        ("outside_diameter", -1),
        ("pressure", -1),
    ):
        if (at := table.position(key)) is None:
            continue
        pairs = (
            (number_or_zero(cells, index), number_or_zero(cells, at))
            for _, cells in table.body
            if cell_at(cells, index) is not None
        )
        first = list(islice(pairs, _ROWS_SAMPLED))
        alike = sum(math.isclose(*pair, rel_tol=_ALIKE) for pair in first if pair[0])
        if alike > max(2, _MOST * len(first)) and any(
            own and worse * (own - read) > _ALIKE * max(own, read) for own, read in (*first, *pairs)
        ):
            option = column_option(table.name_at(index), key)
            return f"which repeats {key} in most rows, but not in all. If it is the right one, give {option}"
    return None
