"""A table whose cells are text, ready for a page or the terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from comoga.report.numbers import MISSING

RowStyle = Literal["", "fails", "total"]


@dataclass(frozen=True)
class Heading:
    text: str
    unit: str = ""
    numeric: bool = False


@dataclass(frozen=True)
class Row:
    cells: list[str]
    style: RowStyle = ""


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    rows: list[Row]


def table_of(columns: Mapping[Heading, Sequence[str]], styles: Sequence[RowStyle] | None = None) -> Table:
    """A table from its columns, leaving out those in which no cell has a value."""
    filled = {heading: cells for heading, cells in columns.items() if set(cells) - {"", MISSING}}
    rows = enumerate(zip(*filled.values(), strict=True))
    return Table(list(filled), [Row(list(cells), styles[index] if styles else "") for index, cells in rows])
