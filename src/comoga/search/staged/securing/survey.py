"""A design in every load case and outage: where it is tight, and how each pipe's size bears on that."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from comoga.hydraulics.drops import network_physics
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.losses import batches
from comoga.hydraulics.requirements import RequiredOutages
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, indices
from comoga.network.graphs import components
from comoga.network.network import Case
from comoga.search.staged.variant import Variant

Watched = NDArray[np.intp]
"""Rows of a scenario and a node. The scenarios are the load cases, and then the outages."""

_SCENARIOS_PER_NODE = 2
_LEAST_SHARE = 0.01  # of a node's added demand; a pipe that carries less hardly bears on its pressure
_PROBE = 1e-5  # of the total demand
_SURE_GAIN = 0.2  # of what a linear model gains at one node by narrowing a pipe to another


@dataclass(frozen=True)
class Survey:
    """A slack is a node's potential above its least, as a share of what its zone's supply has above that."""

    design: NDArray[np.uint8]
    is_feasible: bool
    cuts_demand_off: bool
    watched: Watched
    short: Watched
    """Those of the watched whose slack is negative."""
    loss_slacks: Floats
    """The least slack in each outage."""
    flows: Floats
    """In the first load case."""
    speeds: Floats
    """Each pipe's highest velocity."""


class Surveyor:
    def __init__(self, variant: Variant, outages: RequiredOutages) -> None:
        network = self._network = variant.network
        self._variant, self._outages, self._physics = variant, outages, network_physics(network)
        self._pipes, cases = indices(range(len(network.start))), (*network.cases, *outages.network.cases)
        # No change of pressure passes a device that holds its outlet at a setting.
        passes = np.append(np.ones(len(network.start), bool), np.isnan(network.cases[0].outlet_pa))
        ends = zip(network.link_start[passes].tolist(), network.link_end[passes].tolist(), strict=True)
        self._zones = components(len(network.elevation_m), ends)
        self._floors = np.array([self._floors_in(case) for case in cases])
        widest = self._potentials(variant.solver.simulate(network.genome.widest[None]).pressures[0, 0])
        tops = np.full(len(widest), -np.inf)
        np.fmax.at(tops, self._zones, widest)
        spans = tops[self._zones] - self._floors[0]
        self._spans = np.where(np.isfinite(spans) & (spans > 0), spans, np.inf)

    def survey(self, design: NDArray[np.uint8]) -> Survey:
        normal = self._variant.simulate(design[None], pipes=self._pipes, detailed=True)
        cases, losses = len(self._network.cases), self._outages.losses
        slacks = self._low_points(normal.pressures[0], normal.flows[0], self._floors[:cases])
        watched, short = [np.argwhere(slacks < 1)], [np.argwhere(slacks < 0)]
        speeds = normal.velocities[0].max(axis=0)
        worst, worst_losses = np.full((0, slacks.shape[1]), np.inf), np.zeros((0, slacks.shape[1]), int)
        violations, loss_slacks = np.zeros(len(KINDS)), np.zeros(len(losses))
        for rows in batches(self._network, len(losses)):
            solved = self._outages.simulate(
                self._variant.whole_design(design), losses[rows], pipes=self._pipes, detailed=True
            )
            slacks = self._low_points(solved.pressures[:, 0], solved.flows[:, 0], self._floors[cases])
            numbers = cases + np.arange(len(losses))[rows]
            tightest, loss_slacks[rows] = (
                np.column_stack([numbers, slacks.argmin(axis=1)]),
                slacks.min(axis=1),
            )
            watched.append(tightest[loss_slacks[rows] < 1])
            short.append(tightest[loss_slacks[rows] < 0])
            worst = np.vstack([worst, slacks])
            worst_losses = np.vstack([worst_losses, np.broadcast_to(numbers[:, None], slacks.shape)])
            kept = np.argsort(worst, axis=0, kind="stable")[:_SCENARIOS_PER_NODE]
            worst, worst_losses = (np.take_along_axis(a, kept, axis=0) for a in (worst, worst_losses))
            speeds = np.fmax(speeds, solved.velocities[:, 0].max(axis=0))
            violations += solved.scores.violations.sum(axis=0)
        watched.append(np.column_stack([worst_losses[worst < 1], np.nonzero(worst < 1)[1]]))
        return Survey(
            design=design,
            is_feasible=bool(normal.scores.feasible[0]) and not violations.any(),
            cuts_demand_off=bool(violations[KINDS.index("disconnected")]),
            watched=np.unique(np.vstack(watched), axis=0),
            short=np.vstack(short),
            loss_slacks=loss_slacks,
            flows=normal.flows[0, 0],
            speeds=speeds,
        )

    def linearised(
        self, design: NDArray[np.uint8], watched: Watched, places: NDArray[np.intp], optimism: float
    ) -> tuple[Floats, Any]:
        """The watched slacks, and a sparse matrix of how much of each is used by changing a pipe's size.

        `places` holds the place in its menu of each pipe's narrower size, and then of its wider size, which
        is also the order of the matrix's columns. More drop in a pipe lowers a node's potential by that drop
        times the share of any demand added at the node that would pass through the pipe. In a loop, flow
        gives way and the harm is less: `optimism` under 1 allows for that.
        """
        network, pipes, now = self._network, len(self._pipes), self._network.genome.pipe_values(design)
        probe = _PROBE * (np.abs(network.cases[0].demand_m3_s).sum() or 1.0)
        slacks, blocks = [np.zeros(0)], [sparse.csr_array((0, 2 * pipes))]
        for nodes, floors, solved, probed in self._probed(design, watched, probe):
            flows = solved.flows[:, 0] * network.scales.flow_m3_s
            shares = (probed.flows[:, 0] * network.scales.flow_m3_s - flows) / probe * np.sign(flows)
            shares *= self._zones[network.start] == self._zones[nodes, None]
            row, pipe = np.nonzero((np.abs(shares) > _LEAST_SHARE) & (network.genome.pipe_gene >= 0))
            drops = self._physics.drops(indices(pipe), flows[row, pipe])
            drops = np.take_along_axis(drops, np.vstack([now[pipe], places[:, pipe]]).T, axis=1)
            with np.errstate(invalid="ignore"):  # an unbuilt pipe's drop is infinite
                narrower, wider = np.nan_to_num(drops[:, 1:].T - drops[:, 0]) * shares[row, pipe]
            narrower *= np.where(narrower < 0, _SURE_GAIN, np.where(shares[row, pipe] < 0.98, optimism, 1.0))
            values = np.append(narrower, wider) / np.tile(self._spans[nodes][row], 2)
            cells = (np.tile(row, 2), np.append(pipe, pipe + pipes))
            blocks.append(sparse.csr_array((values, cells), shape=(len(nodes), 2 * pipes)))
            potentials = self._potentials(solved.pressures[:, 0])[np.arange(len(nodes)), nodes]
            slacks.append(np.nan_to_num((potentials - floors[nodes]) / self._spans[nodes], nan=1.0))
        return np.concatenate(slacks), sparse.vstack(blocks, "csr")

    def _probed(
        self, design: NDArray[np.uint8], watched: Watched, probe: float
    ) -> Iterator[tuple[NDArray[np.intp], Floats, Solutions, Solutions]]:
        """In the order of `watched`, which is sorted: solutions without and with a little more demand."""
        cases, whole = len(self._network.cases), self._variant.whole_design(design)
        for case in range(cases + 1):
            scenarios, nodes = watched[np.minimum(watched[:, 0], cases) == case].T
            for rows in batches(self._network, len(nodes)):
                losses = [self._outages.losses[one - cases] for one in scenarios[rows] if case == cases]
                solve = (
                    partial(self._outages.simulate, whole, losses)
                    if losses
                    else partial(self._variant.solver.simulate_variations, design, case)
                )
                solved, probed = (
                    solve(added_node=nodes[rows], added_demand_m3_s=added, pipes=self._pipes)
                    for added in (0.0, probe)
                )
                yield nodes[rows], self._floors[case], solved, probed

    def _potentials(self, pressures: Floats) -> Floats:
        return self._physics.potential.of(pressures * self._network.scales.pressure_pa)

    def _floors_in(self, case: Case) -> Floats:
        """A regulator's inlet needs its setting and its differential. NaN where a node has no least."""
        least_pa, network = case.min_pa.copy(), self._network
        for index, regulator in enumerate(network.problem.regulators):
            needed = case.outlet_pa[index] + (regulator.min_differential or 0.0) * network.scales.pressure_pa
            least_pa[network.device_start[index]] = max(least_pa[network.device_start[index]], needed)
        return self._physics.potential.of(np.where(np.isfinite(least_pa), least_pa, np.nan))

    def _low_points(self, pressures: Floats, flows: Floats, floors: Floats) -> Floats:
        """The slacks, but infinite at each node that has a tighter neighbour, or no limit."""
        start, end = self._network.start, self._network.end
        slacks = (self._potentials(pressures) - floors) / self._spans
        slacks[np.isnan(slacks) | np.isinf(self._spans)] = np.inf
        at_start, at_end = slacks[:, start], slacks[:, end]
        for ends, is_looser in ((start, at_start > at_end), (end, at_end > at_start)):
            row, pipe = np.nonzero(is_looser & (flows != 0))
            slacks[row, ends[pipe]] = np.inf
        return np.asarray(slacks)
