"""Finds the added flow at which a node first breaks a limit, for many nodes at once.

Each node has a bracket: a flow that held, and one that did not. Only full solutions move its ends. To choose
the next flow to try, each solution gives its *usage*: the largest share of any limit's margin that the added
flow has used up. Usage is 0 without added flow and 1 at the limit, and is nearly a power of the flow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.limits import KINDS
from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, Floats, Indices, indices
from comoga.network.network import Network
from comoga.results.margins import Margins, margins_of
from comoga.results.result import ViolationKind
from comoga.studies.answers import LimitingFactor

_BRACKET = 1.004  # its upper end over its lower, once it is narrow enough
_AIM = 1.0015  # a trial falls this far to one side of the estimate, so that two good ones close the bracket
_LONGEST_STRIDE = 300.0
_GUIDED_TRIALS = 8  # after these, every other trial halves the bracket, so that it closes whatever the usage
_NOTHING, _NO_LIMIT = 1e-9, 1e6  # times the network's typical flow
_DIGITS = 5
_OF_LIMITS = [kind != "upstream" for kind in KINDS]

_Broken = tuple[ViolationKind, str | None]


@dataclass(frozen=True)
class Scenario:
    """One load case or outage in which the added flow must hold."""

    name: str
    network: Network
    case: int
    design: NDArray[np.uint8]
    solve: Callable[..., Solutions]
    """Takes the keywords of `Solver.simulate_variations`."""
    scale: float
    """The demand that a unit of added flow comes to: negative for an injection."""

    def with_added(self, nodes: Indices, flows: Floats, *, detailed: bool = True) -> Solutions:
        demands = flows * self.scale * self.network.scales.flow_m3_s
        unread = {} if detailed else {"nodes": indices([]), "pipes": indices([])}
        return self.solve(added_node=nodes, added_demand_m3_s=demands, detailed=detailed, **unread)

    def margins(self, solutions: Solutions) -> dict[ViolationKind, Margins]:
        solved = (solutions.pressures[:, 0], solutions.flows[:, 0], solutions.velocities[:, 0])
        return margins_of(self.network, self.design, self.network.cases[self.case], *solved)

    @cached_property
    def typical_flow(self) -> float:
        """The total demand or, if that is less, what the widest pipe carries at 1 m/s."""
        total = np.abs(self.network.cases[self.case].demand_m3_s).sum()
        return float(max(total, self.network.bore_m.max() ** 2, 1e-6) / self.network.scales.flow_m3_s)

    def unloaded(self) -> dict[ViolationKind, tuple[Floats, Floats]]:
        """For each kind of limit: each item's excess without added flow, and 1 over its margin."""
        found = {}
        for kind, margins in self.margins(self.with_added(indices([-1]), np.zeros(1))).items():
            excess = np.where(np.isfinite(margins.excess[0]), margins.excess[0], np.nan)
            if not np.isnan(excess).all():
                # A margin of nothing, as at a setting that equals a limit, would magnify rounding errors.
                least = 1e-7 * np.abs(margins.limits).reshape(-1) + 1e-12
                found[kind] = excess, 1 / np.maximum(-excess, least)
        return found


def lower_to_limit(scenario: Scenario, nodes: Indices, flows: Floats) -> dict[int, LimitingFactor]:
    """Lowers each node's flow, which may be infinite, until it holds. Gives the limit of each row lowered."""
    rows = np.flatnonzero(flows > 0)
    # The solver leaves out the speed of sound where only an injection could reach it.
    if scenario.scale > 0 and len(known := np.flatnonzero(np.isfinite(flows) & (flows > 0))):
        solutions = scenario.with_added(nodes[known], flows[known], detailed=False)
        rows = np.setdiff1d(rows, known[~solutions.scores.violations[:, _OF_LIMITS].any(axis=1)])
    if not len(rows):
        return {}
    unloaded, typical = scenario.unloaded(), scenario.typical_flow
    # The solver takes less than its least flow for none, even where there is no way for it.
    nothing = max(_NOTHING * typical, least_flow_m3_s(scenario.network) / scenario.network.scales.flow_m3_s)
    most = np.minimum(flows[rows], _NO_LIMIT * typical)
    brackets = _Brackets(np.where(np.isinf(flows[rows]), _rounded(np.array([typical / 50])), most))
    limits: dict[int, _Broken] = {}
    active = np.arange(len(rows))
    while len(active):
        trials = brackets.trials[active]
        solutions = scenario.with_added(nodes[rows[active]], trials)
        margins = scenario.margins(solutions)
        usage, fails = _usage(unloaded, margins, solutions, trials * abs(scenario.scale))
        brackets.record(active, usage, fails, most[active])
        failed = rows[active[fails]]
        broken = _broken_limits(scenario, unloaded, margins, solutions, np.flatnonzero(fails), nodes[failed])
        limits.update(zip(failed.tolist(), broken, strict=True))
        low, high = brackets.low[active], brackets.high[active]
        active = active[(high > low * _BRACKET) & (high > nothing) & (low < most[active])]
    is_limited = np.isfinite(brackets.high)
    flows[rows[is_limited]] = np.where(brackets.low > nothing, brackets.low, 0.0)[is_limited]
    return {
        row: LimitingFactor(kind=kind, id=name, load_case=scenario.name)
        for row, (kind, name) in limits.items()
    }


