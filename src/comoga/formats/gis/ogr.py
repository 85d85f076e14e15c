"""GeoPackage and Shapefile, through pyogrio.

GDAL picks a driver by a file's content, and some drivers open what the file names. So it is shown only a
copy, under a name of ours, of a file that starts as these two formats do and holds no view or virtual table.
"""

import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from comoga.errors import InputError, printable, quoted
from comoga.formats.gis.layers import Layer, MapLayer, add_layers
from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_PARTS
from comoga.formats.source import Item
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.columns import SHAPEFILE_NAME_LENGTH
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.sheets import Sheet, cell_of
from comoga.formats.text import name_of, read_bytes, refusal
from comoga.network.ground import known_system, short_name, vertices_of
from comoga.network.problem import MAX_PIPES

_SQLITE, _SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE (?:"[^"]+"|\w+) USING rtree ?\([\w, ]+\)', re.IGNORECASE)
_LONGEST_SHAPEFILE_TEXT = 254
_DBF_FIELD = 32  # bytes in the file's own header, and in each field's
_KEPT_BY_THE_GIS = ("layer_styles", "qgis_projects")


def read_geopackage(path: Path, notes: list[str]) -> Contents:
    contents = Contents(name_of(path), notes)
    add_layers(contents, geopackage_layers(path))
    return contents


def geopackage_layers(path: Path) -> list[MapLayer]:
    name, content = name_of(path), read_bytes(path)
    if not content.startswith(_SQLITE):
        raise refusal(name, "is not a GeoPackage")
    if (journal := path.with_name(f"{path.name}-wal")).is_file() and journal.stat().st_size:
        raise refusal(name, "has edits that are not yet in the file. Close it in the GIS")
    with _gdal(name, "is not a GeoPackage, or is damaged") as (pyogrio, scratch):
        copy = scratch / "layers.gpkg"
        copy.write_bytes(content)
        _check_schema(copy, name)
        titles = (title for title, _ in pyogrio.list_layers(copy) if title not in _KEPT_BY_THE_GIS)
        return [_read(pyogrio, copy, title, f"{name} layer {printable(title)}") for title in titles]


def shapefile_layer(path: Path, title: str) -> MapLayer:
    name = name_of(path)
    parts = {path.suffix.lower(): path} | {
        other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem
    }
    if not read_bytes(path).startswith(_SHAPEFILE):
        raise refusal(name, "is not a Shapefile")
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise refusal(name, f"needs its {' and '.join(missing)} beside it. A GeoPackage is a single file")
    with _gdal(name, "is not a Shapefile, or is damaged") as (pyogrio, scratch):
        for suffix in parts.keys() & SHAPEFILE_PARTS:
            (scratch / f"layer{suffix}").write_bytes(read_bytes(parts[suffix]))
        if ".cpg" in parts and b"UTF" in (scratch / "layer.cpg").read_bytes().upper():
            _mend_field_names(scratch / "layer.dbf")
        return replace(_read(pyogrio, scratch / "layer.shp", "layer", name), title=title)


def _mend_field_names(table: Path) -> None:
    """A name that was cut to 10 bytes may end in half a character, which GDAL writes but cannot read."""
    with table.open("rb+") as stream:
        header = bytearray(stream.read(_DBF_FIELD * (MAX_COLUMNS + 1)))
        for at in range(_DBF_FIELD, int.from_bytes(header[8:10], "little") - _DBF_FIELD, _DBF_FIELD):
            name = header[at : at + SHAPEFILE_NAME_LENGTH]
            header[at : at + len(name)] = name.decode(errors="ignore").encode().ljust(len(name), b"\0")
        stream.seek(0)
        stream.write(header)


def write_geopackage(path: Path, layers: Sequence[Layer], sheets: Sequence[Sheet], crs: str | None) -> None:
    with _gdal(name_of(path), "cannot be written") as (pyogrio, scratch):
        for layer in [*layers, *(Layer(sheet, [], "") for sheet in sheets)]:
            _write(pyogrio, scratch / "layers.gpkg", layer, list(layer.sheet.units), crs)
        shutil.copyfile(scratch / "layers.gpkg", path)


def write_shapefile(path: Path, layer: Layer, crs: str | None) -> None:
    texts = (
        cell_of(item.get(key), formulas=False) for item in layer.sheet.items for key in layer.sheet.units
    )
    for text in texts:
        if isinstance(text, str) and len(text.encode()) > _LONGEST_SHAPEFILE_TEXT:
            raise refusal(name_of(path), f"{quoted(text)} is too long for a Shapefile. Write a GeoPackage")
    names: list[str] = []
    for key in layer.sheet.units:
        short = key.encode("ascii", "replace").decode()[:SHAPEFILE_NAME_LENGTH].strip()
        names.append(f"{short[:6]}_{len(names)}" if short in names else short)
    with _gdal(name_of(path), "cannot be written") as (pyogrio, scratch):
        _write(pyogrio, scratch / "layer.shp", layer, names, crs)
        (scratch / "layer.prj").touch()  # so that no earlier coordinate system stays behind
        for part in scratch.iterdir():
            shutil.copyfile(part, path if part.suffix == ".shp" else path.with_suffix(part.suffix))


