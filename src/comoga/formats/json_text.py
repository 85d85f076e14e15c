"""JSON text, read with its faults placed by line and column, and written strictly."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from comoga.errors import InputError, quoted
from comoga.formats.limits import MAX_NESTING
from comoga.formats.text import refusal

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_ESCAPE = re.compile(r'\\["\\]')
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_KEY_OR_BRACKET = re.compile(rf"({_STRING})(\s*+:)?|[\[\]{{}}]", re.DOTALL)
_DEPTH_CHANGE = dict(zip(b"[{]}", (1, 1, -1, -1), strict=True))
_HINTS = (
    (re.compile(r"//|/\*|#"), "JSON has no comments"),
    (re.compile("['\u2018\u2019\u201c\u201d]"), 'JSON needs straight double quotes (")'),
    (re.compile(r"True|False|None"), "JSON spells these true, false and null"),
)


class _DuplicateKeyError(Exception):
    pass


def parse_json(text: str, name: str) -> Any:
    """The document. NaN and Infinity pass, so that validation can name the pipe or node that holds them."""
    if _depth(text) > MAX_NESTING:
        raise refusal(name, f"is nested more than {MAX_NESTING} deep, which is the limit")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise _fault_at(text, error.pos, name, _syntax_message(error)) from None
    except _DuplicateKeyError:
        position, key = next(_duplicate_keys(text))
        raise _fault_at(text, position, name, f"the key {quoted(key)} is given twice") from None
    except ValueError:
        raise refusal(name, "holds a number with thousands of digits") from None


def _depth(text: str) -> int:
    """How deep the brackets outside strings are nested."""
    marks = _ESCAPE.sub("", text).encode(errors="replace").translate(None, _NOT_MARKS).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    return max(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets)), default=0)


def json_text(document: Mapping[str, Any]) -> str:
    """Strict JSON with one line for each entry of a list or map, which reads and compares well."""
    members = (f"  {_line(key)}: {_block(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


_line = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode


def _block(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {_line(item)}" for item in value) + "\n  ]"
    if isinstance(value, dict) and len(value) > 8:
        return "{\n" + ",\n".join(f"    {_line(k)}: {_line(v)}" for k, v in value.items()) + "\n  }"
    return _line(value)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _DuplicateKeyError
    return members


def _duplicate_keys(text: str) -> Iterator[tuple[int, str]]:
    open_objects: list[set[str]] = []
    for token in _KEY_OR_BRACKET.finditer(text):
        if token[2]:
            if (key := json.loads(token[1])) in open_objects[-1]:
                yield token.start(), key
            open_objects[-1].add(key)
        elif token[0] in "[{":
            open_objects.append(set())
        elif not token[1]:
            open_objects.pop()


def _syntax_message(error: json.JSONDecodeError) -> str:
    text, position = error.doc, error.pos
    if position >= len(text.rstrip()):
        return "the JSON stops before its end. Is the file cut short?"
    hint = next((hint for pattern, hint in _HINTS if pattern.match(text, position)), "")
    if text[position] in "]}" and text[:position].rstrip().endswith(","):
        hint = "Remove the comma before this bracket"
    reason = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"is not valid JSON ({reason[0].lower()}{reason[1:]})" + (f". {hint}" if hint else "")


def _fault_at(text: str, position: int, name: str, message: str) -> InputError:
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    return refusal(f"{name} line {line}, column {column}", message)
