"""The limits that a design breaks, in a sentence and in a table."""

from collections import Counter

from comoga.report.design import Design
from comoga.report.numbers import MISSING, counted, fixed, stated, unit_name
from comoga.report.table import Heading, Row, Table
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.results.result import Violation
from comoga.results.verdict import subject_of

MOST_VIOLATIONS_LISTED = 40
_IN_OUTAGE = " in an outage"


def breaches(design: Design) -> str:
    """Such as "2 nodes below the minimum pressure; 1 pipe above the velocity limit."."""
    places = dict.fromkeys(
        (*_described(design, broken), _IN_OUTAGE * design.is_in_outage(broken), broken.id)
        for broken in _by_kind(design.result.violations)
    )
    counts = Counter((noun, what + when) for noun, what, when, _ in places)
    # Of each outage, a result holds only the worst violation of each kind.
    parts = (
        what if noun == "network" else f"{'at least ' * what.endswith(_IN_OUTAGE)}{counted(n, noun)} {what}"
        for (noun, what), n in counts.items()
    )
    return f"{'; '.join(parts).capitalize()}."


def violations_table(design: Design) -> Table:
    """The worst of each kind in turn, so that a thousand of one kind hide no other."""
    several = len(design.cases) > 1 or design.problem.outages is not None
    seen: Counter[str] = Counter()
    ranked = []
    for broken in sorted(design.result.violations, key=lambda broken: -_excess(broken)):
        seen[broken.kind] += 1
        ranked.append((seen[broken.kind], list(LIMIT_KINDS).index(broken.kind), broken))
    headings = [Heading("Where"), Heading("What"), *[Heading("Load case")] * several]
    headings += [Heading(text, numeric=True) for text in ("Value", "Limit", "By")]
    rows = []
    for broken in _by_kind(tuple(broken for *_, broken in sorted(ranked)[:MOST_VIOLATIONS_LISTED])):
        noun, what = _described(design, broken)
        where = f"{noun.capitalize()} {broken.id or ''}".strip()
        rows.append(Row([where, what.capitalize(), *[broken.load_case] * several, *_amounts(design, broken)]))
    return Table(headings, rows)


def _by_kind(violations: tuple[Violation, ...]) -> list[Violation]:
    return sorted(violations, key=lambda broken: list(LIMIT_KINDS).index(broken.kind))


def _described(design: Design, broken: Violation) -> tuple[str, str]:
    """The noun for what breaks the limit, and what is wrong with it."""
    noun, breach = subject_of(design.problem, broken), LIMIT_KINDS[broken.kind].breach
    if broken.kind == "capacity" and noun == "node":
        is_source = design.problem.nodes[design.node_index[broken.id or ""]].pressure is not None
        is_surplus = not is_source or (broken.value or 0) < 0
        return ("node", "injecting more than can be used") if is_surplus else ("source", breach)
    return noun, breach


def _excess(broken: Violation) -> float:
    return float("inf") if broken.value is None or broken.limit is None else abs(broken.value - broken.limit)


def _amounts(design: Design, broken: Violation) -> list[str]:
    if broken.limit is None:
        return [MISSING] * 3
    units, measure = design.units, LIMIT_KINDS[broken.kind].measure
    if measure == "count":
        return [stated(broken.value), stated(broken.limit), stated(_excess(broken))]
    unit, decimals = {
        "pressure": (units.pressure, design.pressure_decimals),
        "velocity": ("m/s", 2),
        "diameter": (units.diameter, 1),
        "flow": (unit_name(units.flow), 2),
    }[measure]
    limit = f"{stated(broken.limit, 8)} {unit}"
    if broken.value is None:
        return ["no pressure" if broken.kind in ("min_pressure", "regulator") else MISSING, limit, MISSING]
    excess = fixed(_excess(broken), decimals, keep_digit=True)
    return [f"{fixed(broken.value, decimals, keep_digit=True)} {unit}", limit, f"{excess} {unit}"]
