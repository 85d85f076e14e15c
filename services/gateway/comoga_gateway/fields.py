"""Reading a request's fields so that the faults of all are reported at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from comoga.errors import Fault, InputError
from comoga.network.network import network_of
from comoga.network.problem import Problem
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc.requests import Handling, StudyRequest, question_of
from comoga.search.options import SearchOptions
from comoga.search.staged.judge import start_design
from comoga.studies.questions import check_question


@contextmanager
def faults_under(*path: str) -> Iterator[None]:
    """Gives the faults that are raised their paths from the request."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(fault, path=(*path, *fault.path)) for fault in error.faults) from None


def all_of(**readers: Callable[[], Any]) -> list[Any]:
    """What each reads, or the faults of all of them, with their paths from the request."""
    values, faults = [], list[Fault]()
    for field, read in readers.items():
        try:
            with faults_under(field):
                values.append(read())
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return values


def submission_of(
    problem: Problem, options: SearchOptions, handling: Handling, study: StudyRequest | None = None
) -> Submission:
    """Checks a job's parts against each other, so that no worker need refuse it."""
    if study:
        if options != SearchOptions():
            raise InputError([Fault("options", "are for sizing, and a study takes none", ("options",))])
        with faults_under(question_of(study)):
            check_question(problem, **study.model_dump(exclude={"injection"}))
    if options.start:
        with faults_under("options"):
            start_design(network_of(problem), options)
    return Submission(problem, options, handling, study)
