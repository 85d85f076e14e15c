"""A pipe's drop in potential at a given flow, and the slope of that, on lanes."""

from math import log
from typing import NamedTuple

from comoga.jit.compiling import formula
from comoga.jit.elementary import LN2, exp2, log2, rough_ln
from comoga.jit.lanes import Lanes, everywhere, maximum, where

EMPIRICAL, COLEBROOK, SWAMEE_JAIN = range(3)

LAMINAR_UNTIL = 2000.0
_HALF_LN10 = log(10) / 2


class Law(NamedTuple):
    kind: int
    exponent: float
    reynolds_factor: float
    """Re = this × flow / bore."""
    least_flow: float
    turbulent_from: float


@formula
def _colebrook_terms(reynolds: Lanes, roughness: Lanes) -> tuple[Lanes, Lanes]:
    """With x = ln 10 / (2√f), the equation is x = −ln(a + b·x)."""
    return roughness * (1 / 3.7), (2.51 / _HALF_LN10) / reynolds


@formula
def _colebrook(reynolds: Lanes, roughness: Lanes, guess: Lanes) -> tuple[Lanes, Lanes]:
    """f, and d ln f / d ln Re."""
    a, b = _colebrook_terms(reynolds, roughness)
    argument = a + b * guess
    # The guess is short by d, where d + ln(1 + d·b/argument) = miss. Its series is good to 1e-9.
    miss = -LN2 * log2(argument) - guess
    share = b / (argument + b)
    u = miss * share
    x = guess + (1.0 - share) * (miss + u * u * (0.5 + u * (0.5 * share - 1 / 3)))
    return (_HALF_LN10 * _HALF_LN10) / (x * x), -2.0 * share


@formula
def _swamee_jain(roughness: Lanes, viscous: Lanes) -> tuple[Lanes, Lanes]:
    """The same two, with x = −ln(ε/3.7 + viscous)."""
    argument = roughness * (1 / 3.7) + viscous
    inverse_x = (-1 / LN2) / log2(argument)
    return (_HALF_LN10 * _HALF_LN10) * inverse_x * inverse_x, -1.8 * inverse_x * viscous / argument


@formula
def _darcy(law: Law, reynolds: Lanes, roughness: Lanes, half: Lanes) -> tuple[Lanes, Lanes]:
    """f, and Re × df/dRe: laminar, then linear in Re, then turbulent."""
    if law.kind == COLEBROOK:
        turbulent, elasticity = _colebrook(maximum(reynolds, law.turbulent_from), roughness, half)
    else:
        turbulent, elasticity = _swamee_jain(roughness, half)
    laminar = 64.0 / reynolds
    rise = (turbulent - 64 / LAMINAR_UNTIL) * (1 / (law.turbulent_from - LAMINAR_UNTIL))
    between = 64 / LAMINAR_UNTIL + rise * (reynolds - LAMINAR_UNTIL)
    is_laminar, is_turbulent = reynolds < LAMINAR_UNTIL, reynolds >= law.turbulent_from
    return (
        where(is_turbulent, turbulent, where(is_laminar, laminar, between)),
        where(is_turbulent, turbulent * elasticity, where(is_laminar, -laminar, rise * reynolds)),
    )


@formula
def first_half(law: Law, flow: Lanes, inverse_bore: Lanes, roughness: Lanes) -> Lanes:
    """The first part of `drop_and_slope`. It is split off because two short loops run faster than one."""
    size = maximum(abs(flow), law.least_flow)
    if law.kind == EMPIRICAL:
        return size if law.exponent == 2.0 else (law.exponent - 1.0) * log2(size)
    reynolds = maximum(law.reynolds_factor * size * inverse_bore, law.turbulent_from)
    if law.kind == SWAMEE_JAIN:
        return 5.74 * exp2(-0.9 * log2(reynolds))
    a, b = _colebrook_terms(reynolds, roughness)
    return -rough_ln(a + b * -rough_ln(a + b * 7.0))


@formula
def drop_and_slope(
    law: Law,
    flow: Lanes,
    resistance: Lanes,
    inverse_bore: Lanes,
    roughness: Lanes,
    fittings: float,
    half: Lanes,
) -> tuple[Lanes, Lanes]:
    size = maximum(abs(flow), law.least_flow)
    if law.kind != EMPIRICAL:
        factor, change = _darcy(law, law.reynolds_factor * size * inverse_bore, roughness, half)
        secant = resistance * size * factor
        slope = resistance * size * (2.0 * factor + change)
    else:
        secant = resistance * (size if law.exponent == 2.0 else exp2(half))
        slope = law.exponent * secant
    local = everywhere(0.0)
    if fittings > 0.0:
        inverse_square = inverse_bore * inverse_bore
        local = fittings * inverse_square * inverse_square * size
    return (secant + local) * flow, slope + 2.0 * local
