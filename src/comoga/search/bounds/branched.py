"""The exact solution of a network without loops, by HiGHS."""

import threading
from concurrent.futures import Future, wait
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.loops import Forest, grow_forest
from comoga.network.network import Case, Network
from comoga.search.bounds.coverage import BRANCHED, covers
from comoga.search.budget import BudgetedSolver, Interrupted
from comoga.search.island import Island, best_of
from comoga.search.stop import Stop

if TYPE_CHECKING:
    from comoga.search.bounds.programme import Programme

_MOST_BINARIES = 150_000  # beyond this, even stating the programme takes too long
_MOST_WITHOUT_A_CLOCK = 4000  # binaries in one part; HiGHS cannot bound its work at the root but by time
_BINARIES_IN_AN_EPOCH = 1500
_MOST_BRANCHINGS = 2000
_SOLVED = 0


def is_branched(network: Network) -> bool:
    """Whether the programme states this problem. A path between two sources counts as a loop."""
    is_small = network.genome.cardinalities.sum() * len(network.cases) <= _MOST_BINARIES
    if not is_small or not covers(BRANCHED, network.problem):
        return False
    forests = [grow_forest(network, case) for case in network.cases]
    return not any(
        forest.chords or _shuts_a_source(network, case, forest)
        for case, forest in zip(network.cases, forests, strict=True)
    )


def _shuts_a_source(network: Network, case: Case, forest: Forest) -> bool:
    """A source is alone in its tree, so it can shut only if the tree injects more than it draws."""
    supplies = case.demand_m3_s.copy()
    for node, pipe in reversed(forest.feeds.items()):
        supplies[network.start[pipe] + network.end[pipe] - node] += supplies[node]
    return bool(((supplies < 0) & network.is_non_return)[case.sources].any())


class Branched:
    """Goes over the independent parts twice: for the bound of the linear relaxation, and then exactly."""

    def __init__(self, physics: Physics) -> None:
        self._physics = physics

    @cached_property
    def _parts(self) -> list["Programme"]:
        from comoga.search.bounds.programme import programme_of

        return programme_of(self._physics).parts()

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        if not island.migrants:
            return  # the search has its first designs before this holds an epoch up
        state, parts, work = island.state, self._parts, 0.0
        bounds = state.setdefault("bounds", np.zeros(len(parts)))
        exact = state.setdefault("exact", np.full(len(self._physics.network.genome.names), -1))
        while work < _BINARIES_IN_AN_EPOCH and not island.is_finished:
            is_exact, index = divmod(state.get("steps", 0), len(parts))
            part, binaries = parts[index], np.count_nonzero(parts[index].genes >= 0)
            if not is_exact or binaries <= _MOST_WITHOUT_A_CLOCK or solver.stop.seconds_left is not None:
                share = (
                    len(part.costs) / sum(len(later.costs) for later in parts[index:]) if is_exact else 1.0
                )
                found = _solve(part, bool(is_exact), share, solver.stop)
                if found.status == _SOLVED or (
                    is_exact and np.isfinite(found.get("mip_dual_bound") or np.nan)
                ):
                    is_open = is_exact and found.status != _SOLVED
                    bounds[index] = max(
                        bounds[index], found.mip_dual_bound if is_open else _cost(part, found, is_exact)
                    )
                if is_exact and found.x is not None:
                    chosen = (part.genes >= 0) & (found.x > 0.5)
                    exact[part.genes[chosen]] = part.values[chosen]
            state["steps"], work = state.get("steps", 0) + 1, work + binaries * (1 if is_exact else 0.1)
            island.is_finished = state["steps"] == 2 * len(parts)
            if state["steps"] >= len(parts):
                island.lower_bound = self._physics.network.fixed_cost + float(bounds.sum())
        best = best_of(island.migrants)
        solver.evaluate(np.where(exact >= 0, exact, best.design).astype(np.uint8)[None])


def _cost(part: "Programme", found: Any, is_exact: int) -> float:
    """Of the solution with its binaries made whole, which HiGHS leaves a hair off."""
    return float(part.costs @ np.round(found.x) if is_exact else found.fun * (1 - 1e-7))


def _solve(part: "Programme", is_exact: bool, share_of_time: float, stop: Stop) -> Any:
    """HiGHS cannot be interrupted, so it runs on a thread that can be left behind."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    options: dict[str, float] = {"mip_rel_gap": 0}
    if stop.seconds_left is None:
        options["node_limit"] = _MOST_BRANCHINGS
    else:
        options["time_limit"] = 0.8 * share_of_time * stop.seconds_left
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            constraints = LinearConstraint(part.matrix, part.lows, part.highs)
            integrality = is_exact & (part.genes >= 0)
            outcome.set_result(
                milp(
                    part.costs,
                    integrality=integrality,
                    bounds=Bounds(*part.bounds.T),
                    constraints=constraints,
                    options=options,
                )
            )
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="comoga-highs", daemon=True).start()
    while not wait([outcome], timeout=0.05).done:
        if stop.is_due:
            raise Interrupted
    return outcome.result()
