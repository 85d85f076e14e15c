"""Problems, results, and any values by node or pipe, as GIS layers."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from comoga.formats.gis.geojson import write_geojson
from comoga.formats.gis.layers import Layer
from comoga.formats.gis.ogr import write_geopackage, write_shapefile
from comoga.formats.gis.shapes import Position
from comoga.formats.source import Item
from comoga.formats.tables.columns import DEVICE_LAYOUTS
from comoga.formats.tables.csv_files import write_sheets
from comoga.formats.tables.sheets import Sheet, cell_of, positions_of, problem_sheets, routes_of
from comoga.network.problem import Problem

SUFFIXES = (".geojson", ".gpkg", ".shp")

_DRAWN_KEYS = ("geometry", "x", "y")
_DRAWN_SECTIONS = ("nodes", "pipes", *(layout.name for layout in DEVICE_LAYOUTS))


def write_layers(
    path: Path,
    problem: Problem,
    *,
    lines: Sequence[Sheet] = (),
    points: Sequence[Sheet] = (),
    tables: Sequence[Sheet] = (),
    member: Item | None = None,
) -> None:
    """Writes each sheet as a layer, in the format of the path's ending.

    A row is drawn where its `id` is: that of a pipe or device in `lines`, and of a node in `points`. What has
    no geometry is in `member` for GeoJSON, and in `tables` for the other formats. A Shapefile holds one
    layer, so the others go beside it, as in `NAME_nodes.shp`.
    """
    layers = list(_layers(problem, lines, points))
    suffix = path.suffix.lower()
    if suffix == ".geojson":
        write_geojson(path, layers, problem.crs, member or {})
    elif suffix == ".gpkg":
        write_geopackage(path, layers, tables, problem.crs)
    else:
        write_shapefile(path, layers[0], problem.crs)
        for layer in layers[1:]:
            write_shapefile(path.with_name(f"{path.stem}_{layer.sheet.name}.shp"), layer, problem.crs)
        write_sheets(path.parent, {f"{path.stem}_{sheet.name}.csv": sheet for sheet in tables})


def write_problem_layers(path: Path, problem: Problem) -> None:
    sheets = {sheet.name: sheet for sheet in problem_sheets(problem)}
    pipes, nodes = sheets.pop("pipes"), sheets.pop("nodes")
    for item, pipe, route in zip(pipes.items, problem.pipes, routes_of(problem), strict=True):
        if route and not pipe.geometry:
            item["straight"], pipes.units["straight"] = True, ""
    for sheet in (pipes, nodes):
        sheet.units = {key: unit for key, unit in sheet.units.items() if key not in _DRAWN_KEYS}
    devices = [sheets.pop(layout.name) for layout in DEVICE_LAYOUTS if layout.name in sheets]
    member = {key: value for key, value in problem.to_dict().items() if key not in _DRAWN_SECTIONS}
    if path.suffix.lower() == ".geojson":  # it has one layer, so each device says what it is
        for sheet in devices:
            sheet.units["type"] = ""
            sheet.items = [item | {"type": sheet.name.removesuffix("s")} for item in sheet.items]
        if models := sheets.get("regulator_models"):
            rows = (
                {key: cell_of(value, formulas=False) for key, value in row.items()} for row in models.items
            )
            member[models.name] = list(rows)
    tables = list(sheets.values())
    write_layers(path, problem, lines=[pipes, *devices], points=[nodes], tables=tables, member=member)


def _layers(problem: Problem, lines: Sequence[Sheet], points: Sequence[Sheet]) -> Iterator[Layer]:
    at = dict(zip((node.id for node in problem.nodes), positions_of(problem), strict=True))
    routes = dict(zip((pipe.id for pipe in problem.pipes), routes_of(problem), strict=True))
    for device in problem.devices:
        start, end = at[device.start], at[device.end]
        routes[device.id] = (start, end) if start and end else None
    spots = {name: [position] for name, position in at.items() if position}
    yield from (_layer(sheet, routes, "LineString") for sheet in lines)
    yield from (_layer(sheet, spots, "Point") for sheet in points)


def _layer(sheet: Sheet, shapes: Mapping[str, Sequence[Position] | None], geometry_type: str) -> Layer:
    return Layer(sheet, [shapes.get(item["id"]) or None for item in sheet.items], geometry_type)
