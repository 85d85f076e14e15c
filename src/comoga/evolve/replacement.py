"""Taking scored children into the population: ranks, penalties, the elite, and the adaptation of p_cost."""

import numpy as np

from comoga.evolve.population import Genomes, Population, Scheme, Verdicts, compare, fingerprint, is_among
from comoga.evolve.random import Stream, below, uniform
from comoga.jit.arrays import Floats, Records
from comoga.jit.compiling import kernel, step

_BETTER, _WORSE = 1, 2  # bits: by some constraint
_OVERDUE = 20
"""After so many generations without a feasible member, the most violating member is replaced.

Under many constraints hardly any member dominates another, so ranks alone do not lead to feasible designs.
"""


@step
def _count_dominance(
    violations: Floats, ranks: Floats, verdicts: Verdicts, members: int, member: int, change: float
) -> None:
    """Adds `change` to the rank of all whom `member` dominates, and works out its own rank.

    The members are innermost, so that every loop vectorises.
    """
    for other in range(members):
        verdicts[other] = 0
    for constraint in range(len(violations)):
        row, own = violations[constraint], violations[constraint, member]
        for other in range(members):
            verdicts[other] |= _BETTER * (own < row[other]) | _WORSE * (own > row[other])
    dominators = 0
    for other in range(members):
        ranks[other] += change if verdicts[other] == _BETTER else 0.0
        dominators += verdicts[other] == _WORSE
    ranks[member] = dominators


@step
def _penalised(cost: float, violations: Floats, member: int, criteria: Records, generation: int) -> float:
    total = cost
    for constraint in range(len(criteria)):
        violation, criterion = violations[constraint, member], criteria[constraint]
        if violation > 0:
            total += criterion.weight * float(generation) ** criterion.growth * violation**criterion.exponent
    return total


@step
def _worst(first: Floats, second: Floats, elite: int, stream: Stream) -> int:
    """The scan starts at a random member, which breaks ties."""
    members = len(first)
    worst = (elite + 1 + below(stream, members - 1)) % members
    most, tie_break = first[worst], second[worst]
    for start, end in ((worst, members), (0, worst)):
        for member in range(np.uint64(start), np.uint64(end)):  # unsigned, which spares the wraparound test
            if (
                first[member] >= most
                and member != elite
                and (first[member] > most or second[member] > tie_break)
            ):
                worst, most, tie_break = int(np.int64(member)), first[member], second[member]
    return worst


@step
def _tournament_loser(standings: Floats, elite: int, stream: Stream) -> int:
    members = len(standings)
    a = (elite + 1 + below(stream, members - 1)) % members
    b = (elite + 1 + below(stream, members - 1)) % members
    return a if standings[a] >= standings[b] else b


@step
def _adapt(status: Records, shares: Floats, generation: int, tau: float, epsilon: float, band: float) -> None:
    """Moves p_cost if the feasible share is off its target, and not on its way there."""
    counted, average = min(generation, len(shares)), 0.0
    for index in range(counted):
        average += shares[index] / counted
    trend = average - status.average_share if generation > 1 else 0.0
    if average < tau - band and trend <= 1e-12:
        status.p_cost *= 1 - epsilon
    elif average > tau + band and trend >= -1e-12:
        status.p_cost = 1 - (1 - status.p_cost) * (1 - epsilon)
    status.average_share = average


@kernel
def admit(
    population: Population, scheme: Scheme, children: Genomes, costs: Floats, violations: Floats
) -> None:
    """One at a time, each child takes an empty place or another member's."""
    status, stream, criteria = population.status[0], population.stream, scheme.criteria
    own_costs, standings, infeasibility = population.costs, population.standings, population.infeasibility
    size = len(own_costs)
    for child in range(len(children)):
        status.evaluations += 1
        mark = fingerprint(children[child], scheme.salts)
        if is_among(population.fingerprints, status.members, mark):
            continue
        generation = 1 + status.children // size
        is_full = status.members == size
        if not is_full:
            place = status.members
            status.members += 1
        elif scheme.is_penalised:
            place = _tournament_loser(standings, status.elite, stream)
        else:
            by_cost = uniform(stream) < status.p_cost
            first, second = (own_costs, standings) if by_cost else (standings, own_costs)
            if generation > _OVERDUE and infeasibility[status.elite] > 0:
                first = infeasibility
            place = _worst(first, second, status.elite, stream)
            _count_dominance(population.violations, standings, scheme.verdicts, size, place, -1.0)

        for gene in range(children.shape[1]):
            population.genomes[place, gene] = children[child, gene]
        population.fingerprints[place], own_costs[place], infeasibility[place] = mark, costs[child], 0.0
        for constraint in range(len(criteria)):
            population.violations[constraint, place] = violations[child, constraint]
            infeasibility[place] += violations[child, constraint] / criteria[constraint].nominal
        if scheme.is_penalised:
            standings[place] = _penalised(costs[child], population.violations, place, criteria, generation)
        else:
            _count_dominance(population.violations, standings, scheme.verdicts, status.members, place, 1.0)
        if status.members == 1 or compare(infeasibility, own_costs, place, status.elite) < 0:
            status.elite, status.improved_at = place, status.evaluations

        status.children += np.int64(is_full)
        if is_full and status.children % size == 0:
            feasible = 0
            for member in range(size):
                feasible += infeasibility[member] == 0
                if scheme.is_penalised:
                    cost = own_costs[member]
                    standings[member] = _penalised(
                        cost, population.violations, member, criteria, generation + 1
                    )
            population.shares[(generation - 1) % len(population.shares)] = feasible / size
            _adapt(status, population.shares, generation, scheme.tau, scheme.epsilon, scheme.band)
