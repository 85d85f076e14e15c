"""Tables of equipment among GIS layers."""

from collections.abc import Callable

from comoga.formats.source import unmodelled
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.text import refusal

unmodelled_kind = equipment_named


def pass_over(name: str, grid: Callable[[], Grid], place: str, notes: list[str]) -> None:
    if (kind := equipment_named(name)) and len(grid().rows) > 1:
        raise refusal(place, f"{unmodelled(kind.removeprefix('check '))}. Then remove or rename this table")
    notes.append(f"ignored {place}")
