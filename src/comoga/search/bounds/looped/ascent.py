"""Raising one load case's bound: sweeps of message passing, on grids that get finer in rounds.

Nothing here can make the bound wrong. Any cells that cover the flows, and any messages, give a valid one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from comoga.jit.arrays import Indices, indices
from comoga.jit.blocks import BLOCK
from comoga.search.bounds.looped.carrying import DEAREST, NEVER
from comoga.search.bounds.looped.cells import Cells, first_cells, split, with_half_unit
from comoga.search.bounds.looped.messages import compressed, expanded, extrapolate, mixed
from comoga.search.bounds.looped.passing import Model, scratch_for, visit
from comoga.search.bounds.looped.relaxation import Relaxation

FIRST_UNITS = 16  # in the mean flow from a source
FIRST_POINTS = 12
FIRST_SWEEPS, LEAST_SWEEPS, MOST_SWEEPS = 24, 6, 30  # in a round
SETTLED = 0.5  # a round ends once a sweep gains less than this share of the round's mean
MOMENTUM_IN_16THS = 13
SPLIT_SHARE, HALVED_SHARE = 0.15, 0.3  # of the cells, in a round
FEW_WIDE = 0.1  # of the best cells; with fewer wide ones, the unit is halved
CELLS_PER_LEVEL = 1.5  # the levels double when the mean chain has more cells than this
MOST_CELLS = 1500  # in a chain, as a junction's work goes with their square
EXCESS_IN_CHAINS = 2.0  # larger messages than so many chains' mean cost are thrown off by new cells
_MOST_POINT = 2**19
_WORK_BETWEEN_STOPS = 5_000_000


@dataclass
class Ascent:
    cells: Cells
    messages: Indices
    """By cell and level."""
    previous: Indices
    """The messages one sweep earlier."""
    excess: Indices
    """By cell: how much dearer it looks than the best of its chain."""
    sweep_work: int = 0
    best: int = 0
    """The most quanta that any sweep has proven."""
    by_round: list[int] = field(default_factory=list)
    """What that was at the end of each round."""
    by_sweep: list[int] = field(default_factory=lambda: [0])
    """What that was as this round began, and then what each of its sweeps proved."""

    @classmethod
    def begin(cls, relaxation: Relaxation) -> "Ascent":
        links, chains = relaxation.links, relaxation.chains
        unit = (links.total_flow or 1.0) / len(relaxation.case.sources) / FIRST_UNITS
        cells = first_cells(chains, links.total_flow, unit, FIRST_POINTS)
        messages = np.zeros((len(cells.chain), BLOCK), np.int32)
        return cls(cells, messages, messages.copy(), messages[:, 0].copy())

    @property
    def levels(self) -> int:
        return int(self.messages.shape[1])

    @property
    def has_settled(self) -> bool:
        """Whether more sweeps on these grids would gain little."""
        sweeps, proven = len(self.by_sweep) - 1, self.by_sweep
        if not (LEAST_SWEEPS if self.by_round else FIRST_SWEEPS) <= sweeps < MOST_SWEEPS:
            return sweeps >= MOST_SWEEPS
        is_rising = (proven[-1] - proven[-2]) * sweeps > SETTLED * (proven[-1] - proven[0]) > 0
        return proven[-1] >= proven[0] and not is_rising

    def sweep(self, relaxation: Relaxation, model: Model, is_due: Callable[[], bool]) -> Indices | None:
        """Goes out from the supply and back. Returns each junction's gain, or `None` if it was cut short."""
        count, scratch = len(relaxation.chains.junction_nodes), scratch_for(model)
        model = model._replace(most_excess=self._most_excess(relaxation))
        gains, messages, work = np.zeros(count, np.int32), self.messages.reshape(-1), 0
        has_overshot = len(self.by_sweep) > 2 and self.by_sweep[-1] < self.by_sweep[-2]
        extrapolate(messages, self.previous.reshape(-1), 0 if has_overshot else MOMENTUM_IN_16THS)
        for direction in (1, -1):
            order = indices(range(count)[::direction])
            for junctions in np.array_split(order, 1 + self.sweep_work // _WORK_BETWEEN_STOPS):
                if is_due():
                    return None
                work += visit(model, junctions, direction, messages, self.excess, scratch, gains)
        self.by_sweep.append(relaxation.quanta(gains))
        self.best, self.sweep_work = max(self.best, self.by_sweep[-1]), work + len(messages) // 4
        return gains

    def _most_excess(self, relaxation: Relaxation) -> int:
        whole = max(relaxation.links.least_cost / (relaxation.links.quantum or 1) + self.best, DEAREST / 5)
        chain_cost = whole / max(len(relaxation.chains.middle), 1)
        return int(min(EXCESS_IN_CHAINS * chain_cost, NEVER))

    def refine(self, finest_levels: int, most_states: int) -> bool:
        """Begins a round, with finer cells where they look cheap. Returns whether there was room for that."""
        self.by_round.append(self.best)
        self.by_sweep = [self.best]
        cells, below, above = self._finer_cells()
        is_coarse = len(below) > CELLS_PER_LEVEL * self.levels * (len(cells.firsts) - 1)
        levels = min(2 * self.levels, finest_levels) if is_coarse else self.levels
        if len(below) * levels > most_states:
            levels = self.levels
        if len(below) * levels > most_states or len(below) * levels == self.messages.size:
            return False
        self.previous = mixed(self.previous, below, above, levels)
        self.messages = mixed(self.messages, below, above, levels)
        self.cells, self.excess = cells, np.minimum(self.excess[below], self.excess[above])
        return True

    def _finer_cells(self) -> tuple[Cells, Indices, Indices]:
        """A wide cell errs more, so it is split at a greater excess."""
        cells, counts = self.cells, np.diff(self.cells.firsts)
        widths = cells.last - cells.first + 1.0
        ranked = np.argsort((self.excess + 1.0) / (widths + 1), kind="stable")
        ranked = ranked[counts[cells.chain[ranked]] < MOST_CELLS]
        is_wide, is_chosen = widths[ranked] > 1, np.zeros(len(widths), bool)
        best_wide = np.count_nonzero(is_wide[: 3 * len(counts)])
        if best_wide < FEW_WIDE * 3 * len(counts) and np.abs(cells.first).max() < _MOST_POINT:
            is_chosen[ranked[: int(HALVED_SHARE * len(widths))]] = True
            return with_half_unit(cells, is_chosen, self.excess)
        is_chosen[ranked[is_wide][: int(SPLIT_SHARE * len(widths))]] = True
        cells, parents = split(cells, is_chosen)
        return cells, parents, parents

    def saved(self) -> dict[str, Any]:
        packed = {name: compressed(getattr(self, name)) for name in ("messages", "previous")}
        return vars(self) | packed | {"cells": vars(self.cells)}

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Ascent":
        unpacked: dict[str, Any] = {name: expanded(saved[name]) for name in ("messages", "previous")}
        unpacked["cells"] = Cells(**saved["cells"])
        return cls(**saved | unpacked)
