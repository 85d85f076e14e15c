"""GIS features as tables, and a problem's tables as features."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from comoga.formats.gis.shapes import Position
from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS
from comoga.formats.source import Item, Unreadable
from comoga.formats.tables.cells import trimmed
from comoga.formats.tables.columns import NODES, PIPES, Layout
from comoga.formats.tables.grid import Grid, Row
from comoga.formats.tables.sheets import Sheet, positions_of, problem_sheets, routes_of
from comoga.formats.text import refusal
from comoga.network.problem import Problem

Feature = tuple[Item, Any]
"""Attributes, and a GeoJSON geometry or `None`."""


@dataclass
class Layer:
    sheet: Sheet
    shapes: Sequence[Sequence[Position] | None]
    geometry_type: str


def feature_grids(
    features: Iterable[Feature], name: str, notes: list[str], named: Layout | None = None
) -> list[tuple[Layout, Grid]]:
    """Lines are pipes and points are nodes. A feature without geometry goes by its layer or attributes."""
    pipes: list[tuple[int, Item]] = []
    nodes: list[tuple[int, Item]] = []
    areas = 0
    for number, (attributes, geometry) in enumerate(features, 1):
        kind = str(geometry.get("type")) if isinstance(geometry, dict) else None
        values = {key: value for key, raw in attributes.items() if (value := trimmed(raw)) is not None}
        if geometry is not None:
            values["geometry"] = geometry if kind else Unreadable("must be a point or a line")
        if kind and kind.endswith("Polygon"):
            areas += 1
        elif _is_pipe(kind, values, named):
            pipes.append((number, values))
        elif values:
            nodes.append((number, values))
    if areas:
        notes.append(f"{name}: ignored {areas:,} polygons")
    return [(layout, layer_grid(name, rows)) for layout, rows in ((PIPES, pipes), (NODES, nodes)) if rows]


def layer_grid(name: str, features: list[tuple[int, Item]]) -> Grid:
    header = list(dict.fromkeys(key for _, values in features for key in values))
    if len(header) > MAX_COLUMNS or len(header) * len(features) > MAX_CELLS:
        raise refusal(name, f"is past the limit of {MAX_COLUMNS:,} attributes or {MAX_CELLS:,} values")
    rows: list[Row] = [(number, [values.get(key) for key in header]) for number, values in features]
    return Grid(name, [(0, header), *rows], is_layer=True)


def _is_pipe(kind: str | None, values: Item, named: Layout | None) -> bool:
    if kind is not None:
        return not kind.endswith("Point")
    if named is not None:
        return named is PIPES
    headings = filter(None, map(PIPES.heading, values))
    return any(heading.column.key in ("from", "to", "length") for heading in headings)


def network_layers(problem: Problem, pipes: Sheet, nodes: Sheet) -> list[Layer]:
    """The two sheets, whose rows are the problem's pipes and nodes, on the map."""
    points = [[position] if position else None for position in positions_of(problem)]
    return [Layer(pipes, routes_of(problem), "LineString"), Layer(nodes, points, "Point")]


def problem_layers(problem: Problem) -> tuple[list[Layer], list[Sheet]]:
    """The pipes and nodes, and the tables that have no geometry."""
    sheets = {sheet.name: sheet for sheet in problem_sheets(problem)}
    pipes, nodes = sheets.pop("pipes"), sheets.pop("nodes")
    layers = network_layers(problem, pipes, nodes)
    for item, pipe, route in zip(pipes.items, problem.pipes, layers[0].shapes, strict=True):
        if route and not pipe.geometry:
            item["straight"], pipes.units["straight"] = True, ""
    for sheet, key in ((pipes, "geometry"), (nodes, "x"), (nodes, "y")):
        sheet.units.pop(key, None)
    return layers, list(sheets.values())
