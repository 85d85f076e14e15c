"""Coordinate systems: from map coordinates to metres on the ground."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.errors import Fault, InputError, quoted

LONGITUDE_LATITUDE = "EPSG:4326"

Position = tuple[float, ...]
"""x, y and perhaps z."""
Route = Sequence[Position]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?([a-z]+)[:/](?:[0-9.]*[:/])?(\w+)", re.I
)
_NAMES_A_FILE = re.compile(r"init|grids|file|EXTENSION", re.IGNORECASE)
_MOST_DISTORTION = 0.005
_EARTH_RADIUS_M = 6_371_000.0
_MOST_PAIRS, _MOST_PAIRS_EACH, _SPOTS_AT_ONCE = 1_000_000, 10, 128


def short_name(crs: str) -> str:
    """`EPSG:27700` for any spelling of it, and other text as it is."""
    code = _CODE.fullmatch(crs.strip())
    name = f"{code[1]}:{code[2]}".upper() if code else f"EPSG:{crs}" if crs.isdigit() else crs
    return LONGITUDE_LATITUDE if name == "OGC:CRS84" else name


@lru_cache(maxsize=8)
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


@lru_cache(maxsize=8)
def _to_degrees(crs: str | None) -> Any:
    """From a projection to longitude and latitude, or `None` if it has no way back to degrees."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    system = known_system(crs)
    try:
        transformer = Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
    except ProjError:
        return None
    is_in_degrees = math.isclose(system.geodetic_crs.axis_info[0].unit_conversion_factor, math.radians(1))
    return transformer if is_in_degrees else None


def is_on_globe(position: Position) -> bool:
    return abs(position[0]) <= 360 and abs(position[1]) <= 90


def vertices_of(routes: Sequence[Route]) -> tuple[Floats, Indices]:
    """The x and y of all the routes' vertices, and which route each belongs to."""
    numbers = chain.from_iterable(map(itemgetter(0, 1), chain.from_iterable(routes)))
    owners = np.repeat(np.arange(len(routes)), np.fromiter(map(len, routes), np.intp))
    return np.fromiter(numbers, float).reshape(-1, 2), owners


def pairs_within(tree: Any, spots: Any, distance_m: float) -> tuple[Indices, Indices, bool]:
    """The spots and the lines of a shapely tree that are near each other, and whether these are all.

    Thousands of lines on one spot would make millions of pairs, so the search stops when there are too many.
    """
    found, room = [np.empty((2, 0), np.intp)], _MOST_PAIRS + _MOST_PAIRS_EACH * len(spots)
    for first in range(0, len(spots), _SPOTS_AT_ONCE):
        pairs = tree.query(spots[first : first + _SPOTS_AT_ONCE], "dwithin", distance_m)
        found.append(pairs + np.array([[first], [0]]))
        if (room := room - pairs.shape[1]) < 0:
            break
    spot, line = np.concatenate(found, axis=1)
    return spot, line, room >= 0


class Ground:
    """Measures near one place. Without a coordinate system, a map unit is `unit_m` metres."""

    def __init__(self, crs: str | None, near: Position, unit_m: float) -> None:
        system = known_system(crs)
        if crs and system is None:
            message = "is not a coordinate system that comoga knows. Use a code like EPSG:27700"
            raise InputError([Fault("crs", f"{quoted(crs)} {message}")])
        axes: Sequence[Any] = system.axis_info if system else ()
        self.name = system.name if system else ""
        self.is_geographic = bool(system and system.is_geographic)
        self._near = near
        self._unit = float(axes[0].unit_conversion_factor) if axes else unit_m
        self.height_unit_m = 1.0 if self.is_geographic else self._unit
        """What a z coordinate is in: the system's own unit of height, or else that of x and y."""
        if len(axes) > 2:
            self.height_unit_m = float(axes[2].unit_conversion_factor)
        self._geod = system.get_geod() if self.is_geographic else None
        self._to_degrees: Any = None
        self._scale = 1.0
        if system and system.is_projected and (to_degrees := _to_degrees(crs)):
            self._allow_for_distortion(system, to_degrees)

    @property
    def is_distorted(self) -> bool:
        """A national grid is true to scale. Web Mercator is not: at 60° it doubles every length."""
        return self._to_degrees is not None

    def lengths_m(self, routes: Sequence[Route]) -> Floats:
        vertices, owners = vertices_of(routes)
        if self._geod is None or not routes:
            steps = np.hypot(*np.diff(vertices, axis=0).T) * self._unit
        elif self._to_degrees:
            steps = np.array(self._geod.line_lengths(*self._to_degrees.transform(*vertices.T)))
        else:
            steps = np.array(self._geod.line_lengths(*(vertices.T * self._unit), radians=True))
        is_within = owners[1:] == owners[:-1]
        return np.bincount(owners[1:][is_within], steps[is_within], len(routes)).astype(float)

    def in_metres(self, positions: Floats) -> Floats:
        """Rows of x and y on a plane where short distances are true."""
        if not self.is_geographic:
            return positions * (self._unit * self._scale)
        # The stereographic projection keeps angles, and its scale is right within 0.1% for 400 km around.
        east, north = (positions - (self._near[0], 0)).T * self._unit
        sine, cosine = math.sin(self._near[1] * self._unit), math.cos(self._near[1] * self._unit)
        inward = np.cos(north) * np.cos(east)
        scale = 2 * _EARTH_RADIUS_M / np.maximum(1 + sine * np.sin(north) + cosine * inward, 1e-9)
        x, y = np.cos(north) * np.sin(east), cosine * np.sin(north) - sine * inward
        return np.column_stack([scale * x, scale * y])

    def lines_in_metres(self, routes: Sequence[Route]) -> Any:
        """The routes on that plane, as an array of shapely's lines."""
        import shapely

        vertices, owners = vertices_of(routes)
        return shapely.linestrings(self.in_metres(vertices), indices=owners)

    def points_in_metres(self, positions: Sequence[Position]) -> Any:
        import shapely

        return shapely.points(self.in_metres(vertices_of([positions])[0]))

    def shown(self, position: Position) -> str:
        """A place as the user can type it into a GIS."""
        digits = 7 if self.is_geographic else 2
        return f"({', '.join(f'{round(float(number), digits):.15g}' for number in position[:2])})"

    def _allow_for_distortion(self, system: Any, to_degrees: Any) -> None:
        x, y = self._near[:2]
        steps = (to_degrees.transform([x, x + dx], [y, y + dy]) for dx, dy in ((1, 0), (0, 1)))
        scales = [system.get_geod().line_length(*step) / self._unit for step in steps]
        if all(0 < scale < 100 for scale in scales) and max(abs(s - 1) for s in scales) > _MOST_DISTORTION:
            self._geod, self._to_degrees, self._scale = system.get_geod(), to_degrees, sum(scales) / 2
