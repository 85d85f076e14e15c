"""The limits that a solved design breaks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats
from comoga.network.graphs import components
from comoga.network.network import Case, Network
from comoga.network.rounding import significant
from comoga.results.margins import Margins, margins_of, supplies_at
from comoga.results.result import Violation, ViolationKind

_ORDER: tuple[ViolationKind, ...] = (
    "disconnected",
    "min_pressure",
    "max_pressure",
    "velocity",
    "upstream",
    "regulator",
    "capacity",
    "rating",
)


def violations_of(network: Network, design: NDArray[np.uint8], solutions: Solutions) -> Iterator[Violation]:
    """Within each load case and kind, the worst first."""
    problem, pipes = network.problem, len(network.start)
    bores = network.bore_m[network.genome.pipe_sizes(design)] / network.scales.diameter_m
    for index, case in enumerate(network.cases):
        pressures, flows = solutions.pressures[0, index], solutions.flows[0, index]
        if is_trapped(pressures):
            yield from trapped_flows(network, case, flows)
            continue
        excess, demands = (
            solutions.upstream_excess[0, index, :pipes],
            case.demand_m3_s / network.scales.flow_m3_s,
        )
        margins = margins_of(network, design, case, pressures, flows, solutions.velocities[0, index])
        margins["disconnected"] = Margins(
            margins["min_pressure"].ids,
            np.abs(demands) * np.isnan(pressures),
            demands,
            np.full(len(demands), np.nan),
        )
        margins["upstream"] = Margins(
            [p.id for p in problem.pipes], excess, significant(bores), np.round(bores - excess, 9)
        )
        for kind in filter(margins.__contains__, _ORDER):
            yield from _broken(kind, margins[kind], case)


def is_trapped(pressures: Floats) -> bool:
    """Whether fluid is trapped behind shut links. Not even the sources have a pressure then."""
    return bool(np.isnan(pressures).all())


def trapped_flows(network: Network, case: Case, flows: Floats) -> Iterator[Violation]:
    """The solver shows a surplus as flow backward through shut links. It is laid on the largest injection behind them."""
    start, end, count = network.link_start, network.link_end, len(network.elevation_m)
    least = 0.25 * least_flow_m3_s(network) / network.scales.flow_m3_s
    backward = np.where(network.link_is_one_way & (flows < -least), -flows, 0.0)
    joins = (np.abs(flows) > least) & (backward == 0)
    zones = components(count, zip(start[joins].tolist(), end[joins].tolist(), strict=True))
    sources = case.sources[network.is_non_return[case.sources]]
    surplus = np.bincount(zones[end], backward, count) - np.bincount(zones[start], backward, count)
    surplus += np.bincount(zones[sources], np.maximum(-supplies_at(network, sources, flows), 0.0), count)
    for zone in np.flatnonzero(np.abs(surplus) > least):
        members, sign = np.flatnonzero(zones == zone), np.sign(surplus[zone])
        node = members[(sign * case.demand_m3_s[members]).argmin()]
        if sign * case.demand_m3_s[node] < 0:
            name, value = network.problem.nodes[node].id, float(f"{abs(surplus[zone]):.8g}")
            if sign > 0:
                yield Violation(kind="capacity", id=name, load_case=case.name, value=value, limit=0.0)
            else:
                yield Violation(kind="disconnected", id=name, load_case=case.name, value=value, limit=None)


def _broken(kind: ViolationKind, margins: Margins, case: Case) -> Iterator[Violation]:
    broken = np.flatnonzero(margins.excess > 0)
    for item in broken[np.argsort(-margins.excess[broken], kind="stable")].tolist():
        value, limit = (
            None if np.isnan(column[item]) else column[item] for column in (margins.values, margins.limits)
        )
        yield Violation(kind=kind, id=margins.ids[item], load_case=case.name, value=value, limit=limit)
