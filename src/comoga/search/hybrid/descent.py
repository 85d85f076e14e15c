"""The last step of a search: lowering one gene at a time, while that gives a cheaper feasible design."""

import numpy as np

from comoga.jit.lanes import WIDTH
from comoga.network.network import Network
from comoga.search.budget import BudgetedSolver
from comoga.search.epoch_length import SECONDS_PER_WORK, design_work, epoch_evaluations
from comoga.search.hybrid import tuning
from comoga.search.hybrid.merging import merged
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.island import Island, best_of


class Descent:
    """An island that runs alone once the others have stopped. Its `state` has two tables by gene and value:

    - `is_untried`: whether the change is still to be tried on the present design
    - `miss`: how infeasible the change was when last tried. Near misses are tried again first.
    """

    def __init__(self, network: Network) -> None:
        self._network, counts = network, network.genome.cardinalities
        self._is_value = np.arange(network.gene_costs.shape[1]) < counts[:, None]

    def evaluations_kept(self, budget: int) -> int:
        """What the other islands must leave of a budget."""
        choices = int(self._is_value.sum()) - len(self._is_value)
        return int(min(tuning.DESCENT_EVALUATIONS * choices, tuning.MOST_FOR_DESCENT * budget))

    def seconds_kept(self, time_limit: float) -> float:
        """And of a time limit. A short descent needs none, as it may overrun the limit a little."""
        work = tuning.DESCENT_SOLUTIONS * len(self._is_value) * design_work(self._network)
        seconds = max(work * SECONDS_PER_WORK - tuning.DESCENT_OVERRUN_S / 2, 0.0)
        return min(seconds, tuning.MOST_FOR_DESCENT * time_limit)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        costs, state = self._network.gene_costs, island.state
        if island.best is None:
            island.best = best_of(island.migrants)
            state.update(is_untried=self._is_value.copy(), miss=np.zeros(costs.shape, np.float32))
        while solver.may_go_on(tuning.DESCENT_EPOCHS * epoch_evaluations(self._network)):
            design = island.best.design
            savings = costs[np.arange(len(design)), design][:, None] - costs
            genes, values = np.nonzero(state["is_untried"] & (savings > 0))
            if not len(genes):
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
