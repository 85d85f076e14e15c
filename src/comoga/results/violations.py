"""The limits that a solved design breaks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.diversity import diversified_demand
from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats
from comoga.network.graphs import components
from comoga.network.network import Case, Network
from comoga.network.rounding import significant
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.results.margins import Margins, margins_of
from comoga.results.result import Violation, ViolationKind

_TRICKLE = 1e-7  # of all demand: what the solver leaves in a link that passes nothing


def violations_of(network: Network, design: NDArray[np.uint8], solutions: Solutions) -> Iterator[Violation]:
    """Within each load case and kind, the worst first."""
    problem, pipes = network.problem, len(network.start)
    bores = network.bore_m[network.genome.pipe_sizes(design)] / network.scales.diameter_m
    for index, case in enumerate(network.cases):
        pressures, flows = solutions.pressures[0, index], solutions.flows[0, index]
        if is_trapped(pressures):
            yield from trapped_flows(network, design, case, flows)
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
        for kind in sorted(margins, key=lambda kind: (kind != "disconnected", list(LIMIT_KINDS).index(kind))):
            yield from _broken(kind, margins[kind], case)


def is_trapped(pressures: Floats) -> bool:
    """Whether fluid is trapped behind shut links. Not even the sources have a pressure then."""
    return bool(np.isnan(pressures).all())


def trapped_flows(
    network: Network, design: NDArray[np.uint8], case: Case, flows: Floats
) -> Iterator[Violation]:
    """The surplus or the want of each zone that shut links close off, at its largest injection or demand."""
    demands = diversified_demand(network, case, design) / network.scales.flow_m3_s
    joins = np.abs(flows) > _TRICKLE * np.abs(demands).sum()
    ends = zip(network.link_start[joins].tolist(), network.link_end[joins].tolist(), strict=True)
    zones = components(len(demands), ends)
    wants = np.bincount(zones, demands)
    takes_in, gives = set(zones[case.sources[~network.is_non_return[case.sources]]]), set(zones[case.sources])
    for zone in np.flatnonzero(np.abs(wants) > 0.25 * least_flow_m3_s(network) / network.scales.flow_m3_s):
        members, want = np.flatnonzero(zones == zone), float(significant(wants[zone]))
        name = network.problem.nodes[members[(want * demands[members]).argmax()]].id
        if want < 0 and zone not in takes_in:
            yield Violation(kind="capacity", id=name, load_case=case.name, value=-want, limit=0.0)
        elif want > 0 and zone not in gives:
            yield Violation(kind="disconnected", id=name, load_case=case.name, value=want, limit=None)


def _broken(kind: ViolationKind, margins: Margins, case: Case) -> Iterator[Violation]:
    broken = np.flatnonzero(margins.excess > 0)
    for item in broken[np.argsort(-margins.excess[broken], kind="stable")].tolist():
        value, limit = (
            None if np.isnan(column[item]) else column[item] for column in (margins.values, margins.limits)
        )
        yield Violation(kind=kind, id=margins.ids[item], load_case=case.name, value=value, limit=limit)
