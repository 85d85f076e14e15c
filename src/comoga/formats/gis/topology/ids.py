"""An id of its own for each feature."""

from collections import Counter

from comoga.errors import quoted
from comoga.formats.gis.shapes import Shape
from comoga.formats.source import InputWarning, Unreadable, counted, listed, unused_names
from comoga.formats.tables.columns import DEVICE_LAYOUTS
from comoga.formats.tables.records import Record, Records, ids_of
from comoga.network.ground import Position

_NOWHERE = Unreadable(
    "is missing, and so is its point on the map. Draw it, or give it an id that a pipe names"
)


def settle_ids(records: Records, notes: list[str]) -> dict[str, list[str]]:
    """Returns the new ids of the lines that shared one."""
    devices = [device for layout in DEVICE_LAYOUTS for device in records[layout.name]]
    _drop_copies(records["pipes"], notes)
    _drop_repeated_points(records["nodes"], notes)
    _tell_layers_apart(records["nodes"], notes)
    _tell_layers_apart([*records["pipes"], *devices], notes)
    _name_drawn(records["nodes"], "N", [])
    for node in (node for node in records["nodes"] if node.table.has("geometry")):
        node.values.setdefault("id", _NOWHERE)
    _name_drawn(records["pipes"], "P", devices)
    for layout in DEVICE_LAYOUTS:
        others = [*records["nodes"], *records["pipes"], *devices]  # a regulator may turn out to be a source
        _name_drawn(records[layout.name], layout.name[0].upper(), others)
    return _number_stretches(records["pipes"], notes)


def _number_stretches(pipes: list[Record], notes: list[str]) -> dict[str, list[str]]:
    """A GIS keeps a main's id on both halves when it is split."""
    counts = Counter(ids_of(pipes))
    renamed: dict[str, list[str]] = {}
    for values in (pipe.values for pipe in pipes) if len(counts) < len(pipes) else ():
        if "geometry" in values and isinstance(name := values["id"], str) and counts[name] > 1:
            stretches = renamed.setdefault(name, [])
            values["id"] = f"{name} ({len(stretches) + 1})"
            stretches.append(values["id"])
    if renamed:
        notes.append(
            f"lines share the ids {listed(list(renamed))}, and were numbered, as in "
            f"{quoted(next(iter(renamed.values()))[0])}"
        )
    return renamed


def _drop_repeated_points(nodes: list[Record], notes: list[str]) -> None:
    """Those alike in id, place and all else. Without an id they may be flats in one house, and all count."""
    first: dict[str, Record] = {}
    copies = {
        id(node): name
        for node in nodes
        if "geometry" in node.values
        and isinstance(name := node.values.get("id"), str)
        and first.setdefault(name, node) is not node
        and first[name].values == node.values
    }
    if copies:
        nodes[:] = [node for node in nodes if id(node) not in copies]
        names = list(dict.fromkeys(copies.values()))
        text = (
            f"the points {listed(names)} are drawn twice, and count once. If both count, give each its own id"
        )
        notes.append(InputWarning(text, names))


def _name_drawn(records: list[Record], prefix: str, others: list[Record]) -> None:
    """Gives each feature without an id one that neither these nor the `others` have."""
    if unnamed := [one.values for one in records if "id" not in one.values and "geometry" in one.values]:
        name = unused_names(prefix, (record.values.get("id") for record in (*records, *others)))
        for values in unnamed:
            values["id"] = name()


def _tell_layers_apart(records: list[Record], notes: list[str]) -> None:
    """Each layer may count its features from 1. An id that an earlier layer has gets its layer's title."""
    if len({record.table for record in records}) < 2:
        return
    first: dict[str, Record] = {}
    changed: dict[str, str] = {}
    for record in records:
        values, grid = record.values, record.table.grid
        if isinstance(name := values.get("id"), str) and "geometry" in values:
            other = first.setdefault(name, record)
            if other.table is not record.table and other.values["geometry"] != values["geometry"]:
                values["id"] = f"{grid.title or record.table.layout.name} {name}"
                changed.setdefault(grid.name, values["id"])
    notes += (
        f"{place}: ids that another layer has too were changed, as in {quoted(name)}"
        for place, name in changed.items()
    )


def _drop_copies(pipes: list[Record], notes: list[str]) -> None:
    """A line that is there twice, alike in its route and all its attributes, counts once."""
    seen: dict[tuple[Position, Position], list[Record]] = {}
    copies: dict[int, tuple[Record, Record]] = {}
    for pipe in pipes:
        if isinstance(shape := pipe.values.get("geometry"), Shape):
            ends = shape.positions[0], shape.positions[-1]
            alike = seen.setdefault(ends, [])
            if first := next((other for other in alike[:10] if other.values == pipe.values), None):
                copies[id(pipe)] = pipe, first
            else:
                alike.append(pipe)
    if copies:
        pipes[:] = [pipe for pipe in pipes if id(pipe) not in copies]
        _name_drawn(pipes, "P", [])
        names = list(dict.fromkeys(first.values["id"] for _, first in copies.values()))
        text = (
            f"{next(iter(copies.values()))[0].place()}: left out {counted(len(copies), 'line')} drawn twice, "
            f"with the route and attributes of {listed(names)}. If they are twin mains, give each its own id"
        )
        notes.append(InputWarning(text, pipes=names))
