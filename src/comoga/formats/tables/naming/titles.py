"""What the name of a sheet, file or layer says about its table."""

import re

from comoga.formats.tables.columns import ALL_LAYOUTS
from comoga.formats.tables.naming import synonyms
from comoga.formats.tables.naming.layout import Layout
from comoga.formats.tables.naming.states import State, state_named
from comoga.formats.tables.naming.words import Vocabulary, squashed, words_of

_PARTS = Vocabulary(
    """existing new proposed planned live lp mp ip hp low medium intermediate high pressure bestand neu
    geplant* existante? projete* existente nuev[oa] esistent[ei] nuov[aeio] bestaande? nieuwe? domestic
    commercial industrial"""
)
_GUESSES = {name: layout for layout in ALL_LAYOUTS for name in synonyms.TABLES.get(layout.name, "").split()}
_EQUIPMENT = {
    "check valve": "checkvalve|nonreturnvalve|nrv|ruckschlagventil|clapet|terugslagklep",
    "regulator": "regulator|governor|prv|prs|pressurereducing(?:valve)?|regler|regulateur|detendeur|regulador"
    "|riduttore|regelaar|regstation|regelanlagen?|druckregelstation|postededetente|gruppodiriduzione"
    "|districtstation|^(?:pri|drs|gdra|gdrm|erm)",
    "compressor": "compressor|booster|verdichter|compresseur|compresor|compressore",
    "pump": "pump|pumpe|pompe|bomba|pompa",
    "valve": "valve|schieber|vanne|valvula|valvola|afsluiter",
    "tank": "tank",
}
_EQUIPMENT_PATTERNS = {
    kind: re.compile(rf"(?:{words})s?(?:stations?)?$") for kind, words in _EQUIPMENT.items()
}


def layout_titled(title: str) -> Layout | None:
    """By its own name or by a guess, as `Pipe data`, `Leitungen` and `Existing mains` are all the pipes."""
    if own := next((layout for layout in ALL_LAYOUTS if layout.is_named(title)), None):
        return own
    spaced = synonyms.TABLE_FILLERS.blanked(title)
    for name in (squashed(title), squashed(spaced), _PARTS.removed_from(spaced)):
        for form in (name, name.removesuffix("s"), name.removesuffix("es")):
            if found := next((layout for layout in ALL_LAYOUTS if layout.is_named(form)), _GUESSES.get(form)):
                return found
    return None


def names_a_part(title: str) -> bool:
    """Whether the title suggests that other tables hold more of the same, as `New mains` does."""
    return _PARTS.is_in(title)


def state_titled(title: str) -> State:
    """`abandoned_mains` holds pipes that are out of service."""
    if re.search(r"\b(dead|aban|redundant)\b(?! ends?\b)", " ".join(words_of(title))):
        return State.ABANDONED
    if (state := state_named(title)) is State.UNKNOWN and "new" in words_of(title):
        return State.PROPOSED
    return state


def equipment_named(name: str) -> str | None:
    """The kind of equipment that a title or a type names, such as regulator for `District governor`."""
    plain = squashed(name[:100])
    return next((kind for kind, pattern in _EQUIPMENT_PATTERNS.items() if pattern.search(plain)), None)
