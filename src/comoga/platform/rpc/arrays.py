"""The evaluator's arrays as packed messages, and back, bit for bit."""

import secrets
from collections.abc import Sized
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from comoga.errors import Fault, InputError
from comoga.hydraulics.scores import Scores, Solutions
from comoga.network.problem import Problem
from comoga.v1 import evaluator_pb2 as pb

MAX_BATCH = 65_536
_REPLICA = secrets.token_hex(8)  # this process
SCORE_BYTES = 128  # at most, for one design
_FLOAT, _POSITION = np.dtype("<f8"), np.dtype("<i4")
SOLUTION_ARRAYS = ("pressures", "flows", "velocities", "upstream_excess")


def designs_of(batch: pb.Batch, genes: int) -> NDArray[np.uint8]:
    designs = np.frombuffer(batch.designs, np.uint8)
    if len(designs) != batch.count * genes:
        message = f"has {len(designs):,} bytes, not {batch.count:,} designs of {genes:,} genes"
        raise InputError([Fault("designs", message, ("batch", "designs"))])
    return designs.reshape(batch.count, genes)


def selection_message(positions: NDArray[np.int32] | None) -> pb.Selection | None:
    return None if positions is None else pb.Selection(positions=np.asarray(positions, _POSITION).tobytes())


def selection_of(request: pb.SimulateRequest, field: Literal["nodes", "pipes"]) -> NDArray[np.int32] | None:
    if not request.HasField(field):
        return None
    packed = getattr(request, field).positions
    if len(packed) % _POSITION.itemsize:
        raise InputError([Fault(field, "must be whole int32 positions", (field, "positions"))])
    return np.frombuffer(packed, _POSITION).astype(np.int32)


def scores_message(scores: Scores, network_id: str) -> pb.Scores:
    return pb.Scores(
        network_id=network_id,
        replica=_REPLICA,
        constraint_count=scores.violations.shape[1],
        cost=_packed(scores.cost),
        violations=_packed(scores.violations),
    )


def scores_of(message: pb.Scores) -> Scores:
    cost = _unpacked(message.cost)
    return Scores(cost, _unpacked(message.violations).reshape(len(cost), message.constraint_count))


def solutions_message(solutions: Solutions, network_id: str) -> pb.SimulateResponse:
    message = pb.SimulateResponse(scores=scores_message(solutions.scores, network_id))
    for name in SOLUTION_ARRAYS:
        array, packed = getattr(solutions, name), getattr(message, name)
        packed.shape.extend(array.shape)
        packed.values = _packed(array)
    return message


def solutions_of(message: pb.SimulateResponse) -> Solutions:
    arrays = (getattr(message, name) for name in SOLUTION_ARRAYS)
    return Solutions(
        scores_of(message.scores), *(_unpacked(a.values).reshape(tuple(a.shape)) for a in arrays)
    )


def solution_bytes(problem: Problem, nodes: Sized | None, pipes: Sized | None, detailed: bool) -> int:
    """What one solved design takes in an answer, at most."""
    readings = len(problem.nodes if nodes is None else nodes)
    readings += (len(problem.pipes) + len(problem.devices) if pipes is None else len(pipes)) * (
        3 if detailed else 1
    )
    return SCORE_BYTES + _FLOAT.itemsize * readings * (len(problem.load_cases) or 1)


def _packed(array: NDArray[np.float64]) -> bytes:
    return array.astype(_FLOAT, copy=False).tobytes()


def _unpacked(values: bytes) -> NDArray[np.float64]:
    return np.frombuffer(values, _FLOAT).astype(np.float64)
