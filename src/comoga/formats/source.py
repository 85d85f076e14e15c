"""What every reader hands over: a problem document, not yet checked, that remembers where its parts were."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from comoga.errors import Location, quoted

Item = dict[str, Any]

IS_A_RESULT = "is a result, not a problem. Give the problem that it was made from"

_MOST_LISTED = 5


class InputWarning(str):
    """A note on something that could change the verdict, with the ids of the nodes and pipes it is about."""

    nodes: tuple[str, ...]
    pipes: tuple[str, ...]

    def __new__(cls, text: str, nodes: Iterable[object] = (), pipes: Iterable[object] = ()) -> Self:
        warning = super().__new__(cls, text)
        warning.nodes, warning.pipes = _ids(nodes), _ids(pipes)
        return warning


def _ids(names: Iterable[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(name) for name in names if isinstance(name, str | int) and name != ""))


class LeftOut(str):
    """A note on something that is out of service, which may be why a demand has no supply."""


class Taken(str):
    """How a table, or one of its columns, was read. It is kept among the notes, and `inspect` shows it."""

    table: str
    """The file, sheet, layer or section, as messages name it."""
    column: str
    """As the user wrote it. It is empty where this is about the whole table."""
    meaning: str
    """Such as `pipes`, `demand (kW)` or `ignored`."""

    def __new__(cls, table: str, column: str = "", meaning: str = "") -> Self:
        taken = super().__new__(cls, f"{table}, {column}: {meaning}" if column else f"{table}: {meaning}")
        taken.table, taken.column, taken.meaning = table, column, meaning
        return taken


@dataclass(frozen=True)
class Unreadable:
    """Stands in a document for a value that made no sense, so that validation lists it with all the rest."""

    reason: str


class Bore(NamedTuple):
    """A pipe as a foreign format states it, without a catalogue. In the document's unit of diameter."""

    diameter: float
    roughness: float | None
    stays: bool = False
    """Whether the pipe is existing even when a catalogue is given."""
    name: str | None = None
    """What the file calls the size, as in `63mm PE SDR11`. A catalogue entry with this id comes first."""
    is_sure: bool = False
    """Whether the diameter was worked out as a bore, so that it cannot be an outside diameter."""


@dataclass
class Source:
    name: str
    document: Any
    notes: list[str]
    """Plain notes, and among them each `InputWarning` and `Taken`."""
    place: Callable[[Location], str | None] = lambda path: None
    """The file, row and column of a path in the document, where the format has them."""
    bores: dict[int, Bore] = field(default_factory=dict)
    """By the pipe's position in the document."""
    is_tabular: bool = False
    """Whether it comes from tables or layers, which people fill in more loosely than a program's file."""


def listed(names: Sequence[object], shown: Callable[[object], str] = quoted) -> str:
    """The first few names, quoted."""
    more = len(names) - _MOST_LISTED
    return ", ".join(map(shown, names[:_MOST_LISTED])) + (f" and {more:,} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def tidy(number: float) -> float:
    """Without the noise that a change of unit leaves in the last digits."""
    return float(f"{number:.14g}")


def unused_names(prefix: str, taken: Iterable[object]) -> Callable[[], str]:
    """A maker of the names `prefix`1, `prefix`2 and so on that skips those taken."""
    used, last = {name for name in taken if isinstance(name, str)}, 0

    def make() -> str:
        nonlocal last
        last += 1
        while f"{prefix}{last}" in used:
            last += 1
        return f"{prefix}{last}"

    return make
