"""Points and lines, from and to GeoJSON, well-known text and well-known binary."""

import math
import re
import struct
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from comoga.errors import quoted
from comoga.formats.source import Unreadable
from comoga.formats.tables.cells import Cell, CellError, json_of

Position = tuple[float, ...]
"""x, y and perhaps z."""

_WKT = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?(POINT|LINESTRING)\s*(ZM|Z|M)?\s*\((.*)\)", re.I | re.DOTALL)
_WKT_PART_BREAK = re.compile(r"\)\s*,\s*\(")
_WKB_POINT, _WKB_LINE, _WKB_MULTIPOINT, _WKB_MULTILINE = 1, 2, 4, 5
_WKB_HAS_Z = 0x80000000
_FARTHEST = 1e15


class Shape(NamedTuple):
    """A point has one position, and a line has more."""

    positions: list[Position]


def shape_of(cell: Cell) -> Shape:
    if isinstance(cell, Shape):
        return cell
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, str) and cell.startswith(("[", "{")):
        cell = json_of(cell)
    if isinstance(cell, dict):
        return _from_geojson(cell)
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


def wkb_of(positions: Sequence[Position]) -> bytes:
    numbers = [number for position in positions for number in position]
    if len(positions) == 1:
        return struct.pack("<BI2d", 1, _WKB_POINT, *numbers)
    return struct.pack(f"<BII{len(numbers)}d", 1, _WKB_LINE, len(positions), *numbers)


def geojson_of_wkb(wkb: bytes) -> dict[str, Any]:
    """A geometry as GDAL hands it over, which is well formed, and has no curves or measures."""
    kind, coordinates, _ = _read_wkb(wkb, 0)
    names = {_WKB_POINT: "Point", _WKB_LINE: "LineString"}
    names |= {_WKB_MULTIPOINT: "MultiPoint", _WKB_MULTILINE: "MultiLineString"}
    return {
        "type": names.get(kind, "Polygon" if kind in (3, 6) else "collection"),
        "coordinates": coordinates,
    }


def _read_wkb(wkb: bytes, offset: int) -> tuple[int, Any, int]:
    order = "<" if wkb[offset] else ">"
    (code,) = struct.unpack_from(f"{order}I", wkb, offset + 1)
    kind, width = (code & 0xFFFF) % 1000, 3 if code & _WKB_HAS_Z or code > 1000 else 2
    offset += 5
    if kind == _WKB_POINT:
        return kind, struct.unpack_from(f"{order}{width}d", wkb, offset), offset + 8 * width
    (count,) = struct.unpack_from(f"{order}I", wkb, offset)
    offset += 4
    if kind == _WKB_LINE:
        end = offset + 8 * width * count
        return kind, list(struct.iter_unpack(f"{order}{width}d", wkb[offset:end])), end
    parts = []
    for _ in range(count if kind in (_WKB_MULTIPOINT, _WKB_MULTILINE) else 0):
        _, part, offset = _read_wkb(wkb, offset)
        parts.append(part)
    return kind, parts, offset


def _from_geojson(geometry: dict[str, Any]) -> Shape:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind in ("Point", "MultiPoint"):
        return _point([coordinates] if kind == "Point" else coordinates)
    if kind in ("LineString", "MultiLineString"):
        return _line([coordinates] if kind == "LineString" else coordinates)
    raise CellError(f"must be a point or a line, not a {quoted(kind)}")


def _point(positions: Any) -> Shape:
    if not isinstance(positions, list) or len(positions) != 1:
        raise CellError("must be a single point")
    return Shape([_position(positions[0])])


def _line(parts: Any) -> Shape:
    if not isinstance(parts, list) or not parts or not all(isinstance(p, list) and len(p) > 1 for p in parts):
        raise CellError("must be a line of two or more positions")
    positions = [_position(position) for position in parts[0]]
    for part in parts[1:]:
        if _position(part[0])[:2] != positions[-1][:2]:
            raise CellError("is a line in parts that do not follow one another. Split it into single parts")
        positions += map(_position, part[1:])
    return Shape(positions)


def _position(numbers: Any) -> Position:
    if isinstance(numbers, list | tuple) and len(numbers) > 1:
        has_height = len(numbers) > 2 and numbers[2] is not None and numbers[2] == numbers[2]
        kept = numbers[: 3 if has_height else 2]
        if all(type(number) in (int, float) and abs(number) <= _FARTHEST for number in kept):
            return tuple(map(float, kept))
    raise CellError(f"has the position {quoted(numbers)}, which is not two finite numbers")


def planar_length(positions: Sequence[Position]) -> float:
    return sum(math.dist(a[:2], b[:2]) for a, b in pairwise(positions))
