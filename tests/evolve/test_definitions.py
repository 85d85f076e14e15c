"""The genetic algorithms, step by step against their definitions."""

import numpy as np
import pytest

from comoga.evolve.evolution import Criterion, Evolution
from comoga.evolve.random import new_stream
from comoga.evolve.settings import ComogaSettings, GeneticSettings
from comoga.search.parameters import PenaltySettings
from comoga.search.serialization import pack, unpack

GENES = [2, 3, 6, 6, 9, 4] * 3
CRITERIA = [Criterion(1, 3.0, 0.2, 0.5), Criterion(1, 2.0, 0.2, 1.0)]
both = pytest.mark.parametrize("kind", [ComogaSettings, GeneticSettings])


def scores(genomes):
    values = genomes.astype(float)
    wanted = np.array([30, 24]) - np.stack([values[:, :9].sum(axis=1), values[:, 9:].sum(axis=1)], axis=1)
    return values @ np.linspace(1, 3, len(GENES)), np.maximum(wanted, 0)


def started(settings, seed=0):
    return stepped(Evolution(GENES, CRITERIA, settings, new_stream(seed)), 1)


def stepped(evolution, broods):
    for _ in range(broods):
        genomes = evolution.ask(10_000)
        evolution.tell(genomes, *scores(genomes))
    return evolution


def bred_from(parents, costs, violations, genes, **parameters):
    """Many children of a population that is given."""
    settings = ComogaSettings(population=len(parents), brood=2000, **parameters)
    evolution = Evolution(genes, [Criterion()], settings, new_stream(0))
    evolution.tell(np.array(parents, np.uint8), np.array(costs), np.array(violations)[:, None])
    return evolution.ask(2000).astype(int)


def test_the_defaults_are_the_papers():
    shared = {"population": 100, "crossover_rate": 1, "crossover_bias": 0.6, "mutation_rate": 0.025}
    shared |= {"creep_rate": 0.05, "stall_evaluations": 5000}
    assert (shared | {"p_cost": 0.5, "tau": 0.1}).items() <= ComogaSettings().model_dump().items()
    assert (
        shared | {"k1": 0.2, "k2": 0.5, "k3": 0.2, "k4": 1}
    ).items() <= PenaltySettings().model_dump().items()


def test_the_first_population_is_uniform_over_each_genes_values():
    genomes = Evolution(GENES, CRITERIA, ComogaSettings(population=2000), new_stream(0)).ask(2000)
    for column, count in zip(genomes.T, GENES, strict=True):
        assert np.bincount(column) / 2000 == pytest.approx([1 / count] * count, abs=0.04)


def test_crossover_takes_each_gene_from_one_parent_with_the_bias():
    children = bred_from([[0] * 400, [1] * 400], [1, 1], [0, 0], [2] * 400, mutation_rate=0, creep_rate=0)
    majority = np.maximum(children.mean(axis=1), 1 - children.mean(axis=1))
    assert (majority.mean(), majority.std()) == pytest.approx((0.6, (0.24 / 400) ** 0.5), abs=0.004)


@pytest.mark.parametrize(
    ("value", "rates", "shares"),
    [
        (2, {"creep_rate": 0}, [0.005, 0.005, 0.98, 0.005, 0.005]),
        (2, {"mutation_rate": 0}, [0, 0.025, 0.95, 0.025, 0]),
        (0, {"mutation_rate": 0}, [0.975, 0.025, 0, 0, 0]),
        (4, {"mutation_rate": 0}, [0, 0, 0, 0.025, 0.975]),
    ],
)
def test_mutation_may_draw_the_same_value_and_creep_does_not_wrap(value, rates, shares):
    parents = [[value] * 500 + [last] for last in (0, 1)]
    children = bred_from(parents, [1, 1], [0, 0], [5] * 501, **rates)[:, :500]
    assert np.bincount(children.ravel(), minlength=5) / children.size == pytest.approx(shares, abs=6e-4)


