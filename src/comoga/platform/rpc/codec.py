"""Problems, options and results as messages, and back. Fields share the documents' names."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import UTC
from typing import Any

from google.protobuf.message import Message

from comoga.errors import Fault, InputError, quoted
from comoga.network.problem import MAX_NODES, MAX_PIPES, Problem, whole_document
from comoga.network.validation import parse_problem
from comoga.results.result import Result
from comoga.search.options import SearchOptions, parse_options
from comoga.v1 import jobs_pb2, problem_pb2, result_pb2

_READINGS = ("pressures", "flows", "velocities", "supplies")


def problem_message(problem: Problem) -> problem_pb2.Problem:
    document = whole_document(problem)
    for pump in document.get("pumps", ()):
        pump["curve"] = [{"flow": flow, "gain": gain} for flow, gain in pump["curve"]]
    document["diversity"] = [{"customers": count, "factor": factor} for count, factor in problem.diversity]
    for pipe in document.get("pipes", ()):
        if "geometry" in pipe:
            pipe["geometry"] = [{"x": x, "y": y} for x, y in pipe["geometry"]]
    return problem_pb2.Problem(**document)


def problem_of(message: problem_pb2.Problem) -> Problem:
    """Raises `InputError` with all the problem's faults."""
    for field, items in message.ListFields():
        if field.is_repeated and len(items) > max(MAX_NODES, MAX_PIPES):
            # Refused by its length alone, before anything is unpacked.
            return parse_problem({field.name: [None] * len(items)})
    return parse_problem(stated_fields(message))


def options_message(options: SearchOptions) -> jobs_pb2.SearchOptions:
    return jobs_pb2.SearchOptions(
        **options.model_dump(exclude={"start"}), start=size_messages(options.start or {})
    )


def options_of(message: jobs_pb2.SearchOptions) -> SearchOptions:
    return parse_options(**stated_fields(message))


def size_messages(sizes: Mapping[str, str | None]) -> list[result_pb2.PipeSize]:
    entry = result_pb2.PipeSize
    return [
        entry(pipe=pipe, unbuilt=True) if size is None else entry(pipe=pipe, size=size)
        for pipe, size in sizes.items()
    ]


def sizes_of(messages: Iterable[result_pb2.PipeSize]) -> dict[str, str | None]:
    sizes: dict[str, str | None] = {}
    faults, seen = [], Counter[str]()
    for index, entry in enumerate(messages):
        seen[entry.pipe] += 1
        if seen[entry.pipe] > 1 or not (entry.HasField("size") or entry.unbuilt):
            fault = "is listed twice" if seen[entry.pipe] > 1 else 'needs a size, or "unbuilt"'
            faults.append(Fault(f"pipe {quoted(entry.pipe)}", fault, (index,)))
        sizes[entry.pipe] = None if entry.unbuilt else entry.size
    if faults:
        raise InputError(faults)
    return sizes


def result_message(result: Result) -> result_pb2.Result:
    document = result.to_dict()
    for case in (document, *document["load_cases"]):
        for key in _READINGS:
            case[key] = [{"id": name, "value": value} for name, value in case[key].items()]
    for violation in document["violations"]:
        violation["kind"] = violation_name(violation["kind"])
    document["sizes"] = size_messages(result.sizes)
    for alternative in document["alternatives"]:
        alternative["sizes"] = size_messages(alternative["sizes"])
    document["heuristic_sizes"] = size_messages(result.heuristic_sizes or {})
    document["stopped_by"] = result.stopped_by and f"STOP_REASON_{result.stopped_by.upper()}"
    return result_pb2.Result(**document)


def result_of(message: result_pb2.Result) -> Result:
    return Result.model_validate(_result_document(message))


def violation_name(kind: str) -> str:
    return f"VIOLATION_KIND_{kind.upper()}"


def _result_document(message: result_pb2.Result) -> dict[str, Any]:
    document = every_field(message)
    if document["heuristic_cost"] is None and not document["heuristic_sizes"]:
        document["heuristic_sizes"] = None
    return document


def _stated_critical(message: result_pb2.Critical) -> dict[str, Any]:
    """An older gateway sends no `limit`, and means the minimum."""
    return {**every_field(message), "limit": message.limit or "min_pressure"}


def stated_fields(message: Message) -> dict[str, Any]:
    """The fields that are set."""
    return {field.name: _plain(field, value, stated_fields) for field, value in message.ListFields()}


def every_field(message: Message) -> dict[str, Any]:
    """Every field, with `None` for one that is absent."""
    document: dict[str, Any] = {}
    for field in message.DESCRIPTOR.fields:
        is_absent = field.has_presence and not message.HasField(field.name)
        document[field.name] = None if is_absent else _plain(field, getattr(message, field.name), every_field)
    return document


def _plain(field: Any, value: Any, unpack: Any) -> Any:
    if field.enum_type:
        prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
        words = {v.number: v.name.removeprefix(prefix).lower() for v in field.enum_type.values[1:]}
        return [words[number] for number in value] if field.is_repeated else words[value] if value else None
    if field.message_type is None:
        return list(value) if field.is_repeated else value
    if field.message_type.GetOptions().map_entry:
        return dict(sorted(value.items()))  # a map's own order differs from one process to the next
    if special := _SPECIAL_FORMS.get(field.message_type.name):
        return special(value)
    return [unpack(item) for item in value] if field.is_repeated else unpack(value)


_SPECIAL_FORMS: dict[str, Any] = {
    "Critical": _stated_critical,
    "CurvePoint": lambda points: [[point.flow, point.gain] for point in points],
    "DiversityPoint": lambda points: [[point.customers, point.factor] for point in points],
    "PipeSize": sizes_of,
    "Point": lambda points: [[point.x, point.y] for point in points],
    "Reading": lambda readings: {r.id: r.value if r.HasField("value") else None for r in readings},
    "Result": _result_document,
    "SearchOptions": stated_fields,
    "Timestamp": lambda time: time.ToDatetime(UTC),
    "Units": stated_fields,
}
