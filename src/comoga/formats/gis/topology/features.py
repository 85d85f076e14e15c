"""From the shapes in records to points with an x and y, and lines with a route."""

import re
from typing import NamedTuple

from comoga.errors import quoted
from comoga.formats.gis.shapes import Shape
from comoga.formats.source import InputWarning, Unreadable, counted, listed, unused_names
from comoga.formats.tables.records import Record
from comoga.network.ground import Position

_FARTHEST = 1e15
_TIER_IN_TITLE = re.compile(
    r"(?<![a-z])(?:([lmihb]p|[nmh]d)|(low|medium|intermediate|high)[\W_]*pressure|(nieder|mittel|hoch)druck"
    r"|(\d+[\W_]*m?bar))(?![a-z])",
    re.IGNORECASE,
)


class Drawn(NamedTuple):
    """A pipe or device, or one part of a multipart line."""

    record: Record
    route: list[Position]
    tier: str | None
    is_part: bool = False


def position_of(record: Record) -> Position | None:
    """With its z, if it was drawn with one."""
    if isinstance(shape := record.values.get("geometry"), Shape):
        if len(shape.positions) > 1:
            record.values["geometry"] = Unreadable("must be a point")
            return None
        del record.values["geometry"]
        record.values["x"], record.values["y"] = shape.positions[0][:2]
        return shape.positions[0]
    x, y = record.values.get("x"), record.values.get("y")
    if isinstance(x, float) and isinstance(y, float) and abs(x) <= _FARTHEST and abs(y) <= _FARTHEST:
        return x, y
    return None


def name_drawn(records: list[Record], prefix: str, others: list[Record]) -> None:
    """Gives each feature without an id one that neither these nor the `others` have."""
    name = unused_names(prefix, (record.values.get("id") for record in (*records, *others)))
    for values in (record.values for record in records):
        if "id" not in values and "geometry" in values:
            values["id"] = name()


def tell_layers_apart(records: list[Record], notes: list[str]) -> None:
    """Each layer may count its features from 1. An id that an earlier layer has gets its layer's title."""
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


def drop_copies(pipes: list[Record], notes: list[str]) -> None:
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
        name_drawn(pipes, "P", [])
        names = list(dict.fromkeys(first.values["id"] for _, first in copies.values()))
        text = (
            f"{next(iter(copies.values()))[0].place()}: left out {counted(len(copies), 'line')} drawn twice, "
            f"with the route and attributes of {listed(names)}. If they are twin mains, give each its own id"
        )
        notes.append(InputWarning(text, pipes=names))


def routes_of_pipes(pipes: list[Record]) -> list[Drawn]:
    drawn = []
    tiers: dict[str, str | None] = {}
    for pipe in pipes:
        if (title := pipe.table.grid.title) not in tiers:
            tiers[title] = _tier_in(title)
        tier, shape = take_tier(pipe) or tiers[title], pipe.values.get("geometry")
        if not isinstance(shape, Shape):
            pipe.values.pop("straight", None)
            drawn.append(Drawn(pipe, [], tier))
        elif len(shape.positions) < 2:
            pipe.values["geometry"] = Unreadable("must be a line")
            drawn.append(Drawn(pipe, [], tier))
        elif shape.more_parts:
            drawn += (Drawn(pipe, part, tier, is_part=True) for part in (shape.positions, *shape.more_parts))
        else:
            drawn.append(Drawn(pipe, shape.positions, tier))
    return drawn


def take_tier(record: Record) -> str | None:
    """The name of the pressure tier that a feature says it is in, in one spelling."""
    tier = record.values.pop("tier", None)
    return (_tier_in(tier) or tier.upper()) if isinstance(tier, str) else None


def _tier_in(title: str) -> str | None:
    if not (found := _TIER_IN_TITLE.search(title[:100])):
        return None
    if found[2] or found[3]:
        return f"{found[2][0]}P".upper() if found[2] else f"{found[3][0]}D".upper()
    return re.sub(r"[\W_]", "", found[0]).upper()
