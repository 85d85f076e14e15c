"""One load case's relaxed problem, laid out for message passing on given grids."""

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Indices, indices, records, starts
from comoga.network.network import Case
from comoga.search.bounds.looped.carrying import DEAREST, Steps
from comoga.search.bounds.looped.cells import Cells, flow_bounds
from comoga.search.bounds.looped.chains import NO_NODE, chains_of
from comoga.search.bounds.looped.folding import core_of
from comoga.search.bounds.looped.links import links_of
from comoga.search.bounds.looped.passing import Model
from comoga.search.bounds.looped.steps import steps_of

_SUM_ERROR = 1e-11  # of a sum of costs, which are each rounded to 12 digits
_OPTIONS_AT_ONCE = 200_000
_MOST_LEVELS, _MOST_NODE_LEVELS = 8192, 24_000_000


def _finest_levels(nodes: int) -> int:
    return int(min(_MOST_LEVELS, 2 ** np.floor(np.log2(_MOST_NODE_LEVELS / nodes))))


class Relaxation:
    def __init__(self, physics: Physics, case: Case) -> None:
        self.case, self.links = case, links_of(physics, case)
        self.core = core_of(self.links, _finest_levels(len(self.links.nodes)))
        self.chains = chains_of(self.links, self.core)

    def quanta(self, gains: Indices) -> int:
        """What the gains of one whole sweep prove that a design costs above the cheapest options."""
        return int(gains.sum(dtype=np.int64)) + int(self.core.hanging[self.links.supply].min())

    def bound(self, quanta: int) -> float:
        """Infinite if even the dearest design costs less."""
        if quanta > DEAREST:
            return np.inf
        return (self.links.least_cost + quanta * self.links.quantum) * (1 - _SUM_ERROR)

    def hardest_node(self, gains: Indices) -> tuple[int, bool]:
        """Once the bound is infinite: the problem's node to blame, and whether it is surely that very one."""
        node, junction_nodes = self.core.unserved, self.chains.junction_nodes
        if node is None:
            ranked = junction_nodes[np.argsort(-gains, kind="stable")]
            inner = self.chains.nodes[self.chains.nodes < len(self.case.source_pa)]
            node = int(np.concatenate([ranked[ranked != NO_NODE], inner, [0]])[0])
        return int(self.links.nodes["original"][node]), self.core.unserved is not None

    def option_count(self, cells: Cells) -> int:
        return int(np.diff(self.chains.firsts)[cells.chain].sum() * self.links.costs.shape[1])

    def model(self, cells: Cells, levels: int) -> Model:
        chains, firsts = self.chains, cells.firsts
        counts = np.diff(chains.firsts)
        own = self._hanging(chains.junction_nodes, levels)
        own[chains.is_part] = 0
        return Model(
            levels=levels,
            chains=records(cells=firsts, links=chains.firsts, steps=starts(counts * np.diff(firsts))),
            ends=chains.ends,
            cells=records(first=cells.first, last=cells.last),
            steps=self._steps(cells, levels),
            costs=self.links.costs[chains.links],
            inner=self._hanging(chains.nodes, levels).ravel(),
            own=own.ravel(),
        )

    def _hanging(self, nodes: Indices, levels: int) -> Indices:
        """A higher level never costs more, so a coarse level costs what the highest fine one in it does."""
        stride, hanging = self.core.levels // levels, self.core.hanging
        none = hanging[self.links.supply]
        return indices([hanging.get(node, none)[stride - 1 :: stride] for node in nodes.tolist()]).reshape(
            -1, levels
        )

    def _steps(self, cells: Cells, levels: int) -> Steps:
        """For each cell, a step for each link of its chain."""
        chains = self.chains
        counts = np.diff(chains.firsts)[cells.chain]
        cell = np.repeat(np.arange(len(counts)), counts)
        place = chains.firsts[cells.chain[cell]] + np.arange(len(cell)) - starts(counts)[cell]
        batch, parts = _OPTIONS_AT_ONCE // self.links.costs.shape[1], []
        for start in range(0, len(cell) + 1, batch):
            places = place[start : start + batch]
            flows = flow_bounds(cells, cell[start : start + batch], chains.flows[places], self.links.no_flow)
            parts.append(steps_of(self.links, chains.links[places], chains.is_along[places], flows, levels))
        return Steps(*(np.concatenate(column) for column in zip(*parts, strict=True)))
