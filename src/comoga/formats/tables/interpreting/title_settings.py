"""Settings that stand above a table's header, as in `Minimum pressure: 21 mbar`."""

import re
from collections.abc import Iterator, Mapping, Sequence

from comoga.errors import quoted
from comoga.formats.source import InputWarning
from comoga.formats.tables.cells import Cell, CellError
from comoga.formats.tables.columns import SETTINGS
from comoga.formats.tables.interpreting.settings import Setting
from comoga.formats.tables.measures import DIMENSIONS, measure
from comoga.formats.tables.naming.layout import Heading
from comoga.formats.tables.numbers import number_of
from comoga.formats.tables.records import CellReader, value_of
from comoga.formats.tables.unread.surroundings import Remark

_KEY_AND_VALUE = re.compile(r"([^:=]{1,100})[:=]\s*(\S.*)")
# A temperature may be that outdoors, and a roughness or maximum pressure that of one table's pipes.
_KEYS = (
    "source_node",
    "source_pressure",
    "limits.min_pressure",
    "limits.max_velocity",
    "flow_law.efficiency",
    "fluid.calorific_value",
    "fluid.relative_density",
)

_Part = tuple[int, Cell]


def take_title_settings(remarks: Sequence[Remark]) -> tuple[list[Setting], list[Remark]]:
    """The settings among the remarks, and what is left of those."""
    settings, others = [], []
    for remark in remarks:
        table, row, cells = remark
        parts = list(_parts(cells)) if row < table.header_row else []
        taken: set[int] = set()
        for index, (at, key) in enumerate(parts):
            heading = SETTINGS.heading(key)
            if heading and (found := _value(heading, parts[index + 1 : index + 3])):
                heading, cell, used = found
                settings.append(Setting(heading, cell, table.grid.place(row, used[0]), is_in_title=True))
                taken.update((at, *used))
        rest = [None if at in taken else cell for at, cell in enumerate(cells)]
        if any(cell is not None for cell in rest):
            others.append(remark._replace(cells=rest))
    return settings, others


def overruled_titles(
    titled: Sequence[Setting], used: Mapping[str, Setting], reader: CellReader
) -> Iterator[str]:
    for setting in titled:
        first = used[setting.heading.column.key]
        own, other = (value_of(reader.parser(one.heading), one.cell) for one in (setting, first))
        if own != other:
            yield InputWarning(
                f"{setting.place}: ignored {quoted(setting.cell)}, since {first.place} gives another "
                f"{first.heading.column.key.rpartition('.')[2]}. Correct one of them"
            )


def _parts(cells: Sequence[Cell]) -> Iterator[_Part]:
    for at, cell in enumerate(cells):
        if isinstance(cell, str) and (both := _KEY_AND_VALUE.fullmatch(cell)):
            yield from ((at, both[1]), (at, both[2]))
        elif cell is not None:
            yield at, cell


def _value(heading: Heading, following: Sequence[_Part]) -> tuple[Heading, Cell, list[int]] | None:
    """Out of a table, a number counts only with its unit. Also gives the positions of the cells used."""
    if not following or heading.column.key not in _KEYS:
        return None
    kind, (at, cell) = heading.column.kind, following[0]
    if kind not in DIMENSIONS:
        return heading, cell, [at]
    try:
        own_unit = number_of(cell, ".")[1]
    except CellError:
        return None
    for unit_at, unit in following[1:] if not own_unit else ():
        if isinstance(unit, str) and measure(kind, unit):
            return heading._replace(unit=unit), cell, [at, unit_at]
    unit = own_unit or heading.unit
    is_sure = measure(kind, unit) if unit else kind == "number"
    return (heading._replace(unit=unit), cell, [at]) if is_sure else None
