"""The EPANET or pandapipes file that a problem came from, kept so that sizes can be written back into it."""

import base64
import zlib
from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from comoga.errors import InputError
from comoga.formats.limits import MAX_FILE_BYTES
from comoga.formats.source import Source
from comoga.formats.text import decode
from comoga.network.problem import Problem

_NOT_IN_THE_FILE = {"currency", "name", "x", "y", "geometry", "min_pressure", "max_pressure", "capacity"}
_NOT_IN_THE_FILE |= {"sizes", "existing", "optional", "group", "cost_factor"}


def with_original(source: Source, content: bytes) -> Source:
    """Adds the file's own bytes to what was read from it."""
    source.document["reading"] = {"original": base64.b64encode(zlib.compress(content, 1)).decode()}
    return source


def original_of(problem: Problem, read: Callable[[str], Source], notes: list[str]) -> bytes | None:
    """The problem's own file, if `read` understands it and finds the same network in it."""
    if not problem.reading.original:
        return None
    try:
        packed = base64.b64decode(problem.reading.original)
        content = zlib.decompressobj().decompress(packed, MAX_FILE_BYTES)
        document = read(decode(content, "", [])).document
        stated = Problem.model_validate({**document, "limits": problem.limits})
    except (InputError, ValidationError, ValueError, zlib.error):
        return None
    if _hydraulics(stated) != _hydraulics(problem):
        notes.append("the network has been changed since it was read, so it is written as a new file")
        return None
    return content


def _hydraulics(problem: Problem) -> list[dict[str, Any]]:
    """All that sets the pressures, apart from the sizes."""
    parts = (problem.units, problem.fluid, problem.flow_law, *problem.nodes, *problem.pipes, *problem.devices)
    stated = [{key: value for key, value in part if key not in _NOT_IN_THE_FILE} for part in parts]
    return [*stated, {"load_cases": problem.load_cases, "diversity": problem.diversity}]
