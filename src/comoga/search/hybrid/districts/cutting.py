"""A district as a small network of its own.

Its *core* is some chosen nodes and their way to the sources, and only pipes within it may change. Around it
lie the core's neighbours and their way to the sources, so that drawing more through the border costs
pressure. All other pipes and all devices keep their solved flows, which become demands, and a node keeps
enough pressure for whatever lies downstream of it. So a district is exact for the solved design, and a
close estimate near it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, indices
from comoga.network.genome import NO_GENE, Genome
from comoga.network.network import Case, Network
from comoga.search.forest import UNREACHED
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.resizing.programme import carry_spare_upstream
from comoga.search.paper.devices import capacities, floors_pa

_ROUNDING = 1e-9  # of the absolute pressure: a district's solution differs from the whole's by less


@dataclass(frozen=True)
class District:
    network: Network
    nodes: Indices
    genes: Indices
    """Where each of its nodes and genes is in the whole network."""


class DistrictCutter:
    """Solves one design of the whole network, and then cuts districts out of it."""

    def __init__(self, context: MoveContext, design: NDArray[np.uint8]) -> None:
        self._context, self._whole, self._design = context, context.network, design
        network, topology, cases = context.network, context.topology, range(len(context.network.cases))
        solved = context.solver.simulate(design[None])
        self._flows, self._pressures_pa = solved.flows[0], solved.pressures[0] * network.scales.pressure_pa
        designs = np.repeat(design[None], len(cases), axis=0)
        flows, pressures = (
            np.repeat(array, len(cases), axis=0) for array in (solved.flows, solved.pressures)
        )
        self.feeds, self.orders = context.forests(designs, flows, pressures, indices(cases))
        self._is_root = (self.feeds != UNREACHED) & ((self.feeds < 0) | (self.feeds >= len(network.start)))
        self._parents = np.tile(np.arange(context.node_count), (len(cases), 1))
        is_fed = (self.feeds >= 0) & ~self._is_root
        self._parents[is_fed] = (topology.start + topology.end)[self.feeds[is_fed]] - self._parents[is_fed]
        self._floors_pa = np.array(
            [floors_pa(context.physics, network.cases[k], self._flows[k]) for k in cases]
        )
        potential = context.physics.potential
        self._potentials = potential.of(self._pressures_pa)
        self._spare = np.nan_to_num(
            self._potentials - potential.of(self._floors_pa), nan=np.inf, posinf=np.inf
        )
        for case in cases:
            carry_spare_upstream(
                context.graph.links, self.feeds[case], self.orders[case], self._flows[case], self._spare[case]
            )
        self._sizes = network.genome.pipe_sizes(design)
        self._spare_capacity = self._spare_capacities()

    def cut(self, chosen: Indices) -> District | None:
        """`None` if there is nothing to size there, or no source reaches it."""
        whole, is_core = self._whole, self._with_ancestors(chosen)
        is_near = is_core[whole.start] | is_core[whole.end]
        is_inside = self._with_ancestors(np.concatenate([chosen, whole.start[is_near], whole.end[is_near]]))
        is_free, pipe_gene = is_core[whole.start] & is_core[whole.end], whole.genome.pipe_gene
        is_free &= (pipe_gene != NO_GENE) & ~np.isin(pipe_gene, pipe_gene[~is_free], kind="table")
        is_kept = (
            is_inside[whole.start] & is_inside[whole.end] & (is_free | (self._sizes != whole.genome.unbuilt))
        )
        nodes, pipes = indices(np.flatnonzero(is_inside)), indices(np.flatnonzero(is_kept))
        if not is_free.any() or not self._is_root[:, nodes].any(axis=1).all():
            return None
        genes, place = indices(np.unique(pipe_gene[is_free])), indices(np.cumsum(is_inside) - 1)
        start, end = whole.start[pipes], whole.end[pipes]
        # Beyond the core, a pipe's feeds may be missing.
        has_its_feeds = is_free[pipes] | is_core[np.where(self._flows[0, pipes] >= 0, start, end)]
        is_ruled = (
            whole.under_upstream_rule[pipes]
            & has_its_feeds
            & ~self._is_root[0, start]
            & ~self._is_root[0, end]
        )
        inflows = [self._inflows(case, pipes)[nodes] for case in range(len(whole.cases))]
        genome = self._genome(nodes, pipes, genes, is_free[pipes])
        network = replace(
            whole,
            problem=genome.problem,
            genome=genome,
            cases=tuple(self._case(case, nodes, is_kept, inflow) for case, inflow in enumerate(inflows)),
            start=place[start],
            end=place[end],
            under_upstream_rule=is_ruled,
            pipe_costs=whole.pipe_costs[pipes] * is_free[pipes, None],
            gene_costs=whole.gene_costs[genes],
            fixed_cost=0.0,
            device_start=indices([]),
            device_end=indices([]),
            is_non_return=np.zeros(len(nodes), bool),
            capacity_m3_s=self._spare_capacity[nodes] - np.min(inflows, axis=0),
            **{name: getattr(whole, name)[nodes] for name in ("elevation_m", "customers", "is_feed")},
            **{
                name: getattr(whole, name)[pipes]
                for name in ("length_m", "loss_coefficient", "pipe_law", "has_check_valve")
            },
        )
        return District(network, nodes, genes)

    def _with_ancestors(self, nodes: Indices) -> Flags:
        """By node: whether it is one of these, or on the way from one to its source in any load case."""
        is_member = np.zeros(self._context.node_count, bool)
        while len(nodes):
            is_member[nodes] = True
            parents = self._parents[:, nodes].ravel()
            nodes = indices(np.unique(parents[~is_member[parents]]))
        return is_member

    def _inflows(self, case: int, links: Indices) -> Floats:
        """By node, what these links bring, in m³/s."""
        topology, count = self._context.topology, self._context.node_count
        flows = self._flows[case, links] * self._whole.scales.flow_m3_s
        arriving = np.bincount(topology.end[links], flows, count)
        return np.asarray(arriving - np.bincount(topology.start[links], flows, count), float)

    def _spare_capacities(self) -> Floats:
        """By node: how much more a source or a regulator there could supply. Infinite without a limit."""
        whole, links = self._whole, indices(range(len(self._context.topology.start)))
        spare = whole.capacity_m3_s + np.min(
            [self._inflows(case, links) for case in range(len(whole.cases))], axis=0
        )
        for regulator, value in enumerate(np.append(self._design, 0)[whole.genome.regulator_gene].tolist()):
            if most := capacities(whole, regulator)[value]:
                flow = self._flows[:, len(whole.start) + regulator].max()
                spare[whole.device_end[regulator]] = (most - flow) * whole.scales.flow_m3_s
        return np.asarray(spare)

    def _case(self, index: int, nodes: Indices, is_kept: Flags, inflows: Floats) -> Case:
        whole, case, potential = (
            self._whole,
            self._whole.cases[index],
            self._context.physics.potential.at(nodes),
        )
        flows, is_root = self._flows[index, : len(is_kept)], self._is_root[index, nodes]
        left_out = np.flatnonzero(~is_kept & (flows != 0))
        inlets = np.where(flows[left_out] > 0, whole.start[left_out], whole.end[left_out])
        spare = np.full(self._context.node_count, np.inf)
        np.minimum.at(spare, inlets, self._spare[index, whole.start[left_out] + whole.end[left_out] - inlets])
        floors, now = self._floors_pa[index, nodes], self._pressures_pa[index, nodes]
        is_bound = np.isfinite(spare[nodes])
        needed = potential.pressure_pa(self._potentials[index, nodes] - np.where(is_bound, spare[nodes], 0))
        floors = np.where(is_bound, np.fmax(floors, needed), floors)
        floors = np.fmin(floors, now - _ROUNDING * (np.abs(now) + potential.air_pa))
        is_rounding = np.abs(inflows) < self._context.model.least_flow
        return replace(
            case,
            demand_m3_s=np.where(is_root | is_rounding, 0.0, inflows),
            source_pa=np.where(is_root, now, np.nan),
            min_pa=np.where(is_root, -np.inf, floors),
            max_pa=np.where(is_root, np.inf, case.max_pa[nodes]),
            is_open=case.is_open[is_kept],
            device_is_open=case.device_is_open[:0],
            outlet_pa=case.outlet_pa[:0],
        )

    def _genome(self, nodes: Indices, pipes: Indices, genes: Indices, is_free: Flags) -> Genome:
        """A pipe that may not change gets a menu of its present size alone."""
        whole, problem = self._whole.genome, self._whole.problem
        parts = {
            "nodes": tuple(problem.nodes[n] for n in nodes),
            "pipes": tuple(problem.pipes[p] for p in pipes),
        }
        single = np.repeat(np.arange(whole.unbuilt, dtype=np.uint8)[:, None], whole.menus.shape[1], axis=1)
        return Genome(
            problem=problem.model_copy(
                update=parts | dict.fromkeys(("regulators", "compressors", "pumps", "diversity"), ())
            ),
            names=tuple(whole.names[gene] for gene in genes),
            cardinalities=whole.cardinalities[genes],
            pipe_gene=indices(np.where(is_free, np.searchsorted(genes, whole.pipe_gene[pipes]), NO_GENE)),
            pipe_menu=indices(
                np.where(is_free, whole.pipe_menu[pipes], len(whole.menus) + indices(self._sizes[pipes]))
            ),
            menus=np.vstack([whole.menus, single]),
            menu_lengths=indices([*whole.menu_lengths, *[1] * len(single)]),
            existing=whole.existing[pipes],
            regulator_gene=indices([]),
            regulator_menus=(),
        )
