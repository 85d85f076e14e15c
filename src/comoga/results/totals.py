"""The totals by which a planner sees that the whole network was read."""

from math import fsum

from comoga.network.problem import Problem
from comoga.network.rounding import significant
from comoga.results.result import InputTotals


def input_totals(problem: Problem) -> InputTotals:
    return InputTotals(
        files=problem.reading.files,
        nodes=len(problem.nodes),
        pipes=len(problem.pipes),
        length=float(significant(fsum(pipe.length for pipe in problem.pipes))),
        demand=float(significant(fsum(max(node.demand or 0, 0) for node in problem.nodes))),
        sources=sum(node.pressure is not None for node in problem.nodes),
    )
