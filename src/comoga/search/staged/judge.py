"""Judges a stage's design against the whole problem."""

import numpy as np

from comoga.errors import Fault, InputError
from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.requirements import RequiredOutages, surplus_sizes
from comoga.jit.arrays import Floats
from comoga.network.network import Network
from comoga.results.check import cost_of
from comoga.results.result import Change
from comoga.search.budget import nominal_violations
from comoga.search.options import SearchOptions
from comoga.search.staged.stage import Design, Judged


class Judge:
    def __init__(self, network: Network, options: SearchOptions) -> None:
        self.network, self._change_cost = network, options.change_cost
        self.start = start_design(network, options)
        self.outages = RequiredOutages(network.problem) if network.problem.outages else None
        self._solver = Solver(network)

    def judged(self, design: Design) -> tuple[Judged, tuple[int, ...]]:
        """Also the outages that it does not survive, the worst first."""
        violations = self._solver.evaluate(design[None]).violations[0]
        infeasibility = float((violations / nominal_violations(self.network)).sum())
        infeasibility += float(surplus_sizes(self.network, design[None])[0])
        failed: tuple[int, ...] = ()
        if self.outages:
            by_loss = self.outages.violations(design) @ _weights_by_kind(self.outages.network)
            failed = tuple(np.argsort(-by_loss, kind="stable")[: np.count_nonzero(by_loss)].tolist())
            infeasibility += float(by_loss.max(initial=0.0))
        cost = cost_of(self.network, design)
        return Judged(
            design, infeasibility, cost + self._change_cost * len(self.changes(design)), cost
        ), failed

    def changes(self, design: Design) -> list[Change]:
        if self.start is None:
            return []
        before, after = self.network.genome.sizes(self.start), self.network.genome.sizes(design)
        return [
            Change(id=id_, before=size, after=after[id_])
            for id_, size in before.items()
            if size != after[id_]
        ]


def _weights_by_kind(network: Network) -> Floats:
    """As the search weighs them. A loss can cause kinds of violation that the network could not have."""
    nominal = dict(zip(constraints_of(network), nominal_violations(network), strict=True))
    return np.array([1 / nominal.get(kind, 1.0) for kind in KINDS])


def start_design(network: Network, options: SearchOptions) -> Design | None:
    """Raises `InputError` if the options' start is no design of this network."""
    if not options.start:
        return None
    try:
        return network.genome.design(options.start)
    except InputError as error:
        raise InputError(
            Fault(f"start, {fault.where}", fault.message, ("start", *fault.path[1:]))
            for fault in error.faults
        ) from None
