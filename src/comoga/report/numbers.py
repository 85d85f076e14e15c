"""Numbers formatted for a reader: rounded, aligned, and with their units."""

from collections.abc import Iterable, Sequence
from math import ceil, floor, log10
from statistics import median

from comoga.network.problem import Units
from comoga.results.result import Result

MISSING = "\N{EN DASH}"
_MOST_DECIMALS = 9
_MOST_NAMED = 8


def fixed(value: float | None, decimals: int = 0, *, keep_digit: bool = False) -> str:
    """With thousands separated. With `keep_digit`, a small margin or shortfall is not rounded to zero."""
    if value is None:
        return MISSING
    if keep_digit and round(value, decimals) == 0 and round(value, _MOST_DECIMALS) != 0:
        decimals = -floor(log10(abs(value)))
    return f"{value:z,.{decimals}f}".replace("-", "−")


def stated(value: float | None, digits: int = 10) -> str:
    """A number from the user's file, without padding."""
    return MISSING if value is None else f"{value:z,.{digits}g}".replace("-", "−")


def decimals_for(values: Iterable[float | None], digits: int = 4) -> int:
    """The decimals that give the largest of `values` this many digits."""
    largest = max((abs(value) for value in values if value), default=0.0)
    return min(max(digits - 1 - floor(log10(largest)), 0), _MOST_DECIMALS) if largest else 0


def column(values: Iterable[float | None], digits: int = 4) -> list[str]:
    """Values that line up under one another."""
    listed = list(values)
    decimals = decimals_for(listed, digits)
    return [fixed(value, decimals) for value in listed]


def rounded(value: float, digits: int = 5) -> str:
    """To about so many digits, without trailing zeros."""
    text = fixed(value, decimals_for([value], digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def bore_text(diameter: float) -> str:
    """A bore that follows from an outside diameter and an SDR has no last digit."""
    return rounded(diameter, 4)


def rounded_down(value: float, decimals: int) -> str:
    """For a figure that must never claim more than was found."""
    return fixed(floor(value * 10**decimals + 1e-9) / 10**decimals, decimals)


def money_decimals(total: float) -> int:
    return 0 if total >= 1000 or not total else 2


def money(amount: float, units: Units) -> str:
    return _with_currency(fixed(amount, money_decimals(amount)), units)


def money_at_least(amount: float, units: Units) -> str:
    """A proven lower bound, rounded down so that it never claims more than was proven."""
    return _with_currency(rounded_down(amount, money_decimals(amount)), units)


def _with_currency(amount: str, units: Units) -> str:
    """As in £1,200 and 1,200 GBP."""
    currency = units.currency
    return f"{currency}{amount}" if currency in ("£", "$", "€", "¥") else f"{amount} {currency}".strip()


def pressure_decimals(result: Result) -> int:
    return typical_decimals(result.pressures.values())


def typical_decimals(pressures: Iterable[float | None]) -> int:
    """The decimals that give a typical one of these pressures four digits."""
    known = [abs(pressure) for pressure in pressures if pressure]
    return decimals_for([(median(known) + max(known)) / 2] if known else [])


def unit_name(unit: str) -> str:
    return unit.replace("m3", "m³")


def titled(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str]) -> str:
    """A list cut short, as in "A, B, C and 12 more"."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def gap_percent(gap: float) -> str:
    """A proven gap, rounded up so that it never claims more than was proven."""
    return f"{ceil(max(gap, 0) * 10_000 - 1e-6) / 100:.2f}%"


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 ... that is not under `least`."""
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-12))


def round_ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Round, evenly spaced values from `low` or just under to `high` or just over."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-9):
        room = abs(high) / 20 if abs(high) > 1e-9 else 1.0
        low, high = (low if low == 0 else low - room), high + room
    step = round_step((high - low) / most)
    return [index * step for index in range(floor(low / step), ceil(high / step) + 1)]
