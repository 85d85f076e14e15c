"""A search as islands advanced in epochs. The local driver and the platform's workers both run this."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import network_physics
from comoga.hydraulics.scores import Hydraulics
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.network.rounding import significant
from comoga.results.check import cost_of, result_of
from comoga.results.result import Improvement, Result, StopReason
from comoga.search.bounds.gap import NO_BOUND, checked_bound, gap_between
from comoga.search.budget import BudgetedSolver, Interrupted, nominal_violations
from comoga.search.checkpoint import Checkpoint, Progress
from comoga.search.history import extended, with_bound
from comoga.search.hybrid.tuning import DESCENT_OVERRUN_S
from comoga.search.island import Candidate, Island, best_of
from comoga.search.methods import BASELINE, BOUND, DESCENT, HEURISTIC, PROOF, WORKS, plan_islands
from comoga.search.options import SearchOptions
from comoga.search.paper.heuristic import is_fair_baseline
from comoga.search.parameters import PARAMETERS
from comoga.search.stop import Stop

_WORTHWHILE = 1e-4  # the share by which a design must improve to count as progress
_LEAST_IDLE_EPOCHS = 3
_IDLE_SHARE = 0.3  # of the epochs so far
_ALL_WERE_SOLVED = "Every possible design was solved, and none is feasible."
_NOTHING_MAY_CHANGE = (
    "No pipe may change, so the network was only checked as it is laid. "
    "To let wider pipe replace existing pipe, add --reinforce."
)


class Search:
    """Holds nothing that changes, so threads may share it. `staged.driver.search_for` makes the right one.

    `network` is the problem's own, perhaps with other costs. `start` is a design to search from.
    """

    def __init__(
        self,
        problem: Problem,
        options: SearchOptions,
        *,
        network: Network | None = None,
        start: NDArray[np.uint8] | None = None,
    ) -> None:
        network = network or network_of(problem)
        physics = network_physics(network)
        self.network, self.options = physics.network, options
        self._plan = plan_islands(physics, options, start)
        self._nominal = nominal_violations(self.network)
        descent, budget, limit = self._plan.descent, options.max_evaluations, options.time_limit
        self._evaluations_kept = descent.evaluations_kept(budget) if descent and budget else 0
        self._seconds_kept = descent.seconds_kept(limit) if descent and limit else 0.0

    def start(self) -> Checkpoint:
        islands = [Island(kind, number) for number, kind in enumerate(self._plan.kinds)]
        return self._next_epoch(Checkpoint((), ()), islands)

    def advance(self, island: bytes, hydraulics: Hydraulics, stop: Stop) -> bytes:
        """One island's share of one epoch. Unless `stop` falls due, the same input gives the same output."""
        advancing = Island.from_bytes(island)
        if advancing.kind == DESCENT:
            stop = stop.later_by(DESCENT_OVERRUN_S)
        elif not advancing.migrants or best_of(advancing.migrants).infeasibility == 0:
            stop = stop.later_by(-self._seconds_kept)
        solver = BudgetedSolver(advancing, hydraulics, self._nominal, stop)
        if stop.is_due:
            return island
        with suppress(Interrupted):
            self._plan.steps[advancing.kind](advancing, solver)
        advancing.migrants, advancing.all_current = [], []
        advancing.improvements = [(spent / solver.spent, cost) for spent, cost in solver.improvements]
        return advancing.to_bytes()

    def close_epoch(
        self, checkpoint: Checkpoint, advanced: Mapping[int, bytes], seconds: float, cancelled: bool = False
    ) -> Checkpoint:
        """Takes the advanced islands in, after they ran for `seconds`, and decides whether to go on."""
        islands = [
            Island.from_bytes(advanced.get(number, saved), writable=False)
            for number, saved in enumerate(checkpoint.islands)
        ]
        searching = [island for island in islands if island.kind != BASELINE]
        progress = _progress(searching, checkpoint.seconds + seconds)
        improvements = [one for island in searching for one in island.improvements]
        closed = replace(
            checkpoint,
            epoch=checkpoint.epoch + 1,
            progress=progress,
            history=extended(checkpoint.history, improvements, checkpoint.progress, progress),
            bound_history=with_bound(checkpoint.bound_history, progress),
        )
        if (best := _best(searching)) and _is_improvement(best, closed.improved_to):
            closed = replace(closed, improved_in=closed.epoch, improved_to=best.merit)
        reason = self._stop_reason(closed, searching, cancelled)
        if reason and self._is_descent_due(closed, islands, reason):
            islands += [] if closed.ending else [Island(DESCENT, len(islands))]
            return self._next_epoch(replace(closed, ending=reason), islands)
        return self._next_epoch(replace(closed, stopped_by=reason), islands)

    def result(self, checkpoint: Checkpoint, hydraulics: Hydraulics) -> Result:
        """The best design so far or, before there is any, the widest."""
        islands = [Island.from_bytes(saved, writable=False) for saved in checkpoint.islands]
        best, genome = _best([island for island in islands if island.kind != BASELINE]), self.network.genome
        checked = result_of(self.network, best.design if best else genome.widest, hydraulics)
        heuristic = _best([i for i in islands if i.kind in (HEURISTIC, BASELINE) and i.is_finished])
        baseline = heuristic.design if heuristic and heuristic.infeasibility == 0 else None
        bound = checked.cost if checkpoint.stopped_by == "optimal" else checkpoint.progress.lower_bound
        searched = {
            **search_record(self.options, checkpoint),
            "heuristic_cost": None if baseline is None else cost_of(self.network, baseline),
            "heuristic_sizes": None if baseline is None else genome.sizes(baseline),
            "heuristic_is_fair": None if baseline is None else is_fair_baseline(self.network),
        }
        if checked.feasible and bound is not None:
            searched["lower_bound"], searched["gap"] = bound, gap_between(checked.cost, bound)
            searched["bound_history"] = improvements(checkpoint.bound_history)
        if reasons := [island.impossible for island in islands if island.impossible]:
            searched["warnings"] = (*reasons, *checked.warnings)
        elif self.options.gap is not None and genome.names and not {PROOF, BOUND} & set(self._plan.kinds):
            searched["warnings"] = (*checked.warnings, NO_BOUND)
        if not genome.names and any(pipe.existing for pipe in self.network.problem.pipes):
            searched["notes"] = (*checked.notes, _NOTHING_MAY_CHANGE)
        elif self._plan.is_exhaustive and checkpoint.stopped_by == "stalled" and not checked.feasible:
            searched["warnings"] = (*checked.warnings, _ALL_WERE_SOLVED)
        return checked.model_copy(update=searched)

    def best_designs(self, checkpoint: Checkpoint) -> list[Candidate]:
        """The best of each island that has any, the best first."""
        islands = (Island.from_bytes(saved, writable=False) for saved in checkpoint.islands)
        found = (island.best for island in islands if island.best and island.kind != BASELINE)
        return sorted(found, key=lambda best: best.merit)

    def why_none_is_feasible(self, checkpoint: Checkpoint) -> tuple[str, ...]:
        """The proof, in words, that no design is feasible. Empty if there is none."""
        if checkpoint.progress.best_cost is not None:
            return ()
        if (self._plan.is_exhaustive or not self.network.genome.names) and checkpoint.stopped_by == "stalled":
            return (_ALL_WERE_SOLVED,)
        islands = (Island.from_bytes(saved, writable=False) for saved in checkpoint.islands)
        return tuple(island.impossible for island in islands if island.impossible)

    def _stop_reason(
        self, closed: Checkpoint, searching: Sequence[Island], cancelled: bool
    ) -> StopReason | None:
        options, cost, gap = self.options, closed.progress.best_cost, closed.progress.gap
        if cost is not None and (not self.network.genome.names or gap == 0):
            return "optimal"
        if cancelled:
            return "cancelled"
        if gap is not None and options.gap is not None and gap <= options.gap:
            return "gap_reached"
        if closed.ending:
            return closed.ending
        if all(island.is_finished for island in searching):
            return "stalled"
        if closed.progress.evaluations >= self._budget(closed):
            return "max_evaluations"
        seconds_kept = 0 if cost is None else self._seconds_kept
        if options.time_limit is not None and closed.seconds >= options.time_limit - seconds_kept:
            return "time_limit"
        is_unlimited = options.time_limit is None and options.max_evaluations is None
        # With few pipes to replace, one epoch searches them thoroughly.
        has_few_works = any(island.kind == WORKS and not island.is_finished for island in searching)
        most_idle_epochs = max(1 if has_few_works else _LEAST_IDLE_EPOCHS, _IDLE_SHARE * closed.epoch)
        is_idle = closed.epoch - closed.improved_in >= most_idle_epochs
        rest_are_done = all(
            island.is_finished or island.kind in (self._plan.open_ended, self._plan.incidental, WORKS)
            for island in searching
        )
        is_hopeless = closed.epoch >= _LEAST_IDLE_EPOCHS and any(island.impossible for island in searching)
        return "stalled" if is_hopeless or (is_unlimited and is_idle and rest_are_done) else None

    def _is_descent_due(self, closed: Checkpoint, islands: Sequence[Island], reason: StopReason) -> bool:
        options, progress = self.options, closed.progress
        return (
            self._plan.descent is not None
            and progress.best_cost is not None
            and reason not in ("optimal", "cancelled")
            and not any(island.kind == DESCENT and island.is_finished for island in islands)
            and progress.evaluations < (options.max_evaluations or sys.maxsize)
            and (not closed.ending or progress.seconds < (options.time_limit or inf) + DESCENT_OVERRUN_S)
        )

    def _budget(self, checkpoint: Checkpoint) -> int:
        """Some is kept for the descent, unless the search has found nothing to descend from."""
        is_kept = not checkpoint.ending and (
            checkpoint.epoch == 0 or checkpoint.progress.best_cost is not None
        )
        return (self.options.max_evaluations or sys.maxsize) - is_kept * self._evaluations_kept

    def _next_epoch(self, checkpoint: Checkpoint, islands: Sequence[Island]) -> Checkpoint:
        """Shares out what is left of the budget, and lets the best designs migrate."""
        budget = self._budget(checkpoint)
        working = [island for island in islands if not island.is_finished and not checkpoint.stopped_by]
        working = [island for island in working if island.kind == DESCENT or not checkpoint.ending]
        # The heuristic and the proof go first, so that a small budget still leaves room for them.
        working.sort(key=lambda island: island.kind == self._plan.open_ended)
        sharing = [island for island in working if island.kind not in (BASELINE, BOUND)]
        share, rest = divmod(budget - checkpoint.progress.evaluations, max(len(sharing), 1))
        for island in islands:
            island.improvements, island.epoch = [], checkpoint.epoch
            island.evaluation_budget = budget - island.evaluations
        for place, island in enumerate(sharing):
            island.evaluation_budget = share + (place < rest)
            if self._plan.open_ended:
                island.migrants = [other.best for other in islands if other.best]
                island.all_current = [other.current for other in islands if other.current]
        due = tuple(island.number for island in working if island.evaluation_budget > 0)
        return replace(checkpoint, islands=tuple(island.to_bytes() for island in islands), due=due)


