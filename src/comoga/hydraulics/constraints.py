"""Which kinds of violation a problem can have, and the values at which each begins."""

import numpy as np

from comoga.hydraulics.friction import EMPIRICAL
from comoga.hydraulics.limits import KINDS, expansion
from comoga.hydraulics.potential import potential_of
from comoga.hydraulics.resistance import resistances_of
from comoga.jit.arrays import Floats
from comoga.network.fluids import ATMOSPHERE_PA
from comoga.network.network import Case, Network

# Of the absolute pressure: all that a design may be outside a limit. A device holds its setting less exactly.
_ROUNDING, _DEVICE_ROUNDING = 1e-14, 1e-10
_FLOW_ROUNDING = 1e-11
_LEAST_FRICTION = 0.004  # Darcy's factor of a smooth pipe at Re 10⁹ is above this


def constraints_of(network: Network) -> tuple[str, ...]:
    """The columns of the problem's scores."""
    problem, regulators = network.problem, network.problem.regulators
    has_injection = any((case.demand_m3_s < 0).any() for case in network.cases)
    has_one_way = network.is_non_return.any() or network.has_check_valve.any() or bool(problem.devices)
    applies = {
        "max_pressure": any(np.isfinite(case.max_pa).any() for case in network.cases),
        "velocity": problem.limits.max_velocity is not None or may_reach_sound(network),
        "upstream": problem.limits.upstream_rule,
        "regulator": any(regulator.min_differential is not None for regulator in regulators),
        "capacity": np.isfinite(network.capacity_m3_s).any()
        or any(regulator.capacity or regulator.models for regulator in regulators)
        or (has_injection and has_one_way),
        "rating": np.isfinite(network.rating_pa).any(),
        "disconnected": network.genome.may_be_unbuilt.any() or any(r.optional for r in regulators),
    }
    return tuple(kind for kind in KINDS if applies.get(kind, True))


def pressure_bounds(network: Network, case: Case) -> tuple[Floats, Floats]:
    """The least and the greatest pressure that pass at each node, in the problem's unit."""
    return -ceiling_of(network, -case.min_pa), ceiling_of(network, case.max_pa)


def ceiling_of(network: Network, limit_pa: Floats) -> Floats:
    """The greatest pressure that passes an upper limit, in the problem's unit."""
    rounding = _DEVICE_ROUNDING if len(network.device_start) else _ROUNDING
    return (limit_pa + rounding * (np.abs(limit_pa) + ATMOSPHERE_PA)) / network.scales.pressure_pa


def most_flow(capacity: Floats) -> Floats:
    """The greatest flow that passes, so that demands which add up to a capacity do."""
    return capacity * (1 + _FLOW_ROUNDING)


def sound_speed(network: Network) -> float:
    """The greatest velocity that passes: just under the isothermal speed of sound, with Z at no pressure."""
    return float(np.sqrt(network.fluid.zrt)) * (1 - 1e-12) if network.fluid.is_gas else np.inf


def velocity_limit(network: Network) -> float:
    """What a search sizes for: the problem's own limit, or the speed of sound if that is lower."""
    return float(min(network.problem.limits.max_velocity or np.inf, sound_speed(network)))


def may_reach_sound(network: Network) -> bool:
    """False where gas at the speed of sound would break a pressure limit anyway, as in most street mains."""
    fluid, cases = network.fluid, network.cases
    if not fluid.is_gas or not len(network.start):
        return False
    if len(network.device_start) or any((case.demand_m3_s < 0).any() for case in cases):
        return True
    potential = potential_of(network)
    resistances = resistances_of(network, potential)
    # A shut source has no limits, but lies between nodes that have.
    limits_pa = np.array([np.fmax(case.min_pa, case.source_pa) for case in cases])
    limits_pa[np.isinf(limits_pa)] = np.nan
    span = np.nanmax(potential.of(limits_pa)) - np.nanmin(potential.of(limits_pa))
    lowest_pa = max(float(np.nanmin(limits_pa + potential.air_pa)), 1.0)
    expansion_factor = expansion(fluid.expansion_pa, abs(fluid.z_change_per_pa), lowest_pa)
    near_sound = 0.6 * sound_speed(network)  # with a wide margin
    flows = near_sound / expansion_factor * np.pi / 4 * network.bore_m[:-1] ** 2
    for index, (law, sizes) in enumerate(zip(resistances.laws, resistances.sizes_by_law, strict=True)):
        gradient = (
            sizes["resistance"][:-1] * flows**law.exponent * (1 if law.kind == EMPIRICAL else _LEAST_FRICTION)
        )
        pipes = np.flatnonzero(network.pipe_law == index)
        gentlest = np.append(gradient, np.inf)[network.genome.menus].min(axis=1)
        if (resistances.run[pipes] * gentlest[network.genome.pipe_menu[pipes]] <= span).any():
            return True
    return False
