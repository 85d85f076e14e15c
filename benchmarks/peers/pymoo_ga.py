"""pymoo's GA, as its manual sets it up for integers, sizing a liquid network on EPANET."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.peers.solvers import Epanet


def run_pymoo(
    document: Mapping[str, Any], termination: tuple[str, float], seed: int = 0
) -> list[tuple[float, float]]:
    """The seconds and the cost at which each better feasible design was found."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    epanet, catalogue, pipes, limits = (
        Epanet(document),
        *(document[k] for k in ("catalogue", "pipes", "limits")),
    )
    prices, lengths = np.array([size["cost"] for size in catalogue]), np.array([p["length"] for p in pipes])
    areas = np.pi / 4 * (np.array([size["diameter"] for size in catalogue]) / 1000) ** 2
    is_limited = np.array(["pressure" not in node for node in document["nodes"]])
    history: list[tuple[float, float]] = []

    def violation(design: NDArray[np.int64]) -> float:
        sizes = zip(pipes, design.tolist(), strict=True)
        epanet.lay({pipe["id"]: catalogue[size]["id"] for pipe, size in sizes})
        epanet.solve()
        worst = limits["min_pressure"] - epanet.pressures()[is_limited].min()
        if "max_velocity" in limits:
            worst = max(worst, (np.abs(epanet.flows()) / 3600 / areas[design]).max() - limits["max_velocity"])
        return float(worst)

    class Sizing(Problem):
        def _evaluate(self, designs: NDArray[np.int64], out: dict[str, Any], *_: Any, **__: Any) -> None:
            designs = designs.astype(int)
            out["F"], out["G"] = prices[designs] @ lengths, np.array([violation(d) for d in designs])
            best = out["F"][out["G"] <= 0].min(initial=np.inf)
            if best < (history[-1][1] if history else np.inf):
                history.append((time.perf_counter() - began, float(best)))

    problem = Sizing(n_var=len(pipes), n_obj=1, n_ieq_constr=1, xl=0, xu=len(catalogue) - 1, vtype=int)
    operator = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(100, IntegerRandomSampling(), crossover=SBX(**operator), mutation=PM(**operator))
    began = time.perf_counter()
    minimize(problem, algorithm, termination, seed=seed)
    return history
