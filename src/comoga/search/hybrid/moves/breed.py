"""Breed: a few generations of the paper's genetic algorithm, among the children of the other moves."""

from comoga.evolve.evolution import Evolution
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.schedule import Schedule
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.paper.genetic import criteria_of


def new_population(context: MoveContext, schedule: Schedule) -> Evolution:
    criteria = criteria_of(context.network, schedule.breeding)
    return Evolution(context.network.genome.cardinalities, criteria, schedule.breeding, context.stream)


class Breed(Move):
    name = "breed"
    is_from_population = True

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """Late in a cycle, and on small networks."""
        smallness = min(1.0, tuning.SMALL / len(state.current.design))
        return state.progress * smallness**2 * (state.population.members > 1)

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        """Gives the population's best member."""
        population, solver = state.population, context.solver
        for _ in range(state.schedule.generations):
            if len(children := population.ask(state.schedule.breeding.brood, fills_at_random=False)):
                scores = solver.evaluate(children)
                population.tell(children, scores.cost, scores.violations)
        members, elite = population.population, [population.elite]
        violations = members.violations[:, elite].T
        return ScoredDesigns(
            members.genomes[elite], members.costs[elite], violations, solver.infeasibility(violations)
        )
