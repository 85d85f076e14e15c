"""What an evaluator answers, wherever it runs. Numbers are in the problem's units."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Scores:
    """For each design its cost, and by how much it breaks each constraint; zero is satisfied."""

    cost: NDArray[np.float64]
    violations: NDArray[np.float64]

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return ~np.asarray(self.violations.any(axis=1))


@dataclass(frozen=True)
class Solutions:
    """Solved designs, as arrays of (design, load case, node or link). The links are the pipes, then devices.

    A pressure is NaN at a node that no supply reaches, and everywhere if an injection has nowhere to go.
    Below a vacuum it is not physical, and only says how far off the design is.
    """

    scores: Scores
    pressures: NDArray[np.float64]
    flows: NDArray[np.float64]
    velocities: NDArray[np.float64]
    """Has no pipes unless the simulation was `detailed`."""
    upstream_excess: NDArray[np.float64]
    """By how much each pipe is wider than the upstream rule allows. Likewise."""


class Hydraulics(Protocol):
    """The seam between a search and the solver, which may be local or behind gRPC."""

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores: ...

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: NDArray[np.int32] | None = None,
        pipes: NDArray[np.int32] | None = None,
        detailed: bool = False,
    ) -> Solutions:
        """Also the flows and pressures: at these positions in the problem's lists, or everywhere."""
        ...
