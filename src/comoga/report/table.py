"""A table whose cells are ready to show."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Heading:
    text: str
    unit: str = ""
    numeric: bool = False


@dataclass(frozen=True)
class Row:
    cells: list[str]
    style: Literal["", "fails", "total"] = ""


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    rows: list[Row]
