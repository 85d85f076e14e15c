"""Names taken apart, so that case, accents and punctuation do not count."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property, lru_cache

_LONGEST = 500
_MOST_REMEMBERED = 20_000
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_WORD = re.compile(r"[^\W\d_]+|\d+")


def squashed(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())).replace("œ", "oe")


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """`PeakLoad_2030` as peak, load and 2030."""
    spaced = (
        unicodedata.normalize("NFKD", _CAMEL_CASE_BREAK.sub(" ", name[:_LONGEST]))
        .casefold()
        .replace("œ", "oe")
    )
    return tuple(_WORD.findall("".join(c for c in spaced if not unicodedata.combining(c))))


class Vocabulary:
    """Words to look for in a name. `*` stands for any letters, as German and Dutch join their words."""

    def __init__(self, words: str) -> None:
        """In `words`, an underscore stands for the space within a phrase."""
        self._words = words.split()
        # Remarks are many, but their words are few.
        self._has_word = lru_cache(maxsize=_MOST_REMEMBERED)(lambda word: bool(self._singles.fullmatch(word)))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return _compiled(self._words)

    @cached_property
    def _singles(self) -> re.Pattern[str]:
        return _compiled([word for word in self._words if "_" not in word])

    @cached_property
    def _phrases(self) -> re.Pattern[str]:
        return _compiled([word for word in self._words if "_" in word])

    def is_in(self, name: str) -> bool:
        words = words_of(name)
        return any(map(self._has_word, words)) or bool(self._phrases.search(" ".join(words)))

    def is_whole(self, name: str) -> bool:
        return bool(self._pattern.fullmatch(" ".join(words_of(name))))

    def blanked(self, name: str) -> str:
        """The name's other words."""
        return self._pattern.sub("", " ".join(words_of(name)))

    def removed_from(self, name: str) -> str:
        """The rest of the name, squashed."""
        return squashed(self.blanked(name))


def _compiled(words: Sequence[str]) -> re.Pattern[str]:
    patterns = [word.replace("*", r"\w*").replace("_", " ") for word in words] or ["(?!)"]
    return re.compile(rf"\b(?:{'|'.join(patterns)})s?\b")
