"""Checks a result against its problem without the solver, in mbar (or m of head), m3/h, m and mm.

A network has one solution. So flows that balance at every node and obey the law in every pipe are it, if
every device, valve and source also either meets its aim or is rightly shut.
"""

from collections import defaultdict
from math import exp, inf

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.physics import G, Physics

DEVICES = ("regulators", "compressors", "pumps")


def audit(document, result):
    """Asserts that the result's cost, flows, pressures, velocities and verdict are right."""
    catalogue = {entry["id"]: entry for entry in document["catalogue"]}
    sizes = {pipe["id"]: catalogue.get(result.sizes[pipe["id"]]) for pipe in document["pipes"]}
    bought = [
        pipe for pipe in document["pipes"] if result.sizes[pipe["id"]] not in (None, pipe.get("existing"))
    ]
    cost = sum(pipe["length"] * pipe.get("cost_factor", 1) * sizes[pipe["id"]]["cost"] for pipe in bought)
    devices = list(_installed(document, result))
    assert result.cost == pytest.approx(cost + sum(device.get("cost", 0) for device in devices), rel=1e-10)
    assert sum(quantity.cost for quantity in result.quantities) == pytest.approx(cost, rel=1e-10)
    assert result.feasible == (not result.violations)
    assert "unsolved" not in {violation.kind for violation in result.violations}
    cases = document.get("load_cases") or [{"name": "base"}]
    for case, state in zip(cases, (result, *result.load_cases), strict=True):
        solved = _Case(document, case, state, sizes, devices)
        listed = {(v.kind, v.id) for v in result.violations if v.load_case == case["name"]}
        if all(pressure is None for pressure in state.pressures.values()):
            assert listed
            assert not solved.has_a_way_out()
            continue
        solved.check_balance()
        solved.check_laws()
        solved.check_devices()
        margins = solved.margins(bought) | (solved.upstream_margins(bought) if state is result else {})
        assert {key for key, margin in margins.items() if margin < -1e-6} <= listed
        assert not {key for key in listed if margins.get(key, inf) > 1e-6}


def _installed(document, result):
    for kind in DEVICES:
        for device in document.get(kind, ()):
            models = {model["id"]: model for model in device.get("models", ())}
            if not models or result.sizes[device["id"]]:
                yield models.get(result.sizes.get(device["id"]), {}) | device | {"kind": kind}


def _reach(origins, arcs):
    reached = set(origins)
    while more := {end for start, end in arcs if start in reached} - reached:
        reached |= more
    return reached


def _arcs(links):
    both = [(link["to"], link["from"]) for link in links if not _is_one_way(link)]
    return [*both, *((link["from"], link["to"]) for link in links)]


def _is_one_way(link):
    return "length" not in link or link.get("check_valve", False)


