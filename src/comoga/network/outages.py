"""Single losses: those that the problem key `outages` lists, and the load case that each comes to."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from comoga.errors import Location, quoted, suggestion
from comoga.network.problem import LoadCase, Problem
from comoga.network.supply import case_demand

LossKind = Literal["pipe", "source", "regulator", "compressor", "pump"]

_EVERY = "*"
_LISTED_KINDS: dict[str, LossKind] = {"pipes": "pipe", "sources": "source", "regulators": "regulator"}


class Loss(NamedTuple):
    kind: LossKind
    id: str

    @property
    def case_name(self) -> str:
        return f"without {self.kind} {self.id}"


def every_loss(problem: Problem) -> list[Loss]:
    """Each pipe, each source of pressure or of flow in the first load case, and each device."""
    first = problem.cases[0]
    sources = [
        node
        for node in problem.nodes
        if node.pressure is not None or case_demand(node.id, node.demand, 1.0, first.demands) < 0
    ]
    return [
        *(Loss("pipe", pipe.id) for pipe in problem.pipes),
        *(Loss("source", node.id) for node in sources),
        *(Loss("regulator", device.id) for device in problem.regulators),
        *(Loss("compressor", device.id) for device in problem.compressors),
        *(Loss("pump", device.id) for device in problem.pumps),
    ]


def listed_losses(problem: Problem) -> list[Loss]:
    listed = {kind: set(getattr(problem.outages, key, ())) for key, kind in _LISTED_KINDS.items()}
    return [loss for loss in every_loss(problem) if {loss.id, _EVERY} & listed.get(loss.kind, set())]


def outage_faults(problem: Problem) -> Iterator[tuple[Location, str]]:
    if problem.outages is None:
        return
    losses = every_loss(problem)
    if not any(getattr(problem.outages, key) for key in _LISTED_KINDS):
        yield ("outages",), 'lists nothing. Give "pipes", "sources" or "regulators": their ids, or ["*"]'
    for key, kind in _LISTED_KINDS.items():
        known = {loss.id for loss in losses if loss.kind == kind}
        unknown = (name for name in getattr(problem.outages, key) if name not in known and name != _EVERY)
        for count, name in enumerate(unknown):
            hint = "" if count else suggestion(name, known)
            yield ("outages", key), f"{quoted(name)} is not a {kind}.{hint}"


def scaled_first_case(problem: Problem, demand_factor: float, min_pressure: float | None = None) -> LoadCase:
    """The first load case with every demand scaled, the listed ones too. Supplies stay as they are."""
    first = problem.cases[0]
    scaled: Mapping[str, object] = {
        "demand_factor": first.demand_factor * demand_factor,
        "demands": {node: flow * demand_factor if flow > 0 else flow for node, flow in first.demands.items()},
        "min_pressure": first.min_pressure if min_pressure is None else min_pressure,
    }
    return first.model_copy(update=scaled)


def outage_case(problem: Problem) -> LoadCase:
    """The load case in which the listed losses are suffered, with nothing lost yet."""
    assert problem.outages is not None
    return scaled_first_case(problem, problem.outages.demand_factor, problem.outages.min_pressure)


def with_loss(case: LoadCase, loss: Loss) -> LoadCase:
    key = f"closed_{loss.kind}s"
    return case.model_copy(update={"name": loss.case_name, key: (*getattr(case, key), loss.id)})
