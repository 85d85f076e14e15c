"""Warnings: what holds by the numbers, but a planner should know."""

from collections.abc import Iterator

import numpy as np

from comoga.errors import quoted
from comoga.hydraulics.limits import STILL
from comoga.hydraulics.potential import ignores_height, potential_of
from comoga.jit.arrays import Floats
from comoga.network.laws import is_squared
from comoga.network.network import Case, Network

_LOW_PA, _HIGH_PA = 10_000.0, 700_000.0
# The gauge pressures at which each law is customarily used, by name and whether it is squared.
_RANGES_PA = {
    ("pole", False): (0.0, 7_500.0),
    ("renouard", False): (0.0, _LOW_PA),
    ("renouard", True): (_LOW_PA, np.inf),
    ("spitzglass", False): (0.0, 6_900.0),
    ("spitzglass", True): (6_900.0, np.inf),
    ("mueller", True): (0.0, _HIGH_PA),
    ("igt", True): (0.0, 3_500_000.0),
    ("weymouth", True): (_HIGH_PA, np.inf),
    ("panhandle-a", True): (_HIGH_PA, np.inf),
    ("panhandle-b", True): (_HIGH_PA, np.inf),
}
_FITTED_TO_NATURAL_GAS = ("pole", "renouard", "spitzglass", "weymouth", "panhandle-a", "panhandle-b")
_LIGHT_GAS = 0.4  # relative density
_IDEAL_GAS_PA = 1_000_000.0
_MOST_NAMED = 10


def design_warnings(network: Network, pressures: Floats, flows: Floats) -> list[str]:
    """`pressures` and `flows` are by load case."""
    return [
        *_about_the_model(network),
        *_about_the_loads(network),
        *_about_the_solution(network, pressures, flows),
    ]


def _about_the_model(network: Network) -> Iterator[str]:
    problem, fluid, law = network.problem, network.fluid, network.problem.flow_law
    highest = max(float(np.nanmax(case.source_pa)) for case in network.cases)

    def shown(pascals: float) -> str:
        return f"{pascals / network.scales.pressure_pa:.4g} {problem.units.pressure}"

    low, high = _RANGES_PA.get((law.name, is_squared(law, fluid)), (-np.inf, np.inf))
    if not low <= highest <= high:
        meant = f"up to {shown(high)}" if highest > high else f"from {shown(low)} up"
        yield (
            f"This form of the {law.name} law is meant for pressures {meant}, and the highest source is at "
            f"{shown(highest)}. The colebrook law holds at any pressure."
        )
    if law.name in _FITTED_TO_NATURAL_GAS and fluid.relative_density < _LIGHT_GAS:
        yield f"The {law.name} law was not fitted to a gas this light. The colebrook law holds for any gas."
    if (
        fluid.is_gas
        and highest > _IDEAL_GAS_PA
        and problem.fluid.compressibility is None
        and law.name != "power"
    ):
        yield f"The gas is taken as ideal, which at {shown(highest)} it is not. Give its compressibility."
    if ignores_height(network) and network.elevation_m.any():
        yield "The unsquared power law ignores the nodes' elevations."
    has_hydrogen = problem.fluid.name == "hydrogen" or problem.fluid.hydrogen_fraction
    if has_hydrogen and law.name == "power":
        yield "The power law takes no account of the gas, so hydrogen does not change its drops."
    if (has_hydrogen or problem.fluid.name in ("biomethane", "propane")) and problem.units.flow != "kW":
        yield (
            f"Demands are in {problem.units.flow}, so they do not keep their energy when the gas changes. "
            "If they were worked out for natural gas, give them in kW."
        )
    first = problem.cases[0]
    if first.closed_pipes or first.closed_sources:
        yield (
            f"The first load case, {quoted(first.name)}, closes something. Listed cases replace the default "
            "one, so list normal operation first to have it checked."
        )


def _about_the_loads(network: Network) -> Iterator[str]:
    problem, potential = network.problem, potential_of(network)
    if not any(case.demand_m3_s.any() for case in network.cases):
        yield "No node has a demand, so this says nothing of the network under load."
    for case in network.cases:
        # Without a flow source, nothing lifts a node above the strongest pressure source.
        is_beyond = potential.of(case.min_pa) > np.nanmax(potential.of(case.source_pa))
        beyond = np.flatnonzero(is_beyond & (case.demand_m3_s > 0))
        if len(beyond) and (case.demand_m3_s >= 0).all():
            others = f" and {len(beyond) - 1:,} more" if len(beyond) > 1 else ""
            yield (
                f"No sizes can work{_during(network, case)}: the minimum pressure at "
                f"{quoted(problem.nodes[beyond[0]].id)}{others} is more than any source gives there with no "
                f"flow. Are all pressures in {problem.units.pressure}?"
            )


def _during(network: Network, case: Case) -> str:
    return f" in load case {quoted(case.name)}" if network.problem.load_cases else ""


def _about_the_solution(network: Network, pressures: Floats, flows: Floats) -> Iterator[str]:
    nodes = network.problem.nodes
    for case, pressure, flow in zip(network.cases, pressures, flows, strict=True):
        taken_in = np.bincount(network.end, flow, len(nodes)) - np.bincount(network.start, flow, len(nodes))
        sinks = case.sources[taken_in[case.sources] > STILL * np.abs(flow).max(initial=0)]
        during = _during(network, case)
        for node in sinks[:_MOST_NAMED]:
            yield (
                f"Source {quoted(nodes[node].id)} takes in {taken_in[node]:.4g} {network.problem.units.flow}"
                f"{during}. A governor would shut instead: close it, or raise its pressure."
            )
        if len(sinks) > _MOST_NAMED:
            yield f"{len(sinks) - _MOST_NAMED:,} more sources take in flow{during}."
        unreached = np.flatnonzero(np.isnan(pressure) & (case.demand_m3_s == 0) & np.isfinite(case.min_pa))
        if len(unreached):
            names = ", ".join(quoted(nodes[node].id) for node in unreached[:_MOST_NAMED])
            more = f" and {len(unreached) - _MOST_NAMED:,} more" if len(unreached) > _MOST_NAMED else ""
            yield f"No supply reaches {names}{more}{during}. With no demand there, no limit applies."
