"""The velocity limit as a least potential: a gas is slower where it is denser."""

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.limits import base_velocity
from comoga.jit.arrays import Floats, Indices


def potentials_needed(physics: Physics, nodes: Indices, flows_m3_s: Floats, bores_m: Floats) -> Floats:
    """At these nodes, for these flows to keep to the limit in these bores. It may be infinite either way."""
    fluid, limit = physics.network.fluid, physics.network.problem.limits.max_velocity
    over = base_velocity(flows_m3_s, 1 / np.maximum(bores_m, 1e-6)) / (limit or np.inf)
    if limit is None or not fluid.is_gas:
        return np.where(over > 1, np.inf, -np.inf)
    # The inverse of `limits.expansion`.
    potential, ideal_pa = physics.potential.at(nodes), over * fluid.density_kg_m3 * fluid.zrt
    relief = 1 - ideal_pa * fluid.z_change_per_pa
    absolute_pa = ideal_pa / np.where(relief > 0, relief, 1)
    return np.where(relief > 0, potential.of(absolute_pa - potential.air_pa), np.inf)
