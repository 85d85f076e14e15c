"""The flow laws in mbar (or m of head), m3/h, m and mm, from `fluids` or from their published formulas."""

from math import exp, log1p, pi

import fluids

G, ATMOSPHERE = 9.80665, 101_325.0
TRANSMISSION_LAWS = {
    "weymouth": (fluids.Weymouth, 0.5),
    "panhandle-a": (fluids.Panhandle_A, 0.5394),
    "panhandle-b": (fluids.Panhandle_B, 0.51),
    "igt": (fluids.IGT, 5 / 9),
    "mueller": (fluids.Muller, 0.575),
    "spitzglass": (fluids.Spitzglass_high, 0.5),
}


def darcy_factor(law, reynolds, roughness, turbulent_from=4000):
    if reynolds < 2000:
        return 64 / reynolds
    turbulent = max(reynolds, turbulent_from)
    if law == "colebrook":
        factor = fluids.friction.Clamond(turbulent, roughness)
    else:
        factor = 1.3254745276195996 / fluids.numerics.log(roughness / 3.7 + 5.74 / turbulent**0.9) ** 2
    return 0.032 + (factor - 0.032) * min((reynolds - 2000) / (turbulent_from - 2000), 1)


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
            self.z_slope = self.fluid.get("compressibility_slope", 0) / self.fluid["compressibility"] / 1e5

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
        absolute, c = self.absolute(node, pressure), self.z_slope
        if self.is_squared and c:
            return 2 * (c * absolute - log1p(c * absolute)) / c**2 * self.lift(node)
        return absolute ** (1 + self.is_squared) * self.lift(node)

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
        lower = min(self.absolute(end, pressures[end["id"]]) for end in ends)
        return speed * self.density * self.zrt * (1 + self.z_slope * lower) / lower

    def sound_speed(self, ends, pressures):
        if not self.is_gas:
            return float("inf")
        lower = min(self.absolute(end, pressures[end["id"]]) for end in ends)
        return (self.zrt * (1 + self.z_slope * lower)) ** 0.5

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
            factor = darcy_factor(
                name, reynolds, size["roughness"] / bore, self.law.get("turbulent_from", 4000)
            )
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
