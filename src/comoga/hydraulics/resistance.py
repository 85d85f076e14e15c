"""Every flow law in one form, in SI:

drop in potential = run × resistance × f × flow^exponent + fittings × flow² / bore⁴

`run` and `fittings` belong to the pipe, and `resistance` to its size. f is Darcy's factor, or 1 for the
empirical laws.
"""

from dataclasses import dataclass

import numpy as np

from comoga.hydraulics.friction import COLEBROOK, EMPIRICAL, SWAMEE_JAIN, Law
from comoga.hydraulics.potential import Potential, tier_pressures_pa
from comoga.jit.arrays import Floats, Records, records
from comoga.network.fluids import ATMOSPHERE_PA, GRAVITY, STANDARD_K
from comoga.network.laws import DARCY_LAWS, is_squared
from comoga.network.network import Network
from comoga.network.problem import FlowLaw
from comoga.network.rounding import significant

_SHORTEST_RUN_M = 1e-9  # a pipe of zero length still needs a slope, or a loop of them is singular
NEGLIGIBLE_FLOW = 1e-9  # of the total demand; below it every law is linear
_TYPICAL_FRICTION = 0.025


@dataclass(frozen=True)
class Resistances:
    laws: tuple[Law, ...]
    """In the order of `Network.laws`."""
    run: Floats
    fittings: Floats
    sizes_by_law: Records
    """By law and size, and last for "unbuilt". The kernel takes the fields in their order."""
    nominal_scale: Floats
    """By pipe, and 0 for most. Among squared laws, the drop of an unsquared one is multiplied by the sum
    of the end pressures. `run` and `fittings` hold this estimate of the sum, which the solver corrects."""

    @property
    def law(self) -> Law:
        """The first law, which in most networks is the only one."""
        return self.laws[0]

    @property
    def sizes(self) -> Records:
        return self.sizes_by_law[0]


def resistances_of(network: Network, potential: Potential) -> Resistances:
    forms = [is_squared(law, network.fluid) for law in network.laws]
    is_rescaled = (np.array(forms) != potential.is_squared)[network.pipe_law]
    lift = (potential.lift[network.start] + potential.lift[network.end]) / 2
    scale = np.zeros(len(lift))
    if is_rescaled.any():
        lift = np.where(is_rescaled, np.sqrt(lift), lift)
        scale = is_rescaled * 2 * (tier_pressures_pa(network)[network.start] + ATMOSPHERE_PA)
    # The power law's coefficient is the user's own, so nothing is added to it.
    is_power = np.array([law.name == "power" for law in network.laws])[network.pipe_law]
    momentum = np.array([_momentum_factor(network, squared) for squared in forms])[network.pipe_law]
    gradient, factor = _typical_gradient(network, potential), np.where(is_rescaled, scale, 1.0)
    laws, sizes = zip(
        *(
            _law_and_sizes(
                network, law, gradient / (1 if squared == potential.is_squared else 2 * ATMOSPHERE_PA)
            )
            for law, squared in zip(network.laws, forms, strict=True)
        ),
        strict=True,
    )
    return Resistances(
        laws=laws,
        run=np.maximum(network.length_m, _SHORTEST_RUN_M) * np.where(is_power, 1.0, lift) * factor,
        fittings=network.loss_coefficient * momentum * lift * factor,
        sizes_by_law=np.stack(sizes, dtype=sizes[0].dtype),
        nominal_scale=scale,
    )


def least_flow_m3_s(network: Network) -> float:
    """Anything less counts as no flow."""
    return NEGLIGIBLE_FLOW * (max(float(np.abs(case.demand_m3_s).sum()) for case in network.cases) or 1e-3)


def _law_and_sizes(network: Network, law: FlowLaw, gradient: float) -> tuple[Law, Records]:
    fluid, bore = network.fluid, network.bore_m[:-1]
    roughness = np.array([entry.roughness or 0.0 for entry in network.problem.catalogue], float)
    if law.name in DARCY_LAWS:
        exponent, resistance = 2.0, _momentum_factor(network, fluid.is_gas) / bore**5
        relative_roughness = roughness * network.scales.diameter_m / bore
    else:
        exponent, resistance = _empirical(network, law, bore, roughness)
        relative_roughness = np.zeros_like(bore)
    resistance = significant(resistance / law.efficiency**exponent)
    typical = resistance * (_TYPICAL_FRICTION if law.name in DARCY_LAWS else 1)
    return Law(
        kind={"colebrook": COLEBROOK, "swamee-jain": SWAMEE_JAIN}.get(law.name, EMPIRICAL),
        exponent=float(exponent),
        reynolds_factor=4 * fluid.density_kg_m3 / (np.pi * fluid.viscosity_pa_s * law.efficiency),
        least_flow=least_flow_m3_s(network),
        turbulent_from=float(law.turbulent_from),
    ), records(
        index=np.arange(len(network.bore_m), dtype=float),
        bore=network.bore_m,
        inverse_bore=np.append(1 / bore, 1.0),
        resistance=np.append(resistance, 0.0),
        roughness=np.append(significant(relative_roughness), 0.0),
        # Drop over flow at a typical gradient: the linear law that gives Newton its start.
        linear=np.append(gradient * (typical / gradient) ** (1 / exponent), 0.0),
    )


