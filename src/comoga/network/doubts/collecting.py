"""All the warnings about a problem's input."""

from comoga.network.problem import Doubt, Problem


def input_warnings(problem: Problem) -> tuple[Doubt, ...]:
    return problem.reading.warnings
