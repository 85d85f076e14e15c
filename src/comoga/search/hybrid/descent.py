"""The last step of a search: lowering one gene at a time, while that gives a cheaper feasible design."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Flags
from comoga.jit.lanes import WIDTH
from comoga.search.budget import BudgetedSolver
from comoga.search.epoch_length import SECONDS_PER_WORK, design_work, epoch_evaluations
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.districts.screening import hopeless_changes
from comoga.search.hybrid.merging import merged
from comoga.search.hybrid.model import sizing_model
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.island import Island, best_of


class Descent:
    """An island that runs alone once the others have stopped. Its `state` has tables by gene and value:

    - `is_untried`: whether the change is still to be tried on the present design
    - `miss`: how infeasible the change was when last tried. Near misses are tried again first.
    - `is_hopeless`: on a large network, whether it was ruled out in its district, under the design `screened`
    """

    def __init__(self, physics: Physics) -> None:
        network, counts = physics.network, physics.network.genome.cardinalities
        self._physics, self._network = physics, network
        self._is_screened = len(counts) * design_work(network) > tuning.SCREENED_FROM
        self._is_value = np.arange(network.gene_costs.shape[1]) < counts[:, None]

    def evaluations_kept(self, budget: int) -> int:
        """What the other islands must leave of a budget."""
        choices = int(self._is_value.sum()) - len(self._is_value)
        return int(min(tuning.DESCENT_EVALUATIONS * choices, tuning.MOST_BUDGET_FOR_DESCENT * budget))

    def seconds_kept(self, time_limit: float) -> float:
        """And of a time limit. A short descent needs none, as it may overrun the limit a little."""
        work = tuning.DESCENT_SOLUTIONS * len(self._is_value) * design_work(self._network)
        if self._is_screened:
            work = tuning.SCREENED_FROM + work / 4
        seconds = max(work * SECONDS_PER_WORK - tuning.DESCENT_OVERRUN_S / 2, 0.0)
        if self._is_screened and seconds > time_limit:
            return 0.0  # it would not even get through the districts
        return min(seconds, tuning.MOST_TIME_FOR_DESCENT * time_limit)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        costs, state = self._network.gene_costs, island.state
        if island.best is None:
            island.best = best_of(island.migrants)
            state.update(is_untried=self._is_value.copy(), miss=np.zeros(costs.shape, np.float32))
            state.update(is_hopeless=self._is_value & self._is_screened, screened=None)
        while solver.may_go_on(tuning.DESCENT_EPOCHS * epoch_evaluations(self._network)):
            design = island.best.design
            savings = costs[np.arange(len(design)), design][:, None] - costs
            genes, values = np.nonzero(state["is_untried"] & ~state["is_hopeless"] & (savings > 0))
            if not len(genes):
                if self._is_screened and not np.array_equal(design, state["screened"]):
                    self._screen(state, design, savings > 0, solver)
                    continue
                island.is_finished = True
                return
            chosen = np.lexsort((-savings[genes, values], state["miss"][genes, values]))
            chosen = chosen[: min(WIDTH * (1 + len(design) // 200), tuning.DESCENT_BATCH, solver.remaining)]
            genes, values = genes[chosen], values[chosen]
            changed = np.tile(design, (len(genes), 1))
            changed[np.arange(len(genes)), genes] = values
            scored = ScoredDesigns.of(solver, changed)
            state["is_untried"][genes, values], state["miss"][genes, values] = False, scored.infeasibility
            if (is_feasible := scored.infeasibility == 0).any():
                state["is_untried"] = self._is_value.copy()
                merged(solver, design, scored.subset(is_feasible), tuning.DESCENT_MERGES)

    def _screen(
        self, state: dict[str, Any], design: NDArray[np.uint8], is_cheaper: Flags, solver: BudgetedSolver
    ) -> None:
        context = MoveContext(self._physics, sizing_model(self._physics), solver, (0,))
        asked, has_changed = state["is_hopeless"] & is_cheaper, np.asarray(design != state["screened"])
        state.update(is_hopeless=hopeless_changes(context, design, asked, has_changed), screened=design)
