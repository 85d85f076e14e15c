"""The solver behind gRPC."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import grpc
import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.scores import Scores, Solutions
from comoga.network.problem import Problem, ReadingLog
from comoga.platform.rpc import arrays
from comoga.platform.rpc.codec import problem_message
from comoga.platform.rpc.errors import NotFoundError
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.platform.rpc.status import error_of, is_server_gone
from comoga.v1 import evaluator_pb2 as pb
from comoga.v1 import problem_pb2
from comoga.v1.evaluator_pb2_grpc import EvaluatorServiceStub

_DEADLINE_S = 300.0
_RETRY_PAUSES_S = (0.02, 0.2)
_CALL_BYTES = 4 << 20  # a batch is split so that no request or answer is much larger
# A real call, since a health check would pass with a wrong token.
_PROBE = pb.LoadNetworkRequest(
    problem=problem_pb2.Problem(
        limits=problem_pb2.Limits(min_pressure=0), nodes=[problem_pb2.Node(id="S", pressure=1)]
    )
)

_Answer = TypeVar("_Answer", pb.EvaluateResponse, pb.SimulateResponse)


class EvaluatorPool:
    """The evaluator replicas, taking calls in turn."""

    def __init__(self, addresses: str, credentials: Credentials) -> None:
        self._name = f"the evaluator at {addresses}"
        self._metadata = credentials.metadata
        self._channel = open_channel(addresses, credentials)
        self.stub = EvaluatorServiceStub(self._channel)

    def call(self, method: Callable[..., _Answer], request: Any) -> _Answer:
        """A call that finds its replica gone is repeated, and so reaches another."""
        pauses = iter(_RETRY_PAUSES_S)
        while True:
            try:
                return method(request, timeout=_DEADLINE_S, metadata=self._metadata)
            except grpc.RpcError as failure:
                if not is_server_gone(failure) or (pause := next(pauses, None)) is None:
                    raise error_of(failure, self._name) from None
            time.sleep(pause)

    def outage(self, wait_s: float) -> str | None:
        """Why no replica serves this caller, after waiting this long for one; `None` if one does."""
        for waits in (True, False):  # only a call that does not wait is told why it failed
            try:
                self.stub.LoadNetwork(_PROBE, timeout=wait_s, metadata=self._metadata, wait_for_ready=waits)
            except grpc.RpcError as failure:
                reason = str(error_of(failure, self._name))
            else:
                return None
        return reason

    def close(self) -> None:
        self._channel.close()


class RemoteEvaluator:
    """The `Hydraulics` of one problem, with the same answers as the local one."""

    def __init__(self, pool: EvaluatorPool, problem: Problem) -> None:
        self._pool = pool
        self._problem = problem
        self._message = problem_message(_hydraulic_part(problem))
        self._network_id = ""
        self._told: set[str] | None = None

    def load(self) -> None:
        """Has a replica prepare the network now, which the first call would otherwise wait for."""
        self.evaluate(np.empty((0, 0), np.uint8))

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        parts = []
        for part in _split(designs, arrays.SCORE_BYTES):
            answer = self._call(self._pool.stub.Evaluate, pb.EvaluateRequest(), part)
            parts.append(arrays.scores_of(answer.scores))
        return _joined_scores(parts)

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: NDArray[np.int32] | None = None,
        pipes: NDArray[np.int32] | None = None,
        detailed: bool = False,
    ) -> Solutions:
        request = pb.SimulateRequest(
            nodes=arrays.selection_message(nodes), pipes=arrays.selection_message(pipes), detailed=detailed
        )
        parts = [
            arrays.solutions_of(self._call(self._pool.stub.Simulate, request, part))
            for part in _split(designs, arrays.solution_bytes(self._problem, nodes, pipes, detailed))
        ]
        if len(parts) == 1:
            return parts[0]
        joined = (np.concatenate([getattr(part, name) for part in parts]) for name in arrays.SOLUTION_ARRAYS)
        return Solutions(_joined_scores([part.scores for part in parts]), *joined)

    def _call(
        self,
        method: Callable[..., _Answer],
        request: pb.EvaluateRequest | pb.SimulateRequest,
        designs: NDArray[np.uint8],
    ) -> _Answer:
        request.batch.Clear()
        arrays.put_designs(request.batch, designs)
        if self._network_id and self._told is None:
            request.batch.network_id = self._network_id
            try:
                return self._pool.call(method, request)
            except NotFoundError:
                self._told = set()
        # The next call goes to the next replica, not the one that missed. So the problem rides with every
        # batch until the calls have gone round.
        request.batch.problem.CopyFrom(self._message)
        answer = self._pool.call(method, request)
        self._network_id, replica = answer.scores.network_id, answer.scores.replica
        if (told := self._told) is not None:
            self._told = None if replica in told else told | {replica}
        return answer


def _hydraulic_part(problem: Problem) -> Problem:
    """What a `Solver` reads. Outages and `max_sizes` would add columns, and are checked by whoever asks."""
    limits = problem.limits.model_copy(update={"max_sizes": None})
    return problem.model_copy(update={"limits": limits, "outages": None, "reading": ReadingLog()})


def _split(designs: NDArray[np.uint8], answer_bytes: int) -> list[NDArray[np.uint8]]:
    size = min(arrays.MAX_BATCH, max(1, _CALL_BYTES // max(answer_bytes, designs.shape[1])))
    return [designs[first : first + size] for first in range(0, max(len(designs), 1), size)]


def _joined_scores(parts: list[Scores]) -> Scores:
    if len(parts) == 1:
        return parts[0]
    return Scores(np.concatenate([p.cost for p in parts]), np.concatenate([p.violations for p in parts]))
