"""The networks that this replica holds, by the hash of their problems."""

import hashlib
from dataclasses import dataclass

from comoga.errors import quoted
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.requirements import WholeProblemSolver
from comoga.network.network import network_of
from comoga.platform.rpc.codec import problem_of
from comoga.platform.rpc.errors import NotFoundError
from comoga.platform.serving.cache import BoundedCache
from comoga.v1 import evaluator_pb2, problem_pb2
from comoga_evaluator import metrics

_OVERHEAD_BYTES = 64 << 10  # of the objects around a network's arrays


@dataclass(frozen=True)
class Held:
    id: str
    solver: WholeProblemSolver


class Networks:
    def __init__(self, capacity_bytes: int, threads: int) -> None:
        self._threads = threads
        self._cache: BoundedCache[Held] = BoundedCache(
            capacity_bytes, lambda held: held.solver.nbytes + _OVERHEAD_BYTES
        )
        metrics.CACHE_BYTES.set_function(lambda: self._cache.weight)
        metrics.CACHE_NETWORKS.set_function(lambda: len(self._cache))

    def of(self, batch: evaluator_pb2.Batch) -> Held:
        if batch.HasField("problem"):
            return self.load(batch.problem)
        if network := self._find(batch.network_id):
            return network
        raise NotFoundError(f"network {quoted(batch.network_id)} is not held here: send its problem")

    def load(self, message: problem_pb2.Problem) -> Held:
        name = hashlib.sha256(message.SerializeToString(deterministic=True)).hexdigest()
        return self._find(name) or self._cache.get_or_build(name, lambda: self._build(name, message))

    def _find(self, name: str) -> Held | None:
        network = self._cache.get(name)
        (metrics.CACHE_HITS if network else metrics.CACHE_MISSES).inc()
        return network

    def _build(self, name: str, message: problem_pb2.Problem) -> Held:
        return Held(name, WholeProblemSolver(Solver(network_of(problem_of(message)), self._threads)))
