import numpy as np
import pytest

import comoga


def every_design(cardinalities):
    return np.indices(cardinalities).reshape(len(cardinalities), -1).T


@pytest.mark.parametrize("seed", range(5))
def test_a_diet_problem_against_brute_force(seed):
    generator, cardinalities = np.random.default_rng(seed), [4, 3, 5, 2, 4, 6, 3, 4, 3]
    prices, nutrients = generator.uniform(1, 9, 9), generator.uniform(0, 5, (9, 3))
    needs = 0.55 * (np.array(cardinalities) - 1) @ nutrients

    def evaluate(designs):
        return designs @ prices, needs - designs @ nutrients

    costs, lacks = evaluate(every_design(cardinalities))
    best = comoga.minimize(evaluate, cardinalities, seed=seed)
    assert best.feasible
    assert best.cost == pytest.approx(costs[(lacks <= 0).all(axis=1)].min())
    assert best.cost == pytest.approx(best.design @ prices)
    assert best.evaluations < len(costs) / 5


def test_a_space_smaller_than_the_population_is_enumerated():
    best = comoga.minimize(lambda designs: (-designs.sum(axis=1), designs[:, 0] - 1), [3, 1, 4])
    assert (best.design.tolist(), best.cost, best.evaluations) == ([1, 0, 3], -4, 12)


def test_without_a_feasible_design_it_gives_the_least_violating():
    best = comoga.minimize(lambda designs: (designs.sum(axis=1), 100 - designs), [5] * 4)
    assert (best.feasible, best.design.tolist(), best.violations.tolist()) == (False, [4] * 4, [96] * 4)


@pytest.mark.slow
def test_no_constraints_and_genes_too_wide_for_a_byte():
    best = comoga.minimize(lambda x: (np.abs(x - [700, 3]).sum(axis=1), np.zeros((len(x), 0))), [1000, 5])
    assert (best.feasible, best.design.tolist()) == (True, [700, 3])


@pytest.mark.parametrize("budget", [1, 100, 333])
def test_the_budget_is_kept_to_the_design(budget):
    counts = []

    def evaluate(designs):
        counts.append(len(designs))
        return designs.sum(axis=1), 20 - designs.sum(axis=1)

    assert comoga.minimize(evaluate, [9] * 9, max_evaluations=budget).evaluations == sum(counts) == budget


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cardinalities": []}, "cardinalities"),
        ({"cardinalities": [3, 0]}, "cardinalities"),
        ({"cardinalities": [2.5]}, "cardinalities"),
        ({"seed": -1}, "seed"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"parameters": {"tao": 0.2}}, 'Did you mean "tau"'),
        ({"evaluate": lambda x: (x, x)}, "must return the shapes"),
        ({"evaluate": lambda x: (x[:, 0] * np.nan, x)}, "NaN"),
    ],
)
def test_misuse_is_explained(arguments, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.minimize(**{"evaluate": lambda x: (x[:, 0], x), "cardinalities": [3, 3]} | arguments)
