"""Warnings: what holds by the numbers, but a planner should know."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.hydraulics.diversity import built_links
from comoga.hydraulics.limits import STILL
from comoga.hydraulics.potential import ignores_height, potential_of, tier_pressures_pa
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats
from comoga.network.fluids import WATER_RANGE_C
from comoga.network.laws import SQUARED_ABOVE_PA, is_squared
from comoga.network.network import Case, Network
from comoga.results.margins import supplies_at
from comoga.results.transition import transition_warnings
from comoga.results.violations import is_trapped

_HIGH_PA = 700_000.0
# The gauge pressures at which each law is customarily used, by name and whether it is squared.
_RANGES_PA = {
    ("pole", False): (0.0, 7_500.0),
    **{(name, False): (0.0, above) for name, above in SQUARED_ABOVE_PA.items()},
    **{(name, True): (above, np.inf) for name, above in SQUARED_ABOVE_PA.items()},
    ("mueller", True): (0.0, _HIGH_PA),
    ("igt", True): (0.0, 3_500_000.0),
    ("weymouth", True): (_HIGH_PA, np.inf),
    ("panhandle-a", True): (_HIGH_PA, np.inf),
    ("panhandle-b", True): (_HIGH_PA, np.inf),
}
_FITTED_TO_NATURAL_GAS = ("pole", "renouard", "spitzglass", "weymouth", "panhandle-a", "panhandle-b")
_LIGHT_GAS = 0.4  # relative density
_NO_FLOW = 1e-9  # in any unit, this is rounding
_MOST_NAMED = 10


def design_warnings(network: Network, design: NDArray[np.uint8], solutions: Solutions) -> list[str]:
    return [
        *_about_the_laws(network),
        *_about_the_model(network),
        *_about_the_loads(network),
        *_about_the_solution(network, design, solutions.pressures[0], solutions.flows[0]),
        *transition_warnings(network, design, solutions),
    ]


def _shown(network: Network, pascals: float) -> str:
    return f"{pascals / network.scales.pressure_pa:,.6g} {network.problem.units.pressure}"


def _feed_pressures_pa(network: Network) -> Floats:
    """By pipe, the highest setting that feeds it."""
    if network.problem.devices:
        return tier_pressures_pa(network)[network.start]
    return np.full(len(network.start), max(float(np.nanmax(case.source_pa)) for case in network.cases))


def _about_the_laws(network: Network) -> Iterator[str]:
    feeds = _feed_pressures_pa(network)
    for index, law in enumerate(network.laws):
        low, high = _RANGES_PA.get((law.name, is_squared(law, network.fluid)), (-np.inf, np.inf))
        outside = feeds[(network.pipe_law == index) & ((feeds < low) | (feeds > high))]
        if len(outside):
            worst = outside.max()
            meant = f"up to {_shown(network, high)}" if worst > high else f"from {_shown(network, low)} up"
            yield (
                f"This form of the {law.name} law is meant for pressures {meant}, and is used at "
                f"{_shown(network, worst)}. The colebrook law holds at any pressure."
            )
        if law.name in _FITTED_TO_NATURAL_GAS and network.fluid.relative_density < _LIGHT_GAS:
            yield f"The {law.name} law was not fitted to a gas this light. The colebrook law suits any gas."


def _about_the_model(network: Network) -> Iterator[str]:
    problem, fluid, law = network.problem, network.fluid, network.problem.flow_law
    highest = float(_feed_pressures_pa(network).max(initial=0.0))
    if (
        fluid.is_gas
        and highest > _HIGH_PA
        and problem.fluid.compressibility_slope is None
        and law.name != "power"
    ):
        taken = "The gas is taken as ideal" if problem.fluid.compressibility is None else "Z is held constant"
        yield (
            f"{taken}, but up to {_shown(network, highest)} its compressibility changes with pressure. Give "
            "compressibility_slope, which is about -0.0022 for natural gas, or 0 to keep Z constant."
        )
    coldest, hottest = WATER_RANGE_C
    is_looked_up = not fluid.is_gas and None in (problem.fluid.density, problem.fluid.viscosity)
    if is_looked_up and not coldest <= (problem.fluid.temperature or 0) <= hottest:
        yield (
            f"Water's properties are known from {coldest:g} to {hottest:g} °C only. "
            "Give its density and viscosity."
        )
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
    if any(value for key, value in first if key.startswith("closed_")):
        yield (
            f"The first load case, {quoted(first.name)}, closes something. Listed cases replace the default "
            "one, so list normal operation first to have it checked."
        )


def _about_the_loads(network: Network) -> Iterator[str]:
    problem, potential = network.problem, potential_of(network)
    for case in network.cases:
        # Without a flow source or a machine, nothing lifts a node above the strongest pressure source.
        is_beyond = potential.of(case.min_pa) > np.nanmax(potential.of(case.source_pa))
        beyond = np.flatnonzero(is_beyond & (case.demand_m3_s > 0))
        if len(beyond) and (case.demand_m3_s >= 0).all() and not (problem.compressors or problem.pumps):
            others = f" and {len(beyond) - 1:,} more" if len(beyond) > 1 else ""
            yield (
                f"No sizes can work{_during(network, case)}: the minimum pressure at "
                f"{quoted(problem.nodes[beyond[0]].id)}{others} is more than any source gives there with no "
                f"flow. Are all pressures in {problem.units.pressure}?"
            )


def _during(network: Network, case: Case) -> str:
    return f" in load case {quoted(case.name)}" if network.problem.load_cases else ""


def _about_the_solution(
    network: Network, design: NDArray[np.uint8], pressures: Floats, flows: Floats
) -> Iterator[str]:
    nodes, is_built = network.problem.nodes, built_links(network, design[None])[0]
    ends = np.array([network.link_start, network.link_end])
    is_left_out = np.isin(np.arange(len(nodes)), np.setdiff1d(ends[:, ~is_built], ends[:, is_built]))
    for case, pressure, flow in zip(network.cases, pressures, flows, strict=True):
        if is_trapped(pressure):
            continue
        taken_in = np.zeros(len(nodes))
        taken_in[case.sources] = -supplies_at(network, case.sources, flow)
        sinks = case.sources[taken_in[case.sources] > max(STILL * np.abs(flow).max(initial=0), _NO_FLOW)]
        during = _during(network, case)
        for node in sinks[:_MOST_NAMED]:
            yield (
                f"Source {quoted(nodes[node].id)} takes in {taken_in[node]:.4g} {network.problem.units.flow}"
                f"{during}. A governor would shut instead: if it is one, set its backflow to false."
            )
        if len(sinks) > _MOST_NAMED:
            yield f"{len(sinks) - _MOST_NAMED:,} more sources take in flow{during}."
        unreached = np.flatnonzero(
            np.isnan(pressure) & ~is_left_out & (case.demand_m3_s == 0) & np.isfinite(case.min_pa)
        )
        if len(unreached):
            names = ", ".join(quoted(nodes[node].id) for node in unreached[:_MOST_NAMED])
            more = f" and {len(unreached) - _MOST_NAMED:,} more" if len(unreached) > _MOST_NAMED else ""
            yield f"No supply reaches {names}{more}{during}. With no demand there, no limit applies."
