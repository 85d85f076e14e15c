"""Which stages to run, one after another, for what the problem and the options ask."""

from dataclasses import replace
from math import inf

import numpy as np

from comoga.network.network import Network
from comoga.search.options import SearchOptions
from comoga.search.staged.fewer_sizes import promising_size_sets
from comoga.search.staged.likeness import Likeness
from comoga.search.staged.stage import Design, Judged, Outcome, Stage, Stages

_LOSSES_AT_ONCE = 6  # one weak main fails many outages, and the worst few cure the rest
_FIRST_BINDING = 12
_SEARCHABLE_GENES = 100  # with more, so many outages bind that securing does better than a search with them
_SHARE_OF_FIRST_DESIGN = 0.2
_SHARE_OF_SECURING = 0.4  # where a search follows it
_SHARE_OF_FREE_SEARCH = 0.25
_SHARE_OF_TRIALS = 0.5
_TRIAL_EPOCHS = 2
_TRIALS = 6  # sets of sizes that turn out feasible
_FEW_GENES = 12  # with so few, every set is tried, and most are solved exactly
_MANY_GENES = 150  # with more, the estimates average out, and rank the sets well
_SHARE_OF_ALTERNATIVES = 0.4
_ALTERNATIVE_EPOCHS = 2
_ATTEMPTS_PER_ALTERNATIVE = 5
_FEW_PIPES = 60  # of which 5% can be changed in one move, with no price to lead the way
_FIRST_LIKENESS_PRICE = (
    0.02  # of the mean cost of a unit of length; it triples while no design differs enough
)


