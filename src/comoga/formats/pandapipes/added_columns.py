"""Columns that a user added to pandapipes' tables, with a warning for each that could change the verdict."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.pandapipes.frames import Element, finite
from comoga.formats.pandapipes.layout import COLUMNS
from comoga.formats.source import InputWarning, listed
from comoga.formats.tables.columns import NODES, PIPES
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.unread.likeness import column_like, names_a_load
from comoga.formats.tables.unread.remarks import speaks_of_trouble, states_a_value

_OF_OTHER_VERSIONS = ("diameter_m", "alpha_w_per_m2k", "qext_w", "check_controllability", "geo")
_OWN = {*" ".join(COLUMNS.values()).split(), *_OF_OTHER_VERSIONS}
_YEARLY = Vocabulary("per_(?:a|year) annual yearly jahres*")
_MEASURES = ("pressure", "elevation", "length", "diameter", "roughness")
_OF_ANY_KIND = ("min_pressure", "max_pressure", "status")


def added_column_notes(elements: list[Element]) -> Iterator[str]:
    harmless = []
    for column in (column for column in elements[0].values if column not in _OWN) if elements else ():
        place = f"{elements[0].file} table {elements[0].table}"
        cells = [cell for one in elements if (cell := one.values.get(column))]
        if why := _doubt(column, cells, is_of_pipes=elements[0].table == "pipe"):
            yield InputWarning(
                f"{place}: ignored the column {quoted(column)}, which {why}. If it should count, convert "
                "the file and state it in the workbook"
            )
        elif cells:
            harmless.append(column)
    if harmless:
        yield f"{place}: ignored the columns {listed(harmless)}"


def _doubt(column: str, cells: list[object], *, is_of_pipes: bool) -> str | None:
    has_numbers = any(map(finite, cells))
    if has_numbers and not _YEARLY.is_in(column) and (column.startswith("mdot") or names_a_load(column)):
        return "looks like demand"
    key = column_like(column, NODES)
    if cells and key in _OF_ANY_KIND:
        return f"looks like {key}"
    key = column_like(column, PIPES) if is_of_pipes else key
    if has_numbers and key in _MEASURES and "outer" not in column:
        return f"looks like {key}"
    texts = sorted({cell for cell in cells if type(cell) is str})
    text = next((one for one in texts if speaks_of_trouble(one) or states_a_value(one, ())), None)
    return text and f"holds {quoted(text)}"
