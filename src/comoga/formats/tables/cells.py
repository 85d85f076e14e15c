"""Text, flags and lists in cells. What `guarded` and `joined` write, `text_of` and `list_of` read back."""

import json
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from comoga.errors import quoted
from comoga.formats.source import Unreadable

Cell = Any

_PADDING = " \t\n\r\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_WHOLE_AS_DECIMAL = re.compile(r"(-?[0-9]+)[.,]0+")
_FORMULA = re.compile(r"[=+@\uff1d\uff0b\uff0d\uff20]|-(?![0-9]+$)")
_WORKBOOK_ESCAPE = re.compile("x[0-9A-Fa-f]{4}_")
_SEPARATOR = re.compile(r"[;|\n]")
_TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:tota(?:ls?|le|al)|sum|summe|gesamt\w*|zwischensumme|somme|suma|somma)\b|Σ",
    re.IGNORECASE,
)
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "x", "on", "ja", "oui", "wahr", "vrai"), True),
    **dict.fromkeys(("j", "si", "sí", "sì", "verdadero", "vero", "waar", "-1", "✓", "✔"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "off", "nein", "non", "falsch", "faux"), False),
    **dict.fromkeys(("nee", "falso", "onwaar"), False),
}
_DASHES = frozenset(("-", "--", "---", "\u2013", "\u2014", "\u2212", "n/a", "n.a.", "<null>"))
_WORDS_FOR_UNKNOWN = frozenset(("n/a", "n.a.", "na", "k.a.", "n.d."))
_WORDS_FOR_NOTHING = _WORDS_FOR_UNKNOWN | {"none", "nil", "null", "/", ".", "s.o.", "n.v.t.", "nvt"}


class CellError(Exception):
    """A cell that cannot be read. The message says why, but not where."""


def trimmed(cell: Cell) -> Cell:
    """The cell without padding; `None` if nothing is left."""
    return (cell.strip(_PADDING) or None) if isinstance(cell, str) else cell


def trimmed_row(cells: Iterable[Cell]) -> list[Cell]:
    return [(cell.strip(_PADDING) or None) if type(cell) is str else cell for cell in cells]


def is_dash(cell: Cell) -> bool:
    """Whether the cell holds a dash or n/a, which people type where nothing applies."""
    return isinstance(cell, str) and cell.casefold() in _DASHES


def means_nothing(cell: Cell) -> bool:
    """Whether it holds a dash, or a word such as "none" that could also be a name."""
    return is_dash(cell) or (isinstance(cell, str) and cell.casefold() in _WORDS_FOR_NOTHING)


def may_mean_unknown(cell: Cell) -> bool:
    """Whether it holds "n/a" or the like, which stands for "not available" too."""
    return isinstance(cell, str) and cell.casefold() in _WORDS_FOR_UNKNOWN


def text_of(cell: Cell) -> str:
    """A name or id. One that a spreadsheet took for the number 12.0 is "12"."""
    if isinstance(cell, str):
        if cell.isalnum():
            return cell
        if cell.startswith("'"):
            return _unguarded(cell)
        if cell.endswith("0") and (whole := _WHOLE_AS_DECIMAL.fullmatch(cell)):
            return whole[1]
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and len(cell) > 3 else cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    raise CellError(cell.reason if isinstance(cell, Unreadable) else "must be text")


def text_or_empty(cell: Cell) -> str:
    try:
        return text_of(cell)
    except CellError:
        return ""


def guarded(text: str, *, formulas: bool) -> str:
    """Text that survives a table, behind an apostrophe if need be: with `formulas`, also `=1+2`."""
    is_mistakable = is_total(text) or is_dash(text) or _WORKBOOK_ESCAPE.search(text)
    if trimmed(text) != text or is_mistakable or not text.isprintable():
        return literal(text)
    if text.startswith(("'", '="')) or _WHOLE_AS_DECIMAL.fullmatch(text):
        return f"'{text}"
    return f"'{text}" if formulas and _FORMULA.match(text) else text


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def is_only_total(cell: Cell) -> bool:
    """As "Total" is, and "Total outage" is not."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.rstrip(":")))


def literal(text: str) -> str:
    return "'" + _json(text)


def flag_of(cell: Cell) -> bool:
    flag = _FLAGS.get(text_of(cell).casefold())
    if flag is None:
        raise CellError(f"must be yes or no, not {quoted(cell)}")
    return flag


def is_flag(text: str) -> bool:
    return text.casefold() in _FLAGS


def list_of(cell: Cell, known: Container[str]) -> list[str]:
    """Ids between semicolons or, unless that would split a `known` id, between commas or spaces."""
    if isinstance(cell, str) and cell.startswith("["):
        cell = json_of(cell)
    if isinstance(cell, list):
        return [item if isinstance(item, str) else text_of(item) for item in cell]
    text = text_of(cell)
    if _SEPARATOR.search(text):
        parts = _SEPARATOR.split(text)
    elif text in known:
        return [text]
    else:
        parts = text.split() if all(word in known for word in text.split()) else text.split(",")
    return [text_of(part) for part in map(trimmed, parts) if part is not None]


def joined(ids: Sequence[str]) -> str:
    are_plain = all(
        guarded(name, formulas=True) == name and not _SEPARATOR.search(name) and not name.startswith("[")
        for name in ids
    )
    return "; ".join(ids) if are_plain else _json(list(ids))


def pairs_of(cell: Cell) -> list[tuple[str, Cell]]:
    """`N1 = 5; N2 = 7`, or a JSON object."""
    if isinstance(cell, str) and cell.startswith("{"):
        cell = json_of(cell)
    if isinstance(cell, dict):
        return list(cell.items())
    pairs = []
    for part in filter(None, map(trimmed, _SEPARATOR.split(text_of(cell)))):
        name, _, value = part.rpartition("=" if "=" in part else ":")
        if trimmed(name) is None or trimmed(value) is None:
            raise CellError(f"must be nodes with values, such as N1 = 5; N2 = 7, not {quoted(part)}")
        pairs.append((text_of(trimmed(name)), trimmed(value)))
    return pairs


def paired(values: Mapping[str, float]) -> str:
    """The cell that `pairs_of` reads back."""
    are_plain = all(name.isalnum() and name.isascii() for name in values)
    return "; ".join(f"{name} = {value!r}" for name, value in values.items()) if are_plain else _json(values)


def points_of(cell: Cell) -> list[tuple[Cell, Cell]]:
    """`0 = 50; 10 = 42`, or a JSON list of pairs."""
    points = json_of(cell) if isinstance(cell, str) and cell.startswith("[") else cell
    if isinstance(points, str):
        points = [re.split("[=:]", part) for part in _SEPARATOR.split(points) if trimmed(part)]
    if not isinstance(points, list) or not all(isinstance(one, list) and len(one) == 2 for one in points):
        raise CellError(
            f"must be flows with their pressure gains, such as 0 = 50; 10 = 42, not {quoted(cell)}"
        )
    return [(trimmed(flow), trimmed(gain)) for flow, gain in points]


def json_of(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise CellError(f"starts as JSON does, but is not JSON: {quoted(text)}") from None


def _json(value: object) -> str:
    return json.dumps(value).replace("_", "\\u005f")  # a workbook reads _x0041_ as A


def _unguarded(cell: str) -> str:
    rest = cell[1:]
    if rest.startswith('"'):
        return str(json_of(rest))
    is_guard = rest.startswith("'") or rest[:1].isdigit() or rest[:1] == "-" or _FORMULA.match(rest)
    return rest if is_guard else cell
