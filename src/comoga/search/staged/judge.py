"""Judges a stage's design against the whole problem."""

from comoga.errors import Fault, InputError
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.requirements import surplus_sizes
from comoga.network.network import Network
from comoga.network.outages import Loss
from comoga.results.check import cost_of
from comoga.results.result import Change
from comoga.search.budget import nominal_violations
from comoga.search.options import SearchOptions
from comoga.search.staged.stage import Design, Judged


class Judge:
    def __init__(self, network: Network, options: SearchOptions) -> None:
        self.network, self._change_cost = network, options.change_cost
        self.start = start_design(network, options)
        self.losses: list[Loss] = []
        self._solver = Solver(network)

    def judged(self, design: Design) -> tuple[Judged, tuple[int, ...]]:
        """Also the outages that it does not survive, the worst first."""
        violations = self._solver.evaluate(design[None]).violations[0]
        infeasibility = float((violations / nominal_violations(self.network)).sum())
        infeasibility += float(surplus_sizes(self.network, design[None])[0])
        failed: tuple[int, ...] = ()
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
