"""Compiling before the clock starts."""

from functools import cache

from comoga.evolve import evolution
from comoga.hydraulics import evaluator
from comoga.hydraulics.drops import physics_of
from comoga.network.validation import parse_problem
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


@cache
def precompile(method: str = "hybrid") -> None:
    """Compiles the solver and a method's kernels, or loads them from the cache, on a tiny ring."""
    evaluator.warm_up()
    physics = physics_of(parse_problem(_RING))
    size_for_gradient(
        physics, evaluator.Solver(physics.network).simulate(physics.network.genome.widest[None]), 1.0
    )
    if method != "heuristic":
        evolution.warm_up()
    if method == "hybrid":
        island, network = Island(method, 0, allowance=10_000), physics.network
        solver = BudgetedSolver(island, evaluator.Solver(network), nominal_violations(network), Stop())
        Hybrid(physics, HybridSettings(), seed=0).try_every_move(solver)
