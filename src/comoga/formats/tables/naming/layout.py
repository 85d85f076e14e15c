"""A kind of table, and which of its columns a header names."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from comoga.formats.limits import MAX_ROWS
from comoga.formats.tables.measures import DIMENSIONS, measure
from comoga.formats.tables.naming import synonyms
from comoga.formats.tables.naming.glossary import column_names
from comoga.formats.tables.naming.words import Vocabulary, squashed, words_of

SHAPEFILE_NAME_LENGTH = 10
CHOSEN, GUESSED = -1, 100
"""The rank of a column that the user named with `--column`, and the least rank of a guess."""
RECOGNISED = 100 * GUESSED
"""The rank of a column that only its unit or its cells gave away."""

_LONGEST_HEADER = 100
_SHORTEST_CUT = 8
_SHORTEST_CUT_WORD = 3  # `Pression_a` may have been amont or aval
_HOW_MANY = Vocabulary("(?:no|nr|number)_of")
_ELIDED = re.compile(r"\b[dl]['\u2019]", re.IGNORECASE)  # as in `Pression d'entrée`
_GAUGE = re.compile(r" ?\((?:gauge|überdruck|overdruk|relativ[ea]?|effective)\)", re.IGNORECASE)
_OTHER_LANGUAGE = re.compile(r"\n| / ")
_SIDES = ("inlet", "in", "outlet", "out", "source")
_UNIT_IN_BRACKETS = re.compile(r"([^(\[]+)[(\[](.*)[)\]]\W*")
_LAST_BRACKETS = re.compile(r"(.+)[(\[]([^()\[\]]*)[)\]]([^()\[\]]*)")
_JOINED_UNIT = re.compile(r"(\w{3,}?)(kw|mbar|n?m3h|scmh)", re.IGNORECASE)  # as a Shapefile shortens names
_WORD_BREAK = re.compile(r"(?:[\s_,]+(?:in|en))?[\s_,/]+")


class Column(NamedTuple):
    key: str
    kind: str
    """text, flag, list, map, curve, count, sdr, shape, or the dimension of a number."""
    synonyms: str = ""
    """Without spaces or punctuation. Where two text columns could serve, the earlier name wins."""
    is_lenient: bool = False
    """Whether a cell that cannot be read gives a warning, and not an error."""


class Heading(NamedTuple):
    column: Column
    unit: str
    rank: int
    """Of two headings for one column, the lower rank wins."""

    @property
    def is_guess(self) -> bool:
        return self.rank >= GUESSED


@dataclass
class Layout:
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    required: tuple[str, ...] = ()
    undrawn: tuple[str, ...] = ()
    """Required unless geometry can supply them."""
    most_rows: int = MAX_ROWS

    def __post_init__(self) -> None:
        self._by_name: dict[str, tuple[Column, int]] = {}
        for column in self.columns:
            own = [column.key, column.key[:SHAPEFILE_NAME_LENGTH]]
            self._by_name |= {squashed(name): (column, 0) for name in own}
            for rank, name in enumerate(column.synonyms.split(), 1):
                self._by_name.setdefault(name, (column, 1 if column.kind in DIMENSIONS else rank))
        for column in self.columns:
            guesses = synonyms.COLUMNS.get(f"{self.name}.{column.key}", synonyms.COLUMNS.get(column.key, ""))
            for rank, name in enumerate(guesses.split(), GUESSED):
                self._by_name.setdefault(name, (column, rank))

    def is_named(self, name: str) -> bool:
        return squashed(name) in (squashed(self.name), *self.synonyms.split())

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def heading(self, cell: object) -> Heading | None:
        """The column that a header cell names, with its unit."""
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
            return None
        text = unicodedata.normalize("NFKC", cell).strip()
        text = _GAUGE.sub("", text)
        text = synonyms.WITH_THEIR_UNIT.get(text.casefold(), text)
        found = self._plain_heading(text) or self._guessed_heading(text)
        return found or self._cut_heading(text) or self._bilingual_heading(text)

    def _bilingual_heading(self, text: str) -> Heading | None:
        """As `Longueur / Length (km)`, where both names are of one column."""
        name, unit = split_unit(text)
        if len(names := _OTHER_LANGUAGE.split(name.strip())) != 2:
            return None
        headers = (f"{own} ({unit})" if unit else own for own in names)
        one, other = (self._plain_heading(own) or self._guessed_heading(own) for own in headers)
        return one._replace(rank=RECOGNISED - 1) if one and other and one.column is other.column else None

    def _cut_heading(self, text: str) -> Heading | None:
        """A Shapefile cuts `Durchmesser` to `Durchmesse`."""
        if len(text.encode()) != SHAPEFILE_NAME_LENGTH:
            return None
        start, last = squashed(text), "".join(words_of(text)[-1:])
        if len(last) < _SHORTEST_CUT_WORD or len(start) < _SHORTEST_CUT:
            return None
        found = {column for name, (column, _) in self._by_name.items() if name.startswith(start)}
        own = found.pop() if len(found) == 1 else None
        is_plain = own and (own.kind in DIMENSIONS or own.key in ("from", "to"))
        return Heading(own, "", RECOGNISED - 1) if own and is_plain else None

    def _plain_heading(self, text: str) -> Heading | None:
        name, unit = split_unit(text)
        if found := self._named(squashed(name), unit):
            heading = Heading(found[0], unit if found[0].kind in DIMENSIONS else "", found[1])
            is_sure = not (heading.is_guess or heading.column.is_lenient)
            return heading if is_sure or not heading.unit or measure(found[0].kind, unit) else None
        for gap in _WORD_BREAK.finditer(name):
            spelt = f"{unit} {name[gap.end() :]}".strip()
            found = self._named(squashed(name[: gap.start()]), spelt)
            if found and found[0].kind in DIMENSIONS and name[gap.end() :]:
                is_unit = measure(found[0].kind, spelt) not in (None, ("", 1))
                if is_unit or (found[0].kind == "velocity" and measure("velocity", spelt)):
                    return Heading(found[0], spelt, found[1])
        return None

    def _named(self, name: str, unit: str) -> tuple[Column, int] | None:
        """Units tell `ID (mm)` from an id, `da (mm)` from Italian `Da`, and `Outlet (bar)` from a node."""
        key = {
            "id": "diameter",
            "pipeid": "diameter",
            "da": "outside_diameter",
            "de": "outside_diameter",
        }.get(name)
        if key and measure("diameter", unit) and (column := self.column(key)):
            return column, 1
        if name in _SIDES and measure("pressure", unit) and not measure("length", unit):
            return None
        return self._by_name.get(name)

    def _guessed_heading(self, text: str) -> Heading | None:
        """By what is left without the words that change nothing, as in `Peak hourly gas demand (kW)`."""
        # A way with a unit comes first, or the inches in `INSIDE_DIAM_IN` would pass for a word.
        for name, unit in sorted(names_and_units(text), key=lambda way: not way[1]):
            is_absolute = synonyms.ABSOLUTE.is_in(name)
            bare = synonyms.ABSOLUTE.removed_from(name) if is_absolute else None
            found = self._named(bare or synonyms.COLUMN_FILLERS.removed_from(name), unit)
            found = found or self._by_words(synonyms.ABSOLUTE.blanked(_ELIDED.sub("", name)), unit)
            if not synonyms.COLUMN_FILLERS.removed_from(name) and unit and measure("flow", unit):
                found = self._by_name.get("demand")  # as in `Peak (kW)`
            if found is None or (is_absolute and found[0].kind not in ("pressure", "roughness")):
                continue
            if found[0].key == "id" and _HOW_MANY.is_in(name):
                continue
            spelt = f"{unit} abs".strip() if is_absolute and found[0].kind == "pressure" else unit
            spelt = "" if found[0].key == "size" and measure("diameter", spelt) else spelt
            if not spelt or (found[0].kind in DIMENSIONS and measure(found[0].kind, spelt)):
                return Heading(found[0], spelt, 10 * GUESSED + found[1])
        return None

    def _by_words(self, name: str, unit: str) -> tuple[Column, int] | None:
        is_pressure = unit and measure("pressure", unit) and not measure("length", unit)
        is_diameter = (measure("diameter", unit) or ("",))[0] in ("mm", "in")
        for meant in column_names(name, "pressure" if is_pressure else "diameter" if is_diameter else None):
            found = self._by_name.get(squashed(meant))
            if found and not found[0].key.startswith("units."):
                return found[0], 2 * GUESSED + found[1]
        return None


def split_unit(header: str) -> tuple[str, str]:
    """`Length (m)` as its name and what stands in the brackets."""
    bracketed = _UNIT_IN_BRACKETS.fullmatch(header)
    return (bracketed[1], bracketed[2].strip()) if bracketed else (header, "")


def names_and_units(header: str) -> list[tuple[str, str]]:
    """Each way in which a header could be a name and a unit."""
    header = header[:_LONGEST_HEADER]
    ways = [split_unit(header)]
    if last := _LAST_BRACKETS.fullmatch(header):
        ways.append((f"{last[1]} {last[3]}", last[2].strip()))
    ways += [(header[: gap.start()], header[gap.end() :]) for gap in _WORD_BREAK.finditer(header)]
    if joined := _JOINED_UNIT.fullmatch(header):
        ways.append((joined[1], joined[2]))
    return ways


def unit_in(header: str, dimension: str) -> str:
    """The unit of this dimension that a header holds, or nothing."""
    units = [*(unit for _, unit in names_and_units(header)), header]
    return next((unit for unit in units if measure(dimension, unit) not in (None, ("", 1))), "")
