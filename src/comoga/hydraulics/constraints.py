"""Which kinds of violation a problem can have: the columns of its scores."""

import numpy as np

from comoga.hydraulics.limits import KINDS
from comoga.network.network import Network


def constraints_of(network: Network) -> tuple[str, ...]:
    limits = network.problem.limits
    applies = {
        "max_pressure": any(np.isfinite(case.max_pa).any() for case in network.cases),
        "velocity": limits.max_velocity is not None,
        "upstream": limits.upstream_rule,
        "disconnected": network.genome.may_be_unbuilt.any(),
    }
    return tuple(kind for kind in KINDS if applies.get(kind, True))
