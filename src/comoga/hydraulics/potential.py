"""The potential at a node, whose drop along a pipe depends on the pipe's flow and size alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.network.fluids import ATMOSPHERE_PA, GRAVITY, STANDARD_K
from comoga.network.laws import is_squared
from comoga.network.network import Network


@dataclass(frozen=True)
class Potential:
    """potential = (gauge pressure + offset)^power × lift

    For a gas the offset is the air's pressure, and the lift undoes the weight of the gas column. For a liquid
    the offset is the weight of its column, which makes the potential its head.
    """

    is_squared: bool
    offset_pa: NDArray[np.float64]
    lift: NDArray[np.float64]
    air_pa: NDArray[np.float64]

    def at(self, nodes: NDArray[np.int32]) -> "Potential":
        return Potential(self.is_squared, self.offset_pa[nodes], self.lift[nodes], self.air_pa[nodes])

    def of(self, pressure_pa: NDArray[np.float64]) -> NDArray[np.float64]:
        """The last axis is by node. The square keeps its sign, so that it rises below a vacuum too."""
        base = pressure_pa + self.offset_pa
        return (base * np.abs(base) if self.is_squared else base) * self.lift


def ignores_height(network: Network) -> bool:
    law = network.problem.flow_law
    return network.fluid.is_gas and law.name == "power" and not law.squared


def potential_of(network: Network) -> Potential:
    fluid, height = network.fluid, network.elevation_m
    squared = is_squared(network.problem.flow_law, fluid)
    air = ATMOSPHERE_PA * (1 - 0.0065 * height / STANDARD_K) ** 5.255
    if not fluid.is_gas:
        return Potential(False, fluid.density_kg_m3 * GRAVITY * height, np.ones_like(height), air)
    if ignores_height(network):
        return Potential(False, np.zeros_like(height), np.ones_like(height), air)
    return Potential(squared, air, np.exp((2 if squared else 1) * GRAVITY * height / fluid.zrt), air)
