"""The nodes and links of one load case, as the solver sees them."""

from dataclasses import dataclass

import numpy as np

from comoga.jit.arrays import Flags, Indices, indices
from comoga.network.network import Case, Network
from comoga.network.supply import fed_by_injection_alone


@dataclass(frozen=True)
class Graph:
    """The links are the pipes, then the devices, then any source valves.

    A source that may shut is a junction, fed through a source valve from an added node at its pressure.
    """

    nodes: int
    roots: Indices
    """The nodes that hold their pressure."""
    start: Indices
    end: Indices
    is_open: Flags
    is_optional: Flags
    """Whether a design may leave the link out."""
    is_one_way: Flags
    feeds_backward: Flags
    """A one-way link that only injected gas reaches. Its inlet takes its pressure from its outlet."""
    valved_sources: Indices

    @property
    def may_block(self) -> Flags:
        """Whether the link carries no flow in some designs."""
        return self.is_optional | self.is_one_way

    @property
    def first_valve(self) -> int:
        return len(self.start) - len(self.valved_sources)

    @property
    def places(self) -> Indices:
        """For each node, the problem's node that it stands at."""
        return indices([*range(self.nodes - len(self.valved_sources)), *self.valved_sources])


def pipe_graph(network: Network, case: Case) -> Graph:
    """The pipes alone, with every source holding its pressure."""
    none = np.zeros(len(network.start), bool)
    return Graph(
        nodes=len(network.elevation_m),
        roots=indices(case.sources),
        start=network.start,
        end=network.end,
        is_open=case.is_open,
        is_optional=network.genome.may_be_unbuilt,
        is_one_way=none,
        feeds_backward=none,
        valved_sources=indices([]),
    )


def link_graph(network: Network, case: Case, valved_sources: Indices) -> Graph:
    """The pipes and the devices, with a source valve at each of these sources."""
    count, devices, valves = (
        len(network.elevation_m),
        network.problem.devices,
        np.ones(len(valved_sources), bool),
    )
    added = np.arange(count, count + len(valved_sources))
    roots = indices([*np.setdiff1d(case.sources, valved_sources), *added])
    start, end = indices([*network.link_start, *added]), indices([*network.link_end, *valved_sources])
    is_open = np.concatenate([case.is_open, case.device_is_open, valves])
    optional = np.array([getattr(device, "optional", False) for device in devices], bool)
    is_one_way = np.append(network.link_is_one_way, network.is_non_return[valved_sources])
    fed_alone: set[int] = set()
    if injections := np.flatnonzero(case.demand_m3_s < 0).tolist():
        ends = np.column_stack([start, end])
        arcs = [(a, b) for a, b in np.vstack([ends[is_open], ends[is_open & ~is_one_way, ::-1]]).tolist()]
        fed_alone = fed_by_injection_alone(roots.tolist(), injections, arcs)
    return Graph(
        nodes=count + len(added),
        roots=roots,
        start=start,
        end=end,
        is_open=is_open,
        is_optional=np.concatenate([network.genome.may_be_unbuilt, optional, ~valves]),
        is_one_way=is_one_way,
        feeds_backward=is_one_way & np.isin(start, list(fed_alone)),
        valved_sources=valved_sources,
    )
