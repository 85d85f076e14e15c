"""The schemas of the answers about spare capacity and about outages."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from comoga._version import __version__
from comoga.network.outages import LossKind
from comoga.network.problem import Units
from comoga.results.answer import Answer
from comoga.results.result import Critical, InputTotals, Violation, ViolationKind

MOST_LOW_NODES = 100


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class LimitingFactor(_Record):
    """The limit that more flow would break, named as a violation is."""

    kind: ViolationKind
    id: str | None
    load_case: str


class NodeCapacity(_Record):
    """The flow that can be added at one node. Both are `None` if nothing limits it."""

    flow: float | None
    limited_by: LimitingFactor | None


class Outage(_Record):
    """What follows from one loss."""

    kind: LossKind
    id: str
    feasible: bool
    """Whether all demand is still supplied within every limit but the upstream rule."""
    cut_off: tuple[str, ...]
    lost_demand: float
    critical: Critical | None
    """Among the nodes that are still supplied."""
    low_pressure: tuple[str, ...]
    """The supplied nodes that fall below their minimum, the worst first, and at most `MOST_LOW_NODES`."""
    low_pressure_count: int
    demand_at_risk: float
    """The lost demand, plus the demand at every node that falls below its minimum."""
    broken_limits: tuple[ViolationKind, ...]


class Study(Answer):
    """An answer about one design of a network."""

    format: str
    version: str = __version__
    units: Units
    feasible: bool
    """Whether the network as it stands meets every limit but the upstream rule and `max_sizes`."""
    violations: tuple[Violation, ...] = ()
    complete: bool = True
    """False if it was cancelled. It then holds what had been answered."""
    sizes: dict[str, str | None]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    input: InputTotals | None = None


class CapacityStudy(Study):
    """For each node taken alone, the most demand or supply that can be added in every load case."""

    format: Literal["comoga-capacity/1"] = "comoga-capacity/1"
    injection: bool = False
    capacities: dict[str, NodeCapacity]

    def rows(self) -> list[dict[str, Any]]:
        """One row for each node."""
        return [
            {
                "node": node,
                "flow": capacity.flow,
                "limited_by": limit and limit.kind,
                "limited_at": limit and limit.id,
                "load_case": limit and limit.load_case,
            }
            for node, capacity in self.capacities.items()
            for limit in [capacity.limited_by]
        ]

    def _in_brief(self) -> str:
        flows = [one.flow for one in self.capacities.values() if one.flow is not None]
        span = f", {min(flows):,.6g} to {max(flows):,.6g} {self.units.flow}" if flows else ""
        return f"{len(self.capacities):,} nodes{span if self.feasible else ', the network already fails'}"


class OutageStudy(Study):
    """Each pipe, source and device lost in turn, the worst first."""

    format: Literal["comoga-outages/1"] = "comoga-outages/1"
    load_case: str
    demand_factor: float = 1.0
    outages: tuple[Outage, ...]

    def rows(self) -> list[dict[str, Any]]:
        """One row for each loss, with the nodes counted."""
        return [
            {
                "kind": outage.kind,
                "id": outage.id,
                "feasible": outage.feasible,
                "demand_at_risk": outage.demand_at_risk,
                "lost_demand": outage.lost_demand,
                "nodes_cut_off": len(outage.cut_off),
                "nodes_low": outage.low_pressure_count,
                "critical_node": outage.critical and outage.critical.node,
                "pressure": outage.critical and outage.critical.pressure,
                "margin": outage.critical and outage.critical.margin,
                "broken_limits": ", ".join(outage.broken_limits),
            }
            for outage in self.outages
        ]

    def _in_brief(self) -> str:
        failing = sum(not outage.feasible for outage in self.outages)
        return f"{len(self.outages):,} losses, of which {failing:,} break a limit or cut demand off"
