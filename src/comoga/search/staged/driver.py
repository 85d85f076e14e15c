"""A search in stages, which the local driver and the platform's workers run as they run a plain one."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, inf

from comoga.hydraulics.scores import Hydraulics
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.results.result import Result, StopReason
from comoga.search.bounds.branched import is_branched
from comoga.search.bounds.enumeration import is_enumerable
from comoga.search.bounds.gap import gap_between, unrefuted
from comoga.search.checkpoint import Checkpoint, Progress
from comoga.search.history import extended, with_bound
from comoga.search.options import SearchOptions
from comoga.search.search import Search
from comoga.search.staged.judge import Judge, start_design
from comoga.search.staged.securing.search import SecuringSearch
from comoga.search.staged.stage import Judged, Outcome, Stage
from comoga.search.staged.state import Assignment, State, assigned, opened
from comoga.search.staged.strategy import Strategy
from comoga.search.staged.variant import Variant
from comoga.search.staged.write_up import staged_result
from comoga.search.stop import Stop


def search_for(problem: Problem, options: SearchOptions) -> "Search | StagedSearch":
    """The search that does all that the problem and the options ask."""
    network = network_of(problem)
    asks_more = problem.outages is not None or problem.limits.max_sizes is not None
    if network.genome.names and (asks_more or options.start or options.alternatives):
        return StagedSearch(network, options)
    start_design(network, options)  # with nothing to choose, only its faults matter
    return Search(problem, options, network=network)


class StagedSearch:
    """Has the methods of `Search`. A stage's variant is solved in this process, whatever `hydraulics` is."""

    def __init__(self, network: Network, options: SearchOptions) -> None:
        self.network, self.options = network, options
        self._judge = Judge(self.network, options)
        self._lock = threading.Lock()
        self._built: tuple[bytes, Search | SecuringSearch, Variant] | None = None

    def start(self) -> Checkpoint:
        known = [self.network.genome.widest, *([] if self._judge.start is None else [self._judge.start])]
        best = min((self._judge.judged(design)[0] for design in known), key=lambda one: one.merit)
        _, stage = self._replayed(())
        assert stage is not None
        return self._begun(Checkpoint((), ()), stage, (), best)

    def advance(self, island: bytes, hydraulics: Hydraulics, stop: Stop) -> bytes:
        assignment, inner = opened(island)
        search, variant = self._search_of(assignment)
        return assigned(assignment, search.advance(inner, variant, stop))

    def close_epoch(
        self, checkpoint: Checkpoint, advanced: Mapping[int, bytes], seconds: float, cancelled: bool = False
    ) -> Checkpoint:
        state = State.from_islands(checkpoint.islands)
        search, variant = self._search_of(state.assignment)
        islands = {number - 1: opened(island)[1] for number, island in advanced.items()}
        inner = search.close_epoch(state.inner, islands, seconds, cancelled)
        designs = [variant.whole_design(one.design) for one in search.best_designs(inner)]
        found, failed = self._judge.judged(designs[0]) if designs else (state.best, ())
        state = replace(state, inner=inner, best=min(state.best, found, key=lambda one: one.merit))
        closed = self._with_progress(checkpoint, state, seconds)
        holds, out_of_budget = inner.progress.best_cost is not None, self._limit_reached(closed, cancelled)
        has_run_its_course = inner.stopped_by or inner.epoch == state.assignment.stage.epochs
        if not (has_run_its_course or out_of_budget or (holds and failed)):
            return _holding(closed, state)
        others = [self._judge.judged(design)[0] for design in designs[1:] if self.options.alternatives]
        reasons = search.why_none_is_feasible(inner)
        bound = inf if reasons else _bound_of(inner)
        tightest: tuple[int, ...] = ()
        if isinstance(search, SecuringSearch) and holds and not out_of_budget:
            tightest = search.tightest_losses(variant.own_design(found.design))
        outcomes = (
            *state.outcomes,
            Outcome(found, (state.best, *others), holds, failed, tightest, bound, reasons),
        )
        strategy, stage = self._replayed(outcomes)
        if stage is not None and not out_of_budget:
            return self._begun(closed, stage, outcomes, state.best)
        reason = self._ending(strategy, state, out_of_budget, is_cut_short=stage is not None)
        ended = replace(state, outcomes=outcomes, inner=replace(inner, due=()))
        return replace(_holding(closed, ended), stopped_by=reason)

    def result(self, checkpoint: Checkpoint, hydraulics: Hydraulics) -> Result:
        state = State.from_islands(checkpoint.islands)
        strategy, _ = self._replayed(state.outcomes)
        return staged_result(self._judge, self.options, checkpoint, state.best, strategy, hydraulics)

    def _with_progress(self, checkpoint: Checkpoint, state: State, seconds: float) -> Checkpoint:
        before, cost = checkpoint.progress, state.best.cost if state.best.infeasibility == 0 else None
        has_own_prices = bool(self.options.change_cost)
        bounds = [before.lower_bound]
        if state.assignment.stage.allows_every_design and not has_own_prices:
            bounds.append(_bound_of(state.inner))
        bound = unrefuted(max((one for one in bounds if one is not None), default=None), cost)
        progress = Progress(
            evaluations=state.evaluations + state.inner.progress.evaluations,
            seconds=checkpoint.seconds + seconds,
            best_cost=cost,
            lower_bound=bound,
            gap=None if cost is None or bound is None else gap_between(cost, bound),
        )
        improvements = [(1.0, cost)] if cost is not None and progress.evaluations else []
        # The steps within the epoch, where what the stage calls feasible is so, and at that cost.
        if (
            improvements
            and not (has_own_prices or self._judge.outages)
            and cost == state.inner.progress.best_cost
        ):
            first, spent = before.evaluations - state.evaluations, progress.evaluations - before.evaluations
            improvements += [
                ((at - first) / spent, step) for at, _, step in state.inner.history if at > first
            ]
        return replace(
            checkpoint,
            epoch=checkpoint.epoch + 1,
            progress=progress,
            history=extended(checkpoint.history, improvements, before, progress),
            bound_history=with_bound(checkpoint.bound_history, progress),
        )

    def _replayed(self, outcomes: Sequence[Outcome]) -> tuple[Strategy, Stage | None]:
        """The strategy once it has been told these outcomes, and the stage that it asks for next."""
        outages = self._judge.outages
        strategy = Strategy(
            self.network, self.options, self._judge.start, len(outages.losses) if outages else 0
        )
        stages = strategy.stages()
        try:
            stage = next(stages)
            for outcome in outcomes:
                stage = stages.send(outcome)
        except StopIteration:
            return strategy, None
        return strategy, stage

    def _begun(
        self, closed: Checkpoint, stage: Stage, outcomes: tuple[Outcome, ...], best: Judged
    ) -> Checkpoint:
        seconds, evaluations = self.options.time_limit, self.options.max_evaluations
        assignment = Assignment(
            number=len(outcomes),
            stage=stage,
            time_limit=seconds and stage.share * (seconds - closed.seconds),
            max_evaluations=evaluations and ceil(stage.share * (evaluations - closed.progress.evaluations)),
        )
        inner = self._search_of(assignment)[0].start()
        return _holding(closed, State(outcomes, best, closed.progress.evaluations, assignment, inner))

    def _search_of(self, assignment: Assignment) -> tuple[Search | SecuringSearch, Variant]:
        key, stage, judge = assigned(assignment, b""), assignment.stage, self._judge
        with self._lock:
            if self._built is None or self._built[0] != key:
                variant = Variant(self.network, stage, judge.outages, judge.start, self.options.change_cost)
                options = _options_of(assignment, variant.network, self.options)
                start = None if stage.start is None else variant.own_design(stage.start)
                search = (
                    SecuringSearch(variant, judge.outages, options, start)
                    if stage.is_securing and judge.outages and start is not None
                    else Search(variant.network.problem, options, network=variant.network, start=start)
                )
                self._built = key, search, variant
            return self._built[1:]

    def _ending(
        self, strategy: Strategy, state: State, out_of_budget: StopReason | None, is_cut_short: bool
    ) -> StopReason:
        """What the last stage proved may hold only for its own variant, so its reason is not the whole's."""
        if state.best.infeasibility == 0 and not is_cut_short:
            if strategy.is_proven:
                return "optimal"
            if self.options.gap and strategy.lower_bound >= state.best.objective * (1 - self.options.gap):
                return "gap_reached"
        was_cut_off = state.inner.stopped_by in ("time_limit", "max_evaluations")
        return out_of_budget or (state.inner.stopped_by if was_cut_off else None) or "stalled"

    def _limit_reached(self, closed: Checkpoint, cancelled: bool) -> StopReason | None:
        if cancelled:
            return "cancelled"
        if closed.progress.evaluations >= (self.options.max_evaluations or inf):
            return "max_evaluations"
        return "time_limit" if closed.seconds >= (self.options.time_limit or inf) else None


def _options_of(assignment: Assignment, network: Network, whole: SearchOptions) -> SearchOptions:
    own: dict[str, object] = {"start": None, "change_cost": 0.0, "alternatives": 0}
    own |= {"time_limit": assignment.time_limit, "max_evaluations": assignment.max_evaluations}
    own["seed"] = (whole.seed + assignment.number) % 2**63
    # A bound on a variant says nothing of the whole problem. It is worth having only if it ends the stage.
    is_wanted = assignment.stage.allows_every_design and not whole.change_cost
    is_exact = is_branched(network) or is_enumerable(network, assignment.max_evaluations)
    if whole.method == "hybrid" and not is_wanted and not is_exact:
        own |= {"parameters": {**whole.parameters, "prove": 0}, "gap": None}
    return whole.model_copy(update=own)


def _bound_of(inner: Checkpoint) -> float | None:
    return inner.progress.best_cost if inner.stopped_by == "optimal" else inner.progress.lower_bound


def _holding(checkpoint: Checkpoint, state: State) -> Checkpoint:
    return replace(checkpoint, islands=state.islands(), due=tuple(number + 1 for number in state.inner.due))
