"""The exceptions that comoga raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_MOST_FAULTS_SHOWN = 50
_LONGEST_QUOTE = 60

Location = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input."""

    where: str
    """The place as a person would name it: `pipe "P13", to`, or `pipes.csv row 14`. May be empty."""
    message: str
    path: Location = ()
    """The place in the problem document or the options: `("pipes", 12, "to")`."""

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class ComogaError(Exception):
    """The base of every error that comoga raises on purpose."""


class InputError(ComogaError):
    """A problem, design, option or file that cannot be used. `faults` lists all that is wrong with it."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_FAULTS_SHOWN]]
        if hidden := len(self.faults) - len(lines):
            lines.append(f"... and {hidden:,} more")
        return "\n".join(lines)


class ServiceError(ComogaError):
    """The platform cannot be reached, refused a call, or failed a job."""


def printable(text: str) -> str:
    """Users' text with its control characters escaped, so that it cannot steer a terminal or a log."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """A user's value, short and in quotes, for a message."""
    text = str(value)
    return f'"{printable(text[:_LONGEST_QUOTE])}{"..." if len(text) > _LONGEST_QUOTE else ""}"'


def suggestion(word: str, known: Iterable[str]) -> str:
    """` Did you mean "x"?` for the nearest known word, or nothing when none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word[:_LONGEST_QUOTE].casefold(), by_folded, n=1)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""
