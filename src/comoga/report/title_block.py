"""What identifies one issue of a report."""

import datetime
from dataclasses import dataclass, field

from comoga.network.problem import Problem


@dataclass(frozen=True)
class TitleBlock:
    """The values of `--title`, `--revision` and `--author`, and the day on which the report is written."""

    title: str | None = None
    revision: str | None = None
    author: str | None = None
    date: datetime.date = field(default_factory=datetime.date.today)
    command: tuple[str, ...] = ()
    """The command that gave the result, in pieces. Without it, the report works one out from the result."""

    def title_for(self, problem: Problem) -> str:
        """The given title, or else the problem's name, or else that of its file."""
        files = problem.reading.files
        return self.title or problem.name or (files[0].name if len(files) == 1 else "Unnamed network")
