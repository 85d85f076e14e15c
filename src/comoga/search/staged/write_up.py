"""The result of a staged search."""

from comoga.hydraulics.scores import Hydraulics
from comoga.results.check import result_of
from comoga.results.result import Alternative, Result
from comoga.search.bounds.gap import NO_BOUND, gap_between, unrefuted
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import SearchOptions
from comoga.search.search import improvements, search_record
from comoga.search.staged.judge import Judge
from comoga.search.staged.likeness import LEAST_DIFFERENCE, Likeness
from comoga.search.staged.stage import Judged
from comoga.search.staged.strategy import Strategy


def staged_result(
    judge: Judge,
    options: SearchOptions,
    checkpoint: Checkpoint,
    best: Judged,
    strategy: Strategy,
    hydraulics: Hydraulics,
) -> Result:
    """The best design of any stage, checked from scratch."""
    designs, network, lower_bound = [best, *strategy.judged], judge.network, strategy.lower_bound
    best = min(designs, key=lambda one: one.merit)
    result = result_of(network, best.design, hydraulics)
    others = Likeness(network).distinct(designs)[1 : options.alternatives + 1] if options.alternatives else []
    checked = (result_of(network, other.design, hydraulics) for other in sorted(others, key=lambda o: o.cost))
    alternatives = tuple(
        Alternative(cost=one.cost, sizes=one.sizes, critical=one.critical) for one in checked if one.feasible
    )
    notes, warnings = list(result.notes), list(result.warnings)
    if result.feasible and len(alternatives) < options.alternatives:
        notes.append(
            f"The search found {len(alternatives)} of the {options.alternatives} alternatives asked for. "
            f"Each must differ from all the others in {LEAST_DIFFERENCE:.0%} of the sized length."
        )
    if options.start and not judge.changes(best.design):
        notes.append("Nothing differs from the starting design.")
    if not result.feasible:
        warnings[:0] = dict.fromkeys(strategy.why_none_is_feasible)
    # A bound that counts the cost of changes is no bound on the cost alone.
    has_bound = result.feasible and not options.change_cost and (lower_bound > 0 or result.cost == 0)
    bound = unrefuted(lower_bound, result.cost) if has_bound else None
    if result.feasible and bound is None and options.gap is not None:
        warnings.append(NO_BOUND)
    return result.model_copy(
        update={
            **search_record(options, checkpoint),
            "lower_bound": bound,
            "gap": None if bound is None else gap_between(result.cost, bound),
            "bound_history": () if bound is None else improvements(checkpoint.bound_history),
            "changes": tuple(judge.changes(best.design)),
            "alternatives": alternatives,
            "notes": tuple(notes),
            "warnings": tuple(warnings),
        }
    )
