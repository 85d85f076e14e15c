"""The island that raises the lower bound, a share of work in each epoch."""

from functools import cache
from typing import Any

import numpy as np

from comoga.errors import quoted
from comoga.hydraulics.drops import Physics, physics_of
from comoga.jit.arrays import Indices
from comoga.network.network import Network
from comoga.network.validation import parse_problem
from comoga.search.bounds.coverage import LOOPED, covers
from comoga.search.bounds.looped.ascent import Ascent
from comoga.search.bounds.looped.effort import Effort
from comoga.search.bounds.looped.nodes import can_relax
from comoga.search.bounds.looped.passing import Model
from comoga.search.bounds.looped.relaxation import Relaxation
from comoga.search.budget import BudgetedSolver
from comoga.search.island import Island

_MOST_OPTIONS = 400_000  # pipes times sizes
_MOST_CASES = 8
_TRIAL_ROUNDS = 5  # for each load case, before the one with the highest bound goes on alone
_IDLE_ROUNDS, _WORTHWHILE = 8, 1e-4
_WORK_PER_LINK, _WORK_PER_OPTION = 10_000, 25  # of folding, and of laying out a model


def relaxable_cases(network: Network) -> list[int]:
    """The load cases to try, the heaviest first. A bound for any one is a bound for all."""
    if network.pipe_costs.size > _MOST_OPTIONS or not covers(LOOPED, network.problem):
        return []
    numbers = [number for number, case in enumerate(network.cases) if can_relax(network, case)]
    return sorted(numbers, key=lambda number: -np.abs(network.cases[number].demand_m3_s).sum())[:_MOST_CASES]


class Looped:
    def __init__(self, physics: Physics, cases: list[int], effort: Effort) -> None:
        warm_up()
        self._physics, self._cases, self._effort = physics, cases, effort
        # The last of each is kept, as it is usually wanted again.
        self._relaxation: Relaxation | None = None
        self._model: tuple[object, Model] | None = None

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        state = island.state
        state["credit"] = state.get("credit", 0) + self._effort.epoch_work
        if state["credit"] <= 0:
            return
        ascent = Ascent.restored(state.pop("ascent")) if "ascent" in state else None
        while state["credit"] > 0 and not island.is_finished:
            relaxation = self._relaxation_of(self._case(state))
            if ascent is None:
                ascent = Ascent.begin(relaxation)
                state["credit"] -= _WORK_PER_LINK * len(relaxation.links.table)
            gains = ascent.sweep(relaxation, self._model_of(relaxation, ascent), lambda: solver.stop.is_due)
            if gains is None:
                return  # the messages are half turned, so a search that goes on begins them again
            state["credit"] -= ascent.sweep_work + _WORK_PER_LINK
            if (bound := relaxation.bound(ascent.best)) == np.inf:
                island.impossible, island.is_finished = _why_impossible(relaxation, gains), True
                return
            island.lower_bound = max(island.lower_bound or 0.0, bound)
            if ascent.has_settled:
                ascent = self._next_round(island, relaxation, ascent)
        if ascent is not None:
            state["ascent"] = ascent.saved()

    def _case(self, state: dict[str, Any]) -> int:
        tried = state.setdefault("tried", [])
        return self._cases[len(tried) if len(tried) < len(self._cases) else int(np.argmax(tried))]

    def _next_round(self, island: Island, relaxation: Relaxation, ascent: Ascent) -> Ascent | None:
        """The ascent on finer grids, or `None` once it has ended."""
        tried, effort, earlier = island.state["tried"], self._effort, ascent.by_round
        is_on_trial = len(tried) < len(self._cases) > 1
        goes_on = len(ascent.messages) > 0 and not (is_on_trial and len(earlier) == _TRIAL_ROUNDS)
        # At first the grids may be too coarse to lift the bound at all, so only later rounds count as idle.
        if len(earlier) >= 2 * _IDLE_ROUNDS and ascent.best <= earlier[-_IDLE_ROUNDS] * (1 + _WORTHWHILE):
            goes_on = False
        if goes_on:
            steps = self._model_of(relaxation, ascent).steps
            most_states = effort.states_allowed(ascent.sweep_work, sum(part.nbytes for part in steps))
            is_rising = not earlier or ascent.best > earlier[-1] * (1 + _WORTHWHILE)
            if ascent.refine(relaxation.core.levels, most_states):
                island.state["credit"] -= _WORK_PER_OPTION * relaxation.option_count(ascent.cells)
                return ascent
            if is_rising:
                return ascent
        if is_on_trial:
            tried.append(relaxation.bound(ascent.best))
        island.is_finished = not is_on_trial
        return None

    def _relaxation_of(self, number: int) -> Relaxation:
        relaxation, case = self._relaxation, self._physics.network.cases[number]
        if relaxation is None or relaxation.case is not case:
            relaxation = self._relaxation = Relaxation(self._physics, case)
        return relaxation

    def _model_of(self, relaxation: Relaxation, ascent: Ascent) -> Model:
        cells, kept = ascent.cells, self._model
        key = (relaxation, ascent.levels, cells.unit, cells.first.tobytes(), cells.last.tobytes())
        if kept is None or kept[0] != key:
            kept = self._model = None  # so that two are never held at once
            kept = self._model = key, relaxation.model(cells, ascent.levels)
        return kept[1]


def _why_impossible(relaxation: Relaxation, gains: Indices) -> str:
    problem = relaxation.links.physics.network.problem
    node, is_certain = relaxation.hardest_node(gains)
    name = quoted(problem.nodes[node].id)
    where = f"node {name}" if is_certain else f"all the nodes; they fall short at or near node {name}"
    case = f" in load case {quoted(relaxation.case.name)}" if problem.load_cases else ""
    return f"No design can meet these limits{case}: no choice of sizes can supply {where}."


@cache
def warm_up() -> None:
    """Compiles the kernels for looped networks, or loads them from the cache."""
    problem = {
        "limits": {"min_pressure": 20},
        "catalogue": [{"id": "50", "diameter": 50, "cost": 1, "roughness": 0}],
        "nodes": [{"id": "S", "pressure": 30}, {"id": "A", "demand": 1}, {"id": "B", "demand": 1}],
        "pipes": [{"id": a + b, "from": a, "to": b, "length": 1} for a, b in ("SA", "AS", "AB")],
    }
    physics = physics_of(parse_problem(problem))
    relaxation = Relaxation(physics, physics.network.cases[0])
    ascent = Ascent.begin(relaxation)
    ascent.sweep(relaxation, relaxation.model(ascent.cells, ascent.levels), lambda: False)
