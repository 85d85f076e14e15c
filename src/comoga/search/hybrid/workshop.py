"""What every move needs, and the sizing and solving in turn that most of them end with."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, new_stream
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, Floats, Indices, indices
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.brood import Brood
from comoga.search.hybrid.forest import spanning_forest
from comoga.search.hybrid.resizing import resize
from comoga.search.hybrid.terrain import Terrain
from comoga.search.hybrid.trial import KNOBS, NOTES, POINTS, TABLE, Desk, Trial
from comoga.search.paper.repair import meet_upstream_rule
from comoga.search.supply_tree import supply_tree

_MOST_TABLE_CELLS = 16_000_000
_NOT_WORTH_A_CALL = 0.15  # of the brood
_STUCK = 0.95  # of the last infeasibility


class Turn(NamedTuple):
    """The knobs for one round of sizing and solving."""

    window: float
    inertia: float = 0.0
    reserve: float = 0.0
    noise: float = 0.0
    cost_cap: float = np.inf
    """A design that comes out dearer than this is given up."""
    then_repairs: bool = False
    """A feasible design is finished, and the others go on with only their faults in focus."""


@dataclass(frozen=True)
class Solved:
    """One design with its solution, and its forest in one load case."""

    design: NDArray[np.uint8]
    solutions: Solutions
    case: int
    feed: Indices
    order: Indices


class Workshop:
    """One island's tools for one epoch."""

    def __init__(
        self, physics: Physics, terrain: Terrain, solver: BudgetedSolver, seeds: tuple[int, ...]
    ) -> None:
        self.physics, self.network, self.terrain, self.solver = physics, physics.network, terrain, solver
        self.random = np.random.default_rng(seeds)
        self.stream: Stream = new_stream(*seeds)
        self.node_count = len(terrain.nodes)
        genes = self.network.genome.pipe_gene
        self._is_group = np.bincount(genes[genes >= 0]) > 1

    @cached_property
    def _desk(self) -> Desk:
        choices = self.terrain.costs.shape[1]
        table = (choices if self.terrain.has_upstream_rule or self._is_group.any() else 1, TABLE)
        room = min(self.node_count, _MOST_TABLE_CELLS // (table[0] * table[1]))
        return Desk(
            notes=np.zeros(self.node_count, NOTES),
            active=np.empty(room, np.int32),
            extras=np.empty((room, choices)),
            prices=np.empty((room, choices)),
            tables=np.empty((room, *table)),
            drops=np.empty(self.terrain.size_rows.shape[1]),
            least=np.empty(POINTS),
        )

    def slacks(self, pressures: Floats) -> Floats:
        """How far each potential is above its floor. Infinite without a floor or a supply."""
        slacks = self.physics.potential.of(pressures * self.network.scales.pressure_pa) - self.terrain.floors
        return np.where(np.isnan(slacks), np.inf, slacks)

    def forest(self, design: NDArray[np.uint8], flows: Floats, case: int) -> tuple[Indices, Indices]:
        """Cuts each loop where it carries least."""
        network = self.network
        ranked = np.argsort(-np.abs(flows[case]).astype(np.float32), kind="stable")
        is_there = network.cases[case].is_open & (network.genome.pipe_sizes(design) != network.genome.unbuilt)
        return spanning_forest(self.terrain.graph, network.cases[case].sources, ranked[is_there[ranked]])

    def solved(self, design: NDArray[np.uint8], known: Solved | None = None) -> Solved:
        """With the forest of a load case chosen at random. `known` saves solving a design again."""
        case = int(self.random.integers(len(self.network.cases)))
        if known is None or not np.array_equal(known.design, design):
            solutions = self.solver.simulate(design[None])
        elif known.case == case:
            return known
        else:
            solutions = known.solutions
        return Solved(design, solutions, case, *self.forest(design, solutions.flows[0], case))

    def trial_of(self, designs: NDArray[np.uint8], focus: Indices) -> Trial:
        """Solves the designs, and gives each its forest in its tightest load case."""
        solutions = self.solver.simulate(designs)
        orders, feeds = np.empty((2, len(designs), self.node_count), np.int32)
        knobs = np.zeros(len(designs), KNOBS)
        knobs["case"], knobs["frees_groups"] = -1, True
        trial = Trial(orders, feeds, focus, designs.copy(), solutions.flows, solutions.pressures, knobs)
        self._follow_tightest_case(trial)
        return trial

    def settle(self, trial: Trial, turns: list[Turn], parent: NDArray[np.uint8] | None = None) -> Brood:
        """Sizes for the flows and solves for the sizes, in turn. Gives the best that each design came to."""
        places, best = indices(range(len(trial.designs))), None
        last = np.full(len(places), np.inf)
        for turn in turns:
            for knob in ("window", "inertia", "reserve", "noise"):
                trial.knobs[knob] = getattr(turn, knob)
            before = trial.designs.copy()
            resize(self.terrain, trial, self.stream, self._desk)
            if turn.reserve:
                # A group's runs would take turns at narrowing it, so a repair may only widen one.
                np.maximum(trial.designs, before * self._is_group, out=trial.designs)
            solutions = self.solver.simulate(trial.designs, detailed=turn.then_repairs)
            brood = Brood.scored(self.solver, trial.designs, solutions.scores)
            is_novel = (trial.designs != parent).any(axis=1)
            brood.infeasibility[~is_novel] = np.inf
            if best is None:
                best = brood
            best.keep_better(places, brood)
            is_at_rest = (trial.designs == before).all(axis=1) & (parent is not None)
            is_done = (brood.infeasibility == 0) & turn.then_repairs
            goes_on = is_novel & ~is_at_rest & ~is_done & (brood.costs < turn.cost_cap)
            if np.count_nonzero(goes_on) <= (0 if parent is None else _NOT_WORTH_A_CALL * len(best.costs)):
                break
            trial = trial._replace(flows=solutions.flows, pressures=solutions.pressures)
            if turn.then_repairs:
                is_stuck = brood.infeasibility > _STUCK * last[places]
                last[places] = brood.infeasibility
                self._focus_on_faults(trial, solutions, is_stuck)
            if not goes_on.all():
                trial, places = trial.subset(goes_on), places[goes_on]
            if len(self.network.cases) > 1:
                self._follow_tightest_case(trial)
        assert best is not None
        return best.subset(np.isfinite(best.infeasibility))

    def _focus_on_faults(self, trial: Trial, solutions: Solutions, is_stuck: Flags) -> None:
        """Resizing finds the short nodes itself, but not the other faults, and it never sizes a chord."""
        network, genome = self.network, self.network.genome
        is_fast = (solutions.velocities > self.terrain.max_velocity).any(axis=1)
        nudges = is_fast.astype(int) - solutions.upstream_excess.any(axis=1)
        trial.focus[:] = -1
        for t, (design, case) in enumerate(zip(trial.designs, trial.knobs["case"], strict=True)):
            if is_stuck[t]:
                # The forest alone cannot serve some nodes, so open the loops that lead to them.
                is_short = self.slacks(trial.pressures[t])[case] < 0
                nudges[t, is_short[network.start] != is_short[network.end]] = 1
            faulty = np.flatnonzero(nudges[t])
            ends = np.union1d(network.start[faulty], network.end[faulty])[: trial.focus.shape[1]]
            trial.focus[t, : len(ends)] = ends
            chords = np.setdiff1d(faulty[genome.pipe_gene[faulty] >= 0], trial.feeds[t])
            genes = genome.pipe_gene[chords]
            design[genes] = np.clip(
                design[genes] + nudges[t, chords], design[genes] * self._is_group[genes], genome.widest[genes]
            )
            if is_stuck[t] and solutions.upstream_excess[t].any():
                meet_upstream_rule(network, supply_tree(self.physics, solutions, 0, t), design)

    def _follow_tightest_case(self, trial: Trial) -> None:
        least = self.slacks(trial.pressures).min(axis=2)
        changes = (least.argmin(axis=1) != trial.knobs["case"]) & (
            (least.min(axis=1) < 0) | (trial.knobs["case"] < 0)
        )
        for t in np.flatnonzero(changes).tolist():
            case = trial.knobs["case"][t] = int(least[t].argmin())
            trial.feeds[t], trial.orders[t] = self.forest(trial.designs[t], trial.flows[t], case)
