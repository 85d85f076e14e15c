"""COMOGA for any constrained problem in integers."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import ValidationError

from comoga.errors import Fault, InputError
from comoga.evolve.evolution import Criterion, Evolution
from comoga.evolve.population import Genomes
from comoga.evolve.random import new_stream
from comoga.evolve.settings import ComogaSettings
from comoga.jit.arrays import Floats
from comoga.schema_faults import schema_faults

Evaluate = Callable[[NDArray[np.int64]], tuple[ArrayLike, ArrayLike]]


@dataclass(frozen=True)
class Minimum:
    """The cheapest feasible design found or, without one, that with the least sum of violations."""

    design: NDArray[np.int64]
    cost: float
    feasible: bool
    violations: NDArray[np.float64]
    evaluations: int


def minimize(
    evaluate: Evaluate,
    cardinalities: Sequence[int],
    *,
    seed: int = 0,
    max_evaluations: int | None = None,
    parameters: Mapping[str, float] | None = None,
) -> Minimum:
    """Searches the designs in which gene i takes a value from 0 to `cardinalities[i] - 1`.

    `evaluate(designs)` takes an array of shape (n, genes), and returns the costs, of shape (n,), and the
    violations, of shape (n, constraints). A violation of zero or less is satisfied.
    """
    settings = _checked_settings(cardinalities, seed, max_evaluations, parameters)
    budget = sys.maxsize if max_evaluations is None else max_evaluations
    # Only the first answer tells how many constraints there are.
    stream = new_stream(seed)
    designs = Evolution(cardinalities, [], settings, stream).ask(budget)
    costs, violations = _scores(evaluate, designs, None)
    constraints = violations.shape[1]
    evolution = Evolution(cardinalities, [Criterion()] * constraints, settings, stream)
    evolution.tell(designs, costs, violations)
    while not evolution.is_stalled and evolution.evaluations < budget:
        if len(designs := evolution.ask(budget - evolution.evaluations)):
            evolution.tell(designs, *_scores(evaluate, designs, constraints))
    population, elite = evolution.population, evolution.elite
    return Minimum(
        design=population.genomes[elite].astype(np.int64),
        cost=float(population.costs[elite]),
        feasible=not population.violations[:, elite].any(),
        violations=population.violations[:, elite].copy(),
        evaluations=evolution.evaluations,
    )


def _checked_settings(
    cardinalities: Sequence[int],
    seed: int,
    max_evaluations: int | None,
    parameters: Mapping[str, float] | None,
) -> ComogaSettings:
    counts = np.asarray(cardinalities)
    if counts.ndim != 1 or counts.dtype.kind not in "iu" or not 1 <= counts.min() <= counts.max() < 2**31:
        raise InputError("cardinalities must be a list of whole numbers from 1 to 2**31 - 1")
    if seed < 0:
        raise InputError("seed must be at least 0")
    if max_evaluations is not None and max_evaluations < 1:
        raise InputError("max_evaluations must be at least 1")
    try:
        return ComogaSettings.model_validate(parameters or {})
    except ValidationError as error:
        faults = schema_faults(error, ComogaSettings)
        raise InputError(Fault(f"parameter {path[0]}", message, path) for path, message in faults) from None


def _scores(evaluate: Evaluate, designs: Genomes, constraints: int | None) -> tuple[Floats, Floats]:
    costs, violations = (np.asarray(part, np.float64) for part in evaluate(designs.astype(np.int64)))
    violations = violations[:, None] if violations.ndim == 1 else violations
    count = len(designs)
    if costs.shape != (count,) or violations.ndim != 2 or len(violations) != count:
        raise InputError(
            f"evaluate must return the shapes ({count},) and ({count}, constraints) for {count} designs, "
            f"not {costs.shape} and {violations.shape}"
        )
    if constraints not in (None, violations.shape[1]):
        raise InputError(
            f"evaluate returned {constraints} constraints at first, and now {violations.shape[1]}"
        )
    if np.isnan(costs).any() or np.isnan(violations).any():
        raise InputError("evaluate returned NaN. Give a design that cannot be scored a large violation")
    return costs, np.maximum(violations, 0)
