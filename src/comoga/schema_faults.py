"""Pydantic's errors in plain words."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from comoga.errors import Location, quoted, suggestion

_EXPECTED = {
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "dict_type": "an object",
    "finite_number": "a finite number",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "model_type": "an object",
    "string_type": "text",
    "string_unicode": "valid Unicode text",
    "tuple_type": "a list",
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "less than {lt:g}",
    "less_than_equal": "at most {le:g}",
    "string_too_long": "at most {max_length} characters long",
}
_WHOLE_MESSAGES = {
    "missing": "is missing",
    "value_error": "{error}",
    "string_too_short": "is empty",
    "too_short": "needs at least {min_length} of its entries",
    "too_long": "may have at most {max_length} entries",
}


def schema_faults(error: ValidationError, model: type[BaseModel]) -> Iterator[tuple[Location, str]]:
    """Each of the error's faults as its path and a message."""
    details = error.errors(include_url=False)
    parents = {detail["loc"][:depth] for detail in details for depth in range(len(detail["loc"]))}
    for detail in details:
        # A list whose entries were refused is reported as too short as well.
        if detail["type"] != "too_short" or detail["loc"] not in parents:
            yield detail["loc"], _message(detail, model)


def _message(detail: ErrorDetails, model: type[BaseModel]) -> str:
    kind, context, value = detail["type"], detail.get("ctx", {}), detail["input"]
    if kind == "extra_forbidden":
        known = _keys_at(model, detail["loc"][:-1])
        return "is not a known key." + (
            suggestion(str(detail["loc"][-1]), known) or f" The keys here are {', '.join(known)}."
        )
    if kind == "literal_error":
        choices = context["expected"].replace("'", "")
        nearest = suggestion(str(value), choices.replace(" or ", ", ").split(", "))
        return f"must be {choices}, not {quoted(value)}.{nearest}"
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind].format(**context)}, not {_shown(value)}"
    return _WHOLE_MESSAGES[kind].format(**context) if kind in _WHOLE_MESSAGES else detail["msg"]


def _shown(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        return f"{value:g}"
    if isinstance(value, str):
        return quoted(value)
    return {dict: "an object", list: "a list", int: "a number this large"}.get(type(value), "this")


def _keys_at(model: type[BaseModel], path: Location) -> list[str]:
    for step in path:
        if isinstance(step, str):
            annotation: Any = model.model_fields[step].annotation
            model = (get_args(annotation) or (annotation,))[0]
    return [field.alias or name for name, field in model.model_fields.items()]
