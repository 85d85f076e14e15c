"""GIS features as tables: lines are pipes and points are nodes, unless a layer is only background."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from comoga.formats.gis.shapes import centre_of, reprojected
from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_PARTS
from comoga.formats.source import Item, Unreadable
from comoga.formats.tables.cells import trimmed
from comoga.formats.tables.columns import NODES, PIPES, REGULATORS, SETTINGS, layout_named
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.grid import Grid, Row, filled_rows
from comoga.formats.tables.naming.layout import Layout
from comoga.formats.tables.naming.titles import equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.sheets import Sheet
from comoga.formats.tables.unread.harmless import LETTERING
from comoga.formats.text import refusal
from comoga.network.ground import Position, known_system

Feature = tuple[Item, Any]
"""Attributes, and a GeoJSON geometry or `None`."""
Numbered = list[tuple[int, Item]]

_BACKGROUND = Vocabulary(
    """road* street* kerb* building* contour* river* rail* boundar* parcel* cadast* tree trees cable* sewer*
    basemap background strasse* gebaude flurstuck* rue rues batiment* calle* edifici* strad* wegen gebouw*
    wegas wegassen wegvak* straten pand panden bgt voirie voies? bati viales vias? catastro catasto lantaarn*
    (?:street_)?light* lamp* centerline* centreline* alkis* dimension*"""
)
_NETWORK = Vocabulary(
    "gas pipe* main* line* service* node* meter* load* demand* leitung* conduite* tub* leiding*"
)
_SETTING = "outlet_pressure"
_OUTLET = re.compile("out|ausgang|aval|salida|uscita|uit", re.IGNORECASE)
_DEVICES = ("regulator", "compressor", "pump")
_LINES, _POINTS, _AREAS = "lines", "points", "polygons"


@dataclass
class Layer:
    """Rows to write, each with its shape."""

    sheet: Sheet
    shapes: Sequence[Sequence[Position] | None]
    geometry_type: str


@dataclass
class MapLayer:
    """A layer as it was read."""

    title: str
    """Empty for a file that holds the whole problem."""
    place: str
    features: list[Feature]
    crs: str | None = None
    has_geometry: bool = True
    is_incidental: bool = False
    """Whether it is read only if its title, its attributes or the user show that it belongs."""


def add_layers(contents: Contents, layers: list[MapLayer]) -> None:
    """Adds their tables, in the coordinate system of the pipes."""
    placed = [layer for layer in layers if layer.crs and layer.features and layer.has_geometry]
    placed.sort(key=lambda layer: (_is_aside(layer), layout_titled(layer.title) is not PIPES))
    if placed and not _is_aside(placed[0]):
        contents.crs = placed[0].crs
    for layer in layers:
        if contents.crs and layer.crs and layer.crs != contents.crs and layer.has_geometry:
            _reproject(layer, contents.crs, contents.notes)
        contents.grids += _grids(layer)


def table_grid(title: str, place: str, rows: Iterable[Item]) -> Grid:
    return _grid(title, place, list(enumerate(map(_filled, rows), 1)))


def _is_background(title: str) -> bool:
    return LETTERING.is_in(title) or (_BACKGROUND.is_in(title) and not _NETWORK.is_in(title))


def _is_aside(layer: MapLayer) -> bool:
    return layer.is_incidental or _is_background(layer.title)


def _reproject(layer: MapLayer, crs: str, notes: list[str]) -> None:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    own, wanted = known_system(layer.crs), known_system(crs)
    if own is not None and own == wanted:
        return
    try:
        transform = Transformer.from_crs(own, wanted, always_xy=True).transform
    except (ProjError, TypeError):
        if _is_aside(layer):
            return
        raise refusal(
            layer.place, "is not in the coordinate system of the other layers. Reproject it"
        ) from None
    layer.features = [(attributes, reprojected(shape, transform)) for attributes, shape in layer.features]
    notes.append(f"{layer.place}: converted from {own.name} to {wanted.name}, which may be a few metres out")


def _grids(layer: MapLayer) -> Iterator[tuple[Layout | None, Grid]]:
    named = layout_named(layer.title)
    if named is SETTINGS:
        rows = filled_rows((list(attributes.values()) for attributes, _ in layer.features), layer.place)
        yield None, Grid(layer.place, rows, is_layer=True, title=layer.title)
    elif not layer.has_geometry and named not in (NODES, PIPES):
        yield None, table_grid(layer.title, layer.place, (attributes for attributes, _ in layer.features))
    else:
        for (shape, title), features in _sorted_out(layer, named).items():
            place = layer.place if title == layer.title else f"{layer.place} ({title})"
            is_doubtful = shape == _AREAS or layer.is_incidental or _is_background(title)
            yield None if is_doubtful else PIPES if shape == _LINES else NODES, _grid(title, place, features)


def _sorted_out(layer: MapLayer, named: Layout | None) -> dict[tuple[str, str], Numbered]:
    """The features by their shape and by the title of the layer that each would be in, if it had its own."""
    found: dict[tuple[str, str], Numbered] = defaultdict(list)
    names = set[str]().union(*(attributes for attributes, _ in layer.features))
    has_types = any(_key_of(name) in ("type", _SETTING) for name in islice(names, MAX_COLUMNS))
    for number, (attributes, geometry) in enumerate(layer.features, 1):
        kind = str(geometry.get("type")) if isinstance(geometry, dict) else None
        values, title = _filled(attributes), layer.title
        if not title and isinstance(values.get("layer"), str):  # a GIS adds this when it merges layers
            title = values.pop("layer")
        if kind and kind.endswith("Polygon"):
            found[_AREAS, title or _AREAS].append((number, values | {"geometry": centre_of(geometry)}))
            continue
        if geometry is not None:
            values["geometry"] = geometry if kind else Unreadable("must be a point or a line")
        if values:
            device = (
                _take_device_kind(values) if has_types and _equipment(title) not in _DEVICES[1:] else None
            )
            title = f"{title} {device}s".strip() if device and _equipment(title) != device else title
            found[_LINES if _is_line(kind, values, named) else _POINTS, title].append((number, values))
    if len(found) > MAX_PARTS:
        raise refusal(layer.place, f"has more than the limit of {MAX_PARTS:,} layers")
    return dict(sorted(found.items(), key=lambda pair: pair[0][0] != _LINES))


def _filled(attributes: Item) -> Item:
    return {
        key: value
        for key, raw in attributes.items()
        if (value := trimmed(raw) if type(raw) is str else raw) is not None
    }


def _take_device_kind(values: Item) -> str | None:
    """By a feature's type or, without one, its setting. One with a demand is a load on the tier above."""
    kind = typed_by = None
    for name, value in values.items():
        key = _key_of(name)
        if key == "demand" and value:
            return None
        if key == "type" and isinstance(value, str) and _equipment(value) in _DEVICES:
            kind, typed_by = _equipment(value), name
        elif (
            key == _SETTING and value and not any(_key_of(other) in ("type", "pressure") for other in values)
        ):
            kind = "regulator"
    if typed_by:
        del values[typed_by]
    return kind


