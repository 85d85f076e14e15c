"""The paper's two genetic algorithms on a network."""

import numpy as np

from comoga.evolve.evolution import Criterion, Evolution
from comoga.evolve.random import new_stream
from comoga.evolve.settings import GeneticSettings
from comoga.hydraulics.constraints import constraints_of
from comoga.network.network import Network
from comoga.search.budget import BudgetedSolver, nominal_violations
from comoga.search.epoch_length import epoch_evaluations
from comoga.search.island import Island
from comoga.search.parameters import PenaltySettings

_BROOD_OVERHEAD = 1000  # what one call to a remote solver costs, in designs of a small network


class Genetic:
    def __init__(self, network: Network, settings: GeneticSettings, seed: int) -> None:
        self._network, self._settings, self._seed = network, settings, seed
        self._criteria = criteria_of(network, settings)
        self._epoch = epoch_evaluations(network, overhead=_BROOD_OVERHEAD / settings.brood)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        cardinalities = self._network.genome.cardinalities
        evolution = Evolution(cardinalities, self._criteria, self._settings, new_stream(self._seed))
        if island.state:
            evolution.restore(island.state, solver.rescored)
        while solver.may_go_on(self._epoch) and not evolution.is_stalled:
            if len(designs := evolution.ask(solver.remaining)):
                scores = solver.evaluate(designs)
                evolution.tell(designs, scores.cost, scores.violations)
        island.state, island.is_finished = evolution.save(), evolution.is_stalled
        island.feasible_share, island.p_cost = evolution.feasible_share, evolution.p_cost


def criteria_of(network: Network, settings: GeneticSettings) -> list[Criterion]:
    """With α or β at 1, a nominal violation is penalised by the cost of an average design."""
    nominals = nominal_violations(network).tolist()
    if not isinstance(settings, PenaltySettings):
        return [Criterion(nominal) for nominal in nominals]
    counts = network.genome.cardinalities
    is_choice = np.arange(network.gene_costs.shape[1]) < counts[:, None]
    average_cost = float(((network.gene_costs * is_choice).sum(axis=1) / counts).sum()) or 1.0
    criteria = []
    for kind, nominal in zip(constraints_of(network), nominals, strict=True):
        factor, growth, exponent = (
            (settings.beta, settings.k3, settings.k4)
            if kind == "upstream"
            else (settings.alpha, settings.k1, settings.k2)
        )
        criteria.append(Criterion(nominal, factor * average_cost / nominal**exponent, growth, exponent))
    return criteria
