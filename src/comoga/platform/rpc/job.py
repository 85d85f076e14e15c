"""A job, as the platform's users see it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

from comoga.results.result import Result
from comoga.search.checkpoint import Progress
from comoga.search.options import SearchOptions

JobState = Literal["queued", "running", "succeeded", "failed", "cancelled"]
JOB_STATES: tuple[JobState, ...] = get_args(JobState)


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
    """Left out of lists and progress reports."""

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")

    def to_dict(self) -> dict[str, Any]:
        """The job as a JSON document, with `result` only if it is here."""
        return self.model_dump(mode="json", exclude=None if self.result else {"result"})


@dataclass(frozen=True)
class JobPage:
    jobs: tuple[Job, ...]
    next_token: str
    """Empty on the last page."""
