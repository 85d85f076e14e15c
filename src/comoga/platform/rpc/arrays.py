"""The evaluator's arrays as packed messages, and back, bit for bit."""

import secrets
from collections.abc import Sized
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from comoga.errors import Fault, InputError
from comoga.hydraulics.scores import Scores, Solutions
from comoga.network.problem import Problem
from comoga.platform.rpc.errors import LimitError
from comoga.v1 import evaluator_pb2 as pb

MAX_BATCH = 65_536
_REPLICA = secrets.token_hex(8)  # this process
SCORE_BYTES = 128  # at most, for one design
_FLOAT, _POSITION = np.dtype("<f8"), np.dtype("<i4")
_CHANGE_BYTES = 5
_LEAST_WORTH_COMPARING = 20_000  # bytes of designs
_MOST_CHANGED_GENES = 64 << 20  # a short request must not unpack into all of the memory
SOLUTION_ARRAYS = ("pressures", "flows", "velocities", "upstream_excess")


def put_designs(batch: pb.Batch, designs: NDArray[np.uint8]) -> None:
    """As changes to a parent, where that is much shorter."""
    batch.count, designs = len(designs), designs.astype(np.uint8, copy=False)
    if len(designs) > 2 and designs.size >= _LEAST_WORTH_COMPARING:
        # The first design has changes of its own, which the second and the last outvote.
        parent = np.where(designs[1] == designs[-1], designs[1], designs[0])
        differs = designs != parent
        if np.count_nonzero(differs) * _CHANGE_BYTES < designs.size // 2:
            positions = np.flatnonzero(differs)
            batch.designs = parent.tobytes()
            batch.changes.positions = positions.astype(_POSITION).tobytes()
            batch.changes.values = designs.ravel()[positions].tobytes()
            return
    batch.designs = designs.tobytes()


def designs_of(batch: pb.Batch, genes: int) -> NDArray[np.uint8]:
    designs = np.frombuffer(batch.designs, np.uint8)
    count = 1 if batch.HasField("changes") else batch.count
    if len(designs) != count * genes:
        message = f"has {len(designs):,} bytes, not {count:,} designs of {genes:,} genes"
        raise InputError([Fault("designs", message, ("batch", "designs"))])
    return _changed(designs, batch) if batch.HasField("changes") else designs.reshape(count, genes)


def _changed(parent: NDArray[np.uint8], batch: pb.Batch) -> NDArray[np.uint8]:
    size, values = batch.count * len(parent), np.frombuffer(batch.changes.values, np.uint8)
    if size > _MOST_CHANGED_GENES:
        raise LimitError(f"the batch has {size:,} genes in all, and the limit is {_MOST_CHANGED_GENES:,}")
    packed = batch.changes.positions
    positions = np.frombuffer(packed if len(packed) == len(values) * _POSITION.itemsize else b"", _POSITION)
    if (
        positions.nbytes != len(packed)
        or len(positions) != len(values)
        or ((positions < 0) | (positions >= size)).any()
    ):
        message = f"needs one int32 position, from 0 to {size - 1:,}, for each value"
        raise InputError([Fault("changes", message, ("batch", "changes"))])
    designs = np.tile(parent, (batch.count, 1))
    designs.ravel()[positions] = values
    return designs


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
