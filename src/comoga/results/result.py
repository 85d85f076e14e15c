"""The result file's schema. Every number is in the problem's units."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from comoga._version import __version__
from comoga.network.problem import InputFile, Units
from comoga.results.answer import Answer

ViolationKind = Literal[
    "min_pressure",
    "max_pressure",
    "velocity",
    "upstream",
    "regulator",
    "capacity",
    "rating",
    "max_sizes",
    "disconnected",
    "unsolved",
]
StopReason = Literal["stalled", "optimal", "time_limit", "max_evaluations", "cancelled", "gap_reached"]
DeviceKind = Literal["source", "regulator", "compressor", "pump", "check_valve"]
DeviceState = Literal["holding", "open", "running", "shut", "closed", "absent"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class DeviceDuty(_Record):
    """What a pressure source or a device does in one load case.

    | state | Meaning |
    | --- | --- |
    | holding | It holds its outlet at its setting |
    | open | It is wide open, and its outlet follows its inlet |
    | running | A pump on its curve, or a compressor at its ratio |
    | shut | It has shut by itself, as the flow would run backwards |
    | closed | The load case takes it out of service |
    | absent | The design leaves it out |
    """

    id: str
    kind: DeviceKind
    state: DeviceState
    flow: float | None
    inlet_pressure: float | None
    outlet_pressure: float | None
    capacity: float | None
    share_of_capacity: float | None


class CaseState(_Record):
    """The network in one load case. A value is `None` where supply cannot reach, or nothing was solved."""

    name: str
    pressures: dict[str, float | None]
    flows: dict[str, float | None]
    velocities: dict[str, float | None]
    supplies: dict[str, float | None] = {}
    devices: tuple[DeviceDuty, ...] = ()


class Critical(_Record):
    """Where the pressure is nearest to a limit. Both numbers are `None` if supply cannot reach it."""

    node: str
    load_case: str
    pressure: float | None
    margin: float | None
    limit: Literal["min_pressure", "max_pressure"] = "min_pressure"


class Tier(_Record):
    """The parts of the network that lie behind the same number of regulators. See `network.tiers`."""

    pressure: float | None
    """The highest setting that feeds it."""
    nodes: int
    critical: Critical | None


class InputTotals(_Record):
    """What was read. `demand` is the sum of the nodes' own demands, and `sources` counts pressure sources."""

    files: tuple[InputFile, ...]
    nodes: int
    pipes: int
    length: float
    demand: float
    sources: int


class Violation(_Record):
    """A broken limit.

    | kind | id | value | limit |
    | --- | --- | --- | --- |
    | min_pressure, max_pressure | node | its pressure; `None` if supply cannot reach | the limit |
    | velocity | pipe | its velocity | the limit |
    | upstream | pipe | its bore | the widest bore that feeds it |
    | regulator | regulator | its inlet pressure | its setting plus its least differential |
    | capacity | source or regulator | its flow | its capacity |
    | capacity | node | the surplus of an injection that has nowhere to go | 0 |
    | rating | pipe | its highest pressure | its rating |
    | max_sizes | `None` | how many sizes the new pipe comes in | the limit |
    | disconnected | node | its demand | `None` |
    | unsolved | `None` | `None` | `None` |
    """

    kind: ViolationKind
    id: str | None
    load_case: str
    value: float | None
    limit: float | None


class Quantity(_Record):
    """The new pipe to buy in one size."""

    size: str
    diameter: float
    material: str | None
    pipes: int
    length: float
    cost: float


class Improvement(_Record):
    evaluations: int
    seconds: float
    cost: float


class Change(_Record):
    """A pipe or regulator whose size differs from the design that the search started from."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    id: str
    before: str | None = Field(alias="from")
    after: str | None = Field(alias="to")


class Alternative(_Record):
    """Another feasible design."""

    cost: float
    sizes: dict[str, str | None]
    critical: Critical | None


class Result(Answer, BaseModel):
    """A design, solved from scratch, and the search that found it. A checked design has no `method`."""

    format: Literal["comoga-result/1"] = "comoga-result/1"
    version: str = __version__
    units: Units
    feasible: bool
    cost: float
    sizes: dict[str, str | None]
    pressures: dict[str, float | None]
    flows: dict[str, float | None]
    velocities: dict[str, float | None]
    load_cases: tuple[CaseState, ...] = ()
    critical: Critical | None = None
    violations: tuple[Violation, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    method: str | None = None
    seed: int | None = None
    time_limit: float | None = None
    max_evaluations: int | None = None
    parameters: dict[str, float] = {}
    evaluations: int = 1
    seconds: float = 0.0
    stopped_by: StopReason | None = None
    history: tuple[Improvement, ...] = ()
    heuristic_cost: float | None = None
    heuristic_sizes: dict[str, str | None] | None = None
    heuristic_is_fair: bool | None = None
    lower_bound: float | None = None
    gap: float | None = None
    bound_history: tuple[Improvement, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    input: InputTotals | None = None
    supplies: dict[str, float | None] = {}
    devices: tuple[DeviceDuty, ...] = ()
    tiers: tuple[Tier, ...] = ()
    changes: tuple[Change, ...] = ()
    alternatives: tuple[Alternative, ...] = ()

    @property
    def saving(self) -> float | None:
        """The share of the heuristic's cost that this design saves; negative if it costs more.

        `None` on problems that the heuristic was not made for, where the figure would flatter the search.
        """
        if not self.feasible or not self.heuristic_cost or self.heuristic_is_fair is False:
            return None
        return 1 - self.cost / self.heuristic_cost

    def rows(self) -> list[dict[str, Any]]:
        """One row for each pipe and device, in the first load case."""
        return [
            {"id": link, "size": self.sizes.get(link), "flow": flow, "velocity": self.velocities.get(link)}
            for link, flow in self.flows.items()
        ]

    def _in_brief(self) -> str:
        cost = f"{self.cost:,.2f} {self.units.currency}".strip()
        return f"{'feasible' if self.feasible else 'not feasible'}, cost {cost}, {len(self.sizes):,} sizes"


def with_warnings(result: Result, warnings: Iterable[str]) -> Result:
    """With these ahead of its own."""
    return result.model_copy(update={"warnings": tuple(dict.fromkeys([*warnings, *result.warnings]))})
