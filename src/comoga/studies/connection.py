"""A connection request: the problem with a new customer's demand, and its old pipes open to replacement."""

import re
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, get_args

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.network.fluids import resolve_fluid
from comoga.network.problem import FlowUnit, Node, Problem, whole_document
from comoga.network.supply import case_demand
from comoga.network.units import flow_scale
from comoga.network.validation import parse_problem

Document = dict[str, Any]

_WAS_ADDED = re.compile(r"[-+.e\d]+ \S+ was added at ")
_FLOW_UNITS: dict[str, FlowUnit] = {unit.lower(): unit for unit in get_args(FlowUnit)}


def revised_problem(
    problem: Problem, reinforce: bool = False, added: Mapping[str, float] | None = None
) -> Problem:
    """With `added` demand by node in every load case, unscaled.

    With `reinforce`, every existing pipe without `sizes` may be replaced by any wider size for sale.
    """
    if not reinforce and not added:
        return problem
    document = whole_document(problem)
    if reinforce:
        _offer_wider_sizes(problem, document)
    if added:
        _add_demands(problem, document, added)
    return parse_problem(document)


def parse_added_demands(settings: Iterable[str], problem: Problem) -> dict[str, float]:
    """In the problem's unit, from texts such as `N12=40` or `N12=400kW`. Two for one node add up."""
    added: dict[str, float] = {}
    for setting in settings:
        node, _, text = setting.rpartition("=")
        text = text.strip().lower().replace("³", "3")
        ending = next((name for name in _FLOW_UNITS if text.endswith(name)), "")
        try:
            flow = float(text.removesuffix(ending))
        except ValueError:
            flow = float("nan")
        if not node.strip() or not isfinite(flow):
            raise InputError(
                f"--add-demand takes NODE=FLOW, such as N12=40.5, not {quoted(setting)}. The flow is in "
                f"{problem.units.flow}, unless it ends in one of {', '.join(_FLOW_UNITS.values())}"
            )
        flow *= _in_own_unit(problem, _FLOW_UNITS.get(ending, problem.units.flow))
        added[node.strip()] = added.get(node.strip(), 0.0) + flow
    return added


def added_demand_notes(notes: Iterable[str]) -> list[str]:
    """Those of a problem's or a result's notes that say what `revised_problem` added."""
    return [note for note in notes if _WAS_ADDED.match(note)]


def node_faults(problem: Problem, names: Iterable[str], where: str) -> list[Fault]:
    """Why demand cannot be added at these nodes."""
    nodes, faults = {node.id: node for node in problem.nodes}, list[Fault]()
    for name in names:
        if name not in nodes:
            hint = "" if faults else suggestion(str(name), nodes)
            faults.append(Fault(where, f"{quoted(name)} is not a node.{hint}", ("nodes",)))
        elif nodes[name].pressure is not None:
            message = f"{quoted(name)} is a pressure source, which has no demand. Name a node beside it"
            faults.append(Fault(where, message, ("nodes",)))
    return faults


def _in_own_unit(problem: Problem, unit: FlowUnit) -> float:
    """How many of the problem's units of flow make one `unit`."""
    fluid = resolve_fluid(problem.fluid)
    if unit == "kW" and fluid.calorific_value_j_m3 is None:
        raise InputError(
            f"--add-demand: a flow in kW needs the fluid's calorific value. Give it in {problem.units.flow}"
        )
    return flow_scale(unit, fluid) / flow_scale(problem.units.flow, fluid)


def _offer_wider_sizes(problem: Problem, document: Document) -> None:
    for_sale = [entry for entry in problem.catalogue if entry.cost is not None]
    if not for_sale:
        raise InputError("--reinforce needs sizes for sale. Give the catalogue costs, or add --catalogue")
    wider = {
        laid.id: [entry.id for entry in for_sale if entry.diameter > laid.diameter]
        for laid in problem.catalogue
    }
    for pipe in document.get("pipes", ()):
        if "existing" in pipe and "sizes" not in pipe and wider[pipe["existing"]]:
            pipe["sizes"] = wider[pipe["existing"]]


def _add_demands(problem: Problem, document: Document, added: Mapping[str, float]) -> None:
    if faults := node_faults(problem, added, "--add-demand"):
        raise InputError(faults)
    notes = document.setdefault("reading", {}).setdefault("notes", [])
    for index, node in enumerate(problem.nodes):
        if node.id not in added:
            continue
        flow = added[node.id]
        notes.append(f"{flow:g} {problem.units.flow} was added at {quoted(node.id)} in every load case")
        if _needs_own_node(problem, node, flow):
            stated = _connect_own_node(problem, document, node)
            demands = [flow] * len(problem.cases)
            notes[-1] += (
                ". To keep it apart from that node's own flow, it has an extra node, "
                f"{quoted(stated['id'])}, on a pipe of no length"
            )
        else:
            stated = document["nodes"][index]
            demands = [
                case_demand(node.id, node.demand, case.demand_factor, case.demands) + flow
                for case in problem.cases
            ]
        stated["demand"] = stated.get("demand", 0.0) + flow
        for case, demand in zip(document.get("load_cases", ()), demands, strict=False):
            case.setdefault("demands", {})[stated["id"]] = demand


def _needs_own_node(problem: Problem, node: Node, flow: float) -> bool:
    """Whether the flow would otherwise be diversified with the node's demand, or lost with its supply."""
    closed = (source for case in problem.cases for source in case.closed_sources)
    may_be_lost = problem.outages is not None and bool(problem.outages.sources)
    is_mixed = min(node.demand or 0, flow) < 0 and bool(node.demand)
    return bool(problem.diversity and node.customers) or node.id in closed or (may_be_lost and is_mixed)


def _connect_own_node(problem: Problem, document: Document, node: Node) -> Document:
    """Adds a node in the same place, joined to it by an existing pipe of no length."""
    taken = {item["id"] for key in ("nodes", "pipes") for item in document.get(key, ())}
    taken |= {device.id for device in problem.devices}
    name = f"{node.id[:200]} (added)"
    while name in taken:
        name += "+"
    place = node.model_dump(
        include={"elevation", "min_pressure", "max_pressure", "x", "y"}, exclude_none=True
    )
    own = {"id": name, **place}
    document["nodes"].append(own)
    widest = max(problem.catalogue, key=lambda entry: entry.diameter)
    joint = {"id": name, "from": node.id, "to": name, "length": 0.0, "existing": widest.id}
    document.setdefault("pipes", []).append(joint)
    return own
