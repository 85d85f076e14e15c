"""Selection, crossover and mutation."""

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.population import Genomes, Population, Scheme, compare, fingerprint, is_among
from comoga.evolve.random import Stream, below, bits, hashed, uniform
from comoga.jit.arrays import Floats, Indices
from comoga.jit.compiling import formula, kernel, step

_MOST_DUPLICATES = 1000  # in a row; then there is no new genome to be had


@step
def tournament(costs: Floats, standings: Floats, members: int, p_cost: float, stream: Stream) -> int:
    """The better of two members, by cost with probability `p_cost` and else by standing."""
    a, b = below(stream, members), below(stream, members)
    if uniform(stream) < p_cost:
        return a if compare(costs, standings, a, b) <= 0 else b
    return a if compare(standings, costs, a, b) <= 0 else b


@formula
def _threshold(probability: float) -> np.uint32:
    """For comparison with 31 random bits."""
    return np.uint32(probability * 2.0**31)


@step
def _cross(mother: Genomes, father: Genomes, bias: float, stream: Stream, child: Genomes) -> None:
    key, threshold = np.uint32(bits(stream)), _threshold(bias)
    for gene in range(len(child)):
        hers, his = mother[gene], father[gene]
        child[gene] = hers if np.uint32(hashed(key, gene) >> np.uint32(1)) < threshold else his


@step
def _mutate(cardinalities: Indices, rate: float, creep_rate: float, stream: Stream, child: Genomes) -> None:
    """Random mutation may draw the same value. Creep moves by one, and stops at either end."""
    redraw_key, value_key, creep_key = (
        np.uint32(bits(stream)),
        np.uint32(bits(stream)),
        np.uint32(bits(stream)),
    )
    redraws, creeps = _threshold(rate), _threshold(creep_rate)
    for gene in range(len(child)):
        drawn = np.int32(
            (np.uint64(hashed(value_key, gene)) * np.uint64(cardinalities[gene])) >> np.uint64(32)
        )
        value = np.int32(child[gene])
        value = drawn if np.uint32(hashed(redraw_key, gene) >> np.uint32(1)) < redraws else value
        creep = hashed(creep_key, gene)
        shift = 2 * np.int32(creep & np.uint32(1)) - 1 if np.uint32(creep >> np.uint32(1)) < creeps else 0
        child[gene] = min(max(value + shift, 0), cardinalities[gene] - 1)


@kernel
def breed(
    population: Population, scheme: Scheme, at_random: bool, children: Genomes, prints: NDArray[np.uint64]
) -> int:
    """Fills `children` with genomes that are new to the population and to each other. Gives their number."""
    genomes, costs, standings, stream = (
        population.genomes,
        population.costs,
        population.standings,
        population.stream,
    )
    members, p_cost = population.status[0].members, population.status[0].p_cost
    count = duplicates = 0
    while count < len(children) and duplicates < _MOST_DUPLICATES:
        child = children[count]
        if not at_random:
            mother = genomes[tournament(costs, standings, members, p_cost, stream)]
            father = genomes[tournament(costs, standings, members, p_cost, stream)]
            bias = scheme.crossover_bias if uniform(stream) < scheme.crossover_rate else 1.0
            _cross(mother, father, bias, stream, child)
        rate, creep_rate = (1.0, 0.0) if at_random else (scheme.mutation_rate, scheme.creep_rate)
        _mutate(scheme.cardinalities, rate, creep_rate, stream, child)
        prints[count] = fingerprint(child, scheme.salts)
        if is_among(population.fingerprints, members, prints[count]) or is_among(
            prints, count, prints[count]
        ):
            duplicates += 1
        else:
            count, duplicates = count + 1, 0
    return count
