"""The potential at a node, whose drop along a pipe depends on the pipe's flow and size alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from comoga.jit.arrays import Floats, Indices
from comoga.jit.compiling import shared
from comoga.network.fluids import ATMOSPHERE_PA, GRAVITY, STANDARD_K
from comoga.network.laws import is_squared
from comoga.network.network import Network
from comoga.network.tiers import tiers_of

Z_CHANGE_RANGE = (-0.6, 0.6)
"""The change in Z, as a share of Z, is held within this, so that any pressure has a potential."""
ROOT_CHANGE_RANGE = (-0.795, 0.51)
"""The same range, as the argument of `pressure_over_root`."""


@shared
def potential_over_square(x: Any) -> Any:
    """∫ 2p / (1 + c·p) dp over p², for x = c·p. It is 2(x − ln(1 + x)) / x², as a series that holds at 0."""
    inverse = 1.0 / (2.0 + x)
    s = x * inverse
    t = s * s
    tail = 1 / 11 + t * (1 / 13 + t * (1 / 15 + t * (1 / 17)))
    return (
        2.0
        * inverse
        * (1.0 - 2.0 * s * inverse * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t * tail)))))
    )


@shared
def pressure_over_root(y: Any) -> Any:
    """The inverse: p over the root of its potential, for y = c × that root. Three of Newton's steps."""
    ratio = 1.0 + y * (1 / 3 + y * (1 / 36))
    for _ in range(3):
        x = y * ratio
        ratio = ratio - (ratio * ratio * potential_over_square(x) - 1.0) * (1.0 + x) / (2.0 * ratio)
    return ratio


@shared
def potential_at(
    pressure_pa: Any, offset_pa: Any, lift: Any, is_squared: bool, z_change_per_pa: float
) -> Any:
    """The square keeps its sign, so that it rises below a vacuum too."""
    base = pressure_pa + offset_pa
    if not is_squared:
        return base * lift
    if z_change_per_pa == 0.0:
        return base * abs(base) * lift
    change = np.minimum(np.maximum(z_change_per_pa * abs(base), Z_CHANGE_RANGE[0]), Z_CHANGE_RANGE[1])
    return base * abs(base) * lift * potential_over_square(change)


@dataclass(frozen=True)
class Potential:
    """potential = (gauge pressure + offset)^power × lift

    For a gas the offset is the air's pressure, and the lift undoes the weight of the gas column. For a liquid
    the offset is the weight of its column, which makes the potential its head. Where Z follows pressure, the
    square becomes ∫ 2p / (1 + c·p) dp, with c the `z_change_per_pa`.
    """

    is_squared: bool
    offset_pa: Floats
    lift: Floats
    air_pa: Floats
    z_change_per_pa: float = 0.0

    def at(self, nodes: Indices) -> "Potential":
        return replace(
            self, offset_pa=self.offset_pa[nodes], lift=self.lift[nodes], air_pa=self.air_pa[nodes]
        )

    def of(self, pressure_pa: Floats) -> Floats:
        """The last axis is by node."""
        return np.asarray(
            potential_at(pressure_pa, self.offset_pa, self.lift, self.is_squared, self.z_change_per_pa)
        )

    def pressure_pa(self, potential: Floats) -> Floats:
        """The inverse of `of`."""
        base = potential / self.lift
        if self.is_squared:
            base = np.sign(base) * np.sqrt(np.abs(base))
        if self.z_change_per_pa:
            base *= pressure_over_root(np.clip(self.z_change_per_pa * np.abs(base), *ROOT_CHANGE_RANGE))
        return base - self.offset_pa


def ignores_height(network: Network) -> bool:
    law = network.problem.flow_law
    return network.fluid.is_gas and law.name == "power" and not law.squared


def air_pressure_pa(network: Network) -> Floats:
    return ATMOSPHERE_PA * (1 - 0.0065 * network.elevation_m / STANDARD_K) ** 5.255


def potential_of(network: Network) -> Potential:
    fluid, height = network.fluid, network.elevation_m
    squared = any(is_squared(law, fluid) for law in network.laws)
    air = air_pressure_pa(network)
    if not fluid.is_gas:
        return Potential(False, fluid.density_kg_m3 * GRAVITY * height, np.ones_like(height), air)
    if ignores_height(network):
        return Potential(False, np.zeros_like(height), np.ones_like(height), air)
    z_change = fluid.z_change_per_pa if squared else 0.0
    column = (2 if squared else 1) * GRAVITY * height / fluid.zrt
    if z_change:  # a column weighs what it does at its tier's pressure
        x = z_change * (tier_pressures_pa(network) + ATMOSPHERE_PA)
        column /= potential_over_square(x) * (1 + x) ** 2
    return Potential(squared, air, np.exp(column), air, z_change)


def tier_pressures_pa(network: Network) -> Floats:
    """By node, the highest setting that feeds its tier."""
    tiers = tiers_of(network.problem)
    return tiers.pressures[tiers.of_node] * network.scales.pressure_pa
