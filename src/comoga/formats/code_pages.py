"""Which Windows code page a file is in. No file says, so this takes the one in which its words look right."""

import re

_SAMPLE_BYTES = 20_000
_MOST_WORDS = 500
_LINE = re.compile(rb"^[^\n\x80-\xff]*+[\x80-\xff].*", re.MULTILINE)
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MIXED = "UTF-8 mixed with Windows-1252"


def _latin(letters: str) -> str:
    """A sign alone, or a word that is mostly plain letters."""
    word = rf"(?:[a-z\xa0\u2013\u2019]|[{letters}](?![^\0-\x7f]{{2}}))+"
    return rf"(?i:.|[£€°\xb5«\u2018\u201c]?{word}[²³°ºª»\u201d]?)"


_WESTERN = _latin("ß-öø-ÿœ")
_LOOKS = {  # where several fit equally, the first wins
    "cp1252": ("Windows-1252", _WESTERN),
    "cp1250": ("Windows-1250", _latin("áâăäąćçčďđéęěëíîĺľłńňóôőöŕřśşšßţťúůűüýźżž")),
    "cp1251": ("Windows-1251", "[\u0400-\u042f]?[\u0430-\u045f\u0491]+|[\u0400-\u042f]+"),
    "cp949": ("Windows-949", "[A-Za-z\uac00-\ud7a3]+"),
    "cp936": ("Windows-936", "[A-Za-z\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+"),
    "cp932": ("Windows-932", "[A-Za-z\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+"),
}
_IN_COMMON_USE = {"cp949": "euc_kr", "cp936": "gb2312"}


def decode_legacy(content: bytes) -> tuple[str, str]:
    """The text of a file that is not UTF-8, and the name of the encoding that it was read in."""
    sample = b"\n".join(_LINE.findall(content, 0, _first_high_byte(content) + _SAMPLE_BYTES))
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    sound = sum(not character.isascii() for character in as_utf8) - strays
    scores = {page: _fit(sample, page) for page in _LOOKS}
    best = max(scores, key=scores.__getitem__)
    if sound > 2 * strays or (sound and _share(_mixed(sample), _WESTERN) >= scores[best]):
        return _mixed(content), _MIXED
    return content.decode(best, "replace"), _LOOKS[best][0]


def _first_high_byte(content: bytes) -> int:
    return found.start() if (found := re.search(rb"[\x80-\xff]", content)) else 0


def _mixed(content: bytes) -> str:
    def western(stray: re.Match[str]) -> str:
        return bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace")

    return _STRAY_BYTE.sub(western, content.decode("utf-8", "surrogateescape"))


def _fit(sample: bytes, page: str) -> float:
    return _share(sample.decode(_IN_COMMON_USE.get(page, page), "replace"), _LOOKS[page][1])


def _share(text: str, look: str) -> float:
    """Of the words that are not plain ASCII, the share that have this look."""
    words = [word for word in _WORD.findall(text) if not word.isascii()][:_MOST_WORDS]
    fitting = sum("\ufffd" not in word and bool(re.fullmatch(look, word[:100])) for word in words)
    return fitting / max(len(words), 1)
