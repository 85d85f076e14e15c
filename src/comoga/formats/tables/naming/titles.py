"""What the name of a sheet, file or layer says about its table."""

import re

from comoga.formats.tables.columns import ALL_LAYOUTS, NODES, PIPES, REGULATOR_MODELS
from comoga.formats.tables.naming import synonyms
from comoga.formats.tables.naming.layout import Layout
from comoga.formats.tables.naming.states import State, state_named
from comoga.formats.tables.naming.words import Vocabulary, squashed, words_of

PUT_AWAY = Vocabulary("old backup archiv* superseded alt")
SERVICES = Vocabulary("service* lateral* hausanschlu* branchement* acometida* allacci* aansluit*")
_PARTS = Vocabulary(
    """existing new proposed planned live lp mp ip hp low medium intermediate high pressure bestand neu
    geplant* existante? projete* existente nuev[oa] esistent[ei] nuov[aeio] bestaande? nieuwe? domestic
    commercial industrial nd md hd ld bp mp[abc] niederdruck mitteldruck hochdruck"""
)
_JOINED_FILLER = re.compile("^(?:gas|netz|distribution|versorgungs|hoofd)(?=.{4})")
_LONGEST_WORD = 30
_GUESSES = {name: layout for layout in ALL_LAYOUTS for name in synonyms.TABLES.get(layout.name, "").split()}
_EQUIPMENT = {
    "check valve": "checkvalve|nonreturnvalve|nrv|ruckschlagventil|clapet|terugslagklep",
    "regulator": "regulator|governor|prv|prs|pressurereducing(?:valve)?|regler|regulateur|detendeur|regulador"
    "|riduttore|regelaar|regstation|regelanlagen?|druckregelstation|postes?(?:de)?detente|grupp[oi](?:di)?riduzione"
    "|districtstation|^(?:pri|drs|gdra|gdrm|erm|grf)(?:anlagen?)?",
    "compressor": "compressor|booster|verdichter|compresseur|compresor|compressore",
    "pump": "pump|pumpe|pompe|bomba|pompa",
    "valve": "valve|schieber|vanne|robinet|valvula|valvol[ae]|afsluiter|armatur(?:en)?",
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
    whole = (squashed(title), squashed(spaced), _PARTS.removed_from(spaced))
    return next(filter(None, map(_layout_of, whole)), None) or _layout_of_words(_PARTS.blanked(spaced))


def _layout_of(word: str) -> Layout | None:
    for form in (word, word.removesuffix("s"), word.removesuffix("es")):
        if found := next((layout for layout in ALL_LAYOUTS if layout.is_named(form)), _GUESSES.get(form)):
            return found
    return None


def _layout_of_words(title: str) -> Layout | None:
    """Each word must name a table. Pipes and nodes give way to another, as in `Pipe prices`."""
    meant = [layout for word in title.split() for layout in _layouts_in(word)]
    if not meant or None in meant:
        return None
    if len(meant) > 1 and meant[0] is REGULATOR_MODELS:  # `Model pipes` are the model's pipes
        meant = meant[1:]
    others = [layout for layout in meant if layout not in (PIPES, NODES)] or meant
    return others[0] if all(layout is others[0] for layout in others) else None


def _layouts_in(word: str) -> list[Layout | None]:
    """`Rohrkatalog` is two words, and `Gasleitung` is one."""
    word = _JOINED_FILLER.sub("", word[:_LONGEST_WORD])
    halves = ([_layout_of(word[:cut]), _layout_of(word[cut:])] for cut in range(4, len(word) - 3))
    return [own] if (own := _layout_of(word)) else next((two for two in halves if None not in two), [None])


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
