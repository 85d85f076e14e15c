"""Small maps for the tests. Coordinates are metres from one corner of the British grid."""

import numpy as np
import pyogrio
import shapely

from comoga.formats.reading import read_problem
from comoga.results.check import check
from tests.formats.samples import saved

E, N = 400_000, 300_000


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def on_grid(route):
    return [[E + x, N + y, *z] for x, y, *z in route]


def main(name, *route, bore=73.6, **properties):
    return feature("LineString", on_grid(route), id=name, bore=bore, roughness=0.01, **properties)


def point(name, *position, **properties):
    return feature("Point", on_grid([position])[0], id=name, **properties)


def layer(folder, *features, crs="urn:ogc:def:crs:EPSG::27700", file="net.geojson", **members):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return saved(folder / file, {"type": "FeatureCollection", "features": features, **named, **members})


def write_layer(path, geometries, name=None, /, crs="EPSG:27700", **fields):
    shapes, values = shapely.to_wkb(geometries), [np.array(column) for column in fields.values()]
    kind = geometries[0].geom_type + (" Z" if geometries[0].has_z else "")
    pyogrio.raw.write(str(path), shapes, values, list(fields), layer=name, geometry_type=kind, crs=crs)


def write_layers(folder, suffix, **layers):
    """One GeoPackage, or a folder with a file for each layer. Returns what to open."""
    for title, features in layers.items():
        if suffix == ".geojson":
            layer(folder, *features, file=f"{title}.geojson")
            continue
        keys = dict.fromkeys(key for one in features for key in one["properties"])
        fields = {key: _column([one["properties"].get(key) for one in features]) for key in keys}
        shapes = [shapely.geometry.shape(one["geometry"]) for one in features]
        write_layer(folder / (f"{title}.shp" if suffix == ".shp" else "net.gpkg"), shapes, title, **fields)
    return folder / "net.gpkg" if suffix == ".gpkg" else folder


def _column(values):
    return np.array(values, object if any(isinstance(value, str) for value in values) else float)


def read(path, **options):
    return read_problem(path, **{"min_pressure": 15} | options)


def pressures(reading, *nodes):
    found = check(reading.problem).pressures
    return [found[node] for node in nodes]


def links(reading):
    return {pipe.id: (pipe.start, pipe.end, round(pipe.length, 2)) for pipe in reading.problem.pipes}


GOV, ASH, BIRCH = (
    point("Gov", 0, 0, pressure=40),
    point("Ash", 200, 0, demand=30),
    point("Birch", 200, 260, demand=45),
)
P1, P2 = main("P1", (0, 0), (200, 0)), main("P2", (200, 0), (200, 260), bore=51.4)
BYPASS = ((0, 0), (0, 260), (200, 260))
AT_ASH_AND_BIRCH = [34.234, 17.135]
"""The pressures in the network of those three points and two mains, by an independent solver."""
