"""An island's way to the solver for one epoch. It counts evaluations, and keeps the best design."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import constraints_of, sound_speed
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Hydraulics, Scores, Solutions
from comoga.jit.arrays import Floats, Indices
from comoga.network.network import Network
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.search.island import Candidate, Island
from comoga.search.stop import Stop


class Interrupted(Exception):  # noqa: N818
    """The budget or the time has run out in the middle of a step. Only the best design is kept of it."""


def nominal_violations(network: Network) -> Floats:
    """For each constraint, a violation as large as the limit's whole range."""
    case, scales = network.cases[0], network.scales
    floors = case.min_pa[np.isfinite(case.min_pa)]
    span_pa = abs(np.nanmax(case.source_pa) - floors.min()) if len(floors) else 0.0
    pressure = max(span_pa, np.abs(floors).max(initial=0) * (not network.fluid.is_gas), 1.0)
    demand = max(np.abs(case.demand_m3_s).sum() for case in network.cases) or 1.0
    by_measure = {
        "pressure": pressure / scales.pressure_pa,
        "velocity": network.problem.limits.max_velocity or sound_speed(network),
        "diameter": (network.bore_m.max() or 1.0) / scales.diameter_m,
        "flow": demand / scales.flow_m3_s,
        "count": 1.0,
    }
    nominal: dict[str, float] = {name: by_measure[kind.measure] for name, kind in LIMIT_KINDS.items()}
    # A design that supplies every node ranks above one that does not, and an unsolved one last.
    nominal |= {"disconnected": 1e-9 * demand / scales.flow_m3_s, "unsolved": 1e-30}
    return np.array([nominal[kind] for kind in constraints_of(network)], float)


class BudgetedSolver:
    def __init__(self, island: Island, hydraulics: Hydraulics, nominal: Floats, stop: Stop) -> None:
        self._island, self._hydraulics, self.weights = island, hydraulics, 1 / nominal
        self._first = island.evaluations
        self.stop = stop
        self.improvements: list[tuple[int, float]] = []

    @property
    def spent(self) -> int:
        return self._island.evaluations - self._first

    @property
    def remaining(self) -> int:
        return self._island.evaluation_budget - self.spent

    def may_go_on(self, epoch_evaluations: float = np.inf) -> bool:
        return self.remaining > 0 and self.spent < epoch_evaluations and not self.stop.is_due

    def infeasibility(self, violations: Floats) -> Floats:
        return np.asarray((violations * self.weights).sum(axis=1))

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        self._afford(designs)
        scores = self._hydraulics.evaluate(designs)
        self._record(designs, scores)
        return scores

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: Indices | None = None,
        pipes: Indices | None = None,
        detailed: bool = False,
    ) -> Solutions:
        self._afford(designs)
        solutions = self._hydraulics.simulate(designs, nodes=nodes, pipes=pipes, detailed=detailed)
        self._record(designs, solutions.scores)
        return solutions

    @contextmanager
    def for_part(self, solver: Solver) -> Iterator["BudgetedSolver"]:
        """For a part of the network. Its solutions are counted, but its designs are never the best."""
        if self.stop.is_due:
            raise Interrupted
        island = Island(self._island.kind, self._island.number, evaluation_budget=self.remaining)
        try:
            yield BudgetedSolver(island, solver, nominal_violations(solver.network), self.stop)
        finally:
            self._island.evaluations += island.evaluations

    def rescored(self, designs: NDArray[np.uint8]) -> tuple[Floats, Floats]:
        """The costs and violations of designs that were counted when they were first solved."""
        scores = self._hydraulics.evaluate(designs)
        return scores.cost, scores.violations

    def _afford(self, designs: NDArray[np.uint8]) -> None:
        """Spends what is left on the head of a batch that is too large."""
        if self._island.best and self.stop.is_due:
            raise Interrupted
        if len(designs) > self.remaining:
            if self.remaining:
                self.evaluate(designs[: self.remaining])
            raise Interrupted

    def _record(self, designs: NDArray[np.uint8], scores: Scores) -> None:
        island, infeasibility = self._island, self.infeasibility(scores.violations)
        if len(designs):
            index = int(np.where(infeasibility == infeasibility.min(), scores.cost, np.inf).argmin())
            merit = float(infeasibility[index]), float(scores.cost[index])
            if island.best is None or merit < island.best.merit:
                island.best = Candidate(*merit, designs[index].copy())
                if merit[0] == 0:
                    self.improvements.append((self.spent + index + 1, merit[1]))
        island.evaluations += len(designs)
