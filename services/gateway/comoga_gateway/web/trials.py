"""A design that a planner changes by hand on the page: the sizes on offer."""

from collections.abc import Mapping
from typing import Any

from comoga.formats.json_text import parse_json
from comoga.formats.text import decode
from comoga.network.genome import genome_of
from comoga.network.problem import Pipe, Problem, whole_document
from comoga.network.validation import parse_problem
from comoga.platform.rpc.requests import Request, validated

Sizes = Mapping[str, str | None]


class _Trial(Request):
    sizes: dict[str, str | None]


def sizes_from_json(body: bytes) -> Sizes:
    return validated(_Trial, parse_json(decode(body, "the request", []), "the request")).sizes


def problem_allowing(problem: Problem, sizes: Sizes) -> Problem:
    """The problem, with leave to replace each existing pipe that `sizes` replaces."""
    replaced = {
        index: size
        for index, pipe in enumerate(problem.pipes)
        if _is_fixed(pipe) and (size := sizes.get(pipe.id)) not in (None, pipe.existing)
    }
    if not replaced:
        return problem
    document = whole_document(problem)
    for index, size in replaced.items():
        document["pipes"][index]["sizes"] = [size]
    return parse_problem(document)


def _is_fixed(pipe: Pipe) -> bool:
    return pipe.existing is not None and pipe.sizes is None and pipe.group is None


def sizes_on_offer(problem: Problem) -> dict[str, Any]:
    """Each distinct list of sizes, narrowest first, and which list each pipe or regulator takes."""
    genome = genome_of(problem)
    ids = [*(entry.id for entry in problem.catalogue), None]
    by_bore = sorted(problem.catalogue, key=lambda entry: entry.diameter)
    own_menus = [
        [ids[size] for size in row[:n]] for row, n in zip(genome.menus, genome.menu_lengths, strict=True)
    ]
    offered: dict[str, tuple[str | None, ...]] = {}
    for pipe, menu in zip(problem.pipes, genome.pipe_menu.tolist(), strict=False):
        offered[pipe.id] = tuple(own_menus[menu])
        if _is_fixed(pipe):
            sizes = (entry.id for entry in by_bore if entry.cost is not None or entry.id == pipe.existing)
            offered[pipe.id] = (*[None] * pipe.optional, *sizes)
    for regulator in problem.regulators:
        if regulator.models:
            offered[regulator.id] = (*[None] * regulator.optional, *(model.id for model in regulator.models))
    menus = {menu: position for position, menu in enumerate(dict.fromkeys(offered.values()))}
    return {
        "menus": list(menus),
        "menuOf": {name: menus[menu] for name, menu in offered.items()},
        "groups": {pipe.id: pipe.group for pipe in problem.pipes if pipe.group is not None},
        "existing": {pipe.id: pipe.existing for pipe in problem.pipes if pipe.existing is not None},
    }
