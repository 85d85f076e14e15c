"""The logarithm and the exponential on lanes, as polynomials: LLVM has no vector form of either."""

from comoga.jit.compiling import formula
from comoga.jit.lanes import (
    Lanes,
    binary_exponent,
    is_single,
    mantissa,
    maximum,
    minimum,
    power_of_two,
    rounded,
)

LN2 = 0.6931471805599453

# Interpolants at the Chebyshev points, the highest power first. Literals are the same on every machine.
# fmt: off
_LOG_TERMS = (  # log2((1 + s) / (1 − s)) / s in powers of s², for |s| up to 3 − 2√2
    0.2828850234074823, 0.31990680380701336, 0.41220922406110433, 0.5770779426603044, 0.9617966941122649,
    2.885390081777851,
)
_EXP_TERMS = (  # 2^r, for |r| up to ½
    1.0205905413765595e-07, 1.325964524488711e-06, 1.5252672924850737e-05, 0.0001540343375125101,
    0.0013333558200794592, 0.009618129193934313, 0.05550410866465167, 0.2402265069564034, 0.6931471805599462,
    1.0000000000000135,
)
_SINGLE_LOG_TERMS = (0.43171769, 0.57671517, 0.96179885, 2.88539)
_SINGLE_EXP_TERMS = (0.0013390863, 0.0096760318, 0.05550357, 0.24022107, 0.69314718, 1.0000001)
# fmt: on


@formula
def _polynomial(terms: tuple[float, ...], x: Lanes) -> Lanes:
    """Two terms at a time, as one long chain leaves the processor waiting."""
    square, total = x * x, terms[0] * x + terms[1]
    for index in range(2, len(terms), 2):
        total = total * square + (terms[index] * x + terms[index + 1])
    return total


@formula
def log2(x: Lanes) -> Lanes:
    """For positive x, to about 2e-14, or as well as single precision allows."""
    m = mantissa(x)
    s = (m - 1.0) / (m + 1.0)
    if is_single(x):
        return binary_exponent(x) + s * _polynomial(_SINGLE_LOG_TERMS, s * s)
    return binary_exponent(x) + s * _polynomial(_LOG_TERMS, s * s)


@formula
def rough_ln(x: Lanes) -> Lanes:
    """To about 0.005, for a first guess."""
    u = mantissa(x) - 1.0
    return binary_exponent(x) * LN2 + u * (1.0 + u * (-0.5 + 0.3 * u))


@formula
def exp2(x: Lanes) -> Lanes:
    """To about 2 parts in 1e14, or as well as single precision allows."""
    limit = 120.0 if is_single(x) else 1000.0
    bounded = minimum(limit, maximum(-limit, x))
    whole = rounded(bounded)
    if is_single(x):
        return _polynomial(_SINGLE_EXP_TERMS, bounded - whole) * power_of_two(whole)
    return _polynomial(_EXP_TERMS, bounded - whole) * power_of_two(whole)
