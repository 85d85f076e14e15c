"""On a large network the islands work on one design, each in districts of its own.

Epochs take turns. In one, every island anneals its districts, and leaves its changes in `current`. In the
next, the first island puts all the changes together, solves the whole, and repairs any misjudgement.
"""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import network_physics
from comoga.hydraulics.evaluator import Solver
from comoga.jit.arrays import Indices, indices
from comoga.search.hybrid import tuning
from comoga.search.hybrid.annealing import Annealing
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.districts.cutting import District, DistrictCutter
from comoga.search.hybrid.graph import add_neighbours
from comoga.search.hybrid.merging import merged
from comoga.search.hybrid.model import sizing_model
from comoga.search.hybrid.resizing.rounds import repaired
from comoga.search.hybrid.schedule import Schedule
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.hybrid.seeding import seed_designs
from comoga.search.island import Candidate, Island, best_of


def advance_shared(
    island: Island, context: MoveContext, schedule: Schedule, seed: int, start: NDArray[np.uint8] | None
) -> None:
    if not island.all_current:
        if island.number == 0:
            island.current = (seed_designs(context, 1) if start is None else repaired(context, start)).best()
            island.state["base"] = island.current.design
    elif 0 < island.all_current[0].infeasibility < np.inf:
        if island.number == 0:
            island.current = best_of([island.all_current[0], *island.migrants])
            Annealing(island, context, schedule, start).advance()  # districts need a feasible whole
            island.state["base"] = island.current.design
    elif island.epoch % 2:
        _anneal_districts(island, context, schedule, seed)
    elif island.number == 0:
        island.current = _pooled(island, context)
        island.state["base"] = island.current.design
    else:
        island.current = None


def _pooled(island: Island, context: MoveContext) -> Candidate:
    base = island.state.get("base", island.all_current[0].design)
    design = base
    for one in island.all_current:
        design = np.where(one.design != base, one.design, design)
    pooled = repaired(context, design).best()
    if pooled.infeasibility > 0:
        apart = ScoredDesigns.of(
            context.solver, np.array([base, *(one.design for one in island.all_current)])
        )
        is_feasible = apart.infeasibility == 0
        pooled = (
            merged(context.solver, base, apart.subset(is_feasible), 1) if is_feasible.any() else apart.best()
        )
    best = best_of([pooled, *island.migrants])
    return best if pooled.infeasibility > 0 or best.cost < tuning.FAR_CHEAPER * pooled.cost else pooled


def _anneal_districts(island: Island, context: MoveContext, schedule: Schedule, seed: int) -> None:
    saved, design = island.state, island.all_current[0].design.copy()
    if saved.get("round", 0) >= saved.get("rounds", 0):
        cycle = saved.get("cycle", -1) + 1
        saved.update(cycle=cycle, round=0, rounds=schedule.cycle_rounds(cycle), credit={})
        saved["heat"] = schedule.heat(cycle, context.random)
    # Its score is unknown until the whole is solved, so it ranks last.
    island.current = Candidate(np.inf, np.inf, design)
    cutter, best = DistrictCutter(context, design.copy()), best_of(island.migrants).design
    visited = saved.setdefault("visited", np.zeros(context.node_count, np.int32))
    areas = _areas(context, schedule, visited, np.random.default_rng([seed, island.epoch]))
    visited[np.concatenate(areas)] = island.epoch
    saved["round"] += schedule.epoch_rounds  # at once, so that the islands keep in step if this is cut short
    for visit, area in enumerate(areas[island.number :: schedule.islands]):
        if district := cutter.cut(area):
            seeds = (seed, island.number, island.epoch, visit)
            design[district.genes] = _annealed(
                island, context, schedule, district, area, (design, best), seeds
            )


def _annealed(
    island: Island,
    whole: MoveContext,
    schedule: Schedule,
    district: District,
    area: Indices,
    designs: tuple[NDArray[np.uint8], NDArray[np.uint8]],
    seeds: tuple[int, ...],
) -> NDArray[np.uint8]:
    """The district's genes after some rounds. `designs` are the present one, and one to graft from."""
    physics, (design, donor) = network_physics(district.network), (one[district.genes] for one in designs)
    with whole.solver.for_part(Solver(district.network)) as solver:
        context = MoveContext(physics, sizing_model(physics), solver, seeds)
        current = ScoredDesigns.of(solver, design[None]).best()
        state = {key: island.state[key] for key in ("cycle", "round", "rounds", "heat", "credit")}
        state |= {"elders": [], "cycle_best": current, "round": state["round"] - schedule.epoch_rounds}
        visit = Island(
            island.kind, island.number, current=current, migrants=[Candidate(0, 0, donor)], state=state
        )
        annealing = Annealing(
            visit, context, schedule, centres=indices(np.searchsorted(district.nodes, area))
        )
        for _ in range(min(schedule.epoch_rounds, state["rounds"] - state["round"])):
            annealing.run_round()
    return visit.current.design if visit.current and visit.current.infeasibility == 0 else design


def _areas(
    context: MoveContext, schedule: Schedule, visited: Indices, random: np.random.Generator
) -> list[Indices]:
    """Patches that do not overlap, around the nodes that were `visited` longest ago. All islands agree."""
    areas: list[Indices] = []
    count = schedule.islands * schedule.visits
    size = min(tuning.DISTRICT_NODES, int(tuning.MOST_IN_DISTRICTS * context.node_count / count) + 1)
    is_taken = np.zeros(context.node_count, np.int32)
    for centre in np.argsort(visited + random.random(len(visited))).tolist():
        if len(areas) == count:
            break
        if not is_taken[centre]:
            nodes = np.empty(size + 1, np.int32)
            nodes[0], is_taken[centre] = centre, 1
            area = nodes[: add_neighbours(context.graph, nodes, 1, size, is_taken, 1)]
            areas += [area] if 4 * len(area) >= size else []
    return areas or [indices(range(context.node_count))]
