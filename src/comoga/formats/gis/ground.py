"""Coordinate systems: from map coordinates to metres on the ground."""

import math
import re
from collections.abc import Sequence
from typing import Any

from comoga.errors import quoted
from comoga.formats.gis.shapes import Position, planar_length
from comoga.formats.text import refusal

LONGITUDE_LATITUDE = "EPSG:4326"

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?([a-z]+)[:/](?:[0-9.]*[:/])?(\w+)", re.I
)
_NAMES_A_FILE = re.compile(r"init|grids|file|EXTENSION", re.IGNORECASE)
_MOST_DISTORTION = 0.005
_EARTH_RADIUS_M = 6_371_000.0


def short_name(crs: str) -> str:
    """`EPSG:27700` for any spelling of it, and other text as it is."""
    code = _CODE.fullmatch(crs.strip())
    name = f"{code[1]}:{code[2]}".upper() if code else f"EPSG:{crs}" if crs.isdigit() else crs
    return LONGITUDE_LATITUDE if name == "OGC:CRS84" else name


def known_system(crs: str | None) -> Any:
    """The pyproj system, or `None`. A definition that names a file is never handed to PROJ."""
    if not crs or _NAMES_A_FILE.search(crs):
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    name = short_name(crs)
    try:
        if _CODE.fullmatch(name):
            return CRS.from_authority(*name.split(":"))
        return CRS.from_proj4(name) if name.startswith("+proj=") else CRS.from_wkt(name)
    except (CRSError, UnicodeError):
        return None


def is_on_globe(position: Position) -> bool:
    return abs(position[0]) <= 360 and abs(position[1]) <= 90


class Ground:
    """Measures near one place. Without a coordinate system, a map unit is `unit_m` metres."""

    def __init__(self, crs: str | None, near: Position, unit_m: float, notes: list[str]) -> None:
        system = known_system(crs)
        if crs and system is None:
            message = (
                f"{quoted(crs)} is not a coordinate system that comoga knows. Use a code like EPSG:27700"
            )
            raise refusal("crs", message)
        self.is_geographic = bool(system and system.is_geographic)
        self._unit = system.axis_info[0].unit_conversion_factor if system and system.axis_info else unit_m
        self._geod = system.get_geod() if self.is_geographic else None
        self._to_degrees: Any = None
        self._scale = 1.0
        if system and system.is_projected:
            self._allow_for_distortion(system, near, notes)

    def length_m(self, route: Sequence[Position]) -> float:
        if self._geod is None:
            return planar_length(route) * float(self._unit)
        xs, ys = ([position[axis] for position in route] for axis in (0, 1))
        if self._to_degrees:
            return float(self._geod.line_length(*self._to_degrees.transform(xs, ys)))
        radians = ([number * self._unit for number in numbers] for numbers in (xs, ys))
        return float(self._geod.line_length(*radians, radians=True))

    def in_metres(self, position: Position) -> Position:
        """Cartesian coordinates in which short distances are true."""
        x, y = position[0] * self._unit, position[1] * self._unit
        if not self.is_geographic:
            return x * self._scale, y * self._scale
        ring = _EARTH_RADIUS_M * math.cos(y)
        return ring * math.cos(x), ring * math.sin(x), _EARTH_RADIUS_M * math.sin(y)

    def _allow_for_distortion(self, system: Any, near: Position, notes: list[str]) -> None:
        """A national grid is true to scale. Web Mercator is not: at 60° it doubles every length."""
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            to_degrees = Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
        except ProjError:
            return
        if not math.isclose(system.geodetic_crs.axis_info[0].unit_conversion_factor, math.radians(1)):
            return
        x, y = near[:2]
        steps = (to_degrees.transform([x, x + dx], [y, y + dy]) for dx, dy in ((1, 0), (0, 1)))
        scales = [system.get_geod().line_length(*step) / self._unit for step in steps]
        if all(0 < scale < 100 for scale in scales) and max(abs(s - 1) for s in scales) > _MOST_DISTORTION:
            self._geod, self._to_degrees, self._scale = system.get_geod(), to_degrees, sum(scales) / 2
            notes.append(f"{system.name} is not true to scale here, so lengths are measured on the globe")
