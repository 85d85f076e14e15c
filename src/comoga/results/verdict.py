"""What every output must say alike about a result: what qualifies its verdict, and what broke a limit."""

from collections.abc import Sized

from comoga.network.problem import Problem
from comoga.results.limit_kinds import LIMIT_KINDS, Subject
from comoga.results.result import Violation


def input_caveat(warnings: Sized) -> str:
    """The words that must follow "Feasible" when the input has these warnings, or nothing."""
    count = len(warnings)
    return f", with {count:,} warning{'' if count == 1 else 's'} about the input" if count else ""


def subject_of(problem: Problem, violation: Violation) -> Subject:
    """What the violation's id names. A node may have the same id as a pipe or a regulator."""
    if violation.kind == "capacity":
        for regulator in problem.regulators:
            capacities = (regulator.capacity, *(model.capacity for model in regulator.models))
            is_its_limit = any(f"{one:.9g}" == f"{violation.limit or 0:.9g}" for one in capacities if one)
            if regulator.id == violation.id and is_its_limit:
                return "regulator"
    return LIMIT_KINDS[violation.kind].subject