def _momentum_factor(network: Network, squared: bool) -> float:
    """The drop in potential for one velocity head, ρv²/2, is this × flow² / bore⁴."""
    fluid = network.fluid
    flux_squared = (4 * fluid.density_kg_m3 / np.pi) ** 2
    if not fluid.is_gas:
        return flux_squared / (2 * fluid.density_kg_m3)
    if squared:
        return flux_squared * fluid.zrt
    # A low-pressure law has one density throughout. That at the minimum pressure errs on the safe side.
    least_pa = ATMOSPHERE_PA + network.problem.limits.min_pressure * network.scales.pressure_pa
    return flux_squared * fluid.zrt / (2 * least_pa)


def _empirical(network: Network, law: FlowLaw, bore: Floats, roughness: Floats) -> tuple[float, Floats]:
    """The flow exponent, and each size's resistance for one metre."""
    fluid, scales = network.fluid, network.scales
    gravity, squared = fluid.relative_density, is_squared(law, fluid)
    match law.name:
        case "power":
            assert law.coefficient and law.flow_exponent and law.diameter_exponent  # noqa: PT018
            per_unit = scales.pressure_pa ** (2 if squared else 1) / scales.length_m
            coefficient = law.coefficient * per_unit / scales.flow_m3_s**law.flow_exponent
            return law.flow_exponent, coefficient / (bore / scales.diameter_m) ** law.diameter_exponent
        case "hazen-williams":
            head = 10.6668 / (roughness**1.852 * bore**4.871)
            return 1.852, head * fluid.density_kg_m3 * GRAVITY
        case "pole" | "renouard":
            # Both are stated in mbar (or bar²), mm, and m³/h at 15 °C.
            per_hour, bore_mm = 3600 * STANDARD_K / fluid.base_temperature_k, 1e3 * bore
            if law.name == "pole":
                return 2.0, 100 * gravity * (per_hour / 0.0071) ** 2 / bore_mm**5
            coefficient = 48.6 * 1e10 if squared else 23_200 * 100
            return 1.82, coefficient * gravity * per_hour**1.82 / bore_mm**4.82
    return _transmission(network, law.name, squared, bore)


def _transmission(network: Network, name: str, squared: bool, bore: Floats) -> tuple[float, Floats]:
    """The laws of the form flow = capacity × (drop in pressure² / (length × T × Z))^power."""
    fluid = network.fluid
    gravity, viscosity = fluid.relative_density, fluid.viscosity_pa_s
    base = fluid.base_temperature_k / ATMOSPHERE_PA
    match name:
        case "weymouth":
            power, capacity = 0.5, 137.3296 * base * bore**2.667 / gravity**0.5
        case "panhandle-a":
            power, capacity = 0.5394, 158.0205 * base**1.0788 * bore**2.6182 / gravity ** (0.8539 * 0.5394)
        case "panhandle-b":
            power, capacity = 0.51, 152.8812 * base**1.02 * bore**2.53 / gravity ** (0.961 * 0.51)
        case "igt":
            power, capacity = 5 / 9, 24.6241 * base * bore ** (8 / 3) / (gravity**4 * viscosity) ** (1 / 9)
        case "mueller":
            power, capacity = 0.575, 15.7744 * base * bore**2.725 / (gravity**0.425 * viscosity**0.15)
        case _:
            spitzglass = gravity * (1 + 0.09144 / bore + 150 / 127 * bore)
            # The low-pressure form takes the mean pressure to be 1210 Pa above the base.
            twice_mean_pa = 1 if squared else 2 * (ATMOSPHERE_PA + 1210)
            power, capacity = 0.5, 125.1060 * base * bore**2.5 * np.sqrt(twice_mean_pa / spitzglass)
    return 1 / power, fluid.temperature_k * fluid.compressibility / capacity ** (1 / power)


def _typical_gradient(network: Network, potential: Potential) -> float:
    """The potential to spend, over the length of a typical path from a source. Only its order matters."""
    case = network.cases[0]
    floors = potential.of(case.min_pa)[np.isfinite(case.min_pa)]
    settings = potential.at(network.device_end).of(case.outlet_pa)
    # Most pipes lie in the lowest tier.
    highest = float(np.nanmin([np.nanmax(potential.of(case.source_pa)), *settings]))
    available = abs(highest - float(np.median(floors))) if len(floors) else 0.0
    path_m = network.length_m.sum() / np.sqrt(max(len(network.length_m), 1) * len(case.sources))
    return float(significant(max(available, 1.0) / max(path_m, 1.0)))
