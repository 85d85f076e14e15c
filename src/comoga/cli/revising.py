"""The options that name a design, or ask for a connection or a revision."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from comoga.cli.messages import say
from comoga.errors import InputError, quoted

if TYPE_CHECKING:
    from comoga.network.problem import Problem
    from comoga.search.options import SearchOptions

Design = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help='JSON with a "sizes" key, such as a result, or a table of pipe and size. An existing pipe '
        "that it omits is kept.",
        readable=False,
    ),
]
Reinforce = Annotated[
    bool,
    Option("--reinforce", help="Let any wider size for sale replace an existing pipe that has no sizes."),
]
AddDemand = Annotated[
    list[str] | None,
    Option(
        "--add-demand",
        metavar="NODE=FLOW",
        help="Add demand in every load case, as N12=40 in the problem's unit or N12=400kW. May be repeated.",
    ),
]
Start = Annotated[
    Path | None,
    Option(metavar="FILE", help="Search from this design, and list the changes to it.", readable=False),
]
ChangeCost = Annotated[
    float, Option(metavar="C", help="What each change to the start design counts in the search.")
]
Alternatives = Annotated[int, Option(metavar="N", help="Also find up to N clearly different designs.")]


def revised(problem: "Problem", add_demand: list[str] | None, reinforce: bool = False) -> "Problem":
    from comoga.studies.connection import parse_added_demands, revised_problem

    changed = revised_problem(problem, reinforce, parse_added_demands(add_demand or (), problem))
    for note in changed.reading.notes[len(problem.reading.notes) :]:
        say(f"note: {note}")
    return changed


def say_what_is_priced(problem: "Problem") -> None:
    """The cost of a whole scheme must not be taken for that of a connection to it."""
    if new := next((pipe for pipe in problem.pipes if pipe.existing is None), None):
        say(
            f"note: the cost includes the pipes that are not yet laid, such as {quoted(new.id)}. To price "
            "the added demand alone, first lay a design: comoga convert PROBLEM built.xlsx --design FILE"
        )


def with_revision(
    search: "SearchOptions", problem: "Problem", start: Path | None, change_cost: float, alternatives: int
) -> "SearchOptions":
    from comoga.formats.design import read_design
    from comoga.search.options import parse_options, start_sizes

    sizes = None if start is None else start_sizes(problem, read_design(start, problem))
    return parse_options(
        **search.model_dump(), start=sizes, change_cost=change_cost, alternatives=alternatives
    )


def sizes_to_check(problem: "Problem", design: Path | None) -> dict[str, str | None] | None:
    from comoga.formats.design import read_design

    if design is not None:
        return read_design(design, problem)
    if new := next((pipe for pipe in problem.pipes if pipe.existing is None), None):
        raise InputError(
            f"new pipes, such as {quoted(new.id)}, have no size. Give --design FILE, or run comoga size"
        )
    return None
