"""Solves a design with one pipe, source or device lost at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.diversity import built_links
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, Floats
from comoga.jit.lanes import WIDTH
from comoga.network.graphs import reach
from comoga.network.network import Network, network_of
from comoga.network.outages import Loss
from comoga.network.problem import LoadCase, Problem

_VALUES_AT_ONCE = 300_000  # in each array that is read out, so that a batch stays in the cache


class LossSolver:
    """For one load case, without the upstream rule, which is about normal running."""

    def __init__(self, problem: Problem, case: LoadCase) -> None:
        limits = problem.limits.model_copy(update={"upstream_rule": False, "max_sizes": None})
        alone = problem.model_copy(update={"load_cases": (case,), "limits": limits, "outages": None})
        self.network = network_of(alone)
        self.solver = Solver(self.network)
        self._nodes = {node.id: place for place, node in enumerate(problem.nodes)}
        self._links = {link.id: place for place, link in enumerate((*problem.pipes, *problem.devices))}

    def simulate(self, design: NDArray[np.uint8], losses: Sequence[Loss], **more: Any) -> Solutions:
        """A row for each loss. `more` goes to `Solver.simulate_variations`."""
        links = [-1 if loss.kind == "source" else self._links[loss.id] for loss in losses]
        sources = [self._nodes[loss.id] if loss.kind == "source" else -1 for loss in losses]
        return self.solver.simulate_variations(design, 0, lost_link=links, lost_source=sources, **more)

    def is_cut_off(self, design: NDArray[np.uint8], loss: Loss, pressures: Floats) -> Flags:
        """By node, given the pressures with that loss. Where it left none at all, the links alone decide."""
        if not np.isnan(pressures).all():
            return np.isnan(pressures)
        network, case = self.network, self.network.cases[0]
        is_open = built_links(network, design[None])[0] & np.append(case.is_open, case.device_is_open)
        sources = set(case.sources.tolist())
        if loss.kind == "source":
            sources.discard(self._nodes[loss.id])
        else:
            is_open[self._links[loss.id]] = False
        ends = np.column_stack([network.link_start, network.link_end])
        arcs = np.vstack([ends[is_open], ends[is_open & ~network.link_is_one_way, ::-1]])
        return ~np.isin(np.arange(len(pressures)), list(reach(sources, arcs.tolist())))


def batches(network: Network, count: int) -> Iterator[slice]:
    """Cuts so many variations of a design into batches of whole blocks of lanes."""
    blocks = _VALUES_AT_ONCE // (WIDTH * max(len(network.link_start), 1))
    length = WIDTH * min(max(blocks, 4), 16)
    return (slice(first, first + length) for first in range(0, count, length))
