"""GeoJSON. What has no geometry, such as the catalogue, is in the collection's member `comoga`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from comoga.formats.gis.layers import Feature, Layer, MapLayer, add_layers, table_grid
from comoga.formats.gis.shapes import shape_of
from comoga.formats.json_text import json_text
from comoga.formats.source import Item
from comoga.formats.tables.cells import CellError
from comoga.formats.tables.columns import DEVICE_LAYOUTS, NODES, PIPES, REGULATOR_MODELS
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.naming.layout import Layout
from comoga.formats.tables.sheets import cell_of
from comoga.formats.text import refusal
from comoga.network.ground import LONGITUDE_LATITUDE, is_on_globe, short_name
from comoga.network.problem import MAX_NODES, MAX_PIPES

_SECTIONS = ("units", "fluid", "flow_law", "limits")
_LISTS = ("catalogue", "load_cases", "regulators", "regulator_models", "compressors", "pumps", "diversity")
_OWN_MEMBERS = ("name", *_SECTIONS, *_LISTS, "outages", "tolerance", "attach")


def is_geojson(document: object) -> bool:
    return isinstance(document, dict) and document.get("type") == "FeatureCollection"


def read_geojson(document: Any, name: str, notes: list[str]) -> Contents:
    contents = Contents(name, notes)
    add_layers(contents, [geojson_layer(document, "", name, contents)])
    return contents


def geojson_layer(document: Any, title: str, name: str, contents: Contents) -> MapLayer:
    """Adds what the collection states beside its features to `contents`."""
    features = document.get("features") if is_geojson(document) else None
    if not isinstance(features, list):
        raise refusal(name, "is not a GeoJSON FeatureCollection")
    if len(features) > MAX_NODES + MAX_PIPES:
        raise refusal(name, f"has {len(features):,} features, and the limit is {MAX_NODES + MAX_PIPES:,}")
    own = document.get("comoga", {})
    if not isinstance(own, dict):
        raise refusal(f"{name}, comoga", "must be an object")
    stated = {key: document[key] for key in _OWN_MEMBERS if document.get(key) is not None} | own
    for key in _SECTIONS:
        if not isinstance(stated.get(key, {}), dict):
            raise refusal(f"{name}, {key}", "must be an object")
    read = list(_features(features, name))
    crs = None if "crs" in stated else _declared_crs(document, name)
    if crs is None and "crs" not in document and "crs" not in stated and _is_on_globe(features):
        crs = LONGITUDE_LATITUDE  # as RFC 7946 has it
    contents.grids += _member_tables(stated, name)
    contents.stated |= stated
    return MapLayer(title, name, read, crs)


def _member_tables(stated: Item, name: str) -> Iterator[tuple[Layout, Grid]]:
    """Takes out the devices and models, which are then read with those that are drawn."""
    tables = {layout.name: stated.pop(layout.name, []) for layout in (*DEVICE_LAYOUTS, REGULATOR_MODELS)}
    for key, rows in tables.items():
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise refusal(f"{name}, {key}", "must be a list of objects")
    for regulator in tables["regulators"]:
        if isinstance(models := regulator.get("models"), list) and all(isinstance(m, dict) for m in models):
            tables["regulator_models"] += (
                {"regulator": regulator.get("id"), **m} for m in regulator.pop("models")
            )
    for layout in (*DEVICE_LAYOUTS, REGULATOR_MODELS):
        if rows := tables[layout.name]:
            yield layout, table_grid(layout.name, f"{name}, {layout.name}", rows)


def write_geojson(path: Path, layers: list[Layer], crs: str | None, own: Item) -> None:
    collection: Item = {"type": "FeatureCollection"}
    if crs is None:
        collection["crs"] = None  # without this, the coordinates would be longitude and latitude
    elif (name := short_name(crs)) != LONGITUDE_LATITUDE:
        urn = name.replace("EPSG:", "urn:ogc:def:crs:EPSG::") if name.startswith("EPSG:") else name
        collection["crs"] = {"type": "name", "properties": {"name": urn}}
    collection["comoga"] = own
    collection["features"] = [feature for layer in layers for feature in _written(layer)]
    path.write_bytes(json_text(collection).encode())


def _written(layer: Layer) -> Iterator[Item]:
    kind = layer.geometry_type
    for item, shape in zip(layer.sheet.items, layer.shapes, strict=True):
        values = {key: cell_of(item[key], formulas=False) for key in layer.sheet.units if key in item}
        geometry = shape and {"type": kind, "coordinates": shape[0] if kind == "Point" else shape}
        yield {"type": "Feature", "properties": values, "geometry": geometry}


def _features(features: list[Any], name: str) -> Iterator[Feature]:
    is_id: dict[str, bool] = {}
    for number, feature in enumerate(features, 1):
        attributes = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(attributes, dict):
            raise refusal(f"{name} feature {number}", "must be an object with properties and a geometry")
        if feature.get("id") is not None:
            for key in attributes.keys() - is_id.keys():
                headings = (NODES.heading(key), PIPES.heading(key))
                is_id[key] = any(heading and heading.column.key == "id" for heading in headings)
            if not any(is_id[key] and value is not None for key, value in attributes.items()):
                attributes = {**attributes, "id": feature["id"]}
        yield attributes, feature.get("geometry")


def _declared_crs(document: Item, name: str) -> str | None:
    match document.get("crs"):
        case None:
            return None
        case str(crs) | {"properties": {"name": str(crs)}}:
            return short_name(crs)
        case {"properties": {"code": int(code)}}:
            return f"EPSG:{code}"
    raise refusal(f"{name}, crs", "must name the coordinate system. A link to one is not followed")


def _is_on_globe(features: list[Item]) -> bool:
    for feature in features:
        try:
            if not is_on_globe(shape_of(feature.get("geometry")).positions[0]):
                return False
        except CellError:
            continue  # reported with the feature's other faults
    return any(feature.get("geometry") for feature in features)
