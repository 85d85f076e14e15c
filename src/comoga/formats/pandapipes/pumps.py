"""A pump's curve. pandapipes holds it as a polynomial in m³/h that gives bar, and never less than none."""

import numpy as np

from comoga.errors import quoted
from comoga.formats.pandapipes.frames import Element, numbers_in, unwrapped
from comoga.formats.source import InputWarning, Item, tidy

_POINTS = 241
_MOST_TERMS = 12
_NOTABLE_RISE = 0.005  # as a share of the gain at no flow


def pump_curve(pump: Element, net: Item, density: float, notes: list[str]) -> list[list[float]]:
    """Points of kg/s and bar, so close that straight lines follow the polynomial."""
    terms = _polynomial(pump, net)
    try:
        with np.errstate(all="raise", under="ignore"):
            volumes = np.linspace(0, _greatest_volume(terms), _POINTS)
            stated = np.maximum(np.polyval(terms, volumes), 0)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise pump.fault("std_type", "its curve holds numbers that are out of range") from None
    gains = np.minimum.accumulate(stated)
    if (rise := (stated - gains).max()) > _NOTABLE_RISE * stated[0]:
        message = "its curve rises with flow, and comoga holds it level there"
        notes.append(InputWarning(f"{pump.place}: {message}, which is up to {rise:.3g} bar lower"))
    points = [*zip(volumes.tolist(), gains.tolist(), strict=True), (2 * volumes[-1], gains[-1])]
    return [[tidy(volume / 3600 * density), round(float(gain), 12)] for volume, gain in points]


def _polynomial(pump: Element, net: Item) -> list[float]:
    name = pump.values.get("std_type")
    try:
        types = unwrapped(net.get("std_types") or net["std_type"], pump.place)
        terms = numbers_in(unwrapped(types["pump"][name], pump.place)["reg_par"], pump.place)
    except (KeyError, TypeError, ValueError):
        raise pump.fault("std_type", f"the file holds no curve for {quoted(name)}") from None
    if len(terms) > _MOST_TERMS:
        raise pump.fault("std_type", f"its curve has {len(terms):,} terms, and the limit is {_MOST_TERMS}")
    return terms


def _greatest_volume(terms: list[float]) -> float:
    """Where the gain falls to nothing or, if it never does, where it stops falling."""
    for polynomial, pick in ((np.array(terms), min), (np.polyder(terms), max)):
        if roots := [root.real for root in np.roots(polynomial) if root.imag == 0 and root.real > 0]:
            return float(pick(roots))
    return 1.0
