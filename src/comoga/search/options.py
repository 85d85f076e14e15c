"""What a search is asked to do, checked."""

from collections.abc import Mapping
from operator import not_
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from comoga.errors import Fault, InputError, Location, printable
from comoga.network.problem import Id, Problem
from comoga.schema_faults import schema_faults
from comoga.search.parameters import PARAMETERS

Method = Literal["hybrid", "comoga", "penalty", "heuristic"]
DEFAULT_METHOD: Method = "hybrid"
MOST_ALTERNATIVES = 20


class SearchOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    method: Method = DEFAULT_METHOD
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    time_limit: Annotated[float, Field(gt=0)] | None = None
    max_evaluations: Annotated[int, Field(ge=1, lt=2**63)] | None = None
    parameters: dict[str, float] = {}
    # These are left out while unused, so that options are stored as they were before these existed.
    gap: float | None = Field(None, ge=0, lt=1, exclude_if=lambda gap: gap is None)
    start: dict[Id, Id | None] | None = Field(None, exclude_if=not_)
    change_cost: float = Field(0.0, ge=0, le=1e15, exclude_if=not_)
    alternatives: int = Field(0, ge=0, le=MOST_ALTERNATIVES, exclude_if=not_)


def parse_options(
    method: str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    parameters: Mapping[str, float | str] | None = None,
    *,
    gap: float | None = None,
    start: Mapping[str, str | None] | None = None,
    change_cost: float | None = None,
    alternatives: int | None = None,
) -> SearchOptions:
    """`None` is the default. Raises `InputError` with every fault."""
    given: dict[str, object] = {"method": method, "seed": seed, "time_limit": time_limit}
    given |= {"max_evaluations": max_evaluations, "gap": gap, "start": start}
    given |= {"change_cost": change_cost, "alternatives": alternatives}
    faults: list[tuple[Location, str]] = []
    if change_cost and not start:
        faults.append((("change_cost",), "needs a design to count the changes from. Give one as the start"))
    try:
        options = SearchOptions.model_validate(
            {key: value for key, value in given.items() if value is not None}
        )
    except ValidationError as error:
        faults += schema_faults(error, SearchOptions)
    if model := PARAMETERS.get(method or DEFAULT_METHOD):
        try:
            settings = model.model_validate(dict(parameters or {}))
        except ValidationError as error:
            faults += [(("parameters", *path), message) for path, message in schema_faults(error, model)]
    if gap is not None and ((method or DEFAULT_METHOD) != "hybrid" or (parameters or {}).get("prove") == 0):
        faults.append((("gap",), "needs a lower bound, which only the hybrid method with prove=1 works out"))
    if faults:
        raise InputError(Fault(_place(path), message, path) for path, message in faults)
    stated = settings.model_dump(exclude_unset=True)
    return options.model_copy(update={"parameters": {name: float(value) for name, value in stated.items()}})


def start_sizes(problem: Problem, sizes: Mapping[str, str | None]) -> Mapping[str, str | None]:
    """An empty start would count as none, though it means the network as it is laid. So that is spelt out."""
    return sizes or {pipe.id: pipe.existing for pipe in problem.pipes[:1]}


def _place(path: Location) -> str:
    return f"parameter {printable(str(path[1]))}" if len(path) > 1 else str(path[0]).replace("_", " ")
