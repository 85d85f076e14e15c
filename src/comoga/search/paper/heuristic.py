"""The planner's heuristic: size for a constant gradient, repair until valid, then narrow pipe by pipe."""

from typing import Any

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.jit.lanes import WIDTH
from comoga.network.network import Network
from comoga.search.budget import BudgetedSolver
from comoga.search.epoch_length import epoch_evaluations
from comoga.search.island import Island
from comoga.search.paper.gradient import size_for_gradient
from comoga.search.paper.layout import first_layout
from comoga.search.paper.repair import widened
from comoga.search.parameters import HeuristicSettings

_BATCH_OVERHEAD = 10
_REPAIR_ROUND = 100  # what one costs, in evaluations


def is_fair_baseline(network: Network) -> bool:
    """Whether it does as well as a planner would. It was made for sizing new gas mains on given routes, and
    cannot choose routes, sites or what to reinforce."""
    genome = network.genome
    is_a_choice = (genome.pipe_gene >= 0) & (genome.may_be_unbuilt | (genome.existing >= 0))
    has_sites = any(regulator.optional for regulator in network.problem.regulators)
    return network.fluid.is_gas and not is_a_choice.any() and not has_sites


class Heuristic:
    """Each stage takes one short step on the state, and names the stage that follows."""

    def __init__(self, physics: Physics, settings: HeuristicSettings, share: float = 1.0) -> None:
        """`share` is of the usual epoch."""
        self._physics, self._settings = physics, settings
        self._genome, self._costs = physics.network.genome, physics.network.gene_costs
        self._epoch = share * epoch_evaluations(physics.network, _BATCH_OVERHEAD)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        state = island.state
        stages = {
            "guess": self._guess,
            "repair": self._repair,
            "descend": self._descend,
            "reduce": self._reduce,
        }
        rounds = state.setdefault("rounds", 0)
        while not island.is_finished and solver.may_go_on(
            self._epoch - (state["rounds"] - rounds) * _REPAIR_ROUND
        ):
            state["stage"] = stages[state.get("stage", "guess")](state, island, solver)
            island.is_finished = state["stage"] == "done"

    def _guess(self, state: dict[str, Any], island: Island, solver: BudgetedSolver) -> str:
        layout, to_lay = first_layout(self._physics.network)
        if not to_lay.all():
            solver.evaluate(self._genome.widest[None])  # to fall back on, should repairs fail
        sized = size_for_gradient(
            self._physics, solver.simulate(layout[None]), self._settings.gradient_factor
        )
        state["design"] = np.where(to_lay, sized, layout)
        return "repair"

    def _repair(self, state: dict[str, Any], island: Island, solver: BudgetedSolver) -> str:
        design = state["design"]
        solutions = solver.simulate(design[None], detailed=True)
        if solutions.scores.feasible[0]:
            return self._start_pass(state)
        state["design"], state["rounds"] = widened(self._physics, design, solutions), state["rounds"] + 1
        if state["rounds"] < self._settings.repair_rounds and (state["design"] != design).any():
            return "repair"
        state["gene"], state["rounds_left"] = 0, self._settings.repair_rounds
        return "descend"

    def _descend(self, state: dict[str, Any], island: Island, solver: BudgetedSolver) -> str:
        """Where widening fails, moves to the least violating of the best design's neighbours."""
        assert island.best is not None
        if island.best.infeasibility == 0:
            state["design"] = island.best.design
            return self._start_pass(state)
        if state["gene"] == 0:
            if state.get("infeasibility") == island.best.infeasibility or state["rounds_left"] == 0:
                return "done"
            state["infeasibility"], state["rounds_left"] = island.best.infeasibility, state["rounds_left"] - 1
        genes = np.arange(state["gene"], min(state["gene"] + WIDTH, len(self._costs))).repeat(2)
        neighbours = np.tile(island.best.design, (len(genes), 1))
        values = island.best.design[genes] + np.resize([-1, 1], len(genes))
        neighbours[np.arange(len(genes)), genes] = np.clip(values, 0, self._genome.widest[genes])
        solver.evaluate(neighbours)
        state["gene"] = state["gene"] + WIDTH if state["gene"] + WIDTH < len(self._costs) else 0
        return "descend"

    def _start_pass(self, state: dict[str, Any]) -> str:
        state["has_reduced"] = False
        state["targets"], state["savings"] = self._steps_down(state["design"], np.arange(len(self._costs)))
        return "reduce"

    def _reduce(self, state: dict[str, Any], island: Island, solver: BudgetedSolver) -> str:
        """Tries the largest savings side by side, and takes the first that holds. Failures wait a pass."""
        design, savings = state["design"], state["savings"]
        waiting = np.flatnonzero(savings)
        if not len(waiting):
            return self._start_pass(state) if state["has_reduced"] else "done"
        genes = waiting[np.argsort(-savings[waiting], kind="stable")[:WIDTH]]
        trials = np.tile(design, (len(genes), 1))
        trials[np.arange(len(genes)), genes] = state["targets"][genes]
        holds = solver.evaluate(trials).feasible
        savings[genes[~holds]] = 0
        if holds.any():
            taken = genes[holds][:1]
            state["design"], state["has_reduced"] = trials[holds.argmax()], True
            state["targets"][taken], savings[taken] = self._steps_down(state["design"], taken)
        return "reduce"

    def _steps_down(self, design: Any, genes: Any) -> tuple[Any, Any]:
        """The widest cheaper choice of each gene, and what it saves: 0 where there is none."""
        costs = self._costs[genes]
        savings = self._costs[genes, design[genes]][:, None] - costs
        is_cheaper = (savings > 0) & (np.arange(costs.shape[1]) < self._genome.cardinalities[genes, None])
        targets = costs.shape[1] - 1 - is_cheaper[:, ::-1].argmax(axis=1)
        return targets, np.where(is_cheaper.any(axis=1), savings[np.arange(len(genes)), targets], 0.0)
