"""The command that a report gives for repeating its run."""

import re
import shlex
from pathlib import Path

from typer import Context

_NO_BEARING = {"outputs", "as_json", "threads", "title", "revision", "author"}
_FILES = {"problem_file", "design", "start", "catalogue"}


def repeating(context: Context) -> tuple[str, ...]:
    """The options that bear on the result, in pieces that a line should not break.

    Files stand without their folders, because a report is sent to others.
    """
    pieces = [f"comoga {context.info_name}"]
    for parameter in context.command.params:
        given = context.params.get(parameter.name or "")
        if parameter.name in _NO_BEARING or given is None or given == parameter.default:
            continue
        flag = parameter.opts[0] if parameter.param_type_name == "option" else ""
        for value in given if isinstance(given, list | tuple) else [given]:
            if parameter.name in _FILES:
                value = Path(value).absolute().name
            word = str(value).removesuffix(".0") if isinstance(value, float) else _for_shell(str(value))
            pieces.append(flag if value is True else f"{flag} {word}".strip())
    return tuple(pieces)


def _for_shell(word: str) -> str:
    """In double quotes where those are safe, as Windows knows no others."""
    safe = shlex.quote(word)
    return safe if safe == word or re.search(r'["`$!\\]', word) else f'"{word}"'