def search_record(options: SearchOptions, checkpoint: Checkpoint) -> dict[str, object]:
    """The fields of a result that say how its design was searched for."""
    settings = PARAMETERS[options.method].model_validate(options.parameters)
    return {
        **options.model_dump(include={"method", "seed", "time_limit", "max_evaluations"}),
        "parameters": {name: float(value) for name, value in settings.model_dump().items()},
        "evaluations": checkpoint.progress.evaluations,
        "seconds": checkpoint.seconds,
        "stopped_by": checkpoint.stopped_by,
        "history": improvements(checkpoint.history),
    }


def _best(islands: Sequence[Island]) -> Candidate | None:
    return min((island.best for island in islands if island.best), key=lambda best: best.merit, default=None)


def improvements(history: Sequence[tuple[int, float, float]]) -> tuple[Improvement, ...]:
    return tuple(Improvement(evaluations=e, seconds=s, cost=c) for e, s, c in history)


def _is_improvement(best: Candidate, previous: tuple[float, float] | None) -> bool:
    if previous is None:
        return True
    if previous[0] > 0:
        return best.infeasibility < previous[0] * (1 - _WORTHWHILE)
    return best.cost < previous[1] * (1 - _WORTHWHILE)


def _progress(searching: Sequence[Island], seconds: float) -> Progress:
    best = _best(searching)
    shares = [island.feasible_share for island in searching if island.feasible_share is not None]
    p_costs = [island.p_cost for island in searching if island.p_cost is not None]
    cost = float(significant(best.cost)) if best and best.infeasibility == 0 else None
    bound = checked_bound(searching, cost)
    return Progress(
        evaluations=sum(island.evaluations for island in searching),
        seconds=seconds,
        best_cost=cost,
        feasible_share=fmean(shares) if shares else None,
        p_cost=fmean(p_costs) if p_costs else None,
        lower_bound=bound,
        gap=None if cost is None or bound is None else gap_between(cost, bound),
    )
