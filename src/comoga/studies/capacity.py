"""How much more demand or supply each node can take."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.requirements import RequiredOutages
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, Indices, indices
from comoga.network.outages import Loss
from comoga.network.problem import Problem
from comoga.results.check import result_of
from comoga.results.result import Result
from comoga.studies.answers import CapacityStudy, LimitingFactor, NodeCapacity
from comoga.studies.headroom import Scenario, lower_to_limit
from comoga.studies.questions import OnProgress, Sizes, as_it_stands, check_question, in_batches


def capacity(
    problem: Problem,
    sizes: Sizes | Result | None = None,
    *,
    nodes: Iterable[str] | None = None,
    injection: bool = False,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> CapacityStudy:
    """For each node alone, the most demand that can be added in every load case, and what limits it.

    With `injection` it is the most supply. Each figure was solved and found to hold, and is within 0.5% of
    the limit. `on_progress` is told how many are done, and of how many. Once `cancelled()`, it gives those.
    """
    names = _asked_nodes(problem, nodes)
    network, design = check_question(problem, sizes, names)
    solver = Solver(network)
    stands = as_it_stands(result_of(network, design, solver))
    if stands["feasible"]:
        position = {node.id: place for place, node in enumerate(problem.nodes)}
        places = indices([position[name] for name in names])
        scenarios = list(_scenarios(solver, design, -1.0 if injection else 1.0))
        answer = partial(_capacities, scenarios, places, cancelled)
        found = in_batches(network, len(names), answer, threads, on_progress, cancelled)
    else:
        broken = LimitingFactor.model_validate(stands["violations"][0], from_attributes=True)
        found = [NodeCapacity(flow=0.0, limited_by=broken)] * len(names)
    capacities = dict(zip(names, found, strict=False))
    complete = len(found) == len(names)
    return CapacityStudy(**stands, complete=complete, injection=injection, capacities=capacities).about(
        problem
    )


def _asked_nodes(problem: Problem, nodes: Iterable[str] | None) -> list[str]:
    if nodes is None:
        return [node.id for node in getattr(problem, "nodes", ()) if node.pressure is None]
    return list(dict.fromkeys([nodes] if isinstance(nodes, str) else map(str, nodes)))


def _scenarios(solver: Solver, design: NDArray[np.uint8], sign: float) -> Iterator[Scenario]:
    """Each load case, and each outage that the problem requires the design to survive."""
    network = solver.network
    for index, case in enumerate(network.cases):
        solve = partial(solver.simulate_variations, design, index)
        yield Scenario(case.name, network, index, design, solve, sign)
    if (required := network.problem.outages) is not None:
        outages = RequiredOutages(network.problem)

        def solve_without(loss: Loss, added_node: Indices, **more: object) -> Solutions:
            return outages.simulate(design, [loss] * len(added_node), added_node=added_node, **more)

        # The outages' factor scales all of the first load case's demand, and so the added demand too.
        scale = sign if sign < 0 else required.demand_factor
        for loss in outages.losses if scale else ():
            yield Scenario(loss.case_name, outages.network, 0, design, partial(solve_without, loss), scale)


def _capacities(
    scenarios: list[Scenario], places: Indices, cancelled: Callable[[], bool] | None, rows: slice
) -> list[NodeCapacity]:
    """Nothing, if it is cancelled on the way."""
    nodes = places[rows]
    flows: Floats = np.full(len(nodes), np.inf)
    limits: dict[int, LimitingFactor] = {}
    for scenario in scenarios:
        if cancelled and cancelled():
            return []
        limits |= lower_to_limit(scenario, nodes, flows)
    return [
        NodeCapacity(flow=flow if row in limits else None, limited_by=limits.get(row))
        for row, flow in enumerate(flows.tolist())
    ]
