"""comoga.v1.EvaluatorService."""
# ruff: noqa: N802

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.scores import Scores
from comoga.platform.rpc import arrays
from comoga.platform.rpc.errors import LimitError
from comoga.v1 import evaluator_pb2 as pb
from comoga.v1.evaluator_pb2_grpc import EvaluatorServiceServicer
from comoga_evaluator import metrics
from comoga_evaluator.networks import Held, Networks

_MAX_ANSWER_BYTES = 512 << 20


class EvaluatorServicer(EvaluatorServiceServicer):
    def __init__(self, networks: Networks) -> None:
        self._networks = networks

    def LoadNetwork(self, request: pb.LoadNetworkRequest, context: Any) -> pb.LoadNetworkResponse:
        held = self._networks.load(request.problem)
        genome = held.solver.network.genome
        return pb.LoadNetworkResponse(
            network_id=held.id,
            genes=genome.names,
            cardinalities=genome.cardinalities.tolist(),
            constraints=held.solver.constraints,
        )

    def Evaluate(self, request: pb.EvaluateRequest, context: Any) -> pb.EvaluateResponse:
        held, designs = self._unpack(request.batch)
        started = time.perf_counter()
        scores = held.solver.evaluate(designs)
        _count(held, scores, time.perf_counter() - started)
        return pb.EvaluateResponse(scores=arrays.scores_message(scores, held.id))

    def Simulate(self, request: pb.SimulateRequest, context: Any) -> pb.SimulateResponse:
        held, designs = self._unpack(request.batch)
        nodes, pipes = arrays.selection_of(request, "nodes"), arrays.selection_of(request, "pipes")
        each = arrays.solution_bytes(held.solver.network.problem, nodes, pipes, request.detailed)
        if len(designs) * each > _MAX_ANSWER_BYTES:
            raise LimitError(
                f"the answer would pass the limit of {_MAX_ANSWER_BYTES >> 20} MiB: ask for less"
            )
        started = time.perf_counter()
        solutions = held.solver.simulate(designs, nodes=nodes, pipes=pipes, detailed=request.detailed)
        _count(held, solutions.scores, time.perf_counter() - started)
        return arrays.solutions_message(solutions, held.id)

    def _unpack(self, batch: pb.Batch) -> tuple[Held, NDArray[np.uint8]]:
        if batch.count > arrays.MAX_BATCH:
            raise LimitError(f"the batch has {batch.count:,} designs, and the limit is {arrays.MAX_BATCH:,}")
        held = self._networks.of(batch)
        return held, arrays.designs_of(batch, len(held.solver.network.genome.names))


def _count(held: Held, scores: Scores, seconds: float) -> None:
    metrics.EVALUATIONS.inc(len(scores.cost))
    metrics.BATCH_SIZE.observe(len(scores.cost))
    metrics.BATCH_SECONDS.observe(seconds)
    if failures := np.count_nonzero(scores.violations[:, held.solver.constraints.index("unsolved")]):
        metrics.SOLVER_FAILURES.inc(int(failures))
