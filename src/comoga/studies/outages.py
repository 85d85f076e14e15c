"""What follows if any one pipe, source or device is lost."""

from collections.abc import Callable
from math import inf

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import pressure_bounds
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.losses import LossSolver
from comoga.jit.arrays import Floats, indices
from comoga.network.outages import Loss, every_loss, scaled_first_case
from comoga.network.problem import Problem
from comoga.network.rounding import significant
from comoga.results.check import result_of
from comoga.results.critical import critical_of
from comoga.results.result import Result
from comoga.studies.answers import MOST_LOW_NODES, Outage, OutageStudy
from comoga.studies.questions import OnProgress, Sizes, as_it_stands, check_question, in_batches


def outages(
    problem: Problem,
    sizes: Sizes | Result | None = None,
    *,
    demand_factor: float = 1,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> OutageStudy:
    """Loses each pipe, source and device of a design in turn, in the first load case, and ranks the losses.

    `on_progress` is told how many are done, and of how many. Once `cancelled()` is true, it gives those.
    """
    _, design = check_question(problem, sizes, demand_factor=demand_factor)
    solver = LossSolver(problem, scaled_first_case(problem, float(demand_factor)))
    intact = result_of(solver.network, design, solver.solver)
    losses = [
        loss
        for loss in every_loss(problem)
        if loss.kind == "source" or intact.sizes.get(loss.id, "") is not None
    ]
    consequences = _Consequences(solver, design)
    found = in_batches(
        solver.network,
        len(losses),
        lambda rows: consequences.of(losses[rows]),
        threads,
        on_progress,
        cancelled,
    )
    return OutageStudy(
        **as_it_stands(intact),
        complete=len(found) == len(losses),
        load_case=problem.cases[0].name,
        demand_factor=demand_factor,
        outages=tuple(sorted(found, key=_rank)),
    ).about(problem)


class _Consequences:
    def __init__(self, solver: LossSolver, design: NDArray[np.uint8]) -> None:
        network, (case,) = solver.network, solver.network.cases
        self._solver, self._design = solver, design
        self._ids = np.array([node.id for node in network.problem.nodes], object)
        self._demands = np.maximum(case.demand_m3_s, 0.0) / network.scales.flow_m3_s
        self._least, _ = pressure_bounds(network, case)
        # A node that never had supply, and needs none, is not cut off by any loss.
        never_supplied = np.isnan(solver.solver.simulate(design[None]).pressures[0, 0])
        self._matters = ~never_supplied | never_supplied.all() | (self._demands > 0)

    def of(self, losses: list[Loss]) -> list[Outage]:
        solutions = self._solver.simulate(self._design, losses, pipes=indices([]))
        rows = zip(losses, solutions.pressures[:, 0], solutions.scores.violations, strict=True)
        return [self._outage(*row) for row in rows]

    def _outage(self, loss: Loss, pressures: Floats, violations: Floats) -> Outage:
        if violations[KINDS.index("unsolved")]:
            pressures = np.full_like(pressures, np.nan)
        is_cut_off = self._solver.is_cut_off(self._design, loss, pressures) & self._matters
        shortfalls = self._least - pressures
        low = np.flatnonzero(shortfalls > 0)
        lost = self._demands[is_cut_off].sum()
        lost_demand, at_risk = significant([lost, lost + self._demands[low].sum()]).tolist()
        # An injection that is cut off does no harm unless the rest then fail.
        amounts = dict(zip(KINDS, violations.tolist(), strict=True)) | {"disconnected": lost}
        broken = tuple(kind for kind, amount in amounts.items() if amount > 0)
        worst_low = low[np.argsort(-shortfalls[low], kind="stable")[:MOST_LOW_NODES]]
        return Outage.model_validate(
            {
                **loss._asdict(),
                "feasible": not broken,
                "cut_off": self._ids[is_cut_off].tolist(),
                "lost_demand": lost_demand,
                "critical": critical_of(
                    self._solver.network, pressures[None], not broken, ~np.isnan(pressures)
                ),
                "low_pressure": self._ids[worst_low].tolist(),
                "low_pressure_count": len(low),
                "demand_at_risk": at_risk,
                "broken_limits": broken,
            }
        )


def _rank(outage: Outage) -> tuple[bool, float, float, float]:
    """The worst is the least. A node below a vacuum has no margin to show, and is the worst of all."""
    critical = outage.critical
    margin = inf if critical is None else -inf if critical.margin is None else critical.margin
    return outage.feasible, -outage.demand_at_risk, -outage.lost_demand, margin
