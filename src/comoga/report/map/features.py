"""What a map's script needs to know of each pipe, node and device, to find it, label it and describe it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from comoga.network.problem import Problem
from comoga.report.map.layout import Layout, Route
from comoga.report.numbers import column, unit_name
from comoga.report.table import Heading


@dataclass(frozen=True)
class Column:
    """One fact about every pipe, node or device, as text."""

    heading: Heading
    cells: list[list[str]]
    """One list in all or, if `by_case`, one for each load case."""
    by_case: bool = False
    is_label: bool = False
    """Whether the map writes it beside the id."""


@dataclass(frozen=True)
class Features:
    """All the things of one kind."""

    noun: str
    ids: list[str]
    routes: Sequence[Route]
    columns: list[Column]
    prominent: list[int] = field(default_factory=list)
    """The positions of those that are labelled even where the map is too crowded for the rest."""
    directions: list[list[int]] = field(default_factory=list)
    """For each load case, which way each one's arrow points: 1 along its route, -1 against, 0 for none."""

    def to_dict(self) -> dict[str, Any]:
        columns = [
            {"heading": one.heading.text, "unit": one.heading.unit, "cells": one.cells}
            | {"byCase": one.by_case, "isLabel": one.is_label}
            for one in self.columns
        ]
        routes = [[round(v, 2) for p in route for v in (p.real, p.imag)] for route in self.routes]
        shared = {
            "noun": self.noun,
            "ids": self.ids,
            "prominent": self.prominent,
            "directions": self.directions,
        }
        return shared | {"routes": routes, "columns": columns}


@dataclass(frozen=True)
class MapFeatures:
    pipes: Features
    nodes: Features
    devices: Features

    def to_dict(self) -> dict[str, Any]:
        return {
            "pipes": self.pipes.to_dict(),
            "nodes": self.nodes.to_dict(),
            "devices": self.devices.to_dict(),
        }


def text_column(heading: str, cells: Iterable[str | None], *, is_label: bool = False) -> Column:
    return Column(Heading(heading), [[cell or "" for cell in cells]], is_label=is_label)


def number_column(
    heading: str, unit: str, values: Iterable[float | None], *, is_label: bool = False
) -> Column:
    """Without cells, and so left out, if no value is known."""
    listed = list(values)
    cells = column(listed) if any(value is not None for value in listed) else []
    return Column(Heading(heading, unit, numeric=True), [cells], is_label=is_label)


def with_values(columns: Iterable[Column]) -> list[Column]:
    """Those of the columns that are not empty."""
    return [one for one in columns if any(any(cells) for cells in one.cells)]


def network_features(
    problem: Problem, layout: Layout, *, nodes: Iterable[Column] = (), pipes: Iterable[Column] = ()
) -> MapFeatures:
    """What the problem itself states, and then the given columns, which follow its nodes and its pipes."""
    units = problem.units
    of_pipes = [
        text_column("From", (pipe.start for pipe in problem.pipes)),
        text_column("To", (pipe.end for pipe in problem.pipes)),
        number_column("Length", units.length, (pipe.length for pipe in problem.pipes)),
        text_column("Existing size", (pipe.existing for pipe in problem.pipes)),
        *pipes,
    ]
    of_nodes = [
        text_column("Name", (node.name for node in problem.nodes)),
        number_column("Elevation", units.length, (node.elevation for node in problem.nodes)),
        number_column("Demand", unit_name(units.flow), (node.demand for node in problem.nodes)),
        number_column("Source pressure", units.pressure, (node.pressure for node in problem.nodes)),
        *nodes,
    ]
    points = [(at,) for at in layout.nodes]
    sources = [index for index, node in enumerate(problem.nodes) if node.pressure is not None]
    return MapFeatures(
        Features("Pipe", [pipe.id for pipe in problem.pipes], layout.routes, with_values(of_pipes)),
        Features("Node", [node.id for node in problem.nodes], points, with_values(of_nodes), sources),
        device_features(problem, layout),
    )


def device_features(problem: Problem, layout: Layout, more: Iterable[Column] = ()) -> Features:
    devices = problem.devices
    settings = (getattr(device, "outlet_pressure", None) for device in devices)
    columns = [
        text_column("Kind", (type(device).__name__.lower() for device in devices)),
        text_column("From", (device.start for device in devices)),
        text_column("To", (device.end for device in devices)),
        number_column("Setting", problem.units.pressure, settings),
        *more,
    ]
    ids = [device.id for device in devices]
    return Features("Device", ids, layout.device_routes, with_values(columns), list(range(len(ids))))
