"""The fluid that a pandapipes file carries, as constants at the network's temperature."""

from bisect import bisect
from typing import Any

from comoga.errors import quoted
from comoga.formats.pandapipes.frames import numbers_in, unwrapped
from comoga.formats.source import Item, tidy
from comoga.formats.text import refusal
from comoga.network.fluids import ATMOSPHERE_PA, ZERO_CELSIUS_K
from comoga.network.units import PASCALS

MJ_IN_KWH = 3.6
ATMOSPHERE_BAR = ATMOSPHERE_PA / PASCALS["bar"]


class FileFluid:
    def __init__(self, net: Item, file: str) -> None:
        self._place = f"{file} fluid"
        fluid = unwrapped(net.get("fluid"), self._place)
        if not isinstance(fluid, dict) or not isinstance(fluid.get("all_properties"), dict):
            raise refusal(file, "has no fluid. Give the network one with create_fluid_from_lib")
        self._properties: Item = fluid["all_properties"]
        self.is_gas = bool(fluid.get("is_gas", fluid.get("fluid_type") == "gas"))

    def stated(self, temperature_k: float) -> Item:
        """The problem's `fluid`, but for its compressibility. A gas's base is 0 °C, as in pandapipes."""
        density = self.value("density", ZERO_CELSIUS_K if self.is_gas else temperature_k)
        fluid = {
            "phase": "gas" if self.is_gas else "liquid",
            "density": density,
            "viscosity": self.value("viscosity", temperature_k),
            "temperature": round(temperature_k - ZERO_CELSIUS_K, 9),
        }
        if self.is_gas:
            fluid["base_temperature"] = 0.0
        if self.is_gas and "hhv" in self._properties and (energy := self.value("hhv", temperature_k)):
            fluid["calorific_value"] = tidy(energy * MJ_IN_KWH * density)
        return fluid

    def compressibility(self, highest_bar: float) -> Item:
        """The problem's keys for the line through Z at this gauge pressure, and at half its absolute."""
        top = max(highest_bar, 0.0) + ATMOSPHERE_BAR
        at_top, at_half = self.value("compressibility", top), self.value("compressibility", top / 2)
        slope = round((at_top - at_half) / (top / 2), 10)
        return {"compressibility": round(at_top - slope * top, 10), "compressibility_slope": slope or None}

    def pumped_density(self, inlet_bar: float, temperature_k: float) -> float:
        """The density by which pandapipes turns a pump's mass flow into the volume on its curve."""
        normal = self.value("density", ZERO_CELSIUS_K)
        if not self.is_gas:
            return normal
        absolute = inlet_bar + ATMOSPHERE_BAR
        expansion = self.value("compressibility", absolute) * temperature_k / ZERO_CELSIUS_K
        return normal * absolute / ATMOSPHERE_BAR / expansion if expansion else 0.0

    def value(self, name: str, at: float) -> float:
        place = f"{self._place}, {name}"
        if name not in self._properties:
            raise refusal(place, "is missing")
        try:
            return tidy(_evaluated(unwrapped(self._properties[name], place), at, place))
        except (KeyError, TypeError, ValueError, ArithmeticError):
            kind = self._properties[name].get("_class") if isinstance(self._properties[name], dict) else None
            message = f"cannot be read from a {quoted(kind)}. Use a constant, linear or tabulated property"
            raise refusal(place, message) from None


def _evaluated(stored: Any, at: float, place: str) -> float:
    def numbers(key: str) -> list[float]:
        return numbers_in(stored[key], place)

    if "value" in stored:
        return numbers("value")[0]
    if "slope" in stored:
        return numbers("offset")[0] + numbers("slope")[0] * at
    if "eta0" in stored:
        eta0, t0, constant = (numbers(key)[0] for key in ("eta0", "t0", "t_sutherland"))
        return float(eta0 * (t0 + constant) / (at + constant) * (at / t0) ** 1.5)
    points = sorted(zip(numbers("x"), numbers("y"), strict=True))
    right = min(max(bisect(points, (at,)), 1), len(points) - 1)  # the end segments extrapolate
    (x0, y0), (x1, y1) = points[right - 1], points[right]
    return y0 + (y1 - y0) * (at - x0) / (x1 - x0)