@contextmanager
def _gdal(name: str, failure: str) -> Iterator[tuple[Any, Path]]:
    try:
        import pyogrio
    except ImportError:
        raise refusal(name, 'needs pyogrio, the extra "gis". Run: pip install pyogrio') from None
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        try:
            yield pyogrio, Path(scratch)
        except (InputError, OSError):
            raise
        except Exception as error:  # GDAL, SQLite and the decoders each have their own exceptions
            raise refusal(name, failure) from error


def _check_schema(path: Path, name: str) -> None:
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        query = "SELECT name, sql, rootpage FROM sqlite_master WHERE lower(type) NOT IN ('index', 'trigger')"
        tables = database.execute(query).fetchmany(MAX_PARTS + 1)
    if len(tables) > MAX_PARTS:
        raise refusal(name, f"has more than the limit of {MAX_PARTS:,} tables")
    for title, sql, root_page in tables:
        is_stored = root_page and str(sql).upper().startswith("CREATE TABLE")
        if not is_stored and not _SPATIAL_INDEX.fullmatch(str(sql)):
            message = f"{quoted(title)} is a view or a virtual table. Export the layers to a new GeoPackage"
            raise refusal(name, message)


def _read(pyogrio: Any, path: Path, title: str, place: str) -> MapLayer:
    info = pyogrio.read_info(path, layer=title)
    most = min(MAX_PIPES, MAX_CELLS // (len(info["fields"]) + 1))
    if info["features"] > most:
        raise refusal(place, f"has {info['features']:,} features, and the limit is {most:,}")
    meta, fids, shapes, fields = pyogrio.raw.read(
        path, layer=title, max_features=most + 1, datetime_as_string=True, return_fids=True
    )
    if not info["features"] <= len(fids) <= most:
        raise refusal(place, "does not hold the features that it says it does")
    columns = dict(zip(meta["fields"], (field.tolist() for field in fields), strict=True))
    if info["fid_column"] not in ("", "fid"):
        columns[info["fid_column"]] = fids.tolist()  # GDAL hides a column that is the primary key
    geometries = [None] * len(fids) if shapes is None else _geometries(shapes)
    attributes: list[Item] = [{} for _ in geometries]
    for key, values in columns.items():
        for own, value in zip(attributes, values, strict=True):
            if value is not None and value == value:  # not NaN
                own[key] = value
    features = list(zip(attributes, geometries, strict=True))
    crs = short_name(meta["crs"]) if meta["crs"] and "Undefined" not in meta["crs"] else None
    return MapLayer(title, place, features, crs, has_geometry=shapes is not None)


def _geometries(wkb: Any) -> list[Any]:
    """As GeoJSON has them. Of a polygon, only its centre matters."""
    import numpy as np
    import shapely

    shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    is_area = shapely.get_dimensions(shapes) == 2
    shapes[is_area] = shapely.centroid(shapes[is_area])
    is_single = np.isin(
        shapely.get_type_id(shapes), (shapely.GeometryType.POINT, shapely.GeometryType.LINESTRING)
    )
    parts, owners = (
        (shapes, np.arange(len(shapes))) if is_single.all() else shapely.get_parts(shapes, return_index=True)
    )
    flat = shapely.get_coordinates(parts, include_z=bool(shapely.has_z(parts).any())).tolist()
    stops = np.cumsum(shapely.get_num_coordinates(parts)).tolist()
    routes: list[list[Any]] = [[] for _ in shapes]
    for owner, start, stop in zip(owners.tolist(), [0, *stops], stops, strict=False):
        routes[owner] += [flat[start:stop]] if stop > start else []
    found: list[Any] = []
    for raw, own, area in zip(wkb, routes, is_area.tolist(), strict=True):
        if not own:
            found.append(None if raw is None else {"type": "LineString"})  # refused, with its place
        elif area:
            found.append({"type": "Polygon", "coordinates": own})
        elif len(own[0]) == 1:
            found.append({"type": "MultiPoint", "coordinates": [part[0] for part in own]})
        else:
            found.append({"type": "MultiLineString", "coordinates": own})
    return found


def _write(pyogrio: Any, path: Path, layer: Layer, names: list[str], crs: str | None) -> None:
    import numpy as np
    import shapely

    sheet, system = layer.sheet, known_system(crs)
    fields = [_field([cell_of(item.get(key), formulas=False) for item in sheet.items]) for key in sheet.units]
    drawn = [index for index, shape in enumerate(layer.shapes) if shape]
    vertices, owners = vertices_of([shape for shape in layer.shapes if shape])
    shapes = np.full(len(layer.shapes), None)
    if drawn:
        is_points = layer.geometry_type == "Point"
        shapes[drawn] = shapely.to_wkb(
            (shapely.points if is_points else shapely.linestrings)(vertices, indices=owners)
        )
    pyogrio.raw.write(
        str(path),
        shapes if layer.geometry_type else None,
        fields,
        names,
        layer=sheet.name if path.suffix == ".gpkg" else None,
        geometry_type=layer.geometry_type or None,
        crs=system.to_wkt() if system and layer.geometry_type else None,
        encoding="UTF-8",
    )


def _field(cells: list[Cell]) -> Any:
    import numpy as np

    if any(cell is not None for cell in cells) and all(type(c) in (int, float, type(None)) for c in cells):
        return np.array(cells, dtype=float)
    words = {True: "yes", False: "no"}
    texts = (c if c is None else words[c] if isinstance(c, bool) else str(c) for c in cells)
    return np.array(list(texts), dtype=object)
