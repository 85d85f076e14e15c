"""Checks a result against its problem without the solver, in mbar (or m of head), m3/h, m and mm.

A network has one solution, so flows that balance at every node and obey the law in every pipe are it.
The laws come from `fluids`, or from their published formulas.
"""

from collections import defaultdict
from math import exp, inf, pi

import fluids
import pytest

G, ATMOSPHERE = 9.80665, 101_325.0
TRANSMISSION_LAWS = {
    "weymouth": (fluids.Weymouth, 0.5),
    "panhandle-a": (fluids.Panhandle_A, 0.5394),
    "panhandle-b": (fluids.Panhandle_B, 0.51),
    "igt": (fluids.IGT, 5 / 9),
    "mueller": (fluids.Muller, 0.575),
    "spitzglass": (fluids.Spitzglass_high, 0.5),
}


def darcy_factor(law, reynolds, roughness):
    if reynolds < 2000:
        return 64 / reynolds
    turbulent = max(reynolds, 4000)
    if law == "colebrook":
        factor = fluids.friction.Clamond(turbulent, roughness)
    else:
        factor = 1.3254745276195996 / fluids.numerics.log(roughness / 3.7 + 5.74 / turbulent**0.9) ** 2
    return 0.032 + (factor - 0.032) * min((reynolds - 2000) / 2000, 1)


class Physics:
    """The fluid must be stated in full."""

    def __init__(self, document):
        self.law, self.fluid, self.limits = document["flow_law"], document["fluid"], document["limits"]
        self.is_gas, self.density = self.fluid["phase"] == "gas", self.fluid["density"]
        has_one_form = self.law["name"] not in ("power", "pole", "renouard", "spitzglass")
        self.is_squared = self.is_gas and self.law.get("squared", has_one_form)
        self.is_flat = self.is_gas and self.law["name"] == "power" and not self.is_squared
        if self.is_gas:
            self.kelvin, self.base = (273.15 + self.fluid[key] for key in ("temperature", "base_temperature"))
            self.zrt = self.fluid["compressibility"] * self.kelvin / self.base * ATMOSPHERE / self.density

    def absolute(self, node, pressure):
        return 100 * pressure + ATMOSPHERE * (1 - 0.0065 * node.get("elevation", 0) / 288.15) ** 5.255

    def lift(self, node):
        if not self.is_gas or self.is_flat:
            return 1
        return exp((1 + self.is_squared) * G * node.get("elevation", 0) / self.zrt)

    def potential(self, node, pressure):
        if not self.is_gas:
            return (pressure + node.get("elevation", 0)) * self.density * G
        if self.is_flat:
            return 100 * pressure
        return self.absolute(node, pressure) ** (1 + self.is_squared) * self.lift(node)

    def drop(self, pipe, size, flow, ends):
        """In potential, for a positive flow."""
        lift = sum(map(self.lift, ends)) / 2
        friction = self._friction(size, flow / self.law.get("efficiency", 1)) * max(pipe["length"], 1e-9)
        local = pipe.get("loss_coefficient", 0) * self._velocity_head(size, flow)
        return friction * (1 if self.law["name"] == "power" else lift) + local * lift

    def velocity(self, size, flow, ends, pressures):
        speed = abs(flow) / 3600 / (pi / 4 * (size["diameter"] / 1000) ** 2)
        if not self.is_gas or not flow:
            return speed
        return speed * self.density * self.zrt / min(self.absolute(end, pressures[end["id"]]) for end in ends)

    def _velocity_head(self, size, flow):
        flux = flow / 3600 * self.density / (pi / 4 * (size["diameter"] / 1000) ** 2)
        if not self.is_gas:
            return flux**2 / (2 * self.density)
        lowest = ATMOSPHERE + 100 * self.limits["min_pressure"]
        return flux**2 * self.zrt / (1 if self.is_squared else 2 * lowest)

    def _friction(self, size, flow):
        name, bore, viscosity = self.law["name"], size["diameter"], self.fluid["viscosity"]
        pascals = 100 if self.is_gas else self.density * G
        if name in ("colebrook", "swamee-jain"):
            reynolds = 4 * flow / 3600 * self.density / (pi * bore / 1000 * viscosity)
            factor = darcy_factor(name, reynolds, size["roughness"] / bore)
            return factor / (bore / 1000) * self._velocity_head(size, flow)
        if name == "power":
            drop = self.law["coefficient"] * flow ** self.law["flow_exponent"]
            return drop / bore ** self.law["diameter_exponent"] * pascals ** (1 + self.is_squared)
        if name == "hazen-williams":
            return 10.6668 * (flow / 3600 / size["roughness"]) ** 1.852 / (bore / 1000) ** 4.871 * pascals
        gravity, standard = self.density * self.base / (1.225 * 288.15), flow * 288.15 / self.base
        if name == "pole":
            return 100 * gravity * (standard / 0.0071) ** 2 / bore**5
        if name == "renouard":
            return (48.6e10 if self.is_squared else 23_200e2) * gravity * standard**1.82 / bore**4.82
        formula, power = TRANSMISSION_LAWS[name] if self.is_squared else (fluids.Spitzglass_low, 0.5)
        viscous = {"mu": viscosity} if name in ("igt", "mueller") else {}
        gas = {"SG": gravity, "Tavg": self.kelvin, "Ts": self.base, "Zavg": self.fluid["compressibility"]}
        carried = formula(L=1, D=bore / 1000, P1=2e5, P2=1e5, E=1, **gas, **viscous)
        return (3e10 if self.is_squared else 1e5) * (flow / 3600 / carried) ** (1 / power)


