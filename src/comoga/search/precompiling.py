"""Compiling before the clock starts.

numba compiles one kernel at a time. So on a first run with a second core, another process compiles the
hybrid's moves into the shared cache while this one compiles the solver.
"""

import gc
import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import cache

import numpy as np
from numpy.typing import NDArray

from comoga.cores import granted_cores
from comoga.evolve import evolution
from comoga.hydraulics import evaluator
from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.drops import Physics, physics_of
from comoga.hydraulics.scores import Hydraulics, Scores, Solutions
from comoga.jit.arrays import Indices
from comoga.jit.compiling import announcing
from comoga.network.fluids import resolve_fluid
from comoga.network.problem import Problem
from comoga.network.validation import parse_problem
from comoga.search.bounds.looped import method as looped
from comoga.search.budget import BudgetedSolver, nominal_violations
from comoga.search.hybrid.method import Hybrid
from comoga.search.island import Island
from comoga.search.paper.gradient import size_for_gradient
from comoga.search.parameters import HybridSettings
from comoga.search.stop import Stop

_RING = {
    "limits": {"min_pressure": 20},
    "catalogue": [{"id": str(bore), "diameter": bore, "cost": bore, "roughness": 0} for bore in (20, 50, 99)],
    "nodes": [{"id": "S", "pressure": 30}, {"id": "A", "demand": 30}, {"id": "B", "demand": 20}],
    "pipes": [{"id": a + b, "from": a, "to": b, "length": 100} for a, b in ("SA", "AB", "BS")],
}


def precompile(method: str = "hybrid", problem: Problem | None = None) -> None:
    """Compiles the solver and a method's kernels, or loads them from the cache. The solver for devices is
    compiled only if the problem may need it."""
    _precompile(method, problem is not None and _may_need_devices(problem))


@cache
def _precompile(method: str, devices: bool) -> None:
    physics, helpers = physics_of(parse_problem(_RING)), []
    with ExitStack() as stack:

        def start_helper() -> None:
            if method == "hybrid" and granted_cores() > 1:
                with suppress(OSError):
                    helpers.append(stack.enter_context(_helper()))
                    stack.callback(helpers[0].kill)

        with announcing(start_helper):
            evaluator.warm_up(devices)
        if helpers:
            looped.warm_up()  # most networks have loops, and there is time to spare
            helpers[0].wait()
    solver = evaluator.Solver(physics.network)
    size_for_gradient(physics, solver.simulate(physics.network.genome.widest[None]), 1.0)
    if method != "heuristic":
        evolution.warm_up()
    if method == "hybrid":
        _try_moves(physics, solver)


def _may_need_devices(problem: Problem) -> bool:
    """A source that may have to shut counts as a device."""
    sources = [node for node in problem.nodes if node.pressure is not None]
    are_unequal = len({(node.pressure, node.elevation) for node in sources}) > 1
    are_unequal |= len(sources) > 1 and any(case.source_pressures for case in problem.cases)
    is_gas = resolve_fluid(problem.fluid).is_gas
    may_shut = any(is_gas if node.backflow is None else not node.backflow for node in sources)
    return (
        bool(problem.devices)
        or any(pipe.check_valve or pipe.flow_law for pipe in problem.pipes)
        or (may_shut and (are_unequal or any((node.demand or 0) < 0 for node in problem.nodes)))
    )


def _try_moves(physics: Physics, hydraulics: Hydraulics) -> None:
    island, nominal = Island("hybrid", 0, evaluation_budget=10_000), nominal_violations(physics.network)
    Hybrid(physics, HybridSettings(), seed=0).try_every_move(
        BudgetedSolver(island, hydraulics, nominal, Stop())
    )


def _helper() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-c", f"from {__name__} import compile_moves; compile_moves()"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)


def compile_moves() -> None:
    """What the other process runs."""
    gc.disable()  # compiling makes millions of objects, and the process soon ends
    physics = physics_of(parse_problem(_RING))
    _try_moves(physics, _Zeros(physics))
    evolution.warm_up()


class _Zeros:
    """Arrays of the solver's shapes, with which the moves can be compiled before the solver is."""

    def __init__(self, physics: Physics) -> None:
        self._network = physics.network

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        return Scores(np.zeros(len(designs)), np.zeros((len(designs), len(constraints_of(self._network)))))

    def simulate(
        self,
        designs: NDArray[np.uint8],
        *,
        nodes: Indices | None = None,
        pipes: Indices | None = None,
        detailed: bool = False,
    ) -> Solutions:
        pressures = np.zeros((len(designs), 1, len(self._network.elevation_m if nodes is None else nodes)))
        flows = np.zeros((3, len(designs), 1, len(self._network.start if pipes is None else pipes)))
        return Solutions(self.evaluate(designs), pressures, *flows)
