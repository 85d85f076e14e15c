"""Columns that a user added to pandapipes' tables, and that look as if they could change the verdict."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.pandapipes.frames import Element
from comoga.formats.source import InputWarning
from comoga.formats.tables.columns import NODES
from comoga.formats.tables.unread.likeness import column_like

_TELLING = ("min_pressure", "max_pressure", "status")


def added_column_warnings(elements: list[Element]) -> Iterator[str]:
    """None of pandapipes' own columns looks like one of these."""
    for column in elements[0].values if elements else ():
        if (key := column_like(column, NODES)) in _TELLING and any(
            one.values.get(column) for one in elements
        ):
            yield InputWarning(
                f"{elements[0].file} table {elements[0].table}: ignored the column {quoted(column)}, "
                f"which looks like {key}. If it should count, convert the file and state it in the workbook"
            )
