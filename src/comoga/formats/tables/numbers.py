"""Numbers as people type them: with a decimal point or comma, thousands apart, and perhaps a unit."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from comoga.errors import quoted
from comoga.formats.source import Unreadable
from comoga.formats.tables.cells import Cell, CellError
from comoga.formats.tables.measures import measure

Mark = Literal[".", ","]

_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_PARTS = re.compile(
    r"'?([-+]?)\s?([£$€¥₹]?)\s?(-?)((?:[0-9.,]|[ '](?=[0-9]{3}(?![0-9])))++)([eE][-+]?[0-9]+)?\s*+(.*)"
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u2009\u202f\u2019", "--   '")
_LOOKALIKES |= {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}  # full-width signs and digits
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN_WITH: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(r"(?=.*[0-9])(?:[0-9]*+|[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3})(?:\.[0-9]*+)?"),
    ",": re.compile(r"(?=.*[0-9])(?:[0-9]*+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*+)?"),
}
_UNIT = re.compile(r"[^\s\d/:-]\S{0,8}")
_LONGEST = 400
_FOOTNOTE_MARKS = "*†‡ "


def marks_shown(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks that these cells leave in no doubt: 1,5 does, and 1,500 does not."""
    shown: set[Mark] = set()
    for cell in {cell for cell in cells if type(cell) is str}:
        if "," in cell or ("." in cell and "." not in shown):
            parts = _parts(cell)
            if parts and len(marks := _possible_marks(parts)) == 1:
                shown.update(marks)
    return shown


def may_be_thousands(cell: Cell) -> bool:
    """Whether it is text such as 1.250, which is over a thousand where decimals follow a comma."""
    return type(cell) is str and "." in cell and bool(_EITHER.fullmatch(cell))


def number_of(cell: Cell, mark: Mark | None) -> tuple[float, str]:
    """The number and any unit beside it. `mark` settles what 1.500 and 1,500 mean, if it is known."""
    if isinstance(cell, str):
        if mark == "." and _PLAIN.fullmatch(cell):
            return float(cell), ""
        return _parsed(cell, mark)
    if isinstance(cell, float) or (type(cell) is int and abs(cell) < 1e300):
        return float(cell), ""
    raise CellError(cell.reason if isinstance(cell, Unreadable) else f"must be a number, not {quoted(cell)}")


def number_or_zero(cells: Sequence[Cell], index: int, mark: Mark | None = None) -> float:
    """The number in one column of a row, for comparing columns before they are read."""
    try:
        return number_of(cells[index], mark)[0] if index < len(cells) else 0.0
    except CellError:
        return 0.0


def _parsed(text: str, mark: Mark | None) -> tuple[float, str]:
    parts = _parts(text)
    if parts is None or not (marks := _possible_marks(parts)):
        raise CellError(f"must be a number, not {quoted(text)}")
    sign, currency, inner_sign, digits, exponent, unit = parts.groups("")
    digits = _ungrouped(digits)
    if len(marks) == 1 or digits.isdigit():
        mark = marks[0]
    elif mark is None:
        raise CellError(
            f"{quoted(text)} is ambiguous: it may have decimals, or be {digits[:-4]}{digits[-3:]}."
            ' Write it without a thousands separator, or add the setting "decimal" as point or comma'
        )
    plain = digits.replace("," if mark == "." else ".", "").replace(",", ".")
    return float(f"{inner_sign or sign}{plain}{exponent}"), currency + unit.rstrip(_FOOTNOTE_MARKS)


def _parts(text: str) -> re.Match[str] | None:
    return _PARTS.fullmatch(text.translate(_LOOKALIKES)) if len(text) <= _LONGEST else None


def _ungrouped(digits: str) -> str:
    return digits.replace(" ", "").replace("'", "")


def _possible_marks(parts: re.Match[str]) -> list[Mark]:
    digits = _ungrouped(parts[4])
    if _EITHER.fullmatch(digits) and parts[5]:
        return ["." if "." in digits else ","]  # 1.234E+03 has no thousands
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number in any style, perhaps with a short unit."""
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    parts = _parts(cell)
    return bool(parts and _possible_marks(parts) and (not parts[6] or _UNIT.fullmatch(parts[6])))


def is_quantity(cell: Cell) -> bool:
    """A number, alone or in a unit that a network could have, as `0.4 kV` is not."""
    if not is_number(cell):
        return False
    unit = cell.lstrip("0123456789.,+- ") if isinstance(cell, str) else ""
    return not unit or any(measure(kind, unit) for kind in ("length", "flow", "pressure"))
