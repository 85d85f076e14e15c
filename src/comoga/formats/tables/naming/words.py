"""Names taken apart, so that case, accents and punctuation do not count."""

import re
import unicodedata
from functools import lru_cache

_LONGEST = 300
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_WORD = re.compile(r"[^\W\d_]+|\d+")


def squashed(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())).replace("œ", "oe")


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """`PeakLoad_2030` as peak, load and 2030."""
    spaced = unicodedata.normalize("NFKD", _CAMEL_CASE_BREAK.sub(" ", name[:_LONGEST])).casefold()
    return tuple(_WORD.findall("".join(c for c in spaced if not unicodedata.combining(c))))


class Vocabulary:
    """Words to look for in a name. `*` stands for any letters, as German and Dutch join their words."""

    def __init__(self, words: str) -> None:
        """In `words`, an underscore stands for the space within a phrase."""
        patterns = (word.replace("*", r"\w*").replace("_", " ") for word in words.split())
        self._pattern = re.compile(rf"\b(?:{'|'.join(patterns)})s?\b")

    def is_in(self, name: str) -> bool:
        return bool(self._pattern.search(" ".join(words_of(name))))

    def is_whole(self, name: str) -> bool:
        return bool(self._pattern.fullmatch(" ".join(words_of(name))))

    def blanked(self, name: str) -> str:
        """The name's other words."""
        return self._pattern.sub("", " ".join(words_of(name)))

    def removed_from(self, name: str) -> str:
        """The rest of the name, squashed."""
        return squashed(self.blanked(name))
