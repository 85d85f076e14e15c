"""Where a worker's designs are solved."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Hydraulics, Scores, Solutions
from comoga.network.network import Network
from comoga.platform.rpc.arrays import solution_bytes
from comoga.platform.rpc.remote_evaluator import RemoteEvaluator

_LARGEST_REMOTE_ANSWER = 100_000  # bytes
_FEW_DESIGNS = 16


class SearchHydraulics:
    """Has the evaluators score designs, and solves here any batch whose answer would be large.

    A move that reads every flow and pressure of a batch needs 16 bytes for each pipe that is solved, and
    sending those takes about as long as solving it. Once a solver is built for that, it also takes batches
    of a few designs, which are solved sooner than a call returns. The answers are the same bit for bit.
    """

    def __init__(self, network: Network, remote: RemoteEvaluator) -> None:
        self._network, self.remote = network, remote
        self._solver: Solver | None = None

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        return self._for_small_answers(designs).evaluate(designs)

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: NDArray[np.int32] | None = None,
        pipes: NDArray[np.int32] | None = None,
        detailed: bool = False,
    ) -> Solutions:
        hydraulics = self._for_small_answers(designs)
        if (
            len(designs) * solution_bytes(self._network.problem, nodes, pipes, detailed)
            > _LARGEST_REMOTE_ANSWER
        ):
            hydraulics = self._solver = self._solver or Solver(self._network)
        return hydraulics.simulate(designs, nodes=nodes, pipes=pipes, detailed=detailed)

    def _for_small_answers(self, designs: NDArray[np.uint8]) -> Hydraulics:
        return self._solver if self._solver and len(designs) <= _FEW_DESIGNS else self.remote
