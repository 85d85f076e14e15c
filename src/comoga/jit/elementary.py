"""The logarithm and the exponential on lanes, as polynomials: LLVM has no vector form of either."""

from math import factorial
from math import log as scalar_log

from comoga.jit.compiling import formula
from comoga.jit.lanes import (
    Lanes,
    binary_exponent,
    everywhere,
    mantissa,
    maximum,
    minimum,
    power_of_two,
    rounded,
)

_LN2 = scalar_log(2)
_ATANH_TERMS = tuple(2 / n for n in range(15, 0, -2))
_EXP_TERMS = tuple(1 / factorial(n) for n in range(11, -1, -1))


@formula
def _polynomial(terms: tuple[float, ...], x: Lanes) -> Lanes:
    """The highest power first. Four terms at a time, as one long chain leaves the processor waiting."""
    square, total = x * x, everywhere(0.0)
    for index in range(0, len(terms), 4):
        cubic = (terms[index] * x + terms[index + 1]) * square + (terms[index + 2] * x + terms[index + 3])
        total = cubic if index == 0 else total * (square * square) + cubic
    return total


@formula
def log(x: Lanes) -> Lanes:
    """For positive x, to about 1e-14: ln m = 2·atanh((m − 1) / (m + 1))."""
    m = mantissa(x)
    s = (m - 1.0) / (m + 1.0)
    return binary_exponent(x) * _LN2 + s * _polynomial(_ATANH_TERMS, s * s)


@formula
def rough_log(x: Lanes) -> Lanes:
    """To about 0.005, for a first guess."""
    u = mantissa(x) - 1.0
    return binary_exponent(x) * _LN2 + u * (1.0 + u * (-0.5 + 0.3 * u))


@formula
def exp(x: Lanes) -> Lanes:
    """To about 1e-14."""
    bounded = minimum(700.0, maximum(-700.0, x))
    whole = rounded(bounded * (1 / _LN2))
    return _polynomial(_EXP_TERMS, bounded - whole * _LN2) * power_of_two(whole)
