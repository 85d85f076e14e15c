"""How the network runs: each pressure tier, each load case, and each source and device."""

from math import fsum

from comoga.report.design import Case, Design
from comoga.report.numbers import MISSING, column, fixed, stated, unit_name
from comoga.report.table import Heading, RowStyle, Table, table_of
from comoga.results.limit_kinds import Subject
from comoga.results.result import DeviceDuty, DeviceState

_STATES: dict[DeviceState, str] = {"open": "wide open", "closed": "out of service", "absent": "left out"}


def tiers_table(design: Design) -> Table:
    """Without rows, if the network has only one tier."""
    tiers, unit = design.result.tiers if design.is_tiered else (), design.units.pressure
    criticals, decimals = [tier.critical for tier in tiers], design.pressure_decimals
    margins = [one.margin if one else None for one in criticals]
    columns = {
        Heading("Tier"): [str(number) for number in range(1, len(tiers) + 1)],
        Heading("Fed at", unit, True): [stated(tier.pressure, 6) for tier in tiers],
        Heading("Nodes", numeric=True): [f"{tier.nodes:,}" for tier in tiers],
        Heading("Critical node"): [one.node if one else MISSING for one in criticals],
        Heading("Load case"): [one.load_case if one and design.cases[1:] else "" for one in criticals],
        Heading("Pressure", unit, True): [
            fixed(one.pressure if one else None, decimals) for one in criticals
        ],
        Heading("Limit", unit, True): [design.limit_of(one) if one else MISSING for one in criticals],
        Heading("Margin", unit, True): [fixed(margin, decimals, keep_digit=True) for margin in margins],
    }
    return table_of(
        columns, ["fails" if one and (one.margin is None or one.margin < 0) else "" for one in criticals]
    )


def case_results_table(design: Design) -> Table:
    cases, units = design.cases, design.units
    nodes, pipes = design.problem.nodes, design.problem.pipes
    tightest = [_extreme(case.margins, -1) for case in cases]
    fastest = [_extreme(case.velocities, 1) for case in cases]
    is_solved = not any(broken.kind == "unsolved" for broken in design.result.violations)
    broken = [sum(map(len, case.failing.values())) for case in cases]
    columns = {
        Heading("Load case"): [case.name for case in cases],
        Heading("Limits"): [
            "not solved" if not is_solved else f"broken at {count:,}" if count else "all met"
            for count in broken
        ],
        Heading("Demand", unit_name(units.flow), True): column(case.total_demand for case in cases),
        Heading("From sources", unit_name(units.flow), True): column(map(_supply, cases)),
        Heading("Least margin", units.pressure, True): [
            fixed(margin, design.pressure_decimals, keep_digit=True) for margin, _ in tightest
        ],
        Heading("At node"): [MISSING if margin is None else nodes[index].id for margin, index in tightest],
        Heading("Top velocity", "m/s", True): [fixed(speed, 2) for speed, _ in fastest],
        Heading("In pipe"): [MISSING if speed is None else pipes[index].id for speed, index in fastest],
    }
    return table_of(columns, ["fails" if count or not is_solved else "" for count in broken])


def duties_table(design: Design) -> Table:
    """A row for each source and device in each load case, with the rows of each one together."""
    units, decimals = design.units, design.pressure_decimals
    by_device: dict[tuple[str, str], list[tuple[Case, DeviceDuty]]] = {}
    for case in design.cases:
        for duty in case.state.devices:
            by_device.setdefault((duty.kind, duty.id), []).append((case, duty))
    rows = [row for of_device in by_device.values() for row in of_device]
    duties = [duty for _, duty in rows]
    models = [design.models.get(duty.id) if duty.kind == "regulator" else None for duty in duties]
    columns = {
        Heading("Id"): [duty.id for duty in duties],
        Heading("Kind"): [duty.kind.replace("_", " ") for duty in duties],
        Heading("Model"): [model.id if model else "" for model in models],
        Heading("Load case"): [case.name if design.cases[1:] else "" for case, _ in rows],
        Heading("State"): [_STATES.get(duty.state, duty.state) for duty in duties],
        Heading("Flow", unit_name(units.flow), True): column(duty.flow for duty in duties),
        Heading("Inlet", units.pressure, True): [fixed(duty.inlet_pressure, decimals) for duty in duties],
        Heading("Outlet", units.pressure, True): [fixed(duty.outlet_pressure, decimals) for duty in duties],
        Heading("Capacity", unit_name(units.flow), True): [stated(duty.capacity, 6) for duty in duties],
        Heading("Share of capacity", numeric=True): [
            MISSING if duty.share_of_capacity is None else f"{duty.share_of_capacity:z.1%}" for duty in duties
        ],
    }
    return table_of(columns, [_style(case, duty) for case, duty in rows])


def _style(case: Case, duty: DeviceDuty) -> RowStyle:
    subject: Subject = "node" if duty.kind == "source" else "regulator"
    return "fails" if duty.id in case.failing[subject] else ""


def _supply(case: Case) -> float | None:
    flows = [flow for flow in case.state.supplies.values() if flow is not None]
    return fsum(flows) if flows else None


def _extreme(values: list[float | None], sign: int) -> tuple[float | None, int]:
    """The greatest known value and its position or, with a `sign` of -1, the least."""
    known = [(value, index) for index, value in enumerate(values) if value is not None]
    return max(known, key=lambda pair: sign * pair[0]) if known else (None, 0)
