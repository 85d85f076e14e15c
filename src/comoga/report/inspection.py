"""What was read from a problem's files, for a planner to look over before anything is solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from comoga.formats.atomic import PathLike, write_text
from comoga.formats.source import Taken
from comoga.network.doubts.collecting import input_warnings
from comoga.network.graphs import components
from comoga.network.problem import Doubt, Problem
from comoga.report.map.features import network_features, text_column
from comoga.report.map.input_map import input_map
from comoga.report.map.layout import layout_of
from comoga.report.numbers import counted, first_few, rounded, stated, unit_name
from comoga.report.rendering import render
from comoga.report.sections.reading import totals_line
from comoga.report.table import Heading, Table, table_of
from comoga.report.title_block import TitleBlock
from comoga.results.totals import input_totals

INSPECTION_SUFFIXES = (".html", ".svg")


@dataclass(frozen=True)
class Inspection:
    problem: Problem
    taken: Sequence[Taken] = ()
    has_minimum: bool = True
    """False where the problem's minimum pressure only stands in for one that is missing."""

    @cached_property
    def doubts(self) -> tuple[Doubt, ...]:
        return input_warnings(self.problem)

    @cached_property
    def parts_and_loops(self) -> tuple[int, int]:
        """Over every pipe and device, whether it is open or closed, built or only proposed."""
        nodes, links = self.problem.nodes, (*self.problem.pipes, *self.problem.devices)
        position = {node.id: index for index, node in enumerate(nodes)}
        ends = ((position[link.start], position[link.end]) for link in links)
        parts = len(set(components(len(nodes), ends).tolist()))
        return parts, len(links) - len(nodes) + parts

    @property
    def sentence(self) -> str:
        if not self.doubts:
            return "There is no warning about the input."
        return f"{counted(len(self.doubts), 'warning')} about the input, which could change the verdict."

    def facts(self) -> list[tuple[str, str]]:
        problem, units, totals = self.problem, self.problem.units, input_totals(self.problem)
        flow, (parts, loops) = unit_name(units.flow), self.parts_and_loops
        existing = sum(pipe.existing is not None for pipe in problem.pipes)
        closed = sum(pipe.closed for pipe in problem.pipes)
        kinds = {"existing": existing, "to be sized": totals.pipes - existing, "closed": closed}
        loaded = sum((node.demand or 0) > 0 for node in problem.nodes)
        injected = [-node.demand for node in problem.nodes if node.demand and node.demand < 0]
        customers = sum(node.customers or 0 for node in problem.nodes)
        sources = [
            f"{n.id} at {stated(n.pressure)} {units.pressure}"
            for n in problem.nodes
            if n.pressure is not None
        ]
        devices = {
            "Regulators": problem.regulators,
            "Compressors": problem.compressors,
            "Pumps": problem.pumps,
        }
        facts = {
            "Nodes": f"{totals.nodes:,}",
            "Pipes": f"{totals.pipes:,}" + _in_brackets([f"{n:,} {kind}" for kind, n in kinds.items() if n]),
            "Total length": f"{rounded(totals.length)} {units.length}",
            "Total demand": f"{rounded(totals.demand)} {flow}, at {counted(loaded, 'node')}",
            "Customers": f"{customers:,}" if customers else "",
            "Injected": f"{rounded(sum(injected))} {flow}, at {counted(len(injected), 'node')}"
            if injected
            else "",
            "Sources": f"{totals.sources:,}" + _in_brackets(sources),
            **{
                name: f"{len(some):,}" + _in_brackets([d.id for d in some])
                for name, some in devices.items()
                if some
            },
            "Separate parts": f"{parts:,}",
            "Loops": f"{loops:,}",
            "Minimum pressure": f"{stated(problem.limits.min_pressure)} {units.pressure}"
            if self.has_minimum
            else "not stated. To check or size, give --min-pressure",
            "Load cases": first_few([case.name for case in problem.load_cases]),
            "Sizes for sale": first_few([entry.id for entry in problem.catalogue if entry.cost is not None]),
        }
        return [(name, text) for name, text in facts.items() if text]

    def taken_table(self) -> Table:
        """How each sheet, layer and column was read. A JSON problem has no rows."""
        return table_of(
            {
                Heading("Table or layer"): [one.table for one in self.taken],
                Heading("Column"): [one.column or "(as a whole)" for one in self.taken],
                Heading("Taken as"): [one.meaning for one in self.taken],
            }
        )

    def to_dict(self) -> dict[str, Any]:
        parts, loops = self.parts_and_loops
        return {
            "format": "comoga-inspection/1",
            "units": self.problem.units.model_dump(),
            "input": input_totals(self.problem).model_dump(mode="json"),
            "parts": parts,
            "loops": loops,
            "taken": [
                {"table": one.table, "column": one.column, "meaning": one.meaning} for one in self.taken
            ],
            "notes": list(self.problem.reading.notes),
            "warnings": [doubt.text for doubt in self.doubts],
        }


def inspection_body(inspection: Inspection) -> str:
    """The totals, the warnings and the map, for the web page."""
    return render("inspection-body.html", **_context(inspection))


def write_inspection(inspection: Inspection, path: PathLike) -> None:
    template = "svg/map-file.svg" if Path(path).suffix.lower() == ".svg" else "inspection.html"
    write_text(path, render(template, **_context(inspection)))


def _context(inspection: Inspection) -> dict[str, Any]:
    problem, doubts = inspection.problem, inspection.doubts
    layout, totals = layout_of(problem), totals_line(problem, input_totals(problem))
    of_nodes = _warning_numbers([node.id for node in problem.nodes], [doubt.nodes for doubt in doubts])
    of_pipes = _warning_numbers([pipe.id for pipe in problem.pipes], [doubt.pipes for doubt in doubts])
    return {
        "inspection": inspection,
        "title": TitleBlock().title_for(problem),
        "totals": totals,
        "caption": f"{totals}. {inspection.sentence}",
        "map": input_map(problem, layout, doubts),
        "features": network_features(
            problem,
            layout,
            nodes=[text_column("Warning", of_nodes)],
            pipes=[text_column("Warning", of_pipes)],
        ),
    }


def _warning_numbers(ids: list[str], named: list[tuple[str, ...]]) -> list[str]:
    """For each id, the numbers of the warnings that name it."""
    numbers: dict[str, list[str]] = {}
    for number, names in enumerate(named, 1):
        for name in names:
            numbers.setdefault(name, []).append(str(number))
    return [", ".join(numbers.get(name, ())) for name in ids]


def _in_brackets(names: list[str]) -> str:
    return f" ({first_few(names)})" if names else ""
