"""What was read: the totals by which a planner sees that nothing is missing."""

from comoga.network.problem import Problem
from comoga.report.numbers import counted, rounded, unit_name
from comoga.results.result import InputTotals


def totals_line(problem: Problem, totals: InputTotals) -> str:
    """Such as "12 nodes, 13 pipes (1,480 m), 1 source, demand 310 m³/h"."""
    units = problem.units
    devices = {"regulator": problem.regulators, "compressor": problem.compressors, "pump": problem.pumps}
    parts = [
        counted(totals.nodes, "node"),
        f"{counted(totals.pipes, 'pipe')} ({rounded(totals.length)} {units.length})",
        counted(totals.sources, "source"),
        *(counted(len(listed), noun) for noun, listed in devices.items() if listed),
        f"demand {rounded(totals.demand)} {unit_name(units.flow)}"
        + " before diversity" * bool(problem.diversity),
        *([counted(len(problem.cases), "load case")] if problem.cases[1:] else []),
    ]
    return ", ".join(parts)
