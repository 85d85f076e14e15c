"""The arguments and options that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from comoga.errors import InputError, quoted
from comoga.formats.options import ReadOptions, parse_columns

if TYPE_CHECKING:
    from comoga.formats.reading import Reading
    from comoga.search.options import SearchOptions

ProblemFile = Annotated[
    Path,
    Argument(
        metavar="PROBLEM",
        help="JSON, a workbook, a GIS layer, a folder or zip of tables and layers, or a simulator's file.",
        readable=False,
    ),
]
MinPressure = Annotated[
    str | None,
    Option(metavar="P", help="The minimum pressure, as 21 in the problem's unit or as 21mbar."),
]
Catalogue = Annotated[
    str | None,
    Option(
        metavar="FILE|NAME", help="The sizes to choose from. With it, a foreign format's pipes are sized."
    ),
]
Tolerance = Annotated[
    float | None,
    Option(metavar="METRES", help="How far apart the ends of a GIS layer's lines may be and still join."),
]
_Attach = Option(metavar="METRES", help="How far a meter may be from its main. By default, 30.")
_Column = Option(
    "--column", metavar="NAME=KEY", help="Read your column or sheet NAME as comoga's KEY. May be repeated."
)
_Ignore = Option(
    metavar="NAME", help="Leave out a column, sheet or layer without a warning. May be repeated."
)
_Strict = Option("--strict", help="Refuse a problem about which there is a warning.")
_READ_OPTIONS = {
    "min_pressure": MinPressure,
    "catalogue": Catalogue,
    "tolerance": Tolerance,
    "attach": Annotated[float | None, _Attach],
    "columns": Annotated[list[str] | None, _Column],
    "ignore": Annotated[list[str] | None, _Ignore],
    "strict": Annotated[bool, _Strict],
}
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="hybrid (the default), comoga, penalty or heuristic.")
]
Seed = Annotated[int, Option(metavar="N", help="Without a time limit, the same seed gives the same design.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The longest that the search may run.")]
MaxEvaluations = Annotated[
    int | None, Option(metavar="N", help="The most designs that the search may solve.")
]
Gap = Annotated[
    str | None,
    Option(metavar="G", help="Stop once the cost is proven to be this near the least: 0.02 or 2%."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="PARAMETER=VALUE", help="A parameter of the method. May be repeated."),
]
Threads = Annotated[int | None, Option(metavar="N", help="How many cores to use. By default, all.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--out",
        metavar="FILE",
        help="Write the result, in the format of the extension: .json, .html, .svg, .xlsx, .csv or a GIS "
        "layer's. May be repeated.",
        readable=False,
    ),
]


def search_options(
    method: str | None,
    seed: int,
    time_limit: float | None,
    max_evaluations: int | None,
    settings: list[str] | None,
    gap: str | None = None,
) -> "SearchOptions":
    from comoga.search.options import parse_options

    parameters: dict[str, float | str] = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes PARAMETER=VALUE, not {quoted(setting)}")
        parameters[name.strip().replace("-", "_")] = _number_or_text(value)
    return parse_options(method, seed, time_limit, max_evaluations, parameters, gap=_share(gap))


def _share(text: str | None) -> float | None:
    if text is None:
        return None
    share = _number_or_text(text.strip().removesuffix("%"))
    if isinstance(share, float) and text.strip().endswith("%"):
        share /= 100
    if isinstance(share, str) or not 0 <= share < 1:
        raise InputError(f"--gap takes a share below 1, such as 0.02 or 2%, not {quoted(text)}")
    return share


def _number_or_text(value: str) -> float | str:
    """So that 1e6 is a whole number, and what is no number is refused with the other faults."""
    try:
        return float(value)
    except ValueError:
        return value


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options for reading a problem, gathered in its parameter `read_options`."""

    @wraps(command)
    def gathering(**given: Any) -> None:
        stated = {name: given.pop(name) for name in _READ_OPTIONS if name in given}
        stated["columns"] = parse_columns(stated.get("columns") or ())
        stated["ignore"] = tuple(stated.get("ignore") or ())
        command(read_options=ReadOptions(**stated), **given)

    keyword = Parameter.KEYWORD_ONLY
    shared = [
        Parameter(name, keyword, annotation=annotation, default=False if name == "strict" else None)
        for name, annotation in _READ_OPTIONS.items()
    ]
    parameters: list[Parameter] = []
    for own in signature(command).parameters.values():
        parameters += shared if own.name == "read_options" else [own.replace(kind=keyword)]
    gathering.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering


def read_input(path: Path, read_options: ReadOptions) -> "Reading":
    """Reads a problem, and tells the user each note and warning about it."""
    from comoga.cli.messages import say
    from comoga.formats.reading import read_problem

    reading = read_problem(path, read_options)
    for note in reading.problem.reading.notes:
        say(f"note: {note}")
    for warning in reading.warnings:
        say(f"warning: {warning}")
    return reading
