"""What a problem requires beyond its load cases: few sizes, and surviving each listed outage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.losses import LossSolver, batches
from comoga.hydraulics.scores import Scores, Solutions
from comoga.jit.arrays import Floats, indices
from comoga.network.network import Network
from comoga.network.outages import Loss, listed_losses, outage_case, with_loss
from comoga.network.problem import LoadCase, Problem

_NOWHERE = indices([])
_DISCONNECTED = KINDS.index("disconnected")


class RequiredOutages(LossSolver):
    """The problem key `outages`. `losses` must be survived, and `skipped` cut demand off in every design."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, outage_case(problem))
        self.losses: list[Loss] = []
        self.skipped: list[Loss] = []
        self._stranded: dict[Loss, NDArray[np.intp]] = {}
        """The injections that a loss cuts off in every design. The rest must then do without them."""
        listed, demands = listed_losses(problem), self.network.cases[0].demand_m3_s
        widest = self.network.genome.widest
        for rows in batches(self.network, len(listed)):
            pressures = self.simulate(widest, listed[rows], pipes=_NOWHERE).pressures[:, 0]
            for loss, row in zip(listed[rows], pressures, strict=True):
                nodes = np.flatnonzero(self.is_cut_off(widest, loss, row))
                (self.skipped if (demands[nodes] > 0).any() else self.losses).append(loss)
                if (demands[nodes] < 0).any():
                    self._stranded[loss] = nodes[demands[nodes] < 0]

    def case_of(self, loss: Loss) -> LoadCase:
        problem = self.network.problem
        case = with_loss(problem.cases[0], loss)
        stranded = (problem.nodes[node].id for node in self._stranded.get(loss, ()))
        return case.model_copy(update={"closed_sources": (*case.closed_sources, *stranded)})

    def simulate(self, design: NDArray[np.uint8], losses: Sequence[Loss], **more: Any) -> Solutions:
        solutions = super().simulate(design, losses, **more)
        demands = self.network.cases[0].demand_m3_s / self.network.scales.flow_m3_s
        for row, loss in enumerate(losses if self._stranded else ()):
            excused = -demands[self._stranded.get(loss, _NOWHERE)].sum()
            if solutions.scores.violations[row, _DISCONNECTED] <= excused * (1 + 1e-9):
                solutions.scores.violations[row, _DISCONNECTED] = 0.0
        return solutions

    def violations(self, design: NDArray[np.uint8]) -> Floats:
        """By loss, with a column for each of `KINDS`."""
        if not self.losses:
            return np.zeros((0, len(KINDS)))
        return self.simulate(design, self.losses, nodes=_NOWHERE, pipes=_NOWHERE).scores.violations


class WholeProblemSolver:
    """A `Solver` whose scores have the columns `max_sizes` and `outages` too, if the problem has those keys.

    The first is the number of sizes too many, and the second the number of outages that are not survived.
    """

    def __init__(self, solver: Solver) -> None:
        problem = solver.network.problem
        self.network, self.nbytes, self._solver = solver.network, solver.nbytes, solver
        self._outages = RequiredOutages(problem) if problem.outages else None
        if self._outages:
            self.nbytes += 2 * self._outages.solver.nbytes
        added = ["max_sizes"] * (problem.limits.max_sizes is not None) + ["outages"] * bool(self._outages)
        *others, unsolved = solver.constraints
        self.constraints = (*others, *added, unsolved)

    def evaluate(self, designs: ArrayLike) -> Scores:
        return self._completed(designs, self._solver.evaluate(designs))

    def simulate(self, designs: ArrayLike, **wanted: Any) -> Solutions:
        solutions = self._solver.simulate(designs, **wanted)
        return replace(solutions, scores=self._completed(designs, solutions.scores))

    def _completed(self, designs: ArrayLike, scores: Scores) -> Scores:
        if self.constraints == self._solver.constraints:
            return scores
        batch, added = np.asarray(designs, np.uint8), list[ArrayLike]()
        if "max_sizes" in self.constraints:
            added.append(surplus_sizes(self.network, batch))
        if self._outages:
            added.append([self._outages.violations(design).any(axis=1).sum() for design in batch])
        return Scores(
            scores.cost, np.column_stack([scores.violations[:, :-1], *added, scores.violations[:, -1]])
        )


def sizes_bought(network: Network, designs: NDArray[np.uint8]) -> NDArray[np.intp]:
    """How many sizes each design's new pipe comes in."""
    genome = network.genome
    sizes = genome.menus[genome.pipe_menu, np.pad(designs, ((0, 0), (0, 1)))[:, genome.pipe_gene]]
    is_bought = np.zeros((len(designs), genome.unbuilt + 1), bool)
    is_bought[np.arange(len(designs))[:, None], np.where(sizes == genome.existing, genome.unbuilt, sizes)] = (
        True
    )
    return np.asarray(is_bought[:, :-1].sum(axis=1))


def surplus_sizes(network: Network, designs: NDArray[np.uint8]) -> NDArray[np.intp]:
    most = network.problem.limits.max_sizes
    return (
        np.zeros(len(designs), np.intp)
        if most is None
        else np.maximum(sizes_bought(network, designs) - most, 0)
    )
