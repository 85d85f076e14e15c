"""Demands and sources that stand in tables or columns of their own."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Unreadable, counted, listed, tidy
from comoga.formats.tables.naming.layout import GUESSED, Heading, split_unit, unit_in
from comoga.formats.tables.naming.synonyms import CUSTOMER_CLASSES, QUANTITIES, is_each
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.records import Record, Records, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.likeness import column_like

_DIVERSIFIED = Vocabulary("diversified after_diversity admd foisonne*")
_LONGEST_HEADER = 100
_FEWEST_REPEATED = 3


def add_up_customer_classes(table: Table) -> None:
    """Without a column for the whole demand, those like `Domestic (kW)` and `Industry (kW)` add up."""
    demand = table.layout.column("demand")
    if demand is None or table.has("demand"):
        return
    names = {index: table.name_at(index) for index in table.unread if index not in table.dismissed}
    for index, name in names.items():
        if CUSTOMER_CLASSES.is_in(name) and unit_in(name, "flow") and table.holds_numbers(index):
            table.read_as(index, Heading(demand, unit_in(name, "flow"), GUESSED))


def find_unit_demand(table: Table) -> None:
    """A column such as `Load per dwelling (kW)` is the demand, times one that counts the customers."""
    demand = table.layout.column("demand")
    unread = [index for index in table.unread if index not in table.dismissed and table.holds_numbers(index)]
    counts = [index for index in unread if QUANTITIES.is_whole(table.name_at(index))]
    counts += [at] if (at := table.position("customers")) is not None else []
    if demand is None or len(counts) != 1:
        return
    for index in () if table.has("demand") else unread:
        name = table.name_at(index)
        if is_each(name) and column_like(name, table.layout) == "demand":
            unit = _unit_of_one(name)
            if unit or not split_unit(name)[1]:  # not "kWh a year"
                table.read_as(index, Heading(demand, unit, GUESSED))
                break
    for at in table.unit_demands():
        heading = table.headings[at]
        table.headings[at] = heading._replace(unit=heading.unit or _unit_of_one(table.name_at(at)))
        table.count_position = counts[0]
        table.unread = [index for index in table.unread if index != counts[0]]


def _unit_of_one(header: str) -> str:
    """It may stand before the last words, as in `Peak kW per dwelling`."""
    starts = [header[: gap.start()] for gap in re.finditer(r"[\s_/]+|$", header[:_LONGEST_HEADER])]
    return next(filter(None, (unit_in(start, "flow") for start in reversed(starts))), "")


def diversity_warnings(table: Table, rows: list[Record]) -> Iterator[str]:
    """Diversity reduces the whole demand of a row with customers, though a part of it may be a factory's."""
    parts = [at for at, heading in table.headings.items() if heading.column.key == "demand"]
    if (done := [table.name_at(at) for at in parts if _DIVERSIFIED.is_in(table.name_at(at))]) and any(
        row.values.get("customers") for row in rows
    ):
        yield InputWarning(
            f"{table.grid.name}: {listed(done)} seems to be diversified already, and diversity reduces it "
            "again. If so, remove the table diversity"
        )
    body = table.body if len(parts) > 1 else ()
    summed = {number for number, cells in body if sum(bool(number_or_zero(cells, at)) for at in parts) > 1}
    if mixed := [row for row in rows if row.row in summed and row.values.get("customers")]:
        yield InputWarning(
            f"{table.grid.name}: {labels_of(mixed)} have customers, so diversity reduces the sum of "
            f"{listed([table.name_at(at) for at in parts])}. Put a load that must count in full on a node "
            "without customers",
            nodes=ids_of(mixed),
        )


def fold_sources(records: Records) -> Iterator[str]:
    """Each row of a table of sources gives its node a pressure. It is refused only if it is needed."""
    is_needed = not any("pressure" in node.values for node in records["nodes"])
    nodes, faults = _by_id(records["nodes"]), list[Fault]()
    for source in records["sources"]:
        name = source.values.pop("node", Unreadable("is missing"))
        node = nodes.get(name) if isinstance(name, str) else None
        if node is None:
            reason = name.reason if isinstance(name, Unreadable) else f"{quoted(name)} is not a node."
            hint = "" if faults or isinstance(name, Unreadable) else suggestion(name, nodes)
            faults.append(Fault(f"{source.place('node')}, node", reason + hint))
            continue
        for key, value in source.values.items():
            if isinstance(value, Unreadable):
                faults.append(Fault(f"{source.place(key)}, {key}", value.reason))
            elif node.values.setdefault(key, value) != value:
                message = f"node {quoted(name)} already has another {key}. Give it in one place"
                faults.append(Fault(f"{source.place(key)}, {key}", message))
    if faults and is_needed:
        raise InputError(faults)
    if faults:
        yield InputWarning(
            f"ignored {counted(len(faults), 'value')} of the sources. The first is at {faults[0]}"
        )


