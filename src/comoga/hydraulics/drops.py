"""What each size would do to a pipe at a given flow, for methods that size from flows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comoga.hydraulics.friction import Law, drop_and_slope, first_half
from comoga.hydraulics.potential import Potential, potential_of
from comoga.hydraulics.resistance import Resistances, resistances_of
from comoga.jit.arrays import Floats, Indices
from comoga.jit.compiling import kernel
from comoga.jit.lanes import WIDTH, everywhere
from comoga.jit.rows import rows_at
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem


@kernel
def fill_drops(law: Law, sizes: Floats, run: float, fittings: float, flow: float, drops: Floats) -> None:
    """One pipe's drop in every size. `sizes` is `Physics.size_rows`, and `drops` as long as its rows."""
    resistance, inverse_bore, roughness = rows_at(sizes[0], 0), rows_at(sizes[1], 0), rows_at(sizes[2], 0)
    out = rows_at(drops, 0)
    for row in range(len(drops) // WIDTH):
        half = first_half(law, everywhere(flow), inverse_bore[row], roughness[row])
        out[row] = drop_and_slope(
            law, everywhere(flow), run * resistance[row], inverse_bore[row], roughness[row], fittings, half
        )[0]


@kernel
def _fill_table(law: Law, sizes: Floats, run: Floats, fittings: Floats, flows: Floats, table: Floats) -> None:
    for pipe in range(len(flows)):
        fill_drops(law, sizes, run[pipe], fittings[pipe], flows[pipe], table[pipe])


@dataclass(frozen=True)
class Physics:
    """A network with its potential and its flow law."""

    network: Network
    potential: Potential
    resistances: Resistances

    @cached_property
    def size_rows_by_law(self) -> Floats:
        """For each law: resistance, inverse bore and roughness by size, padded to whole rows of lanes."""
        sizes = self.resistances.sizes_by_law
        columns = np.stack([sizes[name] for name in ("resistance", "inverse_bore", "roughness")], axis=1)
        return np.pad(columns, ((0, 0), (0, 0), (0, -sizes.shape[1] % WIDTH)), "edge")

    @property
    def size_rows(self) -> Floats:
        """Those of the first law."""
        return np.asarray(self.size_rows_by_law[0])

    def drops(self, pipes: Indices, flows_m3_s: Floats) -> Floats:
        """The drop in potential at these flows, by pipe and place in its menu. Infinite for "unbuilt"."""
        resistances, genome = self.resistances, self.network.genome
        table = np.empty((len(pipes), self.size_rows.shape[1]))
        for index, (law, size_rows) in enumerate(zip(resistances.laws, self.size_rows_by_law, strict=True)):
            rows = np.flatnonzero(self.network.pipe_law[pipes] == index)
            run, fittings, part = resistances.run[pipes[rows]], resistances.fittings[pipes[rows]], table[rows]
            _fill_table(law, size_rows, run, fittings, np.abs(flows_m3_s[rows]), part)
            table[rows] = part
        table[:, genome.unbuilt] = np.inf
        return np.take_along_axis(table, genome.menus[genome.pipe_menu[pipes]], axis=1)


def physics_of(problem: Problem) -> Physics:
    return network_physics(network_of(problem))


def network_physics(network: Network) -> Physics:
    potential = potential_of(network)
    return Physics(network, potential, resistances_of(network, potential))
