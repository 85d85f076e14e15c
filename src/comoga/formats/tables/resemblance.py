"""Which of the columns and tables that are ignored look as if they were meant to be read."""

import re
from difflib import get_close_matches

from comoga.formats.tables.columns import PROBLEM_LAYOUTS, Layout, squashed

_WORD = re.compile(r"kW|MW|[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_LONGEST = 100
# The columns that can change the answer, each with the words that give it away. The first to match wins.
_COLUMN_WORDS = {
    "closed_pipes": "pipe main",
    "closed_sources": "closed shut failed outage governor source",
    "demand_factor": "factor multiplier demand load",
    "demand": "demand load consumption offtake flow kw mw scmh scfh",
    "min_pressure": "min minimum required",
    "max_pressure": "max maximum mop",
    "pressure": "pressure mbar",
    "source_pressures": "pressure",
    "elevation": "elevation elev height altitude",
    "existing": "existing status size",
    "sizes": "allowed",
    "optional": "optional",
    "group": "group",
    "cost_factor": "factor multiplier",
    "loss_coefficient": "loss fitting",
    "length": "length",
    "diameter": "diameter dia diam bore od",
    "roughness": "roughness",
    "cost": "cost price",
}
_TABLE_WORDS = {
    "load_cases": "case scenario failure outage contingency",
    "nodes": "node junction load demand consumer customer source",
    "catalogue": "catalogue catalog price size",
    "pipes": "pipe main",
    "settings": "setting limit parameter",
}
_HARMLESS = {"note", "comment", "remark", "date", "year", "shape", "schedule", "result"}


def column_like(name: str, layout: Layout) -> str | None:
    """The key of the column that an ignored header resembles, if that column can change the answer."""
    own = {column.key: column.synonyms for column in layout.columns}
    return _like(name, {key: (own[key], words) for key, words in _COLUMN_WORDS.items() if key in own})


def table_like(name: str) -> str | None:
    synonyms = {layout.name: layout.synonyms for layout in PROBLEM_LAYOUTS}
    return _like(name, {key: (synonyms[key], words) for key, words in _TABLE_WORDS.items()})


def _like(name: str, known: dict[str, tuple[str, str]]) -> str | None:
    """`known` has each key's synonyms and its telling words."""
    found = [word.casefold() for word in _WORD.findall(name[:_LONGEST])]
    words = {*found, *(word.removesuffix("s") for word in found)}
    if words & _HARMLESS:
        return None
    for key, (_, telling) in known.items():
        if words.intersection(telling.split()):
            return key
    keys = {one: key for key, (synonyms, _) in known.items() for one in (squashed(key), *synonyms.split())}
    bare = squashed(re.split(r"[(\[]", name[:_LONGEST])[0])
    near = get_close_matches(bare, keys, n=1, cutoff=0.8)
    return keys[near[0]] if near else None
