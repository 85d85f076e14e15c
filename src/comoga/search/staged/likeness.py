"""How far designs differ, for finding alternatives."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Floats
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.staged.stage import Design, Judged

LEAST_DIFFERENCE = 0.05  # of the sized length


class Likeness:
    def __init__(self, network: Network) -> None:
        self._genome = network.genome
        lengths = np.array([pipe.length for pipe in network.problem.pipes], float)
        self.sized_lengths: Floats = np.where(network.genome.pipe_gene == NO_GENE, 0.0, lengths)
        self.least_length = LEAST_DIFFERENCE * float(self.sized_lengths.sum()) * (1 + 1e-12)

    def shortfall(self, pipe_sizes: NDArray[np.uint8], others: Sequence[Design]) -> Floats:
        """By how much designs, as rows of each pipe's size, are too like the others. Zero if they are not."""
        total = np.zeros(len(pipe_sizes))
        for other in others:
            differing = (pipe_sizes != self._genome.pipe_sizes(other)) @ self.sized_lengths
            total += np.maximum(1 - differing / self.least_length, 0.0)
        return total

    def distinct(self, designs: Iterable[Judged]) -> list[Judged]:
        """The best feasible design, and after it each that differs clearly from all before it."""
        chosen: list[Judged] = []
        for one in sorted(designs, key=lambda one: one.merit):
            sizes = self._genome.pipe_sizes(one.design)[None]
            if one.infeasibility == 0 and not self.shortfall(sizes, [c.design for c in chosen])[0]:
                chosen.append(one)
        return chosen
