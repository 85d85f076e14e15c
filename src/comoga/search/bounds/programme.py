"""A network without loops as a mixed-integer linear programme.

Its flows do not depend on the sizes, so every drop is a table by size. There is a binary variable for each
value of each gene, and a continuous one for each node's potential in each load case.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.limits import STILL
from comoga.hydraulics.loops import Forest, grow_forest
from comoga.jit.arrays import Floats, Indices, indices, starts
from comoga.network.genome import NO_GENE
from comoga.network.network import Case, Network
from comoga.search.bounds.velocity import potentials_needed

_SCALE = 1e3  # potentials span this much, which puts HiGHS's tolerances far below any drop that matters
_LEEWAY = 1e-9  # the limits are eased by this much, so that rounding cannot cut off a feasible design


@dataclass(frozen=True)
class Programme:
    """Minimise costs · x, with lows ≤ matrix · x ≤ highs and x within its bounds."""

    costs: Floats
    matrix: csr_array
    lows: Floats
    highs: Floats
    bounds: Floats
    genes: Indices
    """The gene that each variable is a value of, or -1 for a potential."""
    values: Indices

    def parts(self) -> list["Programme"]:
        """The programmes that share no variable, such as one for each source: the smallest first."""
        is_free = self.bounds[:, 0] < self.bounds[:, 1]
        given = self.matrix @ np.where(is_free, 0, self.bounds[:, 0])
        free = np.flatnonzero(is_free)
        matrix = self.matrix[:, free]
        _, labels = connected_components(block_array([[None, matrix], [matrix.T, None]]), directed=False)
        members: dict[int, tuple[list[int], list[int]]] = {}
        for index, label in enumerate(labels.tolist()):
            is_column = index >= len(given)
            members.setdefault(label, ([], []))[is_column].append(index - is_column * len(given))
        parts = []
        for rows, columns in members.values():
            kept = free[columns]
            if (self.genes[kept] >= 0).any():
                lows, highs = (self.lows - given)[rows], (self.highs - given)[rows]
                part = (self.bounds[kept], self.genes[kept], self.values[kept])
                parts.append(Programme(self.costs[kept], matrix[rows][:, columns], lows, highs, *part))
        return sorted(parts, key=lambda part: len(part.costs))


class _Builder:
    def __init__(self, physics: Physics) -> None:
        self.physics, self.network, self.genome = physics, physics.network, physics.network.genome
        self.firsts = starts(self.genome.cardinalities)
        self.bounds = [(0.0, 1.0)] * int(self.firsts[-1])
        self.cells: list[tuple[int, int, float]] = []
        self.limits: list[tuple[float, float]] = []
        for gene, count in enumerate(self.genome.cardinalities.tolist()):
            self.row({int(self.firsts[gene]) + value: 1.0 for value in range(count)}, [], 1, 1)

    def row(
        self, terms: dict[int, float], by_size: list[tuple[int, Floats]], low: float, high: float
    ) -> None:
        """`by_size` adds, for each of its pipes, the entry of a table that the pipe's choice picks."""
        row, fixed = len(self.limits), 0.0
        self.cells += [(row, column, weight) for column, weight in terms.items()]
        for pipe, table in by_size:
            if (gene := self.genome.pipe_gene[pipe]) == NO_GENE:
                fixed += table[0]
            else:
                weights = table[: self.genome.cardinalities[gene]].tolist()
                self.cells += [
                    (row, self.firsts[gene] + v, weight) for v, weight in enumerate(weights) if weight
                ]
        self.limits.append((low - fixed, high - fixed))

    def add_case(self, case: Case, is_first: bool) -> None:
        network, potential = self.network, self.physics.potential
        forest = grow_forest(network, case)
        feeds = indices(list(forest.feeds.values()))
        inflows, is_supplied = _tree_flows(network, case, forest)
        floors, ceilings, at_sources = (potential.of(pa) for pa in (case.min_pa, case.max_pa, case.source_pa))
        top = np.nanmax(at_sources)
        unit = max(np.abs(top - floors[np.isfinite(floors)]).max(initial=0), 1.0) / _SCALE
        first = len(self.bounds)
        lows = np.where(is_supplied, (floors - top) / unit - _LEEWAY, -np.inf)
        highs = np.where(is_supplied, (ceilings - top) / unit + _LEEWAY, np.inf)
        lows[case.sources] = highs[case.sources] = (at_sources[case.sources] - top) / unit
        self.bounds += zip(lows.tolist(), highs.tolist(), strict=True)
        drops = self.physics.drops(feeds, np.array([inflows[node] for node in forest.feeds], float)) / unit
        for (node, pipe), drop in zip(forest.feeds.items(), drops, strict=True):
            parent = int(network.start[pipe] + network.end[pipe]) - node
            # A size that loses a thousand times all there is to lose is ruled out just as well at that.
            lost = np.where(np.isfinite(drop), np.minimum(drop, 1e3 * _SCALE), 0) * np.sign(inflows[node])
            self.row({first + node: 1, first + parent: -1}, [(pipe, lost)], 0, 0)
            if is_supplied[node] and not np.isfinite(drop).all():
                self.row({}, [(pipe, 1.0 * ~np.isfinite(drop))], 0, 0)
            lower_ends = (node, parent) if inflows[node] else ()
            for end, needs in self._velocity_needs(pipe, abs(inflows[node]), lower_ends):
                needs = np.clip((needs - top) / unit - _LEEWAY, max(lows[end], -1e3 * _SCALE), 1e3 * _SCALE)
                if needs.max() > lows[end]:
                    self.row({first + end: 1}, [(pipe, -needs)], 0, np.inf)
        if is_first and network.problem.limits.upstream_rule:
            self._add_upstream_rule(forest, inflows)

    def _velocity_needs(self, pipe: int, flow: float, ends: tuple[int, ...]) -> Iterator[tuple[int, Floats]]:
        """The potential that each size needs at each end, for a gas to be dense and so slow enough."""
        network, limit = self.network, self.network.problem.limits.max_velocity
        if limit is None:
            return
        bores = network.bore_m[self.genome.menus[self.genome.pipe_menu[pipe]]]
        for end in ends if network.fluid.is_gas else ends[:1]:
            needs = potentials_needed(self.physics, indices([end]), np.array(flow * (1 - _LEEWAY)), bores)
            if np.isposinf(needs).any():
                self.row({}, [(pipe, np.isposinf(needs).astype(float))], 0, 0)
            if network.fluid.is_gas:
                yield end, needs

    def _add_upstream_rule(self, forest: Forest, inflows: list[float]) -> None:
        """For each bore: a pipe may be new and that wide only if one of its feeds is that wide."""
        network, genome = self.network, self.genome
        least = STILL * max((abs(inflows[node]) for node in forest.feeds), default=0)
        into: dict[int, list[int]] = {}
        inlets = {}
        for node, pipe in forest.feeds.items():
            if abs(inflows[node]) > least:
                parent = int(network.start[pipe] + network.end[pipe]) - node
                inlets[pipe], outlet = (parent, node) if inflows[node] > 0 else (node, parent)
                into.setdefault(outlet, []).append(pipe)
        sizes = genome.menus[genome.pipe_menu]
        bores = network.bore_m[sizes]
        new_bores = bores * (sizes != genome.existing[:, None])
        for pipe, inlet in inlets.items():
            if any(network.length_m[feed] == 0 for feed in into.get(inlet, [])):
                continue  # a fitting passes on the bore that feeds it, which may be wider than its own
            for bore in set(new_bores[pipe].tolist()) - {0} if network.under_upstream_rule[pipe] else ():
                feeds = [(feed, 1.0 * (bores[feed] >= bore)) for feed in into.get(inlet, [])]
                self.row({}, [*feeds, (pipe, -1.0 * (new_bores[pipe] >= bore))], 0, np.inf)


