"""Whether free text may say that the network is worse than its tables do.

No list of words can hold all that people write. So a sentence on a row passes only if it is seen to be
about something else, or to repeat the row, and one that is not understood is doubted.
"""

import re
from collections.abc import Collection, Iterator

from comoga.formats.catalogues.size_names import material_of
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.unread.harmless import DESCRIBES, OTHER_MEASURES, OTHER_SUBJECTS
from comoga.formats.tables.unread.topics import (
    ABSOLUTE_PRESSURE,
    COLD_WEATHER,
    CONFIRMS,
    DOUBT,
    HEDGES,
    HYDRAULICS,
    NO_TROUBLE,
    NOT_THE_PEAK,
    TROUBLE,
)

YEARS = range(1850, 2101)

_LONGEST = 500
_UPSTREAM = Vocabulary("(?:fed|supplied)_from (?:low|medium|high)_pressure_(?:network|system|tier)")
_SHORTEST_SENTENCE = 4  # in words that are not names
_SHORTEST_EXPLANATION = 8
_NEAR = 4  # a bare number within this factor of a row's own may be meant to replace it
_NUMBER = re.compile(
    r"(?<![\w.,/:#])(?<!\w-)(?P<size>d[aen]? ?|ø ?|pe ?)?"
    r"(?P<number>\d{1,3}(?:,\d{3})+|\d{1,5}(?:[.,]\d{1,2})?)"
    r"(?![\d/:-]|[.,]\d) ?(?P<unit>%|°[cf]|(?:\"|in\.?) ?w\.?[cg]|\"|[^\W\d][\w/]{0,8})?",
    re.IGNORECASE,
)
_LABEL = re.compile(
    r"\b(?:nos?|nr|n[°º]|n\.º|number|o/s|rev|page|page \d+ of|class|plot|unit|kw|job|wo|ch|chainage|suite"
    r"|portal|sdr|1 in)\W{0,2}$",
    re.IGNORECASE,
)
_GRADE = re.compile(r"\bpe ?(?:80|100)\b", re.IGNORECASE)


def states_a_value(text: str, stated: Collection[float]) -> bool:
    """Whether it gives a flow or a pressure other than those `stated` in its row or tables."""
    kinds = _new_numbers(text, stated)
    return "flow" in kinds or ("pressure" in kinds and not _is_another_pressure(text))


def may_matter(text: str, stated: Collection[float]) -> bool:
    """Whether it speaks of trouble, gives a new value, or casts doubt on a load, size or pressure."""
    rest = NO_TROUBLE.blanked(text)
    if speaks_of_trouble(text) or states_a_value(text, stated) or ABSOLUTE_PRESSURE.is_in(rest):
        return True
    is_elsewhere = OTHER_SUBJECTS.is_in(text)
    is_measure = not is_elsewhere and not _new_numbers(text, stated).isdisjoint(("size", "measure"))
    is_explaining = not is_elsewhere and _is_long(text) and HEDGES.is_in(rest)
    return HYDRAULICS.is_in(rest) and (is_measure or is_explaining or _is_sure_doubt(text))


def is_unclear(text: str, stated: Collection[float]) -> bool:
    """Whether a remark about one pipe or node is neither about something else nor a plain description."""
    kinds = _new_numbers(text, stated) - {"pressure"}
    is_settled = NO_TROUBLE.is_in(text) or CONFIRMS.is_in(text)
    if "size" in kinds and not (is_settled or OTHER_MEASURES.is_in(text)):
        return True
    if OTHER_SUBJECTS.is_in(text):
        return _is_long(text) + is_doubt(text) + ("number" in kinds) > 1
    is_hydraulic = HYDRAULICS.is_in(NO_TROUBLE.blanked(text))
    signs = bool(kinds) + is_hydraulic + is_doubt(text)
    if signs > 1 or "measure" in kinds or _is_sure_doubt(text):
        return True
    if is_settled or (DESCRIBES.is_in(text) and not _is_long(text)):
        return False
    is_restating = is_hydraulic or (bool(_NUMBER.search(text)) and not kinds)
    return is_doubt(text) or _is_long(text) or (is_sentence(text) and not is_restating)


def is_doubt(text: str) -> bool:
    return _is_sure_doubt(text) or HEDGES.is_in(NO_TROUBLE.blanked(text))


def speaks_of_trouble(text: str) -> bool:
    rest = NO_TROUBLE.blanked(text)
    return TROUBLE.is_in(rest) or speaks_of_idleness(rest)


def is_sentence(text: str) -> bool:
    words = [word for word in text.split() if word[0].isalpha()]
    count = len(words) if text.isupper() else sum(word[0].islower() for word in words[1:]) + 1
    return count >= _SHORTEST_SENTENCE


def _is_long(text: str) -> bool:
    return sum(word.isalpha() for word in text.replace(",", " ").split()) >= _SHORTEST_EXPLANATION


def _is_sure_doubt(text: str) -> bool:
    rest = NO_TROUBLE.blanked(text)
    return "?" in text or any(words.is_in(rest) for words in (DOUBT, NOT_THE_PEAK, COLD_WEATHER))


def _is_another_pressure(text: str) -> bool:
    return OTHER_MEASURES.is_in(text) or _UPSTREAM.is_in(text)


def _new_numbers(text: str, stated: Collection[float]) -> set[str]:
    """The kinds of number in it that are not stated, in their own unit or a thousand times it."""
    return {
        kind
        for kind, number in _numbers_in(text[:_LONGEST], stated)
        if not any(round(number * scale, 9) in stated for scale in (1, 1e3, 1e-3))
    }


def _numbers_in(text: str, stated: Collection[float]) -> Iterator[tuple[str, float]]:
    """Each flow, pressure, size, other measure and bare number, but no date, reference or house number."""
    text = _GRADE.sub(" ", text)
    for found in _NUMBER.finditer(text):
        spelt, unit = found["number"], found["unit"] or ""
        number = float(spelt.replace(",", "" if re.search(r",\d{3}", spelt) else "."))
        is_length = bool(measure("length", unit)) and unit != "in"
        if measure("flow", unit) or measure("velocity", unit):
            yield "flow", number
        elif measure("difference", unit) and not is_length:
            yield "pressure", number
        elif found["size"] or unit in ('"', "inch") or material_of(unit):
            yield "size", number
        elif is_length or unit.casefold() in ("%", "x", "°c", "°f"):
            yield "measure", number
        elif (
            number in YEARS
            or _LABEL.search(text, 0, found.start())
            or text.startswith("1 in 20", found.start())
        ):
            continue
        elif any(one / _NEAR < number < one * _NEAR for one in stated):
            yield "number", number
