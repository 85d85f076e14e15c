"""Catalogue entries whose bore or roughness is most likely something else, or whose rating is exceeded."""

import re
from collections.abc import Iterator, Sequence

from comoga.network.doubts.loads import feeding_pressures
from comoga.network.doubts.wording import named
from comoga.network.fluids import resolve_fluid
from comoga.network.laws import DARCY_LAWS
from comoga.network.problem import CatalogueEntry, Doubt, Problem
from comoga.network.units import METRES

_PLASTIC = re.compile(r"(?<![a-z])(?:[hml]d)?pe(?![a-z])|polyeth|pvc|sdr", re.IGNORECASE)
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
# Standard outside diameters that are no standard bore. 90 is not one: it is the bore of PE110 at SDR 11.
_ONLY_OUTSIDE_MM = {63, 110, 125, 140, 160, 180, 225, 250, 280, 315, 355, 400, 450, 560, 630}
_WIDEST_GAS_M, _WIDEST_LIQUID_M = 2.0, 8.0
_ROUGHNESSES_IN_METRES_M = (1e-9, 9e-7)  # drawn tubing, the smoothest pipe, has 1.5e-6


def size_doubts(problem: Problem) -> Iterator[Doubt]:
    unit, unit_m = problem.units.diameter, METRES[problem.units.diameter]
    if outside := [entry for entry in problem.catalogue if _is_outside(entry, 1000 * unit_m)]:
        advice = "Give the bore, or outside_diameter with sdr"
        why = "is the outside diameter of plastic pipe, but is read as the bore, which overstates pressures"
        yield _doubt(problem, outside, f"The diameter of {{}} {why}. {advice}.")
    widest = _WIDEST_GAS_M if resolve_fluid(problem.fluid).is_gas else _WIDEST_LIQUID_M
    if wide := [entry for entry in problem.catalogue if entry.diameter * unit_m > widest]:
        yield _doubt(problem, wide, f"The bore of {{}} is over {widest:g} m. Are the diameters in {unit}?")
    low, high = _ROUGHNESSES_IN_METRES_M
    smooth = [entry for entry in problem.catalogue if low <= (entry.roughness or 0) * unit_m <= high]
    if smooth and problem.flow_law.name in DARCY_LAWS:
        text = (
            f"The roughness of {{}} is less than that of any pipe. It is read in {unit}, like the diameter."
        )
        yield _doubt(problem, smooth, text)


def rating_doubts(problem: Problem) -> Iterator[Doubt]:
    """A rating limits only new pipe, since no choice of sizes can lower the pressure in an existing one."""
    ratings = {entry.id: entry.max_pressure for entry in problem.catalogue if entry.max_pressure is not None}
    laid = [pipe for pipe in problem.pipes if pipe.existing in ratings and not pipe.closed] if ratings else []
    fed = feeding_pressures(problem) if laid else {}
    weak = tuple(p.id for p in laid if p.start in fed and fed[p.start][0] > ratings[str(p.existing)])
    if weak:
        yield Doubt(
            text=f"The pressure that feeds existing {named('pipe', weak)} is above the size's max_pressure. "
            "That limits only new pipe, so to have it checked, give the end nodes a max_pressure.",
            pipes=weak,
        )


def _is_outside(entry: CatalogueEntry, unit_mm: float) -> bool:
    if entry.outside_diameter is not None:
        return False
    bore_mm = round(entry.diameter * unit_mm, 3)
    numbers = set(map(float, _NUMBER.findall(entry.id)))
    # `PE110-90` names the bore too.
    is_in_name = bore_mm in numbers and not any(1.05 < n / bore_mm < 1.35 for n in numbers - {80, 100})
    if _PLASTIC.search(entry.id):
        return is_in_name and bore_mm == round(bore_mm) and bore_mm not in (80, 100)  # PE80, PE100: grades
    return bool(_PLASTIC.search(entry.material or "")) and bore_mm in _ONLY_OUTSIDE_MM


def _doubt(problem: Problem, entries: Sequence[CatalogueEntry], text: str) -> Doubt:
    """`text` has a {} for the sizes. The pipes in the ground that have them are the places to mark."""
    ids = [entry.id for entry in entries]
    pipes = tuple(pipe.id for pipe in problem.pipes if pipe.existing in ids)
    return Doubt(text=text.format(named("size", ids)), pipes=pipes)
