"""Demands and reservoir heads, and the patterns that move them over time."""

from collections import defaultdict
from math import lcm

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.formats.epanet.sections import Line, Sections

Times = NDArray[np.int64]
"""Seconds from the start of the run."""


class Patterns:
    def __init__(self, sections: Sections) -> None:
        factors: dict[str, list[float]] = defaultdict(list)
        for line in sections["PATTERNS"]:
            factors[line.words[0]] += [line.value(at, "multiplier") for at in range(1, len(line.words))]
        self._factors = {name: np.array(values or [1.0]) for name, values in factors.items()}
        step, start = sections.option("TIMES", "PATT", "TIME"), sections.option("TIMES", "PATT", "STAR")
        self.step = (step.seconds(2) if step else 0) or 3600
        self.start = start.seconds(2) if start else 0

    def __len__(self) -> int:
        return len(self._factors)

    def named_in(self, line: Line, index: int) -> str:
        """The pattern that a line names at this place, or nothing."""
        if (name := line.optional(index) or "") and name not in self._factors:
            raise line.fault(index, f"{quoted(name)} is not a pattern")
        return name

    def factors(self, name: str, times: Times) -> NDArray[np.float64]:
        factors = self._factors.get(name, np.ones(1))
        return factors[(times + self.start) // self.step % len(factors)]

    def steps_in_cycle(self) -> int:
        """After how many steps all patterns repeat together."""
        return lcm(*(len(factors) for factors in self._factors.values() if np.ptp(factors)))


class Loads:
    """Each junction's demands and each reservoir's head, as a base value and a pattern."""

    def __init__(self, sections: Sections, patterns: Patterns) -> None:
        self._patterns = patterns
        option = sections.option("OPTIONS", "PATT")
        self._default = option.words[1] if option else "1"
        option = sections.option("OPTIONS", "DEMA", "MULT")
        self._multiplier = option.value(2, "multiplier") if option else 1.0
        self._demands = {line.words[0]: [self._demand(line, 2)] for line in sections["JUNCTIONS"]}
        further = defaultdict(list)
        for line in sections["DEMANDS"]:
            if line.words[0] in self._demands:
                line.word(1, "demand")
                further[line.words[0]].append(self._demand(line, 1))
            elif line.keyword(0).startswith("MULT"):
                self._multiplier = line.value(1, "multiplier")
            else:
                raise line.fault(0, f"{quoted(line.words[0])} is not a junction")
        self._demands |= further  # these replace the junction's own
        self._heads = {
            line.words[0]: (line.value(1, "head"), patterns.named_in(line, 2))
            for line in sections["RESERVOIRS"]
        }
        self._totals: dict[str, float] = defaultdict(float)
        self._signs: set[tuple[str, bool]] = set()
        for base, pattern in (demand for own in self._demands.values() for demand in own if demand[0]):
            self._totals[pattern] += base * self._multiplier
            self._signs.add((pattern, base * self._multiplier > 0))

    def demands(self, time: int) -> dict[str, float]:
        factors = {name: self._factor(name, time) for name in self._totals}
        return {
            junction: self._multiplier * sum([base * factors[pattern] for base, pattern in own if base])
            for junction, own in self._demands.items()
        }

    def heads(self, time: int) -> dict[str, float]:
        return {name: head * self._factor(pattern, time) for name, (head, pattern) in self._heads.items()}

    def total_demand(self, times: Times) -> NDArray[np.float64]:
        each = (base * self._patterns.factors(name, times) for name, base in self._totals.items())
        return sum(each, np.zeros(len(times)))

    def strain(self, times: Times) -> NDArray[np.float64]:
        """A row for each time, of factors that lower pressures as they rise: more demand, or less head."""
        signs = self._signs | {(pattern, head < 0) for head, pattern in self._heads.values()}
        columns = [self._patterns.factors(name, times) * (1 if up else -1) for name, up in sorted(signs)]
        return np.column_stack([np.zeros(len(times)), *columns])

    def _factor(self, pattern: str, time: int) -> float:
        return float(self._patterns.factors(pattern, np.array([time]))[0])

    def _demand(self, line: Line, index: int) -> tuple[float, str]:
        pattern = self._patterns.named_in(line, index + 1) if len(line.words) > index + 1 else ""
        return line.value(index, "demand", 0.0), pattern or self._default
