"""The local evaluator."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from comoga.errors import InputError, quoted
from comoga.hydraulics.cases import CaseSolver, Changes, Request
from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.drops import network_physics
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.scores import Scores, Solutions
from comoga.hydraulics.solver.batch import price_batch
from comoga.jit.arrays import Indices, indices
from comoga.jit.lanes import WIDTH
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.network.validation import parse_problem

_NOWHERE = indices([])
_WORTH_A_THREAD = 100_000  # pipes solved; handing over less costs more than it saves
_BYTES_PER_ELEMENT = 1500  # of a node or a pipe in the problem, as Python objects


class Solver:
    """The batch solver on one network: the local `Hydraulics`. Threads may share it."""

    def __init__(self, network: Network, threads: int = 1) -> None:
        self.network = network
        self.constraints = constraints_of(network)
        physics = network_physics(network)
        self._cases = [CaseSolver(physics, case, "velocity" in self.constraints) for case in network.cases]
        self._columns = indices([KINDS.index(kind) for kind in self.constraints])
        self._all_nodes = np.arange(len(network.elevation_m), dtype=np.int32)
        self._all_links = np.arange(len(network.link_start), dtype=np.int32)
        self._threads = threads

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it holds."""
        elements = len(self.network.start) + len(self.network.elevation_m)
        plans = sum(_bytes_in(case.planned.plan) + 40 * elements for case in self._cases)
        return plans + _BYTES_PER_ELEMENT * elements + 2 * self.network.pipe_costs.nbytes

    def with_threads(self, threads: int) -> "Solver":
        """The same solver, splitting a large batch over so many threads."""
        twin = copy(self)
        twin._threads = threads
        return twin

    def evaluate(self, designs: ArrayLike) -> Scores:
        return self.simulate(designs, nodes=_NOWHERE, pipes=_NOWHERE).scores

    def simulate(
        self,
        designs: ArrayLike,
        *,
        nodes: Indices | None = None,
        pipes: Indices | None = None,
        detailed: bool = False,
    ) -> Solutions:
        batch = self._as_batch(designs)
        solutions, request = self._blank(batch, len(self._cases), self._columns, nodes, pipes, detailed)

        def solve(part: Request) -> None:
            for index, case in enumerate(self._cases):
                case.solve(part, index)

        first, *others = self._parts(len(batch))
        handed_over = [_pool(self._threads).submit(solve, request.rows(part)) for part in others]
        solve(request.rows(first) if others else request)
        for future in handed_over:
            future.result()
        return solutions

    def simulate_variations(
        self,
        design: ArrayLike,
        case: int,
        *,
        added_node: ArrayLike = -1,
        added_demand_m3_s: ArrayLike = 0.0,
        lost_link: ArrayLike = -1,
        lost_source: ArrayLike = -1,
        nodes: Indices | None = None,
        pipes: Indices | None = None,
        detailed: bool = False,
    ) -> Solutions:
        """One design in one load case, once for each variation, on the calling thread.

        A variation adds demand at a node, and loses one link or one source; -1 is none. The solutions have
        this load case alone, and a column of violations for each of `KINDS`. Nodes that are cut off count
        as `disconnected`, and the rest are solved.
        """
        node, demand, link, source = np.broadcast_arrays(
            np.atleast_1d(added_node), added_demand_m3_s, lost_link, lost_source
        )
        batch = np.repeat(self._as_batch(np.asarray(design)[None]), len(node), axis=0)
        solutions, request = self._blank(batch, 1, indices(range(len(KINDS))), nodes, pipes, detailed)
        changes = Changes(indices(node), np.array(demand, float), indices(link), indices(source))
        self._cases[case].solve_changed(request, changes)
        return solutions

    def _blank(
        self,
        batch: NDArray[np.uint8],
        cases: int,
        columns: Indices,
        nodes: Indices | None,
        links: Indices | None,
        detailed: bool,
    ) -> tuple[Solutions, Request]:
        """Priced solutions, and the request that fills them in."""
        network = self.network
        costs = np.full(len(batch), network.fixed_cost)
        if not price_batch(network.gene_costs, network.genome.cardinalities, batch, costs):
            raise self._out_of_range(batch)
        nodes, links = _chosen(self._all_nodes, nodes, "node"), _chosen(self._all_links, links, "pipe")
        pressures, flows = (
            np.empty((len(batch), cases, len(nodes))),
            np.empty((len(batch), cases, len(links))),
        )
        outputs = (pressures, flows, *np.zeros((2, len(batch), cases, len(links) if detailed else 0)))
        violations = np.zeros((len(batch), len(columns)))
        return Solutions(Scores(costs, violations), *outputs), Request(
            batch, columns, violations, nodes, links, outputs
        )

    def _parts(self, count: int) -> list[slice]:
        blocks = -(-count // WIDTH)
        work = count * len(self.network.start) * len(self._cases)
        parts = max(1, min(self._threads, blocks, work // _WORTH_A_THREAD))
        return [slice(a, b) for a, b in pairwise(WIDTH * (blocks * i // parts) for i in range(parts + 1))]

    def _as_batch(self, designs: ArrayLike) -> NDArray[np.uint8]:
        genes = len(self.network.genome.names)
        try:
            batch = np.asarray(designs)
        except ValueError as error:
            raise InputError(f"designs must all have {genes} genes") from error
        if batch.ndim != 2 or batch.shape[1] != genes:
            raise InputError(f"designs must have the shape (n, {genes}), not {batch.shape}")
        if batch.size and batch.dtype != np.uint8:
            if batch.dtype.kind not in "iu":
                raise InputError(f"designs must be integers, not {batch.dtype}")
            if batch.min() < 0 or batch.max() > np.iinfo(np.uint8).max:
                raise self._out_of_range(batch)
        # One array type, or numba compiles the kernel again.
        return np.require(batch, np.uint8, ("C", "W"))

    def _out_of_range(self, batch: NDArray[np.integer]) -> InputError:
        genome = self.network.genome
        design, gene = np.argwhere((batch < 0) | (batch >= genome.cardinalities))[0]
        return InputError(
            f"design {design}: gene {quoted(genome.names[gene])} must be from 0 to "
            f"{genome.cardinalities[gene] - 1}, not {batch[design, gene]}"
        )


class Evaluator:
    """Scores batches of designs for a problem, on the calling thread."""

    def __init__(self, problem: Problem) -> None:
        from comoga.hydraulics.requirements import WholeProblemSolver  # which is built on this module

        self._solver = WholeProblemSolver(Solver(network_of(problem)))

    @property
    def genes(self) -> tuple[str, ...]:
        """The pipe, group or regulator that each column of a design sizes."""
        return self._solver.network.genome.names

    @property
    def cardinalities(self) -> tuple[int, ...]:
        """How many choices each gene has."""
        return tuple(self._solver.network.genome.cardinalities.tolist())

    @property
    def constraints(self) -> tuple[str, ...]:
        """The kind of violation in each column of the scores."""
        return self._solver.constraints

    def evaluate(self, designs: ArrayLike) -> Scores:
        """Solves an integer array of shape (n, genes)."""
        return self._solver.evaluate(designs)

    def sizes(self, design: ArrayLike) -> dict[str, str | None]:
        """One design as the sizes and regulator models that `comoga.check` takes."""
        batch = np.asarray(design)[None]
        self.evaluate(batch)
        return self._solver.network.genome.sizes(batch[0].astype(np.uint8))


def warm_up(devices: bool = False) -> None:
    """Compiles the solver, or loads it from the cache. The one for devices takes longer."""
    lone_source = parse_problem({"limits": {"min_pressure": 0}, "nodes": [{"id": "S", "pressure": 1}]})
    solver = Solver(network_of(lone_source))
    solver.evaluate([[]])
    if devices:
        solver.simulate_variations([], 0)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "comoga-solver")


def _chosen(every: Indices, wanted: Indices | None, noun: str) -> Indices:
    if wanted is None:
        return every
    if len(wanted) and not 0 <= wanted.min() <= wanted.max() < len(every):
        raise InputError(f"a {noun}'s position must be from 0 to {len(every) - 1}")
    return wanted


def _bytes_in(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_bytes_in, value))
    return value.nbytes if isinstance(value, np.ndarray) else 0
