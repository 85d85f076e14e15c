"""Holds a solved design to what the problem requires beyond its load cases."""

import numpy as np
from numpy.typing import NDArray

from comoga.network.network import Network
from comoga.results.result import Result, Violation


def confirmed(result: Result, network: Network, design: NDArray[np.uint8]) -> Result:
    """The result, which is infeasible if its new pipe comes in too many sizes. It then knows its problem."""
    violations = _too_many_sizes(result, network)
    changes = {
        "feasible": result.feasible and not violations,
        "violations": (*result.violations, *violations),
    }
    return result.model_copy(update=changes).about(network.problem)


def _too_many_sizes(result: Result, network: Network) -> list[Violation]:
    used, most = len(result.quantities), network.problem.limits.max_sizes
    if most is None or used <= most:
        return []
    return [Violation(kind="max_sizes", id=None, load_case=network.cases[0].name, value=used, limit=most)]
