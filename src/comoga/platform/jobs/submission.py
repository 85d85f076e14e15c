"""A job as it is asked for, and what it is expected to take of the workers and the store."""

from dataclasses import dataclass, field
from functools import cached_property

from comoga.network.doubts.collecting import input_warnings
from comoga.network.problem import Problem
from comoga.platform.jobs import records
from comoga.platform.rpc.job import Question
from comoga.platform.rpc.requests import Handling, StudyRequest, question_of
from comoga.search.options import SearchOptions

# These need only be right within a factor of a few. They decide when a job starts, and never its answer.
_SECONDS_PER_PIPE = 0.04  # of a search that runs until it stalls
_SECONDS_PER_PIPE_SOLVED = 1e-7
_STATE_BYTES, _STATE_BYTES_PER_PIPE = 100_000, 1000
_RESULT_BYTES = 4000
_PROOF_FACTOR = 5  # on time and memory, for a search that must prove a gap


@dataclass(frozen=True)
class Submission:
    problem: Problem
    options: SearchOptions = field(default_factory=SearchOptions)
    handling: Handling = field(default_factory=Handling)
    study: StudyRequest | None = None
    """Without one, the job sizes the network."""

    @property
    def question(self) -> Question:
        return question_of(self.study) if self.study else "size"

    @cached_property
    def packed_problem(self) -> bytes:
        return records.pack(self.problem)

    @cached_property
    def input_warnings(self) -> tuple[str, ...]:
        """The submitter's doubts, and comoga's own."""
        own = (doubt.text for doubt in input_warnings(self.problem))
        return tuple(dict.fromkeys([*self.handling.warnings, *own]))

    @property
    def expected_s(self) -> float:
        """Worker time."""
        pipes, options = len(self.problem.pipes) * self._cases, self.options
        one_design_s = (pipes + 30) * _SECONDS_PER_PIPE_SOLVED
        if self.study or options.method == "heuristic":
            return min(pipes * one_design_s, options.time_limit or float("inf"))
        budgets = (options.time_limit, options.max_evaluations and options.max_evaluations * one_design_s)
        stall_s = options.parameters.get("stall_evaluations", 0) * one_design_s
        unlimited_s = max(pipes * _SECONDS_PER_PIPE * self._proof_factor, stall_s)
        return min(filter(None, budgets), default=unlimited_s)

    @property
    def state_bytes(self) -> int:
        """Of its checkpoint and islands, while it runs."""
        return (
            0
            if self.study
            else _STATE_BYTES + _STATE_BYTES_PER_PIPE * len(self.problem.pipes) * self._proof_factor
        )

    @property
    def result_bytes(self) -> int:
        return _RESULT_BYTES + len(self.packed_problem) * (1 + self._cases + self.options.alternatives // 4)

    @property
    def _proof_factor(self) -> int:
        return 1 if self.options.gap is None else _PROOF_FACTOR

    @property
    def _cases(self) -> int:
        return len(self.problem.load_cases) or 1