class _Case:
    def __init__(self, document, case, state, sizes, devices):
        self.document, self.physics, self.state, self.sizes = document, Physics(document), state, sizes
        closed = {name for key in ("pipes", *DEVICES) for name in case.get(f"closed_{key}", ())}
        every = [link for key in ("pipes", *DEVICES) for link in document.get(key, ())]
        every = [link for link in every if link["id"] not in closed and not link.get("closed")]
        self.running = [pipe for pipe in every if sizes.get(pipe["id"])]
        settings = {name: {"outlet_pressure": p} for name, p in case.get("outlet_pressures", {}).items()}
        self.devices = [d | settings.get(d["id"], {}) for d in devices if d["id"] not in closed]
        self.links = self.running + self.devices
        self.nodes = {node["id"]: node for node in document["nodes"]}
        self.limits = document["limits"] | {key: case[key] for key in ("min_pressure",) if key in case}
        self.sources, self.demands = {}, dict.fromkeys(self.nodes, 0)
        for name, node in self.nodes.items():
            if name in case.get("closed_sources", ()):
                continue
            if "pressure" in node:
                self.sources[name] = case.get("source_pressures", {}).get(name, node["pressure"])
            own = node.get("demand", 0)
            scaled = own * case.get("demand_factor", 1) if own > 0 else own
            self.demands[name] = case.get("demands", {}).get(name, scaled)
        self.non_return = {
            n for n in self.sources if not self.nodes[n].get("backflow", not self.physics.is_gas)
        }
        injections = [name for name, demand in self.demands.items() if demand < 0]
        self.injected = _reach(injections, _arcs(every)) - _reach(self.sources, _arcs(every))
        backward = [(link["to"], link["from"]) for link in self.links if link["from"] in self.injected]
        self.reached = _reach(self.sources, _arcs(self.links) + backward)
        self.scale = sum(map(abs, self.demands.values())) + max(
            (abs(q or 0) for q in state.flows.values()), default=0
        )
        self.noise = 1e-8 * self.scale + 1e-9

    def has_a_way_out(self):
        """Whether any flows in the allowed directions meet the demands. A regulator may be held shut."""
        nodes = sorted(self.reached)
        links = [link for link in self.links if {link["from"], link["to"]} <= self.reached]
        columns = [[(n == link["to"]) - (n == link["from"]) for n in nodes] for link in links]
        columns += [[n == source for n in nodes] for source in self.sources]
        is_one_way = [*map(_is_one_way, links), *(source in self.non_return for source in self.sources)]
        bounds = [(0 if one_way else None, None) for one_way in is_one_way]
        bounds[: len(links)] = [
            (0, 0) if link.get("kind") == "regulators" else b for link, b in zip(links, bounds, strict=False)
        ]
        demands = [self.demands[n] for n in nodes]
        return linprog(
            np.zeros(len(bounds)), A_eq=np.array(columns, float).T, b_eq=demands, bounds=bounds
        ).success

    def check_balance(self):
        flows, pressures, taken = self.state.flows, self.state.pressures, dict.fromkeys(self.nodes, 0.0)
        for link in self.links:
            taken[link["to"]] += flows[link["id"]]
            taken[link["from"]] -= flows[link["id"]]
            assert flows[link["id"]] >= 0 or not _is_one_way(link)
        assert not any(flows[name] for name in flows.keys() - {link["id"] for link in self.links})
        for name in self.nodes:
            if name in self.sources:
                assert self.state.supplies[name] == pytest.approx(-taken[name], abs=self.noise)
                is_held = pressures[name] == pytest.approx(self.sources[name], rel=1e-9, abs=1e-6)
                is_idle = abs(taken[name]) < self.noise
                assert is_held or (
                    name in self.non_return and is_idle and pressures[name] > self.sources[name]
                )
                assert taken[name] < self.noise or name not in self.non_return
            else:
                wanted = self.demands[name] if name in self.reached else 0
                assert taken[name] == pytest.approx(wanted, abs=self.noise), (name, taken[name] - wanted)
            assert name in self.reached or pressures[name] is None

    def check_laws(self):
        pressures = self.state.pressures
        for pipe, ends in self._solved(self.running):
            physics = self._physics_of(pipe)
            known = {n: physics.potential(self.nodes[n], p) for n, p in pressures.items() if p is not None}
            slack = (
                1e-6 * (max(known.values()) - min(known.values()))
                + 3e-10 * max(map(abs, known.values()))
                + 1e-9
            )
            flow, size, found = (
                self.state.flows[pipe["id"]],
                self.sizes[pipe["id"]],
                known[pipe["from"]] - known[pipe["to"]],
            )
            drop = physics.drop(pipe, size, abs(flow), ends) * flow / abs(flow) if abs(flow) > 1e-99 else 0
            is_shut = pipe.get("check_valve") and flow == 0 and found < 0
            assert is_shut or found == pytest.approx(drop, rel=2e-5, abs=slack), (pipe["id"], found, drop)
            speed = physics.velocity(size, flow, ends, pressures)
            assert self.state.velocities[pipe["id"]] == pytest.approx(speed, rel=1e-6, abs=1e-9)

    def _physics_of(self, pipe):
        law = self.document["flow_law"]
        if pipe.get("flow_law", law["name"]) == law["name"]:
            return self.physics
        kept = {key: law[key] for key in ("efficiency", "turbulent_from") if key in law}
        return Physics(self.document | {"flow_law": kept | {"name": pipe["flow_law"]}})

    def check_devices(self):
        for device, (inlet, outlet) in self._solved(self.devices):
            flow, pressure = self.state.flows[device["id"]], self.state.pressures[outlet["id"]]
            aim = self._aim(device, inlet, outlet, flow)
            slack = (
                1e-7 * (abs(aim) + 1000) * (1 + 1e-3 * flow / (sum(map(abs, self.demands.values())) + 0.1))
            )
            assert pressure == pytest.approx(aim, abs=slack) or (flow == 0 and pressure > aim), device["id"]

    def _aim(self, device, inlet, outlet, flow):
        physics, pressure = self.physics, self.state.pressures[inlet["id"]]
        fall = inlet.get("elevation", 0) - outlet.get("elevation", 0)
        through = pressure + fall * (not physics.is_gas)
        if physics.is_gas and not physics.is_flat:
            through = (
                physics.absolute(inlet, pressure) * exp(G * fall / physics.zrt) - physics.absolute(outlet, 0)
            ) / 100
        if device["kind"] == "pumps":
            points = device["curve"]
            place = min(max(sum(q <= flow for q, _ in points), 1), len(points) - 1)
            (q0, h0), (q1, h1) = points[place - 1 : place + 1]
            return through + h0 + (h1 - h0) * (flow - q0) / (q1 - q0)
        if device["kind"] == "regulators":
            always_holds = "min_differential" in device and inlet["id"] not in self.injected
            return min(device["outlet_pressure"], inf if always_holds else through)
        ratio = device.get("ratio") or device.get("max_ratio", inf)
        highest = (ratio * physics.absolute(inlet, pressure) - physics.absolute(outlet, 0)) / 100
        return highest if "ratio" in device else min(max(device["outlet_pressure"], through), highest)

    def margins(self, bought):
        """By kind of limit and id: negative where it is broken, and 0 where the result cannot tell."""
        flows, pressures = self.state.flows, self.state.pressures
        margins = {(kind, pipe["id"]): 0 for pipe in self.running for kind in ("velocity", "rating")}
        for name, node in self.nodes.items():
            limits, pressure = self.limits | node, -inf if pressures[name] is None else pressures[name]
            if name not in self.reached:
                margins["disconnected", name] = -1 if self.demands[name] else 1
            elif "pressure" not in node:
                margins["min_pressure", name] = pressure - limits["min_pressure"]
                margins["max_pressure", name] = limits.get("max_pressure", 1e99) - pressure
            else:
                margins["capacity", name] = node.get("capacity", inf) - self.state.supplies[name]
        for pipe, ends in self._solved(self.running):
            fastest = min(self.limits.get("max_velocity", inf), self.physics.sound_speed(ends, pressures))
            margins["velocity", pipe["id"]] = fastest - self.state.velocities[pipe["id"]]
            rating = self.sizes[pipe["id"]].get("max_pressure", inf) if pipe in bought else inf
            margins["rating", pipe["id"]] = rating - max(pressures[end["id"]] for end in ends)
        for device in self.devices:
            margins["capacity", device["id"]] = device.get("capacity", inf) - flows[device["id"]]
            if "min_differential" in device and flows[device["id"]] > 0:
                inlet = -inf if pressures[device["from"]] is None else pressures[device["from"]]
                short = inlet - device["outlet_pressure"] - device["min_differential"]
                margins["regulator", device["id"]] = short if flows[device["id"]] > self.noise else 0
        return margins

    def upstream_margins(self, bought):
        flows = self.state.flows
        least = 1e-6 * max(map(abs, [*flows.values(), *self.state.supplies.values()]), default=0)
        exempt = {
            name for name, node in self.nodes.items() if "pressure" in node or node.get("demand", 0) < 0
        }
        exempt |= {device["to"] for device in self.devices}
        widest, moving = defaultdict(float, dict.fromkeys(exempt, inf)), []
        for pipe in self.running:
            if abs(flows[pipe["id"]]) > least:
                moving.append((pipe, *(pipe["from"], pipe["to"])[:: 1 if flows[pipe["id"]] > 0 else -1]))
        for pipe, inlet, outlet in moving * len(moving[:20]):
            passed_on = self.sizes[pipe["id"]]["diameter"] if pipe["length"] else widest[inlet]
            widest[outlet] = max(widest[outlet], passed_on)
        return {
            ("upstream", pipe["id"]): widest[inlet] - self.sizes[pipe["id"]]["diameter"]
            for pipe, inlet, outlet in moving
            if self.limits.get("upstream_rule", True) and pipe in bought and not exempt & {inlet, outlet}
        }

    def _solved(self, links):
        for link in links:
            if None not in (self.state.pressures[link["from"]], self.state.pressures[link["to"]]):
                yield link, (self.nodes[link["from"]], self.nodes[link["to"]])
