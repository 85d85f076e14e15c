"""An island of the hybrid. It runs simulated annealing on one design, in cycles.

Each round makes one move. A dearer child is sometimes accepted, less often as the cycle goes on.
"""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, indices
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.merging import merged
from comoga.search.hybrid.moves import MOVES
from comoga.search.hybrid.moves.breed import new_population
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.moves.retune import Retune
from comoga.search.hybrid.resizing.rounds import repaired
from comoga.search.hybrid.schedule import Schedule
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.hybrid.seeding import seed_designs
from comoga.search.island import Candidate, Island, best_of


class Annealing:
    """One epoch of one island. What lasts until the next is in `island.state`, whose keys checkpoints hold:

    - `cycle`, `round` and `rounds`: where it stands, and how long the cycle is
    - `heat`: the cycle's first temperature
    - `credit`: each move's recent success rate
    - `cycle_best` and `elders`: the best design of this cycle, and those of earlier ones
    - `population`: that of the breeding move
    """

    def __init__(
        self,
        island: Island,
        context: MoveContext,
        schedule: Schedule,
        start: NDArray[np.uint8] | None = None,
        centres: Indices | None = None,
    ) -> None:
        """Moves are made around `centres`, or anywhere."""
        self._island, self._saved, self._context, self._schedule = island, island.state, context, schedule
        self._population, self._start = new_population(context, schedule), start
        links = context.graph.links
        self._centres = indices(np.unique(links["start"][links["gene"] >= 0])) if centres is None else centres
        if "population" in self._saved:
            self._population.restore(self._saved["population"], context.solver.rescored)

    def advance(self) -> None:
        saved, island = self._saved, self._island
        for _ in range(self._schedule.epoch_rounds):
            if "cycle_best" not in saved or saved["round"] >= saved["rounds"]:
                self._start_cycle()
            self.run_round()
        saved["population"] = self._population.save()
        island.feasible_share, island.p_cost = self._population.feasible_share, self._population.p_cost

    @property
    def _current(self) -> Candidate:
        assert self._island.current is not None
        return self._island.current

    def _start_cycle(self) -> None:
        """From new seeds, or from one of the best designs that earlier cycles ended with."""
        saved, context, schedule = self._saved, self._context, self._schedule
        earlier = [Candidate(*one) for one in saved.get("elders", [])]
        if "cycle_best" in saved:
            earlier = _distinct([*earlier, Candidate(*saved["cycle_best"]), *self._island.migrants])
        earlier = earlier[: tuning.KEPT_DESIGNS]
        cycle, self._population = saved.get("cycle", -1) + 1, new_population(context, schedule)
        if schedule.is_shared and self._island.current:
            start = self._current
        elif earlier and context.random.random() > schedule.settings.fresh_share:
            start = earlier[int(len(earlier) * context.random.random() ** 2)]
        elif self._start is not None and (cycle == 0 or context.random.random() < 0.5):
            start = self._admit(repaired(context, self._start)).best()
        else:
            start = self._admit(seed_designs(context, schedule.seeds)).best()
        # Only now, as the budget may run out while seeds are being made.
        self._island.current = saved["cycle_best"] = start
        saved.update(cycle=cycle, elders=earlier, round=0, rounds=schedule.cycle_rounds(cycle), credit={})
        saved["heat"] = schedule.heat(cycle, context.random)

    def run_round(self) -> None:
        saved, context, current = self._saved, self._context, self._current
        progress, step = saved["round"] / saved["rounds"], self._cost_step()
        temperature = saved["heat"] * step * (1 - progress) ** 2
        max_extra_cost = tuning.EXTRA_COST_STEPS * step + tuning.EXTRA_COST_TEMPERATURES * temperature
        state = AnnealingState(
            current=current,
            progress=progress,
            max_extra_cost=max_extra_cost if current.infeasibility == 0 else np.inf,
            centres=self._centres,
            donors=self._donors(),
            population=self._population,
            schedule=self._schedule,
        )
        move = self._pick_move(state)
        saved["round"] += 1
        children = move.propose(context, state)
        if not move.is_from_population:
            self._admit(children)
        children = children.subset((children.designs != current.design).any(axis=1))
        better = [children.best()] if len(children.costs) and children.best().merit < current.merit else []
        success, memory = saved["credit"].get(move.name, 1.0), tuning.SUCCESS_MEMORY
        saved["credit"][move.name] = memory * success + (1 - memory) * bool(better)
        if current.infeasibility > 0:
            self._island.current = best_of([current, *better])
        else:
            self._accept(children, 0 if move.is_from_population else temperature)
        saved["cycle_best"] = best_of([Candidate(*saved["cycle_best"]), self._current, *better])

    def _accept(self, children: ScoredDesigns, temperature: float) -> None:
        """Each feasible child passes with the chance exp(-rise in cost / temperature)."""
        context, current = self._context, self._current
        allowed = current.cost + context.random.exponential(temperature, len(children.costs))
        accepted = children.subset((children.infeasibility == 0) & (children.costs < allowed))
        if len(accepted.costs):
            self._island.current = merged(context.solver, current.design, accepted, self._schedule.merges)

    def _pick_move(self, state: AnnealingState) -> Move:
        """By its weight and its recent success."""
        odds = np.array(
            [
                getattr(self._schedule.settings, move.name, 1.0)
                * move.weight(self._context, state)
                * (tuning.LEAST_SUCCESS + self._saved["credit"].get(move.name, 1.0))
                for move in MOVES
            ]
        )
        return MOVES[self._context.random.choice(len(MOVES), p=odds / odds.sum())] if odds.any() else Retune()

    def _cost_step(self) -> float:
        """What it costs, typically, to change a gene by one. Temperatures are counted in this."""
        costs, design = self._context.network.gene_costs, self._current.design
        genes, upper = np.arange(len(design)), np.maximum(design, 1)
        return float(np.abs(costs[genes, upper] - costs[genes, upper - 1]).mean())

    def _donors(self) -> list[NDArray[np.uint8]]:
        others = [*self._saved["elders"], *(self._island.migrants if self._saved["cycle"] else [])]
        return [design for _, _, design in others if not np.array_equal(design, self._current.design)]

    def _admit(self, children: ScoredDesigns) -> ScoredDesigns:
        self._population.tell(children.designs, children.costs, children.violations)
        return children


def _distinct(designs: list[Candidate]) -> list[Candidate]:
    """The best first."""
    return sorted({one.design.tobytes(): one for one in designs}.values(), key=lambda one: one.merit)
