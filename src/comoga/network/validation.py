"""From a document to a checked `Problem`, or to every fault in it at once."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

from pydantic import ValidationError

from comoga.errors import Fault, InputError, Location, quoted
from comoga.network import problem as schema
from comoga.network.faults.consistency import inconsistencies
from comoga.network.faults.draft import Draft
from comoga.network.outages import outage_faults
from comoga.network.problem import Problem
from comoga.schema_faults import schema_faults

_SECTIONS = {
    "catalogue": ("catalogue entry", "id", schema.MAX_CATALOGUE),
    "nodes": ("node", "id", schema.MAX_NODES),
    "pipes": ("pipe", "id", schema.MAX_PIPES),
    "regulators": ("regulator", "id", schema.MAX_DEVICES),
    "compressors": ("compressor", "id", schema.MAX_DEVICES),
    "pumps": ("pump", "id", schema.MAX_DEVICES),
    "load_cases": ("load case", "name", schema.MAX_LOAD_CASES),
}


def parse_problem(document: object) -> Problem:
    """The problem that a JSON document states. Raises `InputError` with all its faults."""
    if not isinstance(document, Mapping):
        raise InputError('a problem is an object with "limits", "catalogue", "nodes" and "pipes"')
    if refusals := list(_refusals(document)):
        raise InputError(refusals)
    found: list[tuple[Location, str]] = []
    try:
        problem = Problem.model_validate(document)
    except ValidationError as error:
        found = list(schema_faults(error, Problem))
    found += inconsistencies(Draft(document, [path for path, _ in found]))
    found = found or list(outage_faults(problem))
    if found:
        raise InputError(Fault(_place(document, path), message, path) for path, message in found)
    return problem


def _refusals(document: Mapping[str, Any]) -> Iterator[Fault]:
    """Faults that make reading on pointless."""
    known = Problem.model_fields["format"].default
    if (stated := document.get("format", known)) != known:
        message = f'is {quoted(stated)}, but this version of comoga reads problems in "{known}"'
        yield Fault("format", message, ("format",))
    for key, (_, _, limit) in _SECTIONS.items():
        items = document.get(key)
        if isinstance(items, list | tuple) and len(items) > limit:
            yield Fault(key, f"has {len(items):,} entries, and the limit is {limit:,}", (key,))


def _place(document: Mapping[str, Any], path: Location) -> str:
    """`("pipes", 12, "to")` as `pipe "P13", to`."""
    if len(path) < 2 or path[0] not in _SECTIONS or not isinstance(path[1], int):
        return ".".join(_step(step) for step in path)
    noun, key, _ = _SECTIONS[str(path[0])]
    items = document[str(path[0])]
    item = items[path[1]] if isinstance(items, list | tuple) else None
    name = item.get(key) if isinstance(item, Mapping) else None
    is_named = isinstance(name, str | Real) and name != ""
    label = f"{noun} {quoted(name)}" if is_named else f"{noun} number {path[1] + 1}"
    return ", ".join([label, *(_step(step) for step in path[2:] if isinstance(step, str))])


def _step(step: str | int) -> str:
    return str(step) if str(step).isidentifier() else quoted(step)
