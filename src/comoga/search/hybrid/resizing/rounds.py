"""Sizing for the flows and solving for the sizes, in turn, until a design stops changing.

New sizes shift the flows in the loops a little, so one round is seldom enough.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Indices, indices
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.hybrid.resizing.batch import PARAMETERS, ResizeBatch
from comoga.search.hybrid.resizing.faults import focus_on_faults
from comoga.search.hybrid.resizing.programme import resize
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.paper.devices import fit_models


class Round(NamedTuple):
    """One round of sizing and solving. `PARAMETERS` explains the first four fields."""

    window: float
    surcharge: float = 0.0
    reserve: float = 0.0
    noise: float = 0.0
    cost_cap: float = np.inf
    """A design that comes out dearer than this is given up."""
    is_repair: bool = False
    """A feasible design is finished, and the others go on with only their faults in focus."""


_REPAIRS = [
    Round(
        tuning.REPAIR_WINDOW,
        tuning.REPAIR_SURCHARGE,
        reserve=tuning.FIRST_RESERVE * (tuning.RESERVE_GROWTH**number - 1),
        is_repair=True,
    )
    for number in range(tuning.REPAIR_ROUNDS)
]
_FROM_SCRATCH = [
    *[Round(window=1.0)] * 3,
    *(Round(tuning.REPAIR_WINDOW, tuning.SEED_SURCHARGE * number) for number in range(3)),
    *_REPAIRS,
]


def solved_batch(context: MoveContext, designs: NDArray[np.uint8], focus: Indices) -> ResizeBatch:
    """Solves the designs, and gives each its forest in its tightest load case."""
    solutions = context.solver.simulate(designs)
    orders, feeds = np.empty((2, len(designs), context.node_count), np.int32)
    parameters = np.zeros(len(designs), PARAMETERS)
    parameters["case"], parameters["splits_groups"] = -1, True
    batch = ResizeBatch(
        orders, feeds, focus, designs.copy(), solutions.flows, solutions.pressures, parameters
    )
    _follow_tightest_case(context, batch)
    return batch


def resize_children(
    context: MoveContext, batch: ResizeBatch, parent: SolvedDesign, max_extra_cost: float
) -> ScoredDesigns:
    """Fits the sizes to what a move changed. A child that adds over `max_extra_cost` is given up."""
    zoom, cost = tuning.FINEST_ZOOM ** context.random.random(), parent.cost
    # The first sizing is on guessed flows, so it is allowed more.
    first = Round(zoom * tuning.FIRST_WINDOW, noise=tuning.PRICE_NOISE, cost_cap=cost + 3 * max_extra_cost)
    later = (
        Round(zoom * tuning.LATER_WINDOW, tuning.MOVE_SURCHARGE * number, cost_cap=cost + max_extra_cost)
        for number in range(tuning.MOVE_ROUNDS)
    )
    return _run_rounds(context, batch, [first, *later], parent.design)


def resize_afresh(context: MoveContext, batch: ResizeBatch) -> ScoredDesigns:
    """For a focus whose sizes are far from fitting."""
    return _run_rounds(context, batch, _FROM_SCRATCH[1 : 6 + tuning.REPAIR_ROUNDS // 3])


def size_from_scratch(context: MoveContext, batch: ResizeBatch) -> ScoredDesigns:
    return _run_rounds(context, batch, _FROM_SCRATCH)


def repaired(context: MoveContext, design: NDArray[np.uint8]) -> ScoredDesigns:
    """The design, changed as little as it takes to meet the limits, or as near to them as it came."""
    no_focus = np.full((1, context.node_count), -1, np.int32)
    return _run_rounds(context, solved_batch(context, design[None], no_focus), _REPAIRS)


def _run_rounds(
    context: MoveContext, batch: ResizeBatch, rounds: list[Round], parent: NDArray[np.uint8] | None = None
) -> ScoredDesigns:
    """Gives the best that each design came to."""
    places, best = indices(range(len(batch.designs))), ScoredDesigns.unscored(context.solver, batch.designs)
    last, seen = np.full(len(places), np.inf), set() if parent is None else {parent.tobytes()}
    only_widens = np.zeros(len(places), bool)
    for number, this in enumerate(rounds):
        for name in ("window", "surcharge", "reserve", "noise"):
            batch.parameters[name] = getattr(this, name)
        before = batch.designs.copy()
        resize(context.model, batch, context.stream, context.scratch)
        np.maximum(batch.designs, before * only_widens[places, None], out=batch.designs)
        fit_models(context.network, batch.designs, batch.flows)
        if this.reserve:
            # A group's pipes would take turns at narrowing it, so a repair may only widen one.
            np.maximum(batch.designs, before * context.model.is_group, out=batch.designs)
        if parent is not None:
            is_wanted = context.costs(batch.designs) < this.cost_cap
            is_wanted &= _are_new(batch.designs, is_wanted, seen)
            batch, places = batch.subset(is_wanted), places[is_wanted]
            if len(places) <= (tuning.FEW_LEFT * len(best.costs) if number > 1 else 0):
                break
        solutions = context.solver.simulate(batch.designs, detailed=this.is_repair)
        scored = ScoredDesigns.of(context.solver, batch.designs, solutions.scores)
        best.keep_better(places, scored)
        batch = batch._replace(flows=solutions.flows, pressures=solutions.pressures)
        if this.is_repair:
            is_stuck, goes_on = scored.infeasibility > tuning.STUCK * last[places], scored.infeasibility > 0
            last[places] = scored.infeasibility
            # Narrowing one pipe to meet the upstream rule can turn a flow round and break it at the next.
            only_widens[places] |= (
                is_stuck
                & solutions.upstream_excess.any(axis=(1, 2))
                & (number >= len(rounds) - tuning.WIDENING_ROUNDS)
            )
            focus_on_faults(context, batch, solutions, is_stuck, only_widens[places])
            batch, places = batch.subset(goes_on), places[goes_on]
        if not len(places):
            break
        # A group cannot be narrowed at a cut alone, so the flows may settle into another forest.
        regrows = parent is None and bool(context.model.is_group.any())
        if regrows or len(context.network.cases) > 1:
            _follow_tightest_case(context, batch, regrows)
    return best.subset(np.isfinite(best.infeasibility))


def _are_new(designs: NDArray[np.uint8], is_wanted: Flags, seen: set[bytes]) -> Flags:
    """Adds the wanted designs to `seen`, and tells which were not there."""
    is_new = np.zeros(len(designs), bool)
    for row in np.flatnonzero(is_wanted).tolist():
        key = designs[row].tobytes()
        is_new[row] = key not in seen
        seen.add(key)
    return is_new


def _follow_tightest_case(context: MoveContext, batch: ResizeBatch, regrows: bool = False) -> None:
    """A design that falls short in some load case is sized for the worst one next."""
    least, cases = context.slacks(batch.pressures).min(axis=2), batch.parameters["case"]
    changes = (least.argmin(axis=1) != cases) & ((least.min(axis=1) < 0) | (cases < 0))
    if len(rows := np.flatnonzero(changes | regrows)):
        cases[changes] = least[changes].argmin(axis=1)
        solved = batch.designs[rows], batch.flows[rows], batch.pressures[rows]
        batch.feeds[rows], batch.orders[rows] = context.forests(*solved, cases[rows])
