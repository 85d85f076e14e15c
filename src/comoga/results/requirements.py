"""Holds a solved design to what the problem requires beyond its load cases."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.losses import batches
from comoga.hydraulics.requirements import RequiredOutages
from comoga.hydraulics.scores import Solutions
from comoga.network.network import Network
from comoga.network.outages import Loss
from comoga.results.margins import margins_of
from comoga.results.result import Result, Violation
from comoga.results.violations import is_trapped, trapped_flows


def confirmed(result: Result, network: Network, design: NDArray[np.uint8]) -> Result:
    """The result, which is infeasible if it has too many sizes or fails an outage. It knows its problem."""
    violations, notes = _too_many_sizes(result, network), list[str]()
    if network.problem.outages is not None:
        outages = RequiredOutages(network.problem)
        failed = [outages.losses[row] for row in np.flatnonzero(outages.violations(design).any(axis=1))]
        violations += _outage_violations(outages, design, failed)
        notes += _outage_notes(outages, len(failed))
    changes = {
        "feasible": result.feasible and not violations,
        "violations": (*result.violations, *violations),
        "notes": (*result.notes, *notes),
    }
    return result.model_copy(update=changes).about(network.problem)


def _too_many_sizes(result: Result, network: Network) -> list[Violation]:
    used, most = len(result.quantities), network.problem.limits.max_sizes
    if most is None or used <= most:
        return []
    return [Violation(kind="max_sizes", id=None, load_case=network.cases[0].name, value=used, limit=most)]


def _outage_violations(
    outages: RequiredOutages, design: NDArray[np.uint8], failed: list[Loss]
) -> Iterator[Violation]:
    """For each of these outages, the worst violation of each kind."""
    for rows in batches(outages.network, len(failed)):
        solutions = outages.simulate(design, failed[rows], detailed=True)
        for row, loss in enumerate(failed[rows]):
            name = loss.case_name
            unsolved = Violation(kind="unsolved", id=None, load_case=name, value=None, limit=None)
            found = _worst_violations(outages.network, design, solutions, row)
            yield from [one.model_copy(update={"load_case": name}) for one in found] or [unsolved]


def _worst_violations(
    network: Network, design: NDArray[np.uint8], solutions: Solutions, row: int
) -> Iterator[Violation]:
    (case,), amounts = network.cases, dict(zip(KINDS, solutions.scores.violations[row], strict=True))
    pressures, flows = solutions.pressures[row, 0], solutions.flows[row, 0]
    if amounts["unsolved"]:
        return
    if is_trapped(pressures):
        yield from trapped_flows(network, design, case, flows)
        return
    if amounts["disconnected"]:
        demands = np.where(np.isnan(pressures), case.demand_m3_s / network.scales.flow_m3_s, 0.0)
        node = int(demands.argmax() if demands.max() > 0 else demands.argmin())
        name = network.problem.nodes[node].id
        yield Violation(kind="disconnected", id=name, load_case=case.name, value=demands[node], limit=None)
    for kind, margins in margins_of(
        network, design, case, pressures, flows, solutions.velocities[row, 0]
    ).items():
        if (margins.excess > 0).any():
            item = int(np.nanargmax(margins.excess))
            value, limit = (None if np.isnan(a[item]) else a[item] for a in (margins.values, margins.limits))
            yield Violation(kind=kind, id=margins.ids[item], load_case=case.name, value=value, limit=limit)


def _outage_notes(outages: RequiredOutages, failed: int) -> Iterator[str]:
    count = len(outages.losses)
    yield f"The design survives {count - failed:,} of the {count:,} outages that were checked."
    if outages.skipped:
        names = ", ".join(f"{loss.kind} {quoted(loss.id)}" for loss in outages.skipped)
        yield f"These outages cut demand off in every design, so they were skipped: {names}."
