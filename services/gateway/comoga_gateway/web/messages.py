"""The JSON and the forms of the HTTP API."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, SkipValidation, WithJsonSchema

from comoga.network.problem import Problem
from comoga.platform.rpc.job import Job, Question
from comoga.platform.rpc.requests import HIGHEST_PRIORITY, CapacityRequest, OutagesRequest, Request
from comoga.search.options import SearchOptions

_File = Annotated[Any, WithJsonSchema({"type": "string", "format": "binary"})]
_REQUEST_ID = "The same id gives the same job, so a request is safe to repeat. Or send Idempotency-Key."
_REINFORCE = "Let any wider size for sale replace an existing pipe that has no sizes."
_PRIORITY = f"From -{HIGHEST_PRIORITY} to {HIGHEST_PRIORITY}. Jobs of a higher priority start first."


class JobRequest(Request):
    problem: SkipValidation[Problem]
    options: SkipValidation[SearchOptions | None] = None
    request_id: str = Field("", description=_REQUEST_ID)
    priority: int = Field(0, description=_PRIORITY)
    labels: dict[str, str] = Field({}, description="Jobs that share a label are a batch.")
    reinforce: bool = Field(False, description=_REINFORCE)
    added_demands: dict[str, float] = Field({}, description="By node: demand to add in every load case.")
    capacity: CapacityRequest | None = Field(None, description="Ask this, and size nothing.")
    outages: OutagesRequest | None = Field(None, description="Ask this, and size nothing.")


class ProblemUpload(Request):
    file: _File = Field(description="The problem. The extension of its name gives the format.")
    min_pressure: float | str | None = Field(None, description="As 21 in the problem's unit, or as 21mbar.")
    catalogue: _File = Field(None, description="A catalogue file or, as text, a built-in catalogue's name.")
    tolerance: float | None = Field(
        None, description="How near, in metres, a GIS layer's lines must end to join."
    )
    attach: float | None = Field(None, description="How far, in metres, a meter may be from its main.")
    column: tuple[str, ...] = Field((), description="NAME=KEY: read your column or sheet NAME as KEY.")
    ignore: tuple[str, ...] = Field((), description="Columns, sheets or layers to leave out.")
    strict: bool = Field(False, description="Refuse a problem about which there is a warning.")
    reinforce: bool = Field(False, description=_REINFORCE)
    add_demand: tuple[str, ...] = Field((), description="NODE=FLOW: demand to add in every load case.")


class JobUpload(ProblemUpload):
    question: Question = "size"
    design: _File = Field(None, description="For a study: a result, or a table of pipe and size.")
    nodes: tuple[str, ...] = Field((), description="For capacity: only these nodes.")
    injection: bool = Field(False, description="For capacity: ask about supply, and not demand.")
    demand_factor: float | None = Field(None, description="For outages: on the first load case.")
    start: _File = Field(None, description="A design to search from: a result, or a table of pipe and size.")
    change_cost: float | None = None
    alternatives: int | None = None
    method: str | None = None
    seed: int | None = None
    time_limit: float | None = Field(None, description="In seconds.")
    max_evaluations: int | None = None
    parameters: str | None = Field(None, description="The method's parameters, as a JSON object.")
    gap: float | None = Field(None, description="Stop once the proven gap is at most this share.")
    request_id: str = Field("", description=_REQUEST_ID)
    priority: int = Field(0, description=_PRIORITY)
    label: tuple[str, ...] = Field((), description="NAME=VALUE. Jobs that share a label are a batch.")


class CheckRequest(Request):
    problem: SkipValidation[Problem]
    sizes: dict[str, str | None] = Field({}, description="Pipe to size, and null for a pipe left unbuilt.")


class CreatedJob(Job):
    notes: tuple[str, ...] = Field((), description="What was ignored or assumed in reading the file.")


class ReadProblem(BaseModel):
    problem: Problem
    notes: tuple[str, ...] = Field(description="What was ignored or assumed, and cannot change the verdict.")
    warnings: tuple[str, ...] = Field(description="What is in doubt, and could.")


class CancelledJobs(BaseModel):
    ids: tuple[str, ...]


class JobList(BaseModel):
    jobs: tuple[Job, ...]
    next_page_token: str = Field(description="Empty on the last page.")


class FieldFault(BaseModel):
    where: str = Field(description="The place as a person would name it, such as a sheet and row.")
    message: str
    field: str = Field(description="The place in the request, such as problem.pipes[12].to.")


class Refusal(BaseModel):
    error: str
    faults: tuple[FieldFault, ...] = ()
    more_faults: int = Field(0, description="How many faults are left out of the list.")
