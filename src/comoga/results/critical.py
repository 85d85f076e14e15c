"""The node that is nearest to a pressure limit, in the whole network and in each tier."""

from collections.abc import Iterator

import numpy as np

from comoga.jit.arrays import Flags, Floats
from comoga.network.network import Network
from comoga.network.tiers import tiers_of
from comoga.results.margins import is_real
from comoga.results.result import Critical, Tier


def critical_of(
    network: Network, pressures: Floats, feasible: bool, among: Flags | bool = True
) -> Critical | None:
    """`pressures` are by load case. Demand that no supply reaches is the most critical of all."""
    unit, cases = network.scales.pressure_pa, network.cases
    above_least = pressures - np.array([case.min_pa for case in cases]) / unit
    below_most = np.array([case.max_pa for case in cases]) / unit - pressures
    # A device's outlet is where its setting puts it, and a setting at the limit is no narrow margin.
    is_held = np.isin(np.arange(pressures.shape[1]), network.device_end)
    below_most[is_held & (below_most > -1e-9 * np.abs(pressures))] = np.inf
    is_solved = ~np.isnan(pressures).all(axis=1, keepdims=True)
    has_demand = np.array([case.demand_m3_s != 0 for case in cases]) & is_solved
    margins = np.where(
        np.isnan(pressures), np.where(has_demand, -np.inf, np.inf), np.minimum(above_least, below_most)
    )
    margins = np.where(among, margins, np.inf)
    case, node = np.unravel_index(margins.argmin(), margins.shape)
    if margins[case, node] == np.inf:
        return None
    margin, has_pressure = (
        max(margins[case, node], 0.0) if feasible else margins[case, node],
        is_real(network, pressures[case])[node],
    )
    return Critical(
        node=network.problem.nodes[node].id,
        load_case=cases[case].name,
        pressure=pressures[case, node] if has_pressure else None,
        margin=margin if has_pressure else None,
        limit="max_pressure" if below_most[case, node] < above_least[case, node] else "min_pressure",
    )


def tier_summaries(network: Network, pressures: Floats, feasible: bool) -> Iterator[Tier]:
    tiers = tiers_of(network.problem)
    for tier, setting in enumerate(tiers.pressures.tolist()):
        members = tiers.of_node == tier
        critical = critical_of(network, pressures, feasible, members)
        yield Tier(pressure=setting, nodes=int(members.sum()), critical=critical)