_equipment = lru_cache(maxsize=1024)(equipment_named)


@lru_cache(maxsize=MAX_COLUMNS)
def _key_of(attribute: str) -> str | None:
    if _OUTLET.search(attribute) and (own := REGULATORS.heading(attribute)) and own.column.key == _SETTING:
        return _SETTING
    return heading.column.key if (heading := NODES.heading(attribute)) else None


def _is_line(kind: str | None, values: Item, named: Layout | None) -> bool:
    """A feature without geometry goes by its layer or attributes."""
    if kind is not None:
        return not kind.endswith("Point")
    if named is not None:
        return named is not NODES
    headings = filter(None, map(PIPES.heading, values))
    return any(heading.column.key in ("from", "to", "length") for heading in headings)


def _grid(title: str, place: str, features: Numbered) -> Grid:
    header = list(dict.fromkeys(chain.from_iterable(values for _, values in features)))
    if len(header) > MAX_COLUMNS or len(header) * len(features) > MAX_CELLS:
        raise refusal(place, f"is past the limit of {MAX_COLUMNS:,} attributes or {MAX_CELLS:,} values")
    rows: list[Row] = [(number, list(map(values.get, header))) for number, values in features]
    return Grid(place, [(0, header), *rows] if rows else [], is_layer=True, title=title)
