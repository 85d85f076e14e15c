"""All the warnings about a problem's input."""

from weakref import finalize

from pydantic import ValidationError

from comoga.network.doubts.drawing import drawing_of
from comoga.network.doubts.fluid import fluid_doubts
from comoga.network.doubts.heights import height_doubts
from comoga.network.doubts.lengths import length_doubts
from comoga.network.doubts.lines import line_doubts
from comoga.network.doubts.loads import load_doubts
from comoga.network.doubts.sizes import rating_doubts, size_doubts
from comoga.network.memory import without_cycle_collection
from comoga.network.problem import Doubt, Problem

# By identity, as hashing a large problem takes about as long as doubting it.
_found: dict[int, tuple[Doubt, ...]] = {}


def input_warnings(problem: Problem) -> tuple[Doubt, ...]:
    """Those from reading its files, and then those that the problem itself gives rise to."""
    if id(problem) not in _found:
        doubts = (*problem.reading.warnings, *_doubts(problem))
        _found[id(problem)] = tuple({doubt.text: doubt for doubt in doubts}.values())
        finalize(problem, _found.pop, id(problem), None)
    return _found[id(problem)]


@without_cycle_collection()
def _doubts(problem: Problem) -> list[Doubt]:
    drawing = drawing_of(problem)
    return [
        *load_doubts(problem),
        *fluid_doubts(problem),
        *size_doubts(problem),
        *rating_doubts(problem),
        *height_doubts(problem),
        *length_doubts(problem, drawing),
        *(line_doubts(drawing) if drawing else ()),
    ]


def causes_of_no_path(document: object) -> list[str]:
    """For a document that was refused as a demand has no supply: the lines that only seem to meet."""
    try:
        drawing = drawing_of(Problem.model_validate(document))
        return [doubt.text for doubt in line_doubts(drawing)] if drawing else []
    except ValidationError:
        return []