def fold_loads(records: Records) -> Iterator[str]:
    """Adds the rows of load and customer tables to the nodes that they name."""
    nodes = _by_id(records["nodes"])
    own = {name: node.values.get("demand") for name, node in nodes.items()} if records["loads"] else {}
    for table, rows in by_table(records["loads"]):
        by_node: dict[str, list[Record]] = defaultdict(list)
        lost = []
        for row in rows:
            if isinstance(row.values.get("demand", 0.0), float) and row.values.get("node") in nodes:
                by_node[row.values["node"]].append(row)
            elif row.values.get("demand"):
                lost.append(row)
        yield from _add_table(table, by_node, nodes, own) if by_node else ()
        if lost:
            name, demand = lost[0].values.get("node"), lost[0].values["demand"]
            reason = (
                f"{quoted(name)} is not a node.{suggestion(name, nodes)}"
                if isinstance(name, str)
                else "it names no node."
            )
            reason = f"its demand {demand.reason}." if isinstance(demand, Unreadable) else reason
            said = (
                f"the load in {labels_of(lost)}, as"
                if len(lost) == 1
                else f"the loads in {labels_of(lost)}. In the first,"
            )
            yield InputWarning(f"{table.grid.name}: left out {said} {reason}")


def _add_table(
    table: Table, by_node: dict[str, list[Record]], nodes: dict[str, Record], own: dict[str, object]
) -> Iterator[str]:
    sums = {name: tidy(sum(row.values.get("demand", 0.0) for row in rows)) for name, rows in by_node.items()}
    both = {name: stated for name in sums if isinstance(stated := own[name], float) and stated and sums[name]}
    is_repeated = len(both) == sum(map(bool, sums.values())) > 0
    is_repeated &= all(math.isclose(stated, sums[name], rel_tol=5e-3) for name, stated in both.items())
    at_sources = [name for name in sums if "pressure" in nodes[name].values]
    for name in sums.keys() - at_sources:
        values = nodes[name].values
        if not is_repeated and isinstance(values.get("demand", 0.0), float):
            values["demand"] = tidy(values.get("demand", 0.0) + sums[name])
        if table.has("customers") and "customers" not in values:
            values["customers"] = sum(row.values.get("customers", 0) for row in by_node[name])
        least = [one for row in by_node[name] if (one := row.values.get("min_pressure"))]
        if least and isinstance(own_least := values.get("min_pressure", -math.inf), float):
            values["min_pressure"] = max(*least, own_least)
    place = table.grid.name
    if is_repeated:
        said = f"{place}: the loads add up to the demands that their nodes state, and so count once"
        may_be_chance = len(both) == 1 or len(both) < min(_FEWEST_REPEATED, sum(map(bool, own.values())))
        yield (
            InputWarning(f"{said}. If they are further loads, add them there", both)
            if may_be_chance
            else said
        )
        return
    yield f"{place}: added {counted(sum(map(len, by_node.values())), 'load')} to {counted(len(sums), 'node')}"
    if at_sources:
        said = (
            f"{place}: the loads at the sources {listed(at_sources)} pass through no pipe, and are left out"
        )
        limited = [name for name in at_sources if sums[name] and "capacity" in nodes[name].values]
        yield InputWarning(f"{said}. Take them off the capacity", limited) if limited else said
    if both:
        yield InputWarning(
            f"{place}: the nodes {listed(list(both))} also state a demand of their own, and the two were "
            f"added. If that counts a load twice, give {ignore_option(table.grid.title)}",
            nodes=both,
        )


def _by_id(nodes: list[Record]) -> dict[str, Record]:
    return {name: node for node in nodes if isinstance(name := node.values.get("id"), str)}
