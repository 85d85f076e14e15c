"""The least cost of a small problem, by trying every design."""

from math import prod

import numpy as np

import comoga
from tests.random_problems import random_problem


def design_count(problem):
    return prod(comoga.Evaluator(problem).cardinalities)


def least_cost(problem):
    """`None` if no design is feasible."""
    evaluator = comoga.Evaluator(problem)
    scores = evaluator.evaluate(
        np.indices(evaluator.cardinalities).reshape(len(evaluator.genes), design_count(problem)).T
    )
    return scores.cost[scores.feasible].min() if scores.feasible.any() else None


def small_problems(count, suits=lambda problem: True, designs=(50, 100_000), first_seed=0):
    """Random problems that have a feasible design, each with its document and its least cost."""
    seed = first_seed
    while count:
        document, seed = random_problem(seed, most_nodes=10), seed + 1
        problem = comoga.load(document)
        is_wanted = suits(problem) and designs[0] <= design_count(problem) <= designs[1]
        if is_wanted and (cost := least_cost(problem)) is not None:
            count -= 1
            yield document, problem, cost