class Strategy:
    """Its public attributes hold what the stages so far have shown."""

    def __init__(self, network: Network, options: SearchOptions, start: Design | None, losses: int) -> None:
        """`losses` is how many outages the design must survive."""
        self._network, self._start, self._alternatives = network, start, options.alternatives
        genome = network.genome
        self._secures = losses > 0 and options.method == "hybrid" and genome.pipe_genes > _FEW_GENES
        # Securing only moves sizes up and down. What is laid, and whether at all, takes the search's moves.
        is_replaceable = (genome.existing >= 0) & (genome.pipe_gene >= 0)
        has_layout = (
            genome.may_be_unbuilt.any() or is_replaceable.any() or genome.pipe_genes < len(genome.names)
        )
        self._searches_on = has_layout or genome.pipe_genes <= _SEARCHABLE_GENES or losses <= _FIRST_BINDING
        self.judged: list[Judged] = []
        self.lower_bound = 0.0
        self.why_none_is_feasible: tuple[str, ...] = ()
        self.binding: tuple[int, ...] = ()

    def stages(self) -> Stages[None]:
        share = 1 - _SHARE_OF_ALTERNATIVES if self._alternatives else 1.0
        stage = Stage(self._start, share=share)
        if (most_sizes := self._network.problem.limits.max_sizes) is not None:
            stage = yield from self._with_fewer_sizes(stage, most_sizes)
        if not self.is_proven:
            yield from self._secured(stage)
        if self._alternatives and self._best.infeasibility == 0:
            yield from self._other_designs(stage)

    @property
    def is_proven(self) -> bool:
        """Whether the best design is the cheapest, or none can be feasible."""
        least = min((one.objective for one in self.judged if one.infeasibility == 0), default=inf)
        return self.lower_bound >= least * (1 - 1e-9)

    @property
    def _best(self) -> Judged:
        return min(self.judged, key=lambda one: one.merit)

    def _run(self, stage: Stage) -> Stages[Outcome]:
        outcome = yield stage
        self.judged += [outcome.best, *outcome.others]
        if stage.allows_every_design:
            self.lower_bound = max(self.lower_bound, outcome.lower_bound or 0.0)
            self.why_none_is_feasible += outcome.why_none_is_feasible
        return outcome

    def _secured(self, stage: Stage) -> Stages[Outcome]:
        """Carries the stage out so that its design survives every outage, if any design does."""
        if not self._secures:
            return (yield from self._with_binding_losses(stage))
        if stage.start is None:
            first = yield from self._run(replace(stage, epochs=1, share=stage.share * _SHARE_OF_FIRST_DESIGN))
            if first.lower_bound == inf:
                return first
            stage = replace(stage, start=first.best.design)
        share = stage.share * (_SHARE_OF_SECURING if self._searches_on else 1.0)
        epochs = 1 if self._network.genome.pipe_genes <= _SEARCHABLE_GENES else stage.epochs
        secured = yield from self._run(replace(stage, is_securing=True, epochs=epochs, share=share))
        if not secured.holds_in_stage:
            return (yield from self._with_binding_losses(stage))
        if not self._searches_on:
            return secured
        self.binding = self.binding or secured.tightest_losses[:_FIRST_BINDING]
        searched = yield from self._with_binding_losses(
            replace(stage, start=secured.best.design), secured.best
        )
        return searched if searched.best.merit <= secured.best.merit else secured

    def _with_binding_losses(self, stage: Stage, safe: Judged | None = None) -> Stages[Outcome]:
        """Searches with the outages that bind, and adds the worst others until its design survives all."""
        while True:
            outcome = yield from self._run(replace(stage, losses=self.binding))
            failed = [loss for loss in outcome.failed_losses if loss not in self.binding]
            if not failed or not outcome.holds_in_stage:
                return outcome
            self.binding += tuple(failed[:_LOSSES_AT_ONCE])
            stage = replace(stage, start=(safe or outcome.best).design)

    def _with_fewer_sizes(self, main: Stage, count: int) -> Stages[Stage]:
        """Tries the most promising sets of sizes briefly, and gives the stage that goes on with the best."""
        free = yield from self._secured(replace(main, share=main.share * _SHARE_OF_FREE_SEARCH))
        sets, is_all = promising_size_sets(self._network, free.best.design, count)
        genes = len(self._network.genome.names)
        wanted = len(sets) if genes <= _FEW_GENES else _TRIALS if genes <= _MANY_GENES else _TRIALS // 2
        tried: dict[tuple[int, ...], Outcome] = {}
        for sizes in sets:
            left = min(wanted - sum(one.holds_in_stage for one in tried.values()), len(sets) - len(tried))
            if left <= 0 or self.is_proven:
                break
            share = main.share * _SHARE_OF_TRIALS / (left + 1)
            tried[sizes] = yield from self._secured(
                Stage(self._start, sizes, epochs=_TRIAL_EPOCHS, share=share)
            )
        if is_all and len(tried) == len(sets):
            least = min((one.lower_bound or 0.0 for one in tried.values()), default=inf)
            self.lower_bound = max(self.lower_bound, least)
            if least == inf:
                self.why_none_is_feasible += (f"No design with at most {count} of the sizes is feasible.",)
        if not tried:
            return replace(main, sizes=sets[0] if sets else None, start=free.best.design)
        sizes = min(tried, key=lambda sizes: tried[sizes].best.merit)
        return replace(main, sizes=sizes, start=tried[sizes].best.design)

    def _other_designs(self, main: Stage) -> Stages[None]:
        """Searches for the cheapest design that is unlike the best, then for one unlike both, and so on."""
        likeness = Likeness(self._network)
        if not likeness.least_length:
            return
        mean_cost = (self._best.cost or self._network.pipe_costs.mean()) / likeness.sized_lengths.sum()
        first_price = float(_FIRST_LIKENESS_PRICE * mean_cost)
        price = 0.0 if np.count_nonzero(likeness.sized_lengths) <= _FEW_PIPES else first_price
        for found in range(self._alternatives):
            for _ in range(_ATTEMPTS_PER_ALTERNATIVE):
                unlike = tuple(one.design for one in likeness.distinct(self.judged)[: found + 1])
                share = 0.7 / (self._alternatives - found)
                stage = Stage(unlike[-1], main.sizes, (), unlike, price, _ALTERNATIVE_EPOCHS, share)
                outcome = yield from self._secured(stage)
                if outcome.lower_bound == inf:
                    return
                if outcome.holds_in_stage:
                    break
                price = max(3 * price, first_price)
            if len(likeness.distinct(self.judged)) <= found + 1:
                return
