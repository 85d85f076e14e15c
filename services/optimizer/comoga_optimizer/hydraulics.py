"""Where a worker's designs are solved."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Scores, Solutions
from comoga.network.network import Network
from comoga.platform.rpc.arrays import solution_bytes
from comoga.platform.rpc.remote_evaluator import RemoteEvaluator

LARGEST_REMOTE_ANSWER = 100_000  # bytes


class SearchHydraulics:
    """Has the evaluators score designs, and solves here any batch whose answer would be large.

    A move that reads every flow and pressure of a batch needs 16 bytes for each pipe that is solved, and
    sending those takes about as long as solving it. The answers are the same bit for bit.
    """

    def __init__(self, network: Network, remote: RemoteEvaluator) -> None:
        self._network, self.remote = network, remote

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._network)

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        return self.remote.evaluate(designs)

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: NDArray[np.int32] | None = None,
        pipes: NDArray[np.int32] | None = None,
        detailed: bool = False,
    ) -> Solutions:
        answer_bytes = len(designs) * solution_bytes(self._network.problem, nodes, pipes, detailed)
        hydraulics = self._solver if answer_bytes > LARGEST_REMOTE_ANSWER else self.remote
        return hydraulics.simulate(designs, nodes=nodes, pipes=pipes, detailed=detailed)