@pytest.mark.parametrize(
    ("p_cost", "costs", "violations", "share"),
    [
        (1, [1, 2], [1, 0], 0.75),
        (0, [1, 2], [1, 0], 0.25),
        (0.3, [1, 2], [1, 0], 0.4),
        (0, [1, 2], [1, 1], 0.75),
        (1, [1, 1], [1, 0], 0.25),
        (0.5, [1, 1], [0, 0], 0.5),
    ],
)
def test_a_tournament_is_by_cost_or_rank_and_the_other_breaks_ties(p_cost, costs, violations, share):
    children = bred_from(
        [[0] * 300, [9] * 300], costs, violations, [10] * 300, p_cost=p_cost, crossover_rate=0
    )
    assert (children.mean(axis=1) < 4.5).mean() == pytest.approx(share, abs=0.035)


def test_ranks_stay_the_number_of_members_that_dominate():
    evolution = started(ComogaSettings(population=37, brood=7))
    for _ in range(60):
        violations = stepped(evolution, 1).population.violations.T
        no_worse = (violations[:, None] <= violations).all(axis=2)
        assert evolution.population.standings.tolist() == (no_worse & ~no_worse.T).sum(axis=0).tolist()


def test_penalties_grow_with_the_generation():
    evolution = started(GeneticSettings(population=20, brood=5))
    for broods in range(1, 18):
        population, generation = stepped(evolution, 1).population, 1 + broods // 4
        first, second = population.violations
        assert population.standings == pytest.approx(
            population.costs + generation**0.2 * (3 * first**0.5 + 2 * second)
        )
    assert population.violations.any()


@pytest.mark.parametrize("p_cost", [0, 1])
def test_a_child_replaces_the_worst_but_never_the_elite(p_cost):
    evolution = started(ComogaSettings(population=20, brood=1, p_cost=p_cost, epsilon=0))
    population = evolution.population
    for _ in range(300):
        order = (population.costs, population.standings)[:: 1 if p_cost else -1]
        keys, genomes, elite = list(zip(*order, strict=True)), population.genomes.copy(), evolution.elite
        (replaced,) = np.flatnonzero((stepped(evolution, 1).population.genomes != genomes).any(axis=1))
        assert replaced != elite
        assert keys[replaced] == max(keys[:elite] + keys[elite + 1 :])


@both
def test_the_elite_is_the_best_ever_seen_no_genome_repeats_and_a_stall_is_counted_from_it(kind):
    evolution = Evolution(GENES, CRITERIA, kind(population=20, brood=1, stall_evaluations=150), new_stream(0))
    seen = []
    while not evolution.is_stalled:
        genomes = evolution.ask(1)
        costs, violations = scores(genomes)
        evolution.tell(genomes, costs, violations)
        seen.append((violations.sum(), costs[0]))
        population, elite = evolution.population, evolution.elite
        assert (population.infeasibility[elite], population.costs[elite]) == min(seen)
        assert len(np.unique(population.genomes[: evolution.members], axis=0)) == evolution.members
    assert evolution.evaluations == len(seen) == seen.index(min(seen)) + 1 + 150


@pytest.mark.parametrize("window", [1, 4])
def test_p_cost_moves_only_while_the_feasible_share_is_off_target_and_not_nearing_it(window):
    evolution = started(
        ComogaSettings(population=50, brood=50, window=window, epsilon=0.2, tau=0.2, band=0.031)
    )
    expected, shares, before, moves = 0.5, [], None, set()
    for _ in range(120):
        shares.append(stepped(evolution, 1).feasible_share)
        average = round(np.mean(shares[-window:]), 9)
        trend, before = 0 if before is None else average - before, average
        move = -1 if average < 0.169 and trend <= 0 else 1 if average > 0.231 and trend >= 0 else 0
        expected = {-1: 0.8 * expected, 0: expected, 1: 1 - 0.8 * (1 - expected)}[move]
        moves.add(move)
        assert evolution.p_cost == pytest.approx(expected)
    assert moves == {-1, 0, 1}


@both
def test_a_saved_run_resumes_exactly(kind):
    straight, resumed = stepped(started(kind(brood=33)), 30), started(kind(brood=33))
    for _ in range(10):
        saved = unpack(pack(stepped(resumed, 3).save()))
        resumed = Evolution(GENES, CRITERIA, kind(brood=33), new_stream(99))
        resumed.restore(saved)
    assert pack(resumed.save()) == pack(straight.save())
    assert pack(stepped(started(kind(brood=33), seed=1), 30).save()) != pack(straight.save())
