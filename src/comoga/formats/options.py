"""How to read a problem's files: what the user supplies or settles, beside what the files hold."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from comoga.errors import InputError, printable, quoted


@dataclass(frozen=True)
class ReadOptions:
    min_pressure: float | str | None = None
    """Sets the limit: in the problem's unit, or as text with its own."""
    catalogue: str | None = None
    """A file or a built-in name. With it a foreign format's pipes are sized; without it they are existing."""
    tolerance: float | None = None
    """How far apart, in metres, the ends of a GIS layer's lines may be and still join."""
    attach: float | None = None
    """How far, in metres, a meter or service point may be from the main that it is attached to."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From the user's name for a column, sheet or layer to comoga's."""
    ignore: tuple[str, ...] = ()
    """The names of columns, sheets and layers to leave out without a warning."""
    strict: bool = False
    """Whether to refuse a problem about which there is a warning."""


def parse_columns(statements: Iterable[str]) -> dict[str, str]:
    """`Their name=key`, as it is typed after `--column`, to `ReadOptions.columns`."""
    columns = {}
    for statement in statements:
        name, _, key = (part.strip() for part in statement.rpartition("="))
        if not name or not key:
            raise InputError(f'--column takes "Their name=key", not {quoted(statement)}')
        columns[name] = key
    return columns


def column_option(name: str, key: str) -> str:
    """What to type so that the column, sheet or layer `name` is read as `key`."""
    return f'--column "{_typed(name)}={key}"'


def ignore_option(name: str) -> str:
    return f'--ignore "{_typed(name)}"'


def _typed(name: str) -> str:
    """Without what a shell would act on between quotes. Names are matched without punctuation."""
    return printable(" ".join(re.sub(r'["`$!\\]', " ", name[:100]).split()))
