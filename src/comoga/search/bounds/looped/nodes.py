"""Each node's demand in the relaxation, and the range of potential that its levels divide."""

import numpy as np

from comoga.hydraulics.diversity import diversified_demand, has_diversity
from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Floats, Records, records
from comoga.network.graphs import components
from comoga.network.network import Case, Network


def can_relax(network: Network, case: Case) -> bool:
    """False in the two rare load cases that the argument does not reach."""
    # Nothing limits a closed source's pressure but the nodes that it feeds through pipes.
    inlets = network.device_start[case.device_is_open]
    has_no_floor = np.isinf(case.min_pa[inlets]) & np.isnan(case.source_pa[inlets])
    # Less demand is no relaxation where it leaves an injection further to go.
    return not has_no_floor.any() and not (_diversity_varies(network) and (case.demand_m3_s < 0).any())


def nodes_of(physics: Physics, case: Case) -> Records:
    """`original` is the node's own number, and `floor` its least potential.

    A zone is the nodes that pipes join. Its levels divide the `span` above its `base`, the lowest floor. Its
    `top` is the highest potential that feeds it. An injection can lift a node above that, and then the zone
    `is_open`: its highest level has no upper end.
    """
    network, potential, count = physics.network, physics.potential, len(case.source_pa)
    zone = components(count, np.column_stack([network.start, network.end])[case.is_open].tolist())
    held, outlets = potential.of(case.source_pa), network.device_end[case.device_is_open]
    # A source that has shut is above its own pressure.
    floor = np.fmax(held, potential.of(np.where(np.isinf(case.min_pa), np.nan, case.min_pa)))
    base, top = np.full((2, count), np.nan)
    np.fmin.at(base, zone, floor)
    np.fmax.at(top, zone, held)
    np.fmax.at(top, zone[outlets], potential.at(outlets).of(case.outlet_pa[case.device_is_open]))
    base = np.nan_to_num(np.fmin(base, top))[zone]
    top = np.fmax(top[zone], base)
    is_open = np.bincount(zone, case.demand_m3_s < 0)[zone] > 0
    # A node without demand may be cut off, and then has no limits. It counts as being at the top.
    floor = np.where(case.demand_m3_s == 0, np.minimum(floor, top), floor)
    return records(
        original=np.arange(count),
        demand=_demands(network, case),
        floor=np.fmax(floor, base),
        base=base,
        top=top,
        # A narrower span would leave less leeway than the solver's tolerance, which goes by the potential.
        span=np.maximum(top - base, 1e-3 * np.abs(top) + 1.0) * np.where(is_open, 2, 1),
        is_open=is_open,
    )


def has_true_flows(physics: Physics, case: Case, nodes: Records) -> bool:
    """Whether a design's own flows meet the relaxation's demands, and none is above their total.

    Otherwise they are first reduced until that holds, which only pipes that throttle can follow.
    """
    network, potential, sources = physics.network, physics.potential, case.sources
    takes_in = ~network.is_non_return[sources] & (
        potential.of(case.source_pa)[sources] < nodes["top"][sources]
    )
    # A regulator that holds its setting on a hill can drive gas round a loop.
    ends = (network.device_start, network.device_end)
    inlets, outlets = (potential.at(end).of(case.outlet_pa) for end in ends)
    may_drive = (inlets < outlets).any() and (nodes["top"][ends[0]] <= nodes["top"][ends[1]]).any()
    return not (takes_in.any() or may_drive or _diversity_varies(network))


def _diversity_varies(network: Network) -> bool:
    """Whether a design decides which customers count together."""
    has_options = network.genome.may_be_unbuilt.any() or any(r.optional for r in network.problem.regulators)
    return has_diversity(network) and bool(has_options)


def _demands(network: Network, case: Case) -> Floats:
    if not _diversity_varies(network):
        return diversified_demand(network, case)
    counts, factors = np.array(network.problem.diversity).T
    everyone = network.customers.sum()
    least = min(factors[counts < everyone].min(initial=np.inf), np.interp(everyone, counts, factors))
    return np.where(network.customers > 0, least, 1) * case.demand_m3_s
