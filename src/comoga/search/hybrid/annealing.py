"""An island of the hybrid: one design annealed by the moves, over and over, beside a COMOGA population."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.evolution import Evolution
from comoga.jit.arrays import indices
from comoga.search.hybrid import moves
from comoga.search.hybrid.brood import Brood
from comoga.search.hybrid.merging import merged
from comoga.search.hybrid.retuning import retuned
from comoga.search.hybrid.schedule import Schedule
from comoga.search.hybrid.sharing import shared_design, territory
from comoga.search.hybrid.workshop import Solved, Workshop
from comoga.search.island import Candidate, Island, best_of

_MOST_ELDERS = 6
_LEAST_CREDIT = 0.1
_MEMORY = 0.9  # of a move's credit, from one use to the next
_LEEWAY = 4.0  # in steps of cost: how much dearer than its parent a child may look, and still be worked on


class Annealing:
    """`state` is all that lasts from one epoch to the next."""

    def __init__(
        self, island: Island, shop: Workshop, schedule: Schedule, population: Callable[[], Evolution]
    ) -> None:
        self._island, self._state, self._shop, self._schedule = island, island.state, shop, schedule
        self._new_population, self._population = population, population()
        self._solved: Solved | None = None
        self._places = indices(np.unique(shop.network.start[shop.network.genome.pipe_gene >= 0]))
        self._moves = {
            "reroute": self._reroute,
            "retune": self._retune,
            "graft": self._graft,
            "breed": self._breed,
        }
        if "population" in self._state:
            self._population.restore(self._state["population"])

    def advance(self) -> None:
        state, island = self._state, self._island
        if self._schedule.is_shared and island.walkers:
            self._join_the_others()
        elif self._schedule.is_shared and island.number > 0:
            return  # the first island seeds for all
        for _ in range(self._schedule.epoch_rounds):
            if state.get("round", 0) >= state.get("rounds", 0):
                self._start_cycle()
            self._play_round()
        state["population"] = self._population.save()
        island.feasible_share, island.p_cost = self._population.feasible_share, self._population.p_cost

    @property
    def _walker(self) -> Candidate:
        assert self._island.walker is not None
        return self._island.walker

    def _start_cycle(self) -> None:
        """From new seeds, or from one of the best designs that earlier cycles ended with."""
        state, shop, schedule = self._state, self._shop, self._schedule
        elders = [Candidate(*elder) for elder in state.get("elders", [])]
        if "cycle_best" in state:
            elders = _distinct([*elders, Candidate(*state["cycle_best"]), *self._island.migrants])
        cycle = state["cycle"] = state.get("cycle", -1) + 1
        self._population = self._new_population()
        state.update(elders=elders[:_MOST_ELDERS], round=0, rounds=schedule.cycle_rounds(cycle), credit={})
        state["heat"] = schedule.heat(cycle, shop.random)
        if schedule.is_shared and self._island.walker:
            start = self._walker
        elif elders and shop.random.random() > schedule.settings.fresh_share:
            start = elders[int(len(state["elders"]) * shop.random.random() ** 2)]
        else:
            start = self._admit(moves.seeded(shop, schedule.seeds)).best()
        self._island.walker = state["cycle_best"] = start

    def _join_the_others(self) -> None:
        island, shop = self._island, self._shop
        island.walker = shared_design(shop, island, self._state.get("base"))
        self._state["base"] = island.walker.design
        own = territory(shop, self._parent(), island, self._schedule.islands)
        if len(places := np.intersect1d(own, self._places)):
            self._places = indices(places)

    def _play_round(self) -> None:
        state, shop, walker = self._state, self._shop, self._walker
        coolness = (1 - state["round"] / state["rounds"]) ** 2
        step = self._cost_step()
        temperature = state["heat"] * step * coolness
        name = self._pick_move(coolness)
        state["round"] += 1
        leeway = _LEEWAY * step + 3 * temperature if walker.infeasibility == 0 else np.inf
        brood = self._moves[name](leeway)
        brood = brood.subset((brood.designs != walker.design).any(axis=1))
        has_improved = len(brood.costs) > 0 and brood.best().merit < walker.merit
        state["credit"][name] = _MEMORY * state["credit"].get(name, 1.0) + (1 - _MEMORY) * has_improved
        if walker.infeasibility > 0:
            self._island.walker = brood.best() if has_improved else walker
        else:
            # The population's elite is an old design, and going back to it is no step of annealing.
            allowed = walker.cost + shop.random.exponential(
                0 if name == "breed" else temperature, len(brood.costs)
            )
            accepted = brood.subset((brood.infeasibility == 0) & (brood.costs < allowed))
            if len(accepted.costs):
                self._island.walker = merged(shop.solver, walker.design, accepted, self._schedule.merges)
        rivals = [Candidate(*state["cycle_best"]), self._walker, *([brood.best()] if has_improved else [])]
        state["cycle_best"] = best_of(rivals)

    def _pick_move(self, coolness: float) -> str:
        weights = self._schedule.weights(coolness)
        weights["graft"] *= bool(self._donors())
        weights["breed"] *= self._population.members > 1
        credits = np.array([self._state["credit"].get(name, 1.0) for name in weights])
        odds = np.array(list(weights.values())) * (_LEAST_CREDIT + credits)
        return str(self._shop.random.choice(list(weights), p=odds / odds.sum())) if odds.any() else "retune"

    def _cost_step(self) -> float:
        """What it costs, typically, to change a gene by one."""
        network, design = self._shop.network, self._walker.design
        genes, upper = np.arange(len(design)), np.maximum(design, 1)
        return float(np.abs(network.gene_costs[genes, upper] - network.gene_costs[genes, upper - 1]).mean())

    def _parent(self) -> Solved:
        self._solved = self._shop.solved(self._walker.design, self._solved)
        return self._solved

    def _donors(self) -> list[NDArray[np.uint8]]:
        if self._schedule.is_shared:
            return []
        others = [*self._state["elders"], *(self._island.migrants if self._state["cycle"] else [])]
        return [other[2] for other in others if not np.array_equal(other[2], self._walker.design)]

    def _admit(self, brood: Brood) -> Brood:
        self._population.tell(brood.designs, brood.costs, brood.violations)
        return brood

    def _reroute(self, leeway: float) -> Brood:
        return self._admit(
            moves.rerouted(self._shop, self._parent(), self._places, self._schedule.brood, leeway)
        )

    def _graft(self, leeway: float) -> Brood:
        return self._admit(
            moves.grafted(self._shop, self._parent(), self._donors(), self._schedule.brood // 2, leeway)
        )

    def _retune(self, leeway: float) -> Brood:
        parent, centre = self._parent(), self._shop.random.choice(self._places)
        if self._walker.infeasibility > 0 and self._shop.random.random() < 0.5:
            centre = self._shop.slacks(parent.solutions.pressures[0]).min(axis=0).argmin()
        return self._admit(retuned(self._shop, parent, int(centre)))

    def _breed(self, leeway: float) -> Brood:
        population = self._population
        for _ in range(self._schedule.generations):
            if len(children := population.ask(self._schedule.breeding.brood, fills_at_random=False)):
                self._admit(Brood.scored(self._shop.solver, children))
        members, elite = population.population, [population.elite]
        violations = members.violations[:, elite].T
        return Brood(
            members.genomes[elite],
            members.costs[elite],
            violations,
            self._shop.solver.infeasibility(violations),
        )


def _distinct(designs: list[Candidate]) -> list[Candidate]:
    """The best first."""
    return sorted({one.design.tobytes(): one for one in designs}.values(), key=lambda one: one.merit)
