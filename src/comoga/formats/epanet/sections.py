"""An input file's lines, by section, and its options."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from comoga.errors import InputError, quoted
from comoga.formats.limits import MAX_ROWS
from comoga.formats.text import refusal

WORD = re.compile(r'"([^"]*)"?|(\S+)')
_LARGEST = 1e50  # keeps products finite
_HOURS = {"SEC": 1 / 3600, "MIN": 1 / 60, "HOU": 1.0, "DAY": 24.0}
_LOGGED, _CONTINUED = "comoga ", "comoga+ "
_LONGEST_LOGGED = 10_000


def log_comments(lines: Iterable[str]) -> str:
    """What `Sections.log` reads back. EPANET takes only short lines."""
    wrapped = (
        textwrap.wrap(
            line,
            100,
            initial_indent=f";{_LOGGED}",
            subsequent_indent=f";{_CONTINUED}",
            break_on_hyphens=False,
        )
        for line in lines
    )
    return "".join(f"{part}\n" for parts in wrapped for part in parts)


@dataclass(slots=True)
class Line:
    file: str
    number: int
    words: list[str]
    comment: str = ""

    @property
    def place(self) -> str:
        return f"{self.file} line {self.number}"

    def word(self, index: int, what: str) -> str:
        if index >= len(self.words):
            raise self.fault(index, f"the {what} is missing")
        return self.words[index]

    def optional(self, index: int) -> str | None:
        return self.words[index] if index < len(self.words) else None

    def keyword(self, index: int) -> str:
        """The word in capitals, or nothing if the line ends before it."""
        return self.words[index].upper() if index < len(self.words) else ""

    def value(self, index: int, what: str, default: float | None = None) -> float:
        try:
            word = self.words[index]
            if abs(number := float(word)) < _LARGEST and word.isascii() and "_" not in word:
                return number
        except (IndexError, ValueError):
            if default is not None and index >= len(self.words):
                return default
        word = self.word(index, what)
        hint = ". EPANET files use a decimal point" if "," in word else ""
        raise self.fault(index, f"the {what} must be a number, not {quoted(word)}{hint}")

    def seconds(self, index: int) -> int:
        """A time such as 24, 1:30, 15 MIN or 6 PM."""
        parts = Line(self.file, self.number, self.word(index, "time").split(":")[:3])
        hours = sum(parts.value(at, "time") / 60**at for at in range(len(parts.words)))
        unit = self.keyword(index + 1)[:3]
        if unit in ("AM", "PM"):
            hours = hours % 12 + (12 if unit == "PM" else 0)
        seconds = 3600 * hours * _HOURS.get(unit, 1.0)
        if not 0 <= seconds < 1e10:
            raise self.fault(index, "the time is out of range")
        return round(seconds)

    def fault(self, index: int, message: str) -> InputError:
        return refusal(f"{self.place}, column {index + 1}", message)


class Sections:
    def __init__(self, text: str, name: str) -> None:
        if text.count("\n") > 2 * MAX_ROWS:
            raise refusal(name, f"is past the limit of {2 * MAX_ROWS:,} lines")
        self._lines: dict[str, list[Line]] = defaultdict(list)
        self.title = ""
        self.log: list[str] = []
        section = None
        for number, raw in enumerate(text.split("\n"), 1):
            content, _, comment = raw.partition(";")
            if not (content := content.strip()):
                self._add_to_log(comment.rstrip("\r"))
                continue
            if content[0] == "[":
                section = content[1:].partition("]")[0].strip().upper()
                if section == "END":
                    break
            elif section == "TITLE":
                self.title = self.title or content
            elif section is not None:
                words = ["".join(w) for w in WORD.findall(content)] if '"' in content else content.split()
                self._lines[section].append(Line(name, number, words, comment))

    def _add_to_log(self, comment: str) -> None:
        if comment.startswith(_LOGGED):
            self.log.append(comment.removeprefix(_LOGGED))
        elif comment.startswith(_CONTINUED) and self.log and len(self.log[-1]) < _LONGEST_LOGGED:
            self.log[-1] += " " + comment.removeprefix(_CONTINUED)

    @property
    def names(self) -> list[str]:
        return list(self._lines)

    def __getitem__(self, section: str) -> list[Line]:
        return self._lines.get(section, [])

    def option(self, section: str, *starts: str) -> Line | None:
        """The last line that has a value after words with these beginnings, as EPANET matches them."""
        for line in reversed(self[section]):
            pairs = zip(line.words, starts, strict=False)
            if len(line.words) > len(starts) and all(word.upper().startswith(start) for word, start in pairs):
                return line
        return None
