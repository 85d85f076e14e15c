"""What every answer offers in Python: a short `repr`, rows for a data frame, and a view in a notebook."""

from abc import abstractmethod
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, PrivateAttr

from comoga.network.problem import Problem


@dataclass(frozen=True)
class _Subject:
    """Two answers with the same numbers are equal, whether or not they know their problem."""

    problem: Problem | None = field(default=None, compare=False)


class Answer(BaseModel):
    """The answer to a question about a problem. Every number is in the problem's units."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    _subject: _Subject = PrivateAttr(_Subject())

    @property
    def problem(self) -> Problem | None:
        """The problem that was asked about. An answer read from a file or a server has none."""
        return self._subject.problem

    def about(self, problem: Problem) -> Self:
        """The same answer, knowing its problem, so that it can be drawn and saved in any format."""
        known = self.model_copy()
        known._subject = _Subject(problem)
        return known

    def to_dict(self) -> dict[str, Any]:
        """The answer as its JSON document."""
        return self.model_dump(mode="json")

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The answer's main table, which `pandas.DataFrame` takes."""

    @abstractmethod
    def _in_brief(self) -> str: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._in_brief()}>"

    __str__ = __repr__

    def _repr_html_(self) -> str | None:
        # Reports are built on answers, so an answer can name its view only when a notebook asks for it.
        html: str | None = import_module("comoga.report.studies.notebook").notebook_html(self)
        return html
