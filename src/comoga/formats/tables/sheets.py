"""A problem as rows to write, whatever will store them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from comoga.formats.gis.shapes import Position, wkt_of
from comoga.formats.source import Item
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, guarded, joined, paired
from comoga.formats.tables.grid import CONTINUED
from comoga.network.problem import Problem, Units

_LONGEST_CELL = 32_000  # a spreadsheet holds 32,767 characters
_ALWAYS = {
    "nodes": ("id", "pressure", "demand"),
    "pipes": ("id", "from", "to", "length", "sizes", "existing"),
    "catalogue": ("id", "diameter", "cost", "roughness"),
    "load_cases": ("name", "demand_factor", "min_pressure", "closed_pipes", "closed_sources"),
    "load_case_nodes": ("load_case", "node", "demand", "pressure"),
}


class Verbatim(str):
    """Text that is already as its cell must hold it."""


@dataclass
class Sheet:
    name: str
    units: dict[str, str]
    """Each column's key, in order, and its unit or nothing."""
    items: list[Item]

    def rows(self, *, formulas: bool) -> list[list[Cell]]:
        """The header and the rows. With `formulas`, text that a spreadsheet would run is guarded."""
        header = [f"{key} ({unit})" if unit else key for key, unit in self.units.items()]
        rows: list[list[Cell]] = [[guarded(name, formulas=formulas) for name in header]]
        rows += ([cell_of(item.get(key), formulas=formulas) for key in self.units] for item in self.items)
        for index in reversed(range(len(header))):
            _spill(rows, index)
        return rows


def summary_sheet(facts: Iterable[tuple[str, Cell]]) -> Sheet:
    return Sheet("summary", {"key": "", "value": ""}, [{"key": key, "value": value} for key, value in facts])


def cell_of(value: Any, *, formulas: bool) -> Cell:
    if isinstance(value, Verbatim):
        return str(value)
    if isinstance(value, str):
        return guarded(value, formulas=formulas)
    return joined(value) if isinstance(value, list) else value


def problem_sheets(problem: Problem) -> list[Sheet]:
    document = problem.to_dict()
    for pipe in document.get("pipes", ()):
        if route := pipe.get("geometry"):
            pipe["geometry"] = Verbatim(wkt_of(route))
    document["load_case_nodes"] = [
        {"load_case": case.name, "node": node, key: value}
        for case in problem.load_cases
        for key, values in (("demand", case.demands), ("pressure", case.source_pressures))
        for node, value in values.items()
    ]
    document |= _side_tables(problem, document)
    sheets = [Sheet("settings", {"key": "", "value": ""}, list(_settings(problem, document)))]
    for layout in columns.PROBLEM_LAYOUTS[1:]:
        items = document.get(layout.name, [])
        used = {key for item in items for key in item}.union(_ALWAYS.get(layout.name, ()))
        kept = [column for column in layout.columns if column.key in used]
        if items or layout in columns.BASIC_LAYOUTS:
            sheets.append(Sheet(layout.name, {c.key: _unit(c.kind, problem) for c in kept}, items))
    return sheets


def _side_tables(problem: Problem, document: Item) -> dict[str, list[Item]]:
    """The rows for what JSON nests. Takes it out of the document, or makes it fit in a cell."""
    for case in document.get("load_cases", ()):
        case.pop("demands", None)
        case.pop("source_pressures", None)
        if settings := case.get("outlet_pressures"):
            case["outlet_pressures"] = Verbatim(paired(settings))
    for pump in document.get("pumps", ()):
        pump["curve"] = Verbatim("; ".join(f"{flow!r} = {gain!r}" for flow, gain in pump["curve"]))
    log = document.get("reading", {})
    return {
        "regulator_models": [
            {"regulator": regulator["id"], **model}
            for regulator in document.get("regulators", ())
            for model in regulator.pop("models", ())
        ],
        "diversity": [{"customers": count, "factor": factor} for count, factor in problem.diversity],
        "reading": [
            *({"kind": "warning", **warning} for warning in log.get("warnings", ())),
            *({"kind": "note", "text": note} for note in log.get("notes", ())),
        ],
    }


def routes_of(problem: Problem) -> list[Sequence[Position] | None]:
    """Each pipe's geometry, or else the straight line between its nodes, if they are on the map."""
    at = dict(zip((node.id for node in problem.nodes), positions_of(problem), strict=True))
    ends = ((pipe.geometry, at[pipe.start], at[pipe.end]) for pipe in problem.pipes)
    return [route or ((start, end) if start and end else None) for route, start, end in ends]


def positions_of(problem: Problem) -> list[Position | None]:
    return [None if node.x is None or node.y is None else (node.x, node.y) for node in problem.nodes]


def _settings(problem: Problem, document: Item) -> Iterator[Item]:
    stated = {**document, "units": {**Units().model_dump(exclude={"currency"}), **document.get("units", {})}}
    for column in columns.SETTINGS.columns:
        section, _, key = column.key.rpartition(".")
        if (value := (stated.get(section, {}) if section else stated).get(key)) is not None:
            yield {"key": column.key, "value": value}


def _unit(kind: str, problem: Problem) -> str:
    if kind == "cost":
        return f"per {problem.units.length}"
    if kind == "difference":
        return problem.units.pressure
    if kind == "roughness":
        return "" if problem.flow_law.name == "hazen-williams" else problem.units.diameter
    return getattr(problem.units, kind) if kind in Units.model_fields else ""


def _spill(rows: list[list[Cell]], index: int) -> None:
    """Carry text that is too long for one cell on into further columns."""
    if any(isinstance(row[index], str) and len(row[index]) > _LONGEST_CELL for row in rows):
        pieces = [list(_pieces(row[index])) for row in rows]
        width = max(map(len, pieces))
        pieces[0] += [CONTINUED] * (width - 1)
        for row, own in zip(rows, pieces, strict=True):
            row[index : index + 1] = own + [None] * (width - len(own))


def _pieces(cell: Cell) -> Iterable[Cell]:
    while isinstance(cell, str) and len(cell) > _LONGEST_CELL:
        piece = cell[:_LONGEST_CELL].rstrip()  # reading trims each cell
        yield piece
        cell = "'" + cell[len(piece) :]
    yield cell
