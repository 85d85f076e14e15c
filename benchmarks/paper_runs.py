"""Runs of the paper's genetic algorithms on networks of its shape."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import comoga
from benchmarks.problems.networks import paper
from comoga.evolve.evolution import Evolution
from comoga.evolve.random import new_stream
from comoga.evolve.settings import ComogaSettings
from comoga.hydraulics.evaluator import Solver
from comoga.network.network import network_of
from comoga.search.paper.genetic import criteria_of
from comoga.search.parameters import PenaltySettings

_SETTINGS = {"comoga": ComogaSettings, "penalty": PenaltySettings}


@dataclass(frozen=True)
class Runs:
    """By network and seed. A run without a feasible design has an infinite cost."""

    costs: NDArray[np.float64]
    evaluations: NDArray[np.int64]


def solvers_of(seeds: range) -> list[Solver]:
    return [Solver(network_of(comoga.load(paper(25, seed)))) for seed in seeds]


def runs_of(solvers: list[Solver], method: str, seeds: int, parameters: Mapping[str, float]) -> Runs:
    outcomes = np.array([_side_by_side(solver, method, seeds, parameters) for solver in solvers])
    return Runs(outcomes[..., 0], outcomes[..., 1].astype(np.int64))


def _side_by_side(
    solver: Solver, method: str, seeds: int, parameters: Mapping[str, float]
) -> list[tuple[float, int]]:
    """The runs that `comoga.size` would make, sharing each call to the solver, which a brood of 1 needs."""
    settings, network = _SETTINGS[method].model_validate(parameters), solver.network
    criteria = criteria_of(network, settings)
    runs = [Evolution(network.genome.cardinalities, criteria, settings, new_stream(s)) for s in range(seeds)]
    while going := [run for run in runs if not run.is_stalled]:
        broods = [run.ask(settings.population) for run in going]
        scores, first = solver.evaluate(np.concatenate(broods)), 0
        for run, brood in zip(going, broods, strict=True):
            last = first + len(brood)
            run.tell(brood, scores.cost[first:last], scores.violations[first:last])
            first = last
    return [
        (
            np.inf if run.population.infeasibility[run.elite] else run.population.costs[run.elite],
            run.evaluations,
        )
        for run in runs
    ]
