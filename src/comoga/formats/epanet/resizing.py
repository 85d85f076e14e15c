"""The user's own input file with new sizes. Every other byte stays as it is."""

import re
from collections.abc import Mapping

from comoga.formats.epanet.links import pipe_bore
from comoga.formats.epanet.sections import WORD, Line, Sections
from comoga.formats.epanet.units import LEAST_POSITIVE, units_of
from comoga.formats.source import tidy
from comoga.formats.text import decode
from comoga.network.problem import CatalogueEntry

_DIAMETER, _ROUGHNESS = 4, 5


def resized(content: bytes, entries: Mapping[str, CatalogueEntry]) -> bytes:
    text = decode(content, "", [])
    sections = Sections(text, "")
    if b"\0" in content.rstrip(b"\0"):  # UTF-16, which EPANET itself does not read
        content = text.encode()
    raw = content.splitlines(keepends=True)
    units = units_of(sections)
    for line in sections["PIPES"]:
        entry = entries.get(line.words[0])
        if entry and (entry.diameter, entry.roughness) != pipe_bore(line, units)[:2]:
            roughness = tidy((entry.roughness or 0) / units.roughness) or LEAST_POSITIVE
            values = {_DIAMETER: entry.diameter, _ROUGHNESS: roughness}
            raw[line.number - 1] = _with_values(raw[line.number - 1], line, values)
    return b"".join(raw)


def _with_values(raw: bytes, line: Line, values: dict[int, float]) -> bytes:
    """Columns stay in line where there is room. Bytes that are not UTF-8 pass through."""
    text = raw.decode(errors="surrogateescape")
    # In a Windows code page, a non-breaking space is one of those bytes.
    for data in (text.partition(";")[0], text.partition(";")[0].replace("\udca0", " ")):
        if len(words := list(WORD.finditer(data))) == len(line.words):
            break
    for at in sorted(values, reverse=True):
        if float(line.words[at]) != values[at]:
            start, end = words[at].span()
            spare = re.match(" *(?=\\s)", text[end:])
            end += spare.end() if spare else 0
            text = text[:start] + f"{values[at]:.12g}".ljust(end - start) + text[end:]
    return text.encode(errors="surrogateescape")
