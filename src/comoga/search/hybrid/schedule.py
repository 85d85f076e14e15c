"""How the hybrid spends its effort on a network of a given size. None of it depends on a clock."""

from dataclasses import dataclass

import numpy as np

from comoga.evolve.settings import ComogaSettings
from comoga.network.network import Network
from comoga.search.epoch_length import EPOCH_WORK, design_work
from comoga.search.hybrid import tuning
from comoga.search.parameters import HybridSettings


@dataclass(frozen=True)
class Schedule:
    settings: HybridSettings
    genes: int
    islands: int
    visits: int
    """Districts that an island anneals in an epoch, where the islands share a design."""
    epoch_rounds: int
    round_work: int
    first_cycle: int
    """Its number of rounds. Each round makes one move."""
    children: int
    """Of one move."""
    merges: int
    """Attempts to put the accepted children of a move together."""
    seeds: int
    generations: int
    """Of one breeding move."""
    breeding: ComogaSettings

    @property
    def is_shared(self) -> bool:
        """Whether the islands work on one design, as each could not finish its own."""
        return self.genes > tuning.LARGE

    @property
    def epoch_work(self) -> int:
        """What one island does in an epoch, in the units of `epoch_length`."""
        return self.epoch_rounds * self.round_work * self.visits

    def cycle_rounds(self, cycle: int) -> int:
        rounds = int(self.first_cycle * self.settings.cycle_length * (1 + cycle / 2)) + 1
        return rounds + (-rounds % self.epoch_rounds if self.is_shared else 0)

    def heat(self, cycle: int, random: np.random.Generator) -> float:
        """A cycle's first temperature, in steps of cost."""
        if cycle == 0:
            return tuning.FIRST_CYCLE_HEAT * self.settings.heat
        share = tuning.SHARED_HEAT if self.is_shared else tuning.HEAT_SPREAD ** random.uniform(-1, 1)
        return self.settings.heat * float(share)


def schedule_of(network: Network, settings: HybridSettings) -> Schedule:
    genes, nodes = len(network.genome.names), len(network.elevation_m)
    has_sites = any(regulator.optional for regulator in network.problem.regulators)
    is_small, is_shared = genes <= tuning.SMALL, genes > tuning.LARGE
    islands = settings.islands or (8 if is_shared else 4)
    visits = 1 + nodes // tuning.NODES_FOR_A_VISIT
    share_solved = min(1.0, 2 * tuning.DISTRICT_NODES / nodes) if is_shared else 1.0
    # A round solves about 130 designs. Handling one costs as much again, and resizing a node 20 times that.
    round_work = int(130 * (2 * design_work(network) * share_solved + 20 * min(nodes, 250)))
    first_cycle = 4 + genes // tuning.GENES_PER_ROUND // (islands * visits if is_shared else 1)
    return Schedule(
        settings=settings,
        genes=genes,
        islands=islands,
        visits=visits,
        epoch_rounds=max(
            2, min(EPOCH_WORK // round_work, first_cycle // 4 if is_shared else 2 * first_cycle)
        ),
        round_work=round_work,
        first_cycle=first_cycle,
        children=64 if genes <= tuning.MEDIUM or is_shared else 96,
        merges=1 if genes <= tuning.MEDIUM else 3,
        seeds=8 if is_small else (16 if has_sites else 2) if genes <= tuning.LARGE else 1,
        generations=4 if is_small else 1,
        breeding=ComogaSettings(
            population=100 if is_small else 40 if genes <= tuning.LARGE else 10,
            brood=512 if is_small else 128,
            mutation_rate=min(0.025, 0.5 / genes),
            creep_rate=min(0.05, 1.5 / genes),
        ),
    )
