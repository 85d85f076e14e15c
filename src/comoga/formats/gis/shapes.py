"""Points and lines, from GeoJSON and well-known text."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import fsum
from typing import Any, NamedTuple

from comoga.errors import quoted
from comoga.formats.source import Unreadable
from comoga.formats.tables.cells import Cell, CellError, json_of
from comoga.network.ground import Position as Position

_WKT = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?(POINT|LINESTRING)\s*(ZM|Z|M)?\s*\((.*)\)", re.I | re.DOTALL)
_WKT_PART_BREAK = re.compile(r"\)\s*,\s*\(")
_FARTHEST = 1e15
_NUMBERS = (int, float)


class Shape(NamedTuple):
    """A point has one position, and a line has more."""

    positions: list[Position]
    more_parts: tuple[list[Position], ...] = ()
    """Of a multipart line whose parts do not follow one another."""


def shape_of(cell: Cell) -> Shape:
    if isinstance(cell, dict):
        return _from_geojson(cell)
    if isinstance(cell, Shape):
        return cell
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, str) and cell.startswith(("[", "{")):
        return shape_of(json_of(cell))
    if isinstance(cell, list):
        return _line([cell])
    if not isinstance(cell, str) or not (wkt := _WKT.fullmatch(cell)):
        raise CellError(f"must be a line, such as LINESTRING (0 0, 30 40), not {quoted(cell)}")
    width = 2 if (wkt[2] or "").upper() == "M" else 3
    try:
        parts = [
            [
                [float(number) for number in position.split()[:width]]
                for position in part.strip("() ").split(",")
            ]
            for part in _WKT_PART_BREAK.split(wkt[3])
        ]
    except ValueError:
        raise CellError("has a coordinate that is not a number") from None
    return _point([p for part in parts for p in part]) if wkt[1].upper() == "POINT" else _line(parts)


def wkt_of(route: Sequence[Position]) -> str:
    return f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in route)})"


def centre_of(polygon: dict[str, Any]) -> dict[str, Any] | Unreadable:
    """A GeoJSON point amid the corners of a polygon's first ring."""
    try:
        rings = polygon["coordinates"] if polygon["type"] == "Polygon" else polygon["coordinates"][0]
        corners = {_position(corner)[:2] for corner in rings[0]}
        return {
            "type": "Point",
            "coordinates": [fsum(axis) / len(axis) for axis in zip(*corners, strict=True)],
        }
    except (CellError, LookupError, TypeError):
        return Unreadable("is not a polygon")


def reprojected(geometry: Any, transform: Callable[..., tuple[float, float]]) -> Any:
    """A GeoJSON geometry in another coordinate system. What is no position stays, to be refused later."""

    def moved(nested: Any) -> Any:
        try:
            x, y, *z = _position(nested)
        except CellError:
            return list(map(moved, nested)) if isinstance(nested, list) else nested
        return [*transform(x, y), *z]

    return (
        geometry | {"coordinates": moved(geometry.get("coordinates"))}
        if isinstance(geometry, dict)
        else geometry
    )


def _from_geojson(geometry: dict[str, Any]) -> Shape:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "LineString":
        return Shape(_route(coordinates))
    if kind in ("Point", "MultiPoint"):
        return _point([coordinates] if kind == "Point" else coordinates)
    if kind == "MultiLineString":
        return _line(coordinates)
    raise CellError(f"must be a point or a line, not a {quoted(kind)}")


def _point(positions: Any) -> Shape:
    if not isinstance(positions, list) or len(positions) != 1:
        raise CellError("must be a single point")
    return Shape([_position(positions[0])])


def _line(parts: Any) -> Shape:
    routes = list(map(_route, parts if isinstance(parts, list) and parts else [None]))
    if len(routes) == 1:
        return Shape(routes[0])
    if any(one[-1][:2] != other[0][:2] for one, other in pairwise(routes)):
        return Shape(routes[0], tuple(routes[1:]))
    return Shape(routes[0] + [position for route in routes[1:] for position in route[1:]])


def _route(part: Any) -> list[Position]:
    if not isinstance(part, list) or len(part) < 2:
        raise CellError("must be a line of two or more positions")
    return list(map(_position, part))


def _position(numbers: Any) -> Position:
    if type(numbers) is list and len(numbers) == 2:  # as nearly all are
        x, y = numbers
        if type(x) is type(y) is float and -_FARTHEST <= x <= _FARTHEST and -_FARTHEST <= y <= _FARTHEST:
            return x, y
    if isinstance(numbers, list | tuple) and len(numbers) > 1:
        z = numbers[2] if len(numbers) > 2 else None
        has_height = z is not None and (type(z) is not float or abs(z) <= _FARTHEST)  # not a mark for no data
        kept = numbers[: 3 if has_height else 2]
        if all(type(number) in _NUMBERS and abs(number) <= _FARTHEST for number in kept):
            return tuple(map(float, kept))
    raise CellError(f"has the position {quoted(numbers)}, which is not two finite numbers")
