"""Faults in the keys of devices, sources and diversity."""

from collections.abc import Iterator
from itertools import pairwise

from comoga.errors import Location, quoted
from comoga.network.faults.draft import Draft, Item

Found = Iterator[tuple[Location, str]]


def device_faults(draft: Draft) -> Found:
    for section, faults_of in (("regulators", _regulator), ("compressors", _compressor), ("pumps", _pump)):
        for index, device in enumerate(draft.links[section]):
            if draft.is_sound(section, index):
                yield from (((section, index, key), message) for key, message in faults_of(device))
    for index, node in enumerate(draft.nodes):
        if ("capacity" in node or "backflow" in node) and draft.is_sound("nodes", index):
            yield from ((("nodes", index, key), message) for key, message in _node(node))
    for (fewer, _), (more, _) in pairwise(draft.diversity):
        if more <= fewer:
            yield ("diversity",), f"the numbers of customers must rise, but {more:g} follows {fewer:g}"


def _regulator(regulator: Item) -> Iterator[tuple[str, str]]:
    names = [str(model["id"]) for model in regulator.get("models", ())]
    if names and "capacity" in regulator:
        yield "capacity", "each model has its own capacity. Remove this one, or the models"
    if regulator.get("optional") and not names:
        yield "optional", "a regulator that may be left out needs models, each with its cost"
    for name in sorted({name for name in names if names.count(name) > 1}):
        yield "models", f"{quoted(name)} is listed twice"


def _compressor(compressor: Item) -> Iterator[tuple[str, str]]:
    if ("ratio" in compressor) == ("outlet_pressure" in compressor):
        yield "ratio", "give either a ratio or an outlet_pressure"
    elif "ratio" in compressor and "max_ratio" in compressor:
        yield "max_ratio", "goes with an outlet_pressure, and this compressor has a fixed ratio"


def _pump(pump: Item) -> Iterator[tuple[str, str]]:
    for (flow, gain), (next_flow, next_gain) in pairwise(pump["curve"]):
        if next_flow <= flow:
            yield "curve", f"the flows must rise, but {next_flow:g} follows {flow:g}"
        elif next_gain > gain:
            yield "curve", f"the gain rises from {gain:g} to {next_gain:g}. Give the part that falls"


def _node(node: Item) -> Iterator[tuple[str, str]]:
    if "pressure" not in node and "capacity" in node:
        yield "capacity", 'is for pressure sources, and this node has no "pressure"'
    if "pressure" not in node and node.get("backflow"):
        yield "backflow", 'is for pressure sources, and this node has no "pressure"'
