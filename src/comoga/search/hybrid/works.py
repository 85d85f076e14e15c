"""The few works that a laid network needs, as for a new customer.

Annealing starts from a whole new design, and takes long to find that nearly every pipe can stay. This island
starts from the network as it is laid, and combines changes to the pipes that help most for their price.
"""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Floats, Indices, indices
from comoga.network.network import Network
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.hybrid.graph import nearest
from comoga.search.hybrid.model import sizing_model
from comoga.search.hybrid.moves.breed import new_population
from comoga.search.hybrid.moves.corridor import Corridor
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.moves.reroute import Reroute
from comoga.search.hybrid.moves.retune import combined_changes
from comoga.search.hybrid.schedule import Schedule
from comoga.search.island import Candidate, Island, best_of

_MOST_WORKS = 25  # with more, routes matter more than single pipes, and annealing does better
_MOST_NEW = 12  # pipes that must be laid in any case, such as a spur to the customer
_CANDIDATES = 80
_RESCREENED = 320  # the genes that are ranked again once the first works are in
_SCREENED_AT_ONCE = 256
_STEPS = 3  # sizes up that are tried at once
_ATTEMPTS = 12  # in an epoch
# Half of a new route helps nobody, so no single change leads to one. `None` starts again without one work.
_OTHER_ROUTES = (Corridor(), None, Reroute(), Corridor())
_MOST_ROUNDS = 16
_IDLE_ROUNDS = 2


def is_mostly_existing(network: Network) -> bool:
    """Whether nearly every pipe may stay as it is, and there are too many for annealing to try them all."""
    genome = network.genome
    new = int(np.count_nonzero(network.gene_costs[: genome.pipe_genes, 0]))
    return genome.pipe_genes > tuning.SMALL and new <= _MOST_NEW


class Works:
    """It finishes once the best design is not one of a few works. Its `state` has the `helpful` genes."""

    def __init__(self, physics: Physics, schedule: Schedule, seed: int) -> None:
        self._physics, self._schedule, self._seed = physics, schedule, seed

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        island.is_finished = True  # if the budget runs out on the way
        seeds = (self._seed, island.number, island.epoch)
        context = MoveContext(self._physics, sizing_model(self._physics), solver, seeds)
        genome = context.network.genome
        laid = genome.widest.copy()
        laid[: genome.pipe_genes] = 0
        if "helpful" not in island.state:
            every = indices(range(genome.pipe_genes))
            island.state["helpful"] = _by_help(context, context.solved(laid), every)[:_RESCREENED]
        if not len(helpful := island.state["helpful"]):
            return
        if island.epoch == 0:
            _improve(context, laid, helpful)
        for attempt in range(_ATTEMPTS):
            best = best_of([*filter(None, [island.best]), *island.migrants])
            works = np.flatnonzero(best.design[: genome.pipe_genes])
            if best.infeasibility > 0 or not 0 < len(works) <= _MOST_WORKS:
                return
            if move := _OTHER_ROUTES[attempt % len(_OTHER_ROUTES)]:
                _improve(context, self._rerouted(context, move, best, works), helpful)
            else:
                _improve(context, laid, helpful[helpful != context.random.choice(works)])
        island.is_finished = False

    def _rerouted(
        self, context: MoveContext, move: Move, best: Candidate, works: NDArray[np.intp]
    ) -> NDArray[np.uint8]:
        """The best of the move's children that do without one of the works, however dear it is."""
        network, schedule = context.network, self._schedule
        centres = indices(network.end[np.isin(network.genome.pipe_gene, works)])
        state = AnnealingState(best, 0.0, np.inf, centres, [], new_population(context, schedule), schedule)
        children = move.propose(context, state)
        differs = (children.designs[:, works] == 0).any(axis=1)
        return children.subset(differs).best().design if differs.any() else best.design


def _improve(context: MoveContext, design: NDArray[np.uint8], helpful: Indices) -> None:
    """Goes from a design to its best child, for as long as that is better and has few works."""
    pipe_genes, candidates = context.network.genome.pipe_genes, helpful[:_CANDIDATES]
    merit, idle = (np.inf, np.inf), 0
    for number in range(_MOST_ROUNDS):
        parent, changed = context.solved(design), np.flatnonzero(design[:pipe_genes])
        if len(changed) > _MOST_WORKS or idle == _IDLE_ROUNDS:
            break
        if number and not parent.solutions.scores.feasible[0]:
            candidates = np.union1d(
                helpful[:_CANDIDATES], _by_help(context, parent, helpful)[: _CANDIDATES // 4]
            )
        genes = indices(np.union1d(candidates, np.union1d(changed, _feeding(context, parent, changed))))
        tightest = int(context.slacks(parent.solutions.pressures[0]).min(axis=0).argmin())
        district = nearest(context.graph, tightest, context.node_count)
        child = combined_changes(context, parent, genes, _options(context, design, genes), district).best()
        idle = 0 if child.merit < merit else idle + 1
        if child.merit < merit:
            design, merit = child.design, child.merit


def _by_help(context: MoveContext, parent: SolvedDesign, genes: Indices) -> Indices:
    """Those genes whose widening lessens the violations, the best value for money first."""
    network, solver, design = context.network, context.solver, parent.design
    # The upstream rule is left to the combining, which can widen a pipe's feed with it.
    weights = solver.weights * [kind != "upstream" for kind in constraints_of(network)]
    before = float(parent.solutions.scores.violations[0] @ weights)
    values = np.minimum(design[genes] + 2, network.genome.cardinalities[genes] - 1)
    gains: Floats = np.zeros(len(genes))
    for first in range(0, len(genes) if before else 0, _SCREENED_AT_ONCE):
        part = slice(first, first + _SCREENED_AT_ONCE)
        probes = np.repeat(design[None], len(genes[part]), axis=0)
        probes[np.arange(len(probes)), genes[part]] = values[part]
        scores = solver.evaluate(probes)
        gains[part] = (before - scores.violations @ weights) / np.maximum(scores.cost - parent.cost, 1e-9)
    return indices(genes[np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]])


def _feeding(context: MoveContext, parent: SolvedDesign, genes: NDArray[np.intp]) -> Indices:
    """The genes of the pipes that feed these."""
    network, pipe_gene = context.network, context.network.genome.pipe_gene
    pipes = np.isin(pipe_gene, genes)
    feeds = parent.feed[np.append(network.start[pipes], network.end[pipes])]
    found = pipe_gene[feeds[(feeds >= 0) & (feeds < len(pipe_gene))]]
    return indices(found[found >= 0])


def _options(
    context: MoveContext, design: NDArray[np.uint8], genes: Indices
) -> tuple[Indices, NDArray[np.uint8]]:
    """Every other value up to a few sizes wider: by place in `genes`, and value."""
    counts, now = context.network.genome.cardinalities[genes, None], design[genes, None].astype(int)
    values = np.arange(counts.max())
    owners, chosen = np.nonzero((values < counts) & (values <= np.maximum(now + 1, _STEPS)) & (values != now))
    return indices(owners), chosen.astype(np.uint8)
