"""A job, as the platform's users see it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

from comoga.results.result import Result
from comoga.search.checkpoint import Progress
from comoga.search.options import SearchOptions
from comoga.studies.answers import CapacityStudy, OutageStudy

JobState = Literal["queued", "running", "succeeded", "failed", "cancelled"]
JOB_STATES: tuple[JobState, ...] = get_args(JobState)
UNFINISHED_STATES: tuple[JobState, ...] = ("queued", "running")
Question = Literal["size", "capacity", "outages"]
JobAnswer = Result | CapacityStudy | OutageStudy
ANSWER_FIELDS: dict[Question, str] = {"size": "result", "capacity": "capacity", "outages": "outages"}
ADMIN = "admin"
"""The owner of the jobs made with COMOGA_TOKEN, or on a server without tokens."""


class Job(BaseModel):
    """One job at one moment."""

    model_config = ConfigDict(frozen=True)

    id: str
    name: str
    """The problem's name."""
    state: JobState
    options: SearchOptions
    create_time: datetime
    start_time: datetime | None = None
    end_time: datetime | None = None
    progress: Progress = Progress()
    cancel_requested: bool = False
    error: str | None = None
    """Why it failed."""
    feasible: bool | None = None
    """Whether its result is feasible; `None` while it has no result."""
    result: Result | None = None
    """Left out of lists and progress reports, as are `capacity` and `outages`."""
    input_warnings: int = 0
    """How many doubts there are about the problem's data. They qualify `feasible`."""
    owner: str = ADMIN
    priority: int = 0
    labels: dict[str, str] = {}
    question: Question = "size"
    """Which of `result`, `capacity` and `outages` it will have."""
    capacity: CapacityStudy | None = None
    outages: OutageStudy | None = None

    @property
    def answer(self) -> JobAnswer | None:
        """Whichever of `result`, `capacity` and `outages` is here."""
        return self.result or self.capacity or self.outages

    def with_answer(self, answer: JobAnswer | None) -> "Job":
        return self.model_copy(update={ANSWER_FIELDS[self.question]: answer})

    @property
    def ended(self) -> bool:
        return self.state not in UNFINISHED_STATES

    def to_dict(self) -> dict[str, Any]:
        """The job as a JSON document, with its answer only if that is here."""
        absent = {name for name in ANSWER_FIELDS.values() if getattr(self, name) is None}
        return self.model_dump(mode="json", exclude=absent)


@dataclass(frozen=True)
class JobPage:
    jobs: tuple[Job, ...]
    next_token: str
    """Empty on the last page."""
