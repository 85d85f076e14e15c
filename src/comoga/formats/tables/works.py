"""The sheets that set a design beside what is in the ground, its starting design, and its alternatives."""

from typing import NamedTuple

from comoga.formats.source import Item, tidy
from comoga.formats.tables.sheets import Sheet
from comoga.network.problem import CatalogueEntry, Pipe, Problem
from comoga.results.result import Result

_UNBUILT = "unbuilt"


class Work(NamedTuple):
    """A pipe to lay, in place of an existing one or as a new one."""

    id: str
    existing: str | None
    size: str
    length: float
    cost: float


def laying_cost(pipe: Pipe, entry: CatalogueEntry) -> float:
    return 0.0 if entry.id == pipe.existing else tidy((entry.cost or 0.0) * pipe.length * pipe.cost_factor)


def works_of(problem: Problem, result: Result) -> list[Work]:
    """Empty for a network without existing pipes, in which every pipe is work."""
    if not any(pipe.existing for pipe in problem.pipes):
        return []
    entries = {entry.id: entry for entry in problem.catalogue}
    return [
        Work(pipe.id, pipe.existing, size, pipe.length, laying_cost(pipe, entries[size]))
        for pipe in problem.pipes
        if (size := result.sizes[pipe.id]) not in (None, pipe.existing) and size
    ]


def comparing_sheets(problem: Problem, result: Result) -> list[Sheet]:
    """Those that have rows."""
    units = problem.units
    work_columns = {"id": "", "existing": "", "size": "", "length": units.length, "cost": units.currency}
    changes: list[Item] = [
        {"id": one.id, "starting size": one.before or _UNBUILT, "size": one.after or _UNBUILT}
        for one in result.changes
    ]
    sheets = [
        Sheet("works", work_columns, [work._asdict() for work in works_of(problem, result)]),
        Sheet("changes", dict.fromkeys(("id", "starting size", "size"), ""), changes),
        *_alternatives(result),
    ]
    return [sheet for sheet in sheets if sheet.items]


def _alternatives(result: Result) -> list[Sheet]:
    units, numbered = result.units, list(enumerate(result.alternatives, 1))
    columns = {"alternative": "", "cost": units.currency, "extra cost": units.currency}
    columns |= {"critical node": "", "margin": units.pressure}
    totals: list[Item] = [
        {"alternative": number, "cost": one.cost, "extra cost": tidy(one.cost - result.cost)}
        | ({"critical node": one.critical.node, "margin": one.critical.margin} if one.critical else {})
        for number, one in numbered
    ]
    designs = {f"alternative {number}": one.sizes for number, one in numbered}
    sizes: list[Item] = [
        {"id": link} | {name: design.get(link) or _UNBUILT for name, design in designs.items()}
        for link in (result.sizes if designs else ())
    ]
    return [
        Sheet("alternatives", columns, totals),
        Sheet("alternative sizes", dict.fromkeys(("id", *designs), ""), sizes),
    ]
