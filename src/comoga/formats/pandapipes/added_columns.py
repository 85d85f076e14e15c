"""Columns that a user added to pandapipes' tables, and that look as if they could change the verdict."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.pandapipes.frames import Element
from comoga.formats.source import InputWarning
from comoga.formats.tables.columns import NODES
from comoga.formats.tables.unread.likeness import column_like
from comoga.formats.tables.unread.remarks import speaks_of_trouble, states_a_value

_TELLING = ("min_pressure", "max_pressure", "status")
_OWN_TEXTS = ("name", "type", "std_type", "et")


def added_column_warnings(elements: list[Element]) -> Iterator[str]:
    """None of pandapipes' own columns looks like a limit or a status."""
    for column in (column for column in elements[0].values if column not in _OWN_TEXTS) if elements else ():
        cells = [cell for one in elements if (cell := one.values.get(column))]
        texts = sorted({cell for cell in cells if type(cell) is str})
        if cells and (key := column_like(column, NODES)) in _TELLING:
            why = f"looks like {key}"
        elif text := next((one for one in texts if speaks_of_trouble(one) or states_a_value(one, ())), None):
            why = f"holds {quoted(text)}"
        else:
            continue
        yield InputWarning(
            f"{elements[0].file} table {elements[0].table}: ignored the column {quoted(column)}, which "
            f"{why}. If it should count, convert the file and state it in the workbook"
        )
