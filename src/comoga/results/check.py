"""One design, solved from scratch and written up as a result."""

from collections.abc import Iterable, Iterator, Mapping
from math import fsum

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Hydraulics, Solutions
from comoga.jit.arrays import Floats
from comoga.network.doubts.collecting import input_warnings
from comoga.network.network import Network, network_of
from comoga.network.problem import Link, Node, Problem
from comoga.network.rounding import significant
from comoga.results.critical import critical_of, tier_summaries
from comoga.results.duties import duties_of, with_exact_settings
from comoga.results.margins import is_real
from comoga.results.requirements import confirmed
from comoga.results.result import CaseState, Quantity, Result, Violation
from comoga.results.totals import input_totals
from comoga.results.violations import is_trapped, violations_of
from comoga.results.warnings import design_warnings


def check(problem: Problem, sizes: Mapping[str, str | None] | None = None) -> Result:
    """Solves one design, given as a catalogue id for each pipe and a model for each regulator that has any.

    An existing pipe that it omits is kept.
    """
    network = network_of(problem)
    design = network.genome.design(sizes or {})
    return result_of(network, design, Solver(network))


def result_of(network: Network, design: NDArray[np.uint8], hydraulics: Hydraulics) -> Result:
    solutions, problem = hydraulics.simulate(design[None], detailed=True), network.problem
    is_solved, feasible = bool(solutions.scores.violations[0, -1] == 0), bool(solutions.scores.feasible[0])
    pressures = np.array(
        [
            with_exact_settings(network, *pair)
            for pair in zip(network.cases, solutions.pressures[0], strict=True)
        ]
    )
    if not is_solved:
        pressures[:] = np.nan
    first, *others = (_state(network, design, solutions, case, row) for case, row in enumerate(pressures))
    unsolved = Violation(kind="unsolved", id=None, load_case=first.name, value=None, limit=None)
    violations = tuple(violations_of(network, design, solutions)) if is_solved else ()
    result = Result(
        units=problem.units,
        feasible=feasible and not violations,
        cost=cost_of(network, design),
        sizes=network.genome.sizes(design),
        pressures=first.pressures,
        flows=first.flows,
        velocities=first.velocities,
        supplies=first.supplies,
        devices=first.devices,
        load_cases=tuple(others),
        critical=critical_of(network, pressures, feasible),
        tiers=tuple(tier_summaries(network, pressures, feasible)),
        violations=violations or (() if feasible else (unsolved,)),
        quantities=tuple(_quantities(network, design)),
        notes=problem.reading.notes,
        input=input_totals(problem),
        warnings=tuple(doubt.text for doubt in input_warnings(problem))
        + tuple(design_warnings(network, design, solutions) if is_solved else ()),
    )
    return confirmed(result, network, design)


def cost_of(network: Network, design: NDArray[np.uint8]) -> float:
    models = [model.cost for model in network.genome.models(design).values() if model]
    return _total(np.append(_pipe_costs(network, design), models))


def _pipe_costs(network: Network, design: NDArray[np.uint8]) -> Floats:
    return network.pipe_costs[np.arange(len(network.start)), network.genome.pipe_values(design)]


def _total(values: Floats) -> float:
    return float(significant(fsum(values)))


def _state(
    network: Network, design: NDArray[np.uint8], solutions: Solutions, index: int, pressures: Floats
) -> CaseState:
    problem, case, pipes = network.problem, network.cases[index], len(network.start)
    flows = np.where(is_trapped(pressures), np.nan, solutions.flows[0, index])
    is_one_way = network.link_is_one_way
    flows[is_one_way] = np.maximum(flows[is_one_way], 0.0)  # of rounding
    shown = np.where(is_real(network, pressures), pressures, np.nan)
    has_speed = (
        ~np.isnan(shown[network.start] + shown[network.end])
        | (flows[:pipes] == 0)
        | (not network.fluid.is_gas)
    )
    velocities = np.where(
        has_speed & ~np.isnan(flows[:pipes]), solutions.velocities[0, index, :pipes], np.nan
    )
    duties = () if is_trapped(pressures) else tuple(duties_of(network, design, case, shown, flows))

    def by_id(items: Iterable[Node | Link], values: Floats) -> dict[str, float | None]:
        numbers = (values + 0.0).astype(object)  # without negative zeros
        numbers[np.isnan(values)] = None
        return dict(zip((item.id for item in items), numbers, strict=True))

    return CaseState(
        name=case.name,
        pressures=by_id(problem.nodes, shown),
        flows=by_id((*problem.pipes, *problem.devices), flows),
        velocities=by_id(problem.pipes, velocities),
        supplies={duty.id: duty.flow for duty in duties if duty.kind == "source"},
        devices=duties,
    )


def _quantities(network: Network, design: NDArray[np.uint8]) -> Iterator[Quantity]:
    problem, sizes, costs = network.problem, network.genome.pipe_sizes(design), _pipe_costs(network, design)
    lengths = np.array([pipe.length for pipe in problem.pipes])
    for size, entry in sorted(enumerate(problem.catalogue), key=lambda pair: pair[1].diameter):
        is_bought = (sizes == size) & (network.genome.existing != size)
        if is_bought.any():
            yield Quantity(
                size=entry.id,
                diameter=entry.diameter,
                material=entry.material,
                pipes=int(is_bought.sum()),
                length=_total(lengths[is_bought]),
                cost=_total(costs[is_bought]),
            )
