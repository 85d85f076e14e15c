"""From the joined-up lines back to records: an id, two ends and a length for each piece of a pipe."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from comoga.errors import quoted
from comoga.formats.gis.topology.mains import Junction, Line, Mains
from comoga.formats.gis.topology.pressures import number_in
from comoga.formats.source import InputWarning, Item, counted, listed, tidy, unused_names
from comoga.formats.tables.records import Record
from comoga.network.doubts.lengths import unlike_drawn
from comoga.network.units import METRES

_LIKE_DRAWN, _MOST, _FEWEST_IN_FEET = 0.05, 0.9, 3


def record_junctions(mains: Mains, points: list[Junction]) -> tuple[dict[Junction, Item], list[Record]]:
    """Every node's values, and new records for the junctions that only lines imply."""
    lines = [*mains.pipes, *mains.devices]
    nodes = {point: point.point.values for point in points if point.point}
    name = unused_names(
        "N", (one.name for one in (*points, *(end for line in lines for end in (line.start, line.end))))
    )
    made = []
    for line in lines:
        for end in (line.start, line.end):
            if end not in nodes and end.position and isinstance(end.name, str | None):
                end.name = end.name or name()
                nodes[end] = {"id": end.name, "x": end.position[0], "y": end.position[1]}
                made.append(Record(nodes[end], line.record.table, line.record.row))
    if made:
        mains.notes.append(f"added {counted(len(made), 'node')} where lines end")
    return nodes, made


def record_pieces(mains: Mains, document: Item, unit: Any) -> dict[str, list[str]]:
    """Gives each line a record of its own. Returns the ids of the pieces of each pipe that was cut."""
    drawn = [line for line in mains.pipes if line.route]
    lengths = dict(zip(drawn, mains.ground.lengths_m([line.route for line in drawn]).tolist(), strict=True))
    by_pipe: dict[int, list[Line]] = {}
    for line in drawn:
        by_pipe.setdefault(id(line.record), []).append(line)
    unmeasured = sum("length" not in pieces[0].record.values for pieces in by_pipe.values())
    if document.get("crs") and unit == "m":
        mains.notes += _convert_feet(
            [(own[0].record, sum(map(lengths.__getitem__, own))) for own in by_pipe.values()]
        )
    taken = {str(line.record.values.get("id")) for line in (*mains.pipes, *mains.devices)}
    renamed = {}
    for pieces in (pieces for pieces in by_pipe.values() if len(pieces) > 1):
        name = str(pieces[0].record.values.get("id"))
        _share_out(pieces, [lengths[piece] for piece in pieces], taken)
        renamed[name] = [piece.record.values["id"] for piece in pieces]
    stated = [line for line in drawn if number_in(line.record, "length") is not None]
    for line in drawn:
        values = line.record.values
        if "length" not in values:
            values["length"] = tidy(round(lengths[line], 4) / METRES[unit])
        if values.pop("straight", False) is True and len(line.route) == 2:  # drawn by us, for want of a route
            del values["geometry"]
        else:
            values["geometry"] = [position[:2] for position in line.route]
    for line in (*mains.pipes, *mains.devices):
        for key, end in (("from", line.start), ("to", line.end)):
            if end.name is not None:
                line.record.values[key] = end.name
    mains.notes += _notes(
        mains, renamed, unmeasured, "" if document.get("crs") else f", taken to be in {unit}"
    )
    if not document.get("crs") and (unmeasured or renamed or mains.is_joined_by_map):
        mains.notes += _doubt_lengths([(line, lengths[line]) for line in stated], unit)
    return renamed


def _convert_feet(drawn_m: list[tuple[Record, float]]) -> Iterator[str]:
    """Lengths under a header without a unit are in feet if nearly all of them match their lines so."""
    for table in dict.fromkeys(record.table for record, _ in drawn_m):
        if (at := table.position("length")) is None or table.headings[at].unit:
            continue
        stated = [
            (r, own, metres) for r, metres in drawn_m if r.table is table and (own := number_in(r, "length"))
        ]
        in_feet = sum(abs(own * METRES["ft"] - metres) < _LIKE_DRAWN * metres for _, own, metres in stated)
        if in_feet >= max(_FEWEST_IN_FEET, _MOST * len(stated)):
            for record, own, _ in stated:
                record.values["length"] = tidy(own * METRES["ft"])
            yield f"{table.grid.name}: {quoted(table.name_at(at))} states no unit, and by the map is in ft"


def _share_out(pieces: list[Line], lengths: list[float], taken: set[str]) -> None:
    """A stated length, and the loss of the fittings, are shared out by the drawn lengths."""
    whole = pieces[0].record
    name, total = whole.values.get("id"), sum(lengths)
    is_cut = sum("id" not in piece.own for piece in pieces) > 1
    number = 0
    for piece, length in zip(pieces, lengths, strict=True):
        values = {key: value for key, value in whole.values.items() if key not in ("from", "to")} | piece.own
        if str(values["id"]) in taken if "id" in piece.own else is_cut:
            while f"{name}_{(number := number + 1)}" in taken:
                pass
            values["id"] = f"{name}_{number}"
        taken.add(str(values["id"]))
        for key in ("length", "loss_coefficient"):
            if (value := number_in(whole, key)) is not None:
                values[key] = float(f"{value * (length / total if total else 1 / len(pieces)):.10g}")
        piece.record = Record(values, whole.table, whole.row)


def _notes(mains: Mains, renamed: dict[str, list[str]], unmeasured: int, taken_as: str) -> Iterator[str]:
    if unmeasured:
        how = "as longitude and latitude" if mains.ground.is_geographic else "on the map"
        subject = f"{unmeasured:,} pipes state no length, so their lines were"
        subject = subject if unmeasured > 1 else "1 pipe states no length, so its line was"
        yield f"{subject} measured {how}{taken_as}"
        if mains.ground.is_distorted:
            yield f"{mains.ground.name} is not true to scale here, so lengths are measured on the globe"
    if renamed:
        first = listed(next(iter(renamed.values())))
        yield f"the pipes {listed(list(renamed))} were cut into pieces, such as {first}"


def _doubt_lengths(stated: list[tuple[Line, float]], unit: str) -> Iterator[InputWarning]:
    """A problem without a coordinate system does not show that its lines were a map's. Only we know."""
    ids = [str(line.record.values.get("id")) for line, _ in stated]
    stated_m = np.array([line.record.values["length"] for line, _ in stated]) * METRES[unit]  # type: ignore[index]
    for doubt in unlike_drawn(ids, stated_m, np.array([drawn for _, drawn in stated]), unit):
        yield InputWarning(doubt.text, doubt.nodes, doubt.pipes)
