"""Whether a verdict depends on where flow is taken to become turbulent."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.friction import LAMINAR_UNTIL
from comoga.hydraulics.scores import Solutions
from comoga.network.laws import DARCY_LAWS
from comoga.network.network import Network
from comoga.network.problem import FlowLaw
from comoga.network.tiers import node_tiers

_EARLY_TURBULENCE = 2320.0  # the Reynolds number that other gas programs take
_WORTH_SAYING = 1e-3  # of the pressure that a tier may lose; two programs differ by as much anyway


def transition_warnings(network: Network, design: NDArray[np.uint8], solutions: Solutions) -> Iterator[str]:
    """Solves a feasible design again with the earlier transition, which gives the greater drops."""
    problem, default = network.problem, FlowLaw().turbulent_from
    if problem.flow_law.turbulent_from != default or not solutions.scores.feasible[0]:
        return
    is_darcy = np.array([law.name in DARCY_LAWS for law in network.laws])[network.pipe_law]
    mass_flows = (
        np.abs(solutions.flows[0, :, : len(is_darcy)])
        * network.scales.flow_m3_s
        * network.fluid.density_kg_m3
    )
    at_unit_reynolds = (
        np.pi
        / 4
        * network.fluid.viscosity_pa_s
        * problem.flow_law.efficiency
        * network.bore_m[network.genome.pipe_sizes(design)]
    )
    is_between = (
        is_darcy & (mass_flows > LAMINAR_UNTIL * at_unit_reynolds) & (mass_flows < default * at_unit_reynolds)
    )
    if not is_between.any():
        return
    laws = tuple(law.model_copy(update={"turbulent_from": _EARLY_TURBULENCE}) for law in network.laws)
    pressures = Solver(replace(network, laws=laws)).simulate(design[None]).pressures[0]
    floors = np.array([case.min_pa for case in network.cases]) / network.scales.pressure_pa
    shortfalls = np.nan_to_num(floors - pressures, nan=-np.inf)
    case, node = np.unravel_index(shortfalls.argmax(), shortfalls.shape)
    tiers = node_tiers(problem)
    if shortfalls[case, node] > 0 and shortfalls[case, node] > _WORTH_SAYING * (
        np.nanmax(pressures[case, tiers == tiers[node]]) - floors[case, node]
    ):
        short = f"{quoted(problem.nodes[node].id)} is {shortfalls[case, node]:.2g} {problem.units.pressure}"
        yield (
            f"The verdict depends on the friction between Reynolds numbers 2000 and {default:g}. If flow is "
            f"turbulent from {_EARLY_TURBULENCE:g}, as some programs take it, {short} below its minimum. "
            f"To be on the safe side, set flow_law.turbulent_from to {_EARLY_TURBULENCE:g}."
        )
