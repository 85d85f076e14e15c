"""The JSON and the forms of the HTTP API."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, WithJsonSchema

from comoga.network.problem import Problem
from comoga.platform.rpc.job import Job
from comoga.search.options import SearchOptions

_File = Annotated[Any, WithJsonSchema({"type": "string", "format": "binary"})]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class JobRequest(_Request):
    problem: SkipValidation[Problem]
    options: SkipValidation[SearchOptions | None] = None
    request_id: str = Field("", description="The same id gives the same job, so a request is safe to repeat.")


class JobUpload(_Request):
    file: _File = Field(description="The problem. The extension of its name gives the format.")
    min_pressure: float | None = Field(None, description="For a file that lacks one, in the problem's unit.")
    catalogue: _File = Field(None, description="A catalogue file or, as text, a built-in catalogue's name.")
    tolerance: float | None = Field(
        None, description="How near, in metres, a GIS layer's lines must end to join."
    )
    method: str | None = None
    seed: int | None = None
    time_limit: float | None = Field(None, description="In seconds.")
    max_evaluations: int | None = None
    parameters: str | None = Field(None, description="The method's parameters, as a JSON object.")
    request_id: str = ""


class CheckRequest(_Request):
    problem: SkipValidation[Problem]
    sizes: dict[str, str | None] = Field({}, description="Pipe to size, and null for a pipe left unbuilt.")


class CreatedJob(Job):
    notes: tuple[str, ...] = Field((), description="What was ignored or assumed in reading the file.")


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