def audit(document, result):
    """Asserts that the result's cost, flows, pressures, velocities and verdict are right."""
    physics, catalogue = Physics(document), {entry["id"]: entry for entry in document["catalogue"]}
    sizes = {pipe: size and catalogue[size] for pipe, size in result.sizes.items()}
    bought = [
        pipe for pipe in document["pipes"] if result.sizes[pipe["id"]] not in (None, pipe.get("existing"))
    ]
    cost = sum(pipe["length"] * pipe.get("cost_factor", 1) * sizes[pipe["id"]]["cost"] for pipe in bought)
    assert result.cost == pytest.approx(cost, rel=1e-10)
    assert sum(quantity.cost for quantity in result.quantities) == pytest.approx(cost, rel=1e-10)
    assert result.feasible == (not result.violations)
    assert "unsolved" not in {violation.kind for violation in result.violations}
    cases = document.get("load_cases") or [{"name": "base"}]
    for case, state in zip(cases, (result, *result.load_cases), strict=True):
        closed = case.get("closed_pipes", ())
        running = [pipe for pipe in document["pipes"] if sizes[pipe["id"]] and pipe["id"] not in closed]
        solved = _Case(document, physics, case, state, sizes, running)
        solved.check_balance()
        solved.check_laws()
        margins = solved.margins() | (solved.upstream_margins(bought) if state is result else {})
        listed = {(v.kind, v.id) for v in result.violations if v.load_case == case["name"]}
        assert {key for key, margin in margins.items() if margin < -1e-9} <= listed
        assert not {key for key in listed if margins.get(key, inf) > 1e-9}


class _Case:
    def __init__(self, document, physics, case, state, sizes, running):
        self.physics, self.state, self.sizes, self.running = physics, state, sizes, running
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
        self.reached = set(self.sources)
        while (
            more := {
                p[b] for p in running for a, b in (("from", "to"), ("to", "from")) if p[a] in self.reached
            }
            - self.reached
        ):
            self.reached |= more
        self.scale = sum(map(abs, self.demands.values())) + max(map(abs, state.flows.values()), default=0)

    def check_balance(self):
        taken = dict.fromkeys(self.nodes, 0.0)
        for pipe in self.running:
            taken[pipe["to"]] += self.state.flows[pipe["id"]]
            taken[pipe["from"]] -= self.state.flows[pipe["id"]]
        assert not any(self.state.flows[name] for name in self.sizes.keys() - {p["id"] for p in self.running})
        for name in self.nodes:
            if name in self.sources:
                assert self.state.pressures[name] == pytest.approx(self.sources[name], rel=1e-10)
            else:
                wanted = self.demands[name] if name in self.reached else 0
                assert taken[name] == pytest.approx(wanted, abs=1e-8 * self.scale + 1e-9), name
            assert name in self.reached or self.state.pressures[name] is None

    def check_laws(self):
        pressures = self.state.pressures
        known = {n: self.physics.potential(self.nodes[n], p) for n, p in pressures.items() if p is not None}
        slack = (
            1e-6 * (max(known.values()) - min(known.values())) + 1e-11 * max(map(abs, known.values())) + 1e-9
        )
        for pipe, ends in self._solved_pipes():
            flow, size = self.state.flows[pipe["id"]], self.sizes[pipe["id"]]
            drop = (
                self.physics.drop(pipe, size, abs(flow), ends) * flow / abs(flow) if abs(flow) > 1e-99 else 0
            )
            assert known[pipe["from"]] - known[pipe["to"]] == pytest.approx(drop, rel=2e-5, abs=slack), pipe[
                "id"
            ]
            speed = self.physics.velocity(size, flow, ends, pressures)
            assert self.state.velocities[pipe["id"]] == pytest.approx(speed, rel=1e-6, abs=1e-9)

    def margins(self):
        """By kind of limit and id: negative where it is broken, and 0 where the result cannot tell."""
        margins = {("velocity", pipe["id"]): 0 for pipe in self.running}
        for name, node in self.nodes.items():
            limits, pressure = self.limits | node, self.state.pressures[name]
            if name not in self.reached:
                margins["disconnected", name] = -1 if self.demands[name] else 1
            elif "pressure" not in node:
                pressure = -inf if pressure is None else pressure
                margins["min_pressure", name] = pressure - limits["min_pressure"]
                margins["max_pressure", name] = limits.get("max_pressure", 1e99) - pressure
        for pipe, _ in self._solved_pipes():
            speed = self.state.velocities[pipe["id"]]
            margins["velocity", pipe["id"]] = self.limits.get("max_velocity", inf) - speed
        return margins

    def upstream_margins(self, bought):
        flows = self.state.flows
        least = 1e-6 * max(map(abs, flows.values()), default=0)
        moving, widest = [pipe for pipe in self.running if abs(flows[pipe["id"]]) > least], defaultdict(float)
        for pipe in moving:
            outlet = pipe["to" if flows[pipe["id"]] > 0 else "from"]
            widest[outlet] = max(widest[outlet], self.sizes[pipe["id"]]["diameter"])
        exempt = {
            name for name, node in self.nodes.items() if "pressure" in node or node.get("demand", 0) < 0
        }
        return {
            ("upstream", pipe["id"]): widest[pipe["from" if flows[pipe["id"]] > 0 else "to"]]
            - self.sizes[pipe["id"]]["diameter"]
            for pipe in moving
            if self.limits.get("upstream_rule", True)
            and pipe in bought
            and not exempt & {pipe["from"], pipe["to"]}
        }

    def _solved_pipes(self):
        for pipe in self.running:
            if None not in (self.state.pressures[pipe["from"]], self.state.pressures[pipe["to"]]):
                yield pipe, (self.nodes[pipe["from"]], self.nodes[pipe["to"]])
