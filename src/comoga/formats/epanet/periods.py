"""The times in a run at which some pressure could be at its lowest. Each becomes a load case.

More demand at a junction, or less head at a reservoir, raises no pressure anywhere. So a period cannot bind
if another has its links set the same way, no less demand at any junction and no more head at any reservoir.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.formats.epanet.operation import Operation
from comoga.formats.epanet.patterns import Loads, Patterns, Times
from comoga.formats.source import InputWarning
from comoga.network.problem import MAX_LOAD_CASES

_MOST_WORK = 2_000_000  # periods times patterns and timed links
_FEWEST_PERIODS = 24


@dataclass(frozen=True)
class Periods:
    times: Times
    """The start comes first."""
    names: list[str]


def binding_periods(
    duration: int, patterns: Patterns, loads: Loads, operation: Operation, file: str, notes: list[str]
) -> Periods:
    most = max(_MOST_WORK // (len(patterns) + len(operation.timed) + 8), _FEWEST_PERIODS)
    cycle = _pattern_times(patterns, min(patterns.steps_in_cycle(), most))
    steps = (duration + patterns.start % patterns.step) // patterns.step + 1
    needed = steps if operation.timed else min(steps, patterns.steps_in_cycle())
    every = np.union1d(_pattern_times(patterns, min(needed, most)), operation.switching_times(duration, most))
    times = every[:most]
    if max(needed, len(every)) > most:
        notes.append(InputWarning(f"{file}: the run is checked only as far as {_clock(times[-1])}"))
    strain, demand = loads.strain(times), loads.total_demand(times)
    chosen, is_whole = _undominated(strain, _link_states(operation, times), demand)
    if not is_whole:
        message = f"more than {MAX_LOAD_CASES} periods could bind, which is the limit on load cases"
        notes.append(InputWarning(f"{file}: {message}. Only the heaviest are checked. Shorten the run"))
    elif len(times) > len(chosen):
        checked = ", ".join(_clock(time) for time in times[chosen])
        notes.append(
            f"{file}: no period of the run has a lower pressure than these, which are checked: {checked}"
        )
    later = cycle[cycle > duration]
    if is_whole and (missed := _heaviest_missed(later, strain[chosen], loads)) is not None:
        message = f"the run ends at {_clock(duration)}, so the heavier loads that its patterns have later"
        advice = "Lengthen the Duration to include them"
        notes.append(InputWarning(f"{file}: {message}, as at {_clock(missed)}, are not checked. {advice}"))
    peak = int(np.argmax(demand))
    names = [f"{'peak at' if index == peak else 'at'} {_clock(times[index])}" for index in chosen[1:]]
    return Periods(times[chosen], ["start", *names])


def _clock(seconds: int) -> str:
    minutes = f"{seconds // 3600}:{seconds % 3600 // 60:02}"
    return f"{minutes}:{seconds % 60:02}" if seconds % 60 else minutes


def _pattern_times(patterns: Patterns, count: int) -> Times:
    """When each of the first `count` steps of the patterns begins."""
    return np.maximum(np.arange(count) * patterns.step - patterns.start % patterns.step, 0)


def _link_states(operation: Operation, times: Times) -> NDArray[np.int64]:
    """A number for each time, the same wherever all links are set the same way."""
    numbers: dict[tuple[object, ...], int] = {}
    states = zip(
        [None] * len(times), *(operation.settings(link, times) for link in operation.timed), strict=True
    )
    return np.array([numbers.setdefault(state, len(numbers)) for state in states])


def _undominated(
    strain: NDArray[np.float64], states: NDArray[np.int64], demand: NDArray[np.float64]
) -> tuple[list[int], bool]:
    """The start and the periods that no other outdoes, in order of time, and whether that is all of them."""
    heaviest_first = np.lexsort((-strain.sum(axis=1), -demand))
    extremes = heaviest_first[np.argmax(strain[heaviest_first], axis=0)]
    waiting, chosen = np.concatenate([[0], extremes, heaviest_first]), list[int]()
    while len(waiting) and len(chosen) < MAX_LOAD_CASES:
        chosen.append(period := int(waiting[0]))
        is_outdone = (states == states[period]) & (strain <= strain[period]).all(axis=1)
        waiting = waiting[~is_outdone[waiting]]
    return sorted(chosen), not len(waiting)


def _heaviest_missed(times: Times, checked: NDArray[np.float64], loads: Loads) -> int | None:
    """Of these times, the one of most demand among those that no checked period outdoes."""
    strain, is_missed = loads.strain(times), np.ones(len(times), bool)
    for row in checked:
        is_missed &= (strain > row).any(axis=1)
    missed = times[is_missed]
    return int(missed[np.argmax(loads.total_demand(missed))]) if len(missed) else None
