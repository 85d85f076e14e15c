"""What a caller may ask of the platform besides a search's options, checked alike on every protocol."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from comoga.errors import Fault, InputError, printable, quoted
from comoga.platform.rpc.job import Job, JobState
from comoga.platform.rpc.status import field_path
from comoga.schema_faults import schema_faults

HIGHEST_PRIORITY = 100

_MOST_LABELS = 16
_LABEL_NAME = re.compile(r"[A-Za-z0-9._/-]{1,63}")
_LONGEST_LABEL_VALUE = 128
_LONGEST_REQUEST_ID = 256
_MOST_WARNING_TEXT = 100_000

_Model = TypeVar("_Model", bound=BaseModel)


def _check_labels(labels: dict[str, str]) -> dict[str, str]:
    if len(labels) > _MOST_LABELS:
        raise ValueError(f"must be at most {_MOST_LABELS}")
    for name, value in labels.items():
        if not _LABEL_NAME.fullmatch(name):
            raise ValueError(f'a name is up to 63 letters, digits and "._-/", not {quoted(name)}')
        if len(value) > _LONGEST_LABEL_VALUE or not value.isprintable():
            raise ValueError(f"the value of {name} must be up to {_LONGEST_LABEL_VALUE} printable characters")
    return dict(sorted(labels.items()))


def _check_request_id(request_id: str) -> str:
    if len(request_id) > _LONGEST_REQUEST_ID:
        raise ValueError(f"is longer than {_LONGEST_REQUEST_ID} characters")
    if re.search(r"[\ud800-\udfff]", request_id):
        raise ValueError("is not valid Unicode")
    return request_id


def _check_warnings(warnings: tuple[str, ...]) -> tuple[str, ...]:
    if sum(len(warning) + 1 for warning in warnings) > _MOST_WARNING_TEXT:
        raise ValueError(f"are longer than {_MOST_WARNING_TEXT:,} characters in all")
    return tuple(map(printable, warnings))


Priority = Annotated[int, Field(ge=-HIGHEST_PRIORITY, le=HIGHEST_PRIORITY)]
Labels = Annotated[dict[str, str], AfterValidator(_check_labels)]
Time = Annotated[datetime, AfterValidator(lambda time: time if time.tzinfo else time.replace(tzinfo=UTC))]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


class Handling(Request):
    """How a job is filed and queued. None of it changes the answer."""

    request_id: Annotated[str, AfterValidator(_check_request_id)] = ""
    warnings: Annotated[tuple[str, ...], AfterValidator(_check_warnings)] = ()
    priority: Priority = 0
    labels: Labels = {}


class CapacityRequest(Request):
    sizes: dict[str, str | None] = Field({}, description="The design. An existing pipe left out is kept.")
    nodes: tuple[str, ...] = Field((), description="By default, every node that is no pressure source.")
    injection: bool = False


class OutagesRequest(Request):
    sizes: dict[str, str | None] = Field({}, description="The design. An existing pipe left out is kept.")
    demand_factor: Annotated[float, Field(ge=0)] = 1.0


StudyRequest = CapacityRequest | OutagesRequest
STUDY_REQUESTS: dict[str, type[StudyRequest]] = {"capacity": CapacityRequest, "outages": OutagesRequest}


def question_of(study: StudyRequest) -> Literal["capacity", "outages"]:
    match study:
        case CapacityRequest():
            return "capacity"
        case OutagesRequest():
            return "outages"


class JobFilter(Request):
    """Which jobs are meant. A time without a zone is in UTC."""

    states: tuple[JobState, ...] = ()
    name_contains: str = ""
    labels: Labels = {}
    created_after: Time | None = None
    created_before: Time | None = None
    feasible: bool | None = None
    owner: str = ""

    def matches(self, job: Job) -> bool:
        return (
            (not self.states or job.state in self.states)
            and self.name_contains.casefold() in job.name.casefold()
            and self.labels.items() <= job.labels.items()
            and (self.created_after is None or job.create_time > self.created_after)
            and (self.created_before is None or job.create_time < self.created_before)
            and self.feasible in (None, job.feasible)
            and self.owner in ("", job.owner)
        )


def validated(model: type[_Model], document: object) -> _Model:
    """Raises `InputError` with every fault."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        found = schema_faults(error, model)
        raise InputError(Fault(printable(field_path(path)), text, path) for path, text in found) from None


def labels_of(pairs: Iterable[str]) -> dict[str, str]:
    """Labels written as `NAME=VALUE`."""
    labels: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals or labels.setdefault(name, value) != value:
            fault = "gives a second value to its name" if equals else "must be NAME=VALUE"
            raise InputError([Fault(f"label {quoted(pair)}", fault, ("label",))])
    return labels
