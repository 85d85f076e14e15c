"""The JSON text of each of the page's views. These functions run in a process apart from the gateway's."""

import json

from comoga.formats.source import Taken
from comoga.network.problem import Problem
from comoga.platform.rpc.job import JobAnswer
from comoga.report.design import Design
from comoga.report.html import overview_of
from comoga.report.inspection import Inspection, inspection_body
from comoga.report.sections.verdict import verdict_of
from comoga.report.studies.output import study_body
from comoga.report.two_designs import render_two_designs
from comoga.results.result import Result
from comoga_gateway.files import FileName
from comoga_gateway.web.trials import problem_allowing, sizes_on_offer


def reading_view(problem: Problem, taken: list[tuple[str, str, str]]) -> str:
    return json.dumps({"html": inspection_body(Inspection(problem, [Taken(*one) for one in taken]))})


def answer_view(problem: Problem, answer: JobAnswer) -> str:
    """For a design that was changed by hand, `problem` is the one from before `problem_allowing`."""
    if not isinstance(answer, Result):
        return json.dumps({"html": study_body(answer.about(problem))})
    design = Design(problem_allowing(problem, answer.sizes), answer)
    verdict = verdict_of(design)
    view = {
        "html": overview_of(design),
        "ownFile": _own_file(problem),
        "sizes": answer.sizes,
        "cost": answer.cost,
        "feasible": answer.feasible,
        "verdict": verdict.headline,
        "figures": {figure.name: figure.value for figure in verdict.figures},
    }
    return json.dumps(view | sizes_on_offer(problem))


def _own_file(problem: Problem) -> FileName | None:
    """The download that gives back an uploaded EPANET or pandapipes file, with the design's sizes."""
    if not problem.reading.original:
        return None
    is_epanet = any(file.name.lower().endswith(".inp") for file in problem.reading.files)
    return "sized.inp" if is_epanet else "sized.pandapipes.json"


def comparison_view(shown: tuple[Problem, Result], other: tuple[Problem, Result]) -> str:
    return json.dumps({"html": render_two_designs(shown, other)})
