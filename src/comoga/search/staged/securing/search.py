"""The stage that sizes against every outage at once.

In each epoch, each island shakes the best design with a few steps at distorted prices, and lets it settle. It
chooses no layout and no regulators, so an ordinary search follows where there are such choices.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.requirements import RequiredOutages
from comoga.hydraulics.scores import Hydraulics
from comoga.results.check import cost_of
from comoga.results.result import StopReason
from comoga.search.checkpoint import Checkpoint, Progress
from comoga.search.island import Candidate, Island
from comoga.search.options import SearchOptions
from comoga.search.staged.securing.step import stepped
from comoga.search.staged.securing.survey import Survey, Surveyor
from comoga.search.staged.variant import Variant
from comoga.search.stop import Stop

_ISLANDS = 2
_SHAKEN_STEPS = 3
_SETTLING_STEPS = 4
_FIRST_SETTLING_STEPS = (
    7  # a step moves a pipe by one size, and a pipe that takes over from a main needs several
)
_MENDING_STEPS = 8  # these only widen, so they end soon
_PRICE_NOISE = (0.1, 0.7)  # each shake draws from these ranges, as no one strength suits every network
_OPTIMISM = (0.15, 0.7)
_WORTHWHILE = 2e-4  # the share by which the cost must fall to count as progress
_IDLE_EPOCHS = 8
_MOST_WORK = 7000  # epochs times genes, without a limit from the user


class SecuringSearch:
    """Has those methods of `Search` that a stage needs."""

    def __init__(
        self, variant: Variant, outages: RequiredOutages, options: SearchOptions, start: NDArray[np.uint8]
    ) -> None:
        self._network, self._options, self._start = variant.network, options, start
        self._surveyor = Surveyor(variant, outages)

    def start(self) -> Checkpoint:
        return self._next_epoch(
            Checkpoint((), ()), [Island("securing", number) for number in range(_ISLANDS)]
        )

    def advance(self, island: bytes, hydraulics: Hydraulics, stop: Stop) -> bytes:
        own, genes = Island.from_bytes(island), len(self._start)
        random = np.random.default_rng([self._options.seed, own.number, own.epoch])
        known = min(own.migrants, key=lambda one: one.merit, default=None)
        design = known.design if known else self._first_design(own)
        shaken = _SHAKEN_STEPS if known or own.number else 0
        settled = shaken + (_SETTLING_STEPS if known else _FIRST_SETTLING_STEPS)
        factors = np.exp(random.normal(0.0, random.uniform(*_PRICE_NOISE), genes))
        optimism = random.uniform(*_OPTIMISM)
        once_short = np.zeros((0, 2), np.intp)
        for step in range(min(settled + _MENDING_STEPS, own.evaluation_budget)):
            if stop.is_due:
                break
            survey = self._surveyed(own, design)
            if survey.is_feasible and step >= settled:
                break
            # What fell short once is watched from then on, or the steps would swing between two designs.
            once_short = np.vstack([once_short, survey.short])
            design = stepped(
                self._network,
                self._surveyor,
                survey,
                np.unique(np.vstack([survey.watched, once_short]), axis=0),
                may_narrow=np.full(genes, step < settled),
                cost_factors=factors if step < shaken else np.ones(genes),
                optimism=optimism if step < shaken else 1.0,
            )
            if step >= shaken and np.array_equal(design, survey.design):
                break
        return own.to_bytes()

    def close_epoch(
        self, checkpoint: Checkpoint, advanced: Mapping[int, bytes], seconds: float, cancelled: bool = False
    ) -> Checkpoint:
        saved = tuple(advanced.get(number, island) for number, island in enumerate(checkpoint.islands))
        islands = [Island.from_bytes(island) for island in saved]
        cost = min((island.best.cost for island in islands if island.best), default=None)
        progress = Progress(sum(island.evaluations for island in islands), checkpoint.seconds + seconds, cost)
        closed = replace(checkpoint, epoch=checkpoint.epoch + 1, progress=progress)
        if cost is not None and (not closed.improved_to or cost < closed.improved_to[1] * (1 - _WORTHWHILE)):
            closed = replace(closed, improved_in=closed.epoch, improved_to=(0.0, cost))
        return self._next_epoch(replace(closed, stopped_by=self._stop_reason(closed)), islands)

    def best_designs(self, checkpoint: Checkpoint) -> list[Candidate]:
        islands = map(Island.from_bytes, checkpoint.islands)
        return sorted((island.best for island in islands if island.best), key=lambda best: best.merit)

    def why_none_is_feasible(self, checkpoint: Checkpoint) -> tuple[str, ...]:
        return ()

    def tightest_losses(self, design: NDArray[np.uint8]) -> tuple[int, ...]:
        return tuple(np.argsort(self._surveyor.survey(design).loss_slacks, kind="stable").tolist())

    def _first_design(self, island: Island) -> NDArray[np.uint8]:
        """The start, with all built if an outage would cut demand off. If that led nowhere, the widest."""
        genome, design = self._network.genome, self._start.copy()
        if island.epoch:
            return genome.widest
        if island.number or self._surveyor.survey(design).cuts_demand_off:
            design[genome.pipe_genes :] = genome.widest[genome.pipe_genes :]
        if genome.may_be_unbuilt.any() and self._surveyor.survey(design).cuts_demand_off:
            optional = genome.pipe_gene[genome.may_be_unbuilt & (genome.pipe_gene >= 0)]
            design[optional] = np.maximum(design[optional], 1)
        return design

    def _surveyed(self, island: Island, design: NDArray[np.uint8]) -> Survey:
        survey, cost = self._surveyor.survey(design), cost_of(self._network, design)
        island.evaluations += 1
        if survey.is_feasible and (island.best is None or cost < island.best.cost):
            island.best = Candidate(0.0, cost, design)
        return survey

    def _stop_reason(self, closed: Checkpoint) -> StopReason | None:
        time_limit, budget = self._options.time_limit, self._options.max_evaluations
        if budget and closed.progress.evaluations >= budget:
            return "max_evaluations"
        if time_limit and closed.seconds >= time_limit:
            return "time_limit"
        most_idle_epochs = 2 if closed.improved_to is None else _IDLE_EPOCHS * (4 if time_limit else 1)
        has_worked_long = not time_limit and closed.epoch >= max(2, _MOST_WORK / len(self._start))
        return "stalled" if closed.epoch - closed.improved_in >= most_idle_epochs or has_worked_long else None

    def _next_epoch(self, checkpoint: Checkpoint, islands: list[Island]) -> Checkpoint:
        left = (self._options.max_evaluations or 2**62) - checkpoint.progress.evaluations
        for island in islands:
            island.epoch, island.evaluation_budget = (
                checkpoint.epoch,
                (left + _ISLANDS - 1 - island.number) // _ISLANDS,
            )
            island.migrants = [other.best for other in islands if other.best]
        due = tuple(
            island.number for island in islands if island.evaluation_budget > 0 and not checkpoint.stopped_by
        )
        return replace(checkpoint, islands=tuple(island.to_bytes() for island in islands), due=due)
