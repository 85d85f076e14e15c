"""One run of a genetic algorithm, driven by ask and tell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comoga.evolve.breeding import breed
from comoga.evolve.population import STATUS, Genomes, Population, Scheme
from comoga.evolve.random import Stream, new_stream
from comoga.evolve.replacement import admit
from comoga.evolve.settings import ComogaSettings, GeneticSettings
from comoga.jit.arrays import Floats, indices, records


@dataclass(frozen=True)
class Criterion:
    """A constraint. `nominal` is a typical violation; the rest is its penalty, where there is one."""

    nominal: float = 1.0
    weight: float = 0.0
    growth: float = 0.0
    exponent: float = 1.0


class Evolution:
    """COMOGA with `ComogaSettings`, and with any other settings the penalty GA."""

    def __init__(
        self,
        cardinalities: ArrayLike,
        criteria: Sequence[Criterion],
        settings: GeneticSettings,
        stream: Stream,
    ) -> None:
        genes, size = indices(cardinalities), settings.population
        # The penalty GA is the scheme that never selects by bare cost.
        adaptation = settings if isinstance(settings, ComogaSettings) else ComogaSettings(p_cost=0, epsilon=0)
        self._settings = settings
        self._is_exhausted = False
        self._scheme = Scheme(
            cardinalities=genes,
            salts=np.random.SeedSequence(0).generate_state(len(genes), np.uint64) | np.uint64(1),
            criteria=records(**{key: [float(vars(c)[key]) for c in criteria] for key in vars(Criterion())}),
            is_penalised=adaptation is not settings,
            crossover_rate=settings.crossover_rate,
            crossover_bias=settings.crossover_bias,
            mutation_rate=settings.mutation_rate,
            creep_rate=settings.creep_rate,
            tau=adaptation.tau,
            epsilon=adaptation.epsilon,
            band=adaptation.band,
            verdicts=np.zeros(size, np.int64),
        )
        self.population = Population(
            genomes=np.zeros((size, len(genes)), np.uint8 if genes.max(initial=0) <= 256 else np.int32),
            fingerprints=np.zeros(size, np.uint64),
            costs=np.zeros(size),
            violations=np.zeros((len(criteria), size)),
            infeasibility=np.zeros(size),
            standings=np.zeros(size),
            shares=np.zeros(adaptation.window),
            status=np.zeros(1, STATUS),
            stream=stream,
        )
        self._status = self.population.status[0]
        self._status["p_cost"] = adaptation.p_cost

    @property
    def members(self) -> int:
        return int(self._status["members"])

    @property
    def elite(self) -> int:
        """The cheapest feasible member or, without one, the least violating."""
        return int(self._status["elite"])

    @property
    def evaluations(self) -> int:
        return int(self._status["evaluations"])

    @property
    def p_cost(self) -> float | None:
        return None if self._scheme.is_penalised else float(self._status["p_cost"])

    @property
    def feasible_share(self) -> float:
        return float(np.count_nonzero(self.population.infeasibility[: self.members] == 0)) / max(
            self.members, 1
        )

    @property
    def is_stalled(self) -> bool:
        idle = self.evaluations - int(self._status["improved_at"])
        return self._is_exhausted or idle >= self._settings.stall_evaluations

    def ask(self, at_most: int, fills_at_random: bool = True) -> Genomes:
        """The next genomes to score: random ones until the population is full. None if all are known."""
        vacant = len(self.population.costs) - self.members if fills_at_random else 0
        count = min(at_most, vacant or self._settings.brood)
        children = np.empty((count, len(self._scheme.salts)), self.population.genomes.dtype)
        bred = breed(self.population, self._scheme, vacant > 0, children, np.empty(count, np.uint64))
        self._is_exhausted = bred == 0 < count
        return children[:bred]

    def tell(self, genomes: Genomes, costs: Floats, violations: Floats) -> None:
        """Takes in scored genomes, which need not have been asked for."""
        scores = (np.require(array, np.float64, ("C", "W")) for array in (costs, violations))
        admit(self.population, self._scheme, np.require(genomes, requirements=("C", "W")), *scores)

    def save(self) -> dict[str, Any]:
        return {**self.population._asdict(), "status": self._status.tolist()}

    def restore(
        self, saved: Mapping[str, Any], score: Callable[[Genomes], tuple[Floats, Floats]] | None = None
    ) -> None:
        """If other constraints were saved, `score` gives the members' costs and violations anew."""
        if score and len(saved["violations"]) != len(self._scheme.criteria):
            if members := saved["status"][0]:
                genomes = np.array(saved["genomes"][:members])
                self.tell(genomes, *score(genomes))
            return
        for name, array in self.population._asdict().items():
            array[:] = tuple(saved[name]) if name == "status" else saved[name]


def warm_up() -> None:
    """Compiles the kernels, or loads them from the cache."""
    evolution = Evolution([2], [Criterion()], ComogaSettings(), new_stream(0))
    evolution.tell(evolution.ask(1), np.zeros(1), np.zeros((1, 1)))