class _Brackets:
    def __init__(self, first_trials: Floats) -> None:
        self.trials, self._count = first_trials, 0
        self.low, self.high = np.zeros(len(first_trials)), np.full(len(first_trials), np.inf)
        self._last_trials, self._last_usage = np.full((2, len(first_trials)), np.nan)

    def record(self, active: NDArray[np.intp], usage: Floats, fails: Flags, most: Floats) -> None:
        """Takes in the outcome of the active rows' trials, and chooses their next."""
        tried = self.trials[active]
        low = self.low[active] = np.where(fails, self.low[active], tried)
        high = self.high[active] = np.where(fails, tried, self.high[active])
        self._count += 1
        with np.errstate(all="ignore"):
            power = np.log(usage / self._last_usage[active]) / np.log(tried / self._last_trials[active])
            power = np.where(power > 0.1, power, 1.2)
            stride = np.clip(np.maximum(usage, 0.0) ** (-1 / power), 1 / _LONGEST_STRIDE, _LONGEST_STRIDE)
            estimate = tried * stride
            # Next to an end of the bracket, the trial is as far from it as will still close the bracket.
            guided = np.where(estimate * _AIM > high, high / _AIM**2, estimate / _AIM)
            guided = np.where(estimate < low * _AIM**2, low * _AIM**2.4, guided)
            halved = np.where(low == 0, high / 30, np.where(np.isinf(high), low * 30, np.sqrt(low * high)))
        is_guided = (estimate > low / _AIM) & (estimate < high * _AIM) & (low < guided) & (guided < high)
        is_guided &= self._count < _GUIDED_TRIALS or self._count % 2 == 1
        self._last_trials[active], self._last_usage[active] = tried, usage
        self.trials[active] = np.minimum(_rounded(np.where(is_guided, guided, halved)), most)


def _rounded(flows: Floats) -> Floats:
    """So that the figure which is given is the very one that was solved."""
    return np.array([float(f"{flow:.{_DIGITS}g}") for flow in flows.tolist()])


def _usage(
    unloaded: dict[ViolationKind, tuple[Floats, Floats]],
    margins: dict[ViolationKind, Margins],
    solutions: Solutions,
    added: Floats,
) -> tuple[Floats, Flags]:
    """Each row's usage, or NaN if it has none, and whether it breaks a limit."""
    violations = solutions.scores.violations
    usage, fails = np.full(len(added), np.nan), violations[:, _OF_LIMITS].any(axis=1)
    for kind, (excess, per_margin) in unloaded.items():
        usage = np.fmax(usage, np.fmax.reduce((margins[kind].excess - excess) * per_margin, axis=1))
    fails |= (margins["velocity"].excess > 0).any(axis=1) if "velocity" in margins else False
    # An injection with nowhere to go has no pressures, but its surplus says just how much could go.
    has_no_pressures = np.isnan(solutions.pressures[:, 0]).all(axis=1)
    taken = np.maximum(added - violations[:, KINDS.index("capacity")], 1e-12 * added)
    usage = np.where(has_no_pressures, added / taken, usage)
    return np.where(violations[:, KINDS.index("unsolved")] > 0, np.nan, usage), np.asarray(fails)


def _broken_limits(
    scenario: Scenario,
    unloaded: dict[ViolationKind, tuple[Floats, Floats]],
    margins: dict[ViolationKind, Margins],
    solutions: Solutions,
    lanes: NDArray[np.intp],
    nodes: Indices,
) -> list[_Broken]:
    """For each of these lanes, the limit whose margin it has overdrawn most, which broke first."""
    violations, names = solutions.scores.violations[lanes], scenario.network.problem.nodes
    is_sound = violations[:, KINDS.index("unsolved")] == 0
    # Without a margin that is broken, the added flow has no way in or out, or the flows did not converge.
    is_surplus = (violations[:, KINDS.index("capacity")] != 0) & (scenario.scale < 0)
    found: list[_Broken] = [
        ("capacity" if surplus else "disconnected", names[node].id) if sound else ("unsolved", None)
        for sound, surplus, node in zip(is_sound.tolist(), is_surplus.tolist(), nodes.tolist(), strict=True)
    ]
    has_margins = is_sound & ~np.isnan(solutions.pressures[lanes, 0]).all(axis=1)
    most = np.zeros(len(lanes))
    for kind, of_kind in margins.items():
        if not (is_broken := of_kind.excess[lanes] > 0).any():
            continue
        per_margin = np.nan_to_num(unloaded[kind][1], nan=1.0) if kind in unloaded else 1.0
        overdrawn = np.where(is_broken, of_kind.excess[lanes] * per_margin, 0.0)
        items, amounts = overdrawn.argmax(axis=1), overdrawn.max(axis=1)
        for place in np.flatnonzero(has_margins & (amounts > most)).tolist():
            found[place] = kind, of_kind.ids[items[place]]
        most = np.maximum(most, amounts)
    return found