def _tree_flows(network: Network, case: Case, forest: Forest) -> tuple[list[float], list[bool]]:
    """The flow into each node, and whether every feasible design supplies the node."""
    inflows, must_reach = case.demand_m3_s.tolist(), (case.demand_m3_s != 0).tolist()
    parents = {
        node: int(network.start[pipe] + network.end[pipe]) - node for node, pipe in forest.feeds.items()
    }
    for node in reversed(parents):
        inflows[parents[node]] += inflows[node]
        must_reach[parents[node]] |= must_reach[node]
    is_supplied, optional = (~np.isnan(case.source_pa)).tolist(), network.genome.may_be_unbuilt
    for node, pipe in forest.feeds.items():
        is_supplied[node] = must_reach[node] or (is_supplied[parents[node]] and not optional[pipe])
    return inflows, is_supplied


def programme_of(physics: Physics) -> Programme:
    builder, network = _Builder(physics), physics.network
    for index, case in enumerate(network.cases):
        builder.add_case(case, is_first=index == 0)
    rows, columns, weights = np.array(builder.cells).T
    shape = (len(builder.limits), len(builder.bounds))
    is_value = np.arange(network.gene_costs.shape[1]) < network.genome.cardinalities[:, None]
    costs = network.gene_costs[is_value]
    lows, highs = np.array(builder.limits).T
    matrix = coo_array((weights, (indices(rows), indices(columns))), shape).tocsr()
    potentials = (0, shape[1] - len(costs))
    genes, values = (
        indices(np.pad(column, potentials, constant_values=-1)) for column in np.nonzero(is_value)
    )
    return Programme(np.pad(costs, potentials), matrix, lows, highs, np.array(builder.bounds), genes, values)
