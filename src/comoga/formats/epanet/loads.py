"""Demands and reservoir heads, which patterns move over time."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass

from comoga.errors import quoted
from comoga.formats.epanet.sections import Line, Sections

_MOST_WORK = 5_000_000  # periods times patterns


@dataclass(frozen=True)
class Moment:
    seconds: float
    demands: dict[str, float]
    heads: dict[str, float]


class Loads:
    def __init__(self, sections: Sections, junctions: Container[str]) -> None:
        self._patterns: dict[str, list[float]] = defaultdict(list)
        for line in sections["PATTERNS"]:
            self._patterns[line.words[0]] += [
                line.value(at, "multiplier") for at in range(1, len(line.words))
            ]
        option = sections.option("OPTIONS", "PATT")
        self._default = option.words[1] if option else "1"
        option = sections.option("OPTIONS", "DEMA", "MULT")
        self._multiplier = option.value(2, "multiplier") if option else 1.0
        self._demands = {line.words[0]: [self._demand(line, 2)] for line in sections["JUNCTIONS"]}
        further = defaultdict(list)
        for line in sections["DEMANDS"]:
            if line.words[0].upper().startswith("MULT") and line.words[0] not in junctions:
                self._multiplier = line.value(1, "multiplier")
            elif line.words[0] not in junctions:
                raise line.fault(0, f"{quoted(line.words[0])} is not a junction")
            else:
                line.word(1, "demand")
                further[line.words[0]].append(self._demand(line, 1))
        self._demands |= further  # these replace the junction's own
        self._heads = {
            line.words[0]: (line.value(1, "head"), self._pattern(line, 2)) for line in sections["RESERVOIRS"]
        }
        times = (sections.option("TIMES", *words) for words in (["DURA"], ["PATT", "TIME"], ["PATT", "STAR"]))
        duration, step, start = times
        self._duration = duration.seconds(1) if duration else 0
        self._step = (step.seconds(2) if step else 0) or 3600
        self._start = start.seconds(2) if start else 0

    def moments(self) -> list[Moment]:
        """The start and, if the demand is greater at any time in the run, the time when it is greatest."""
        totals: dict[str | None, float] = defaultdict(float)
        for demands in self._demands.values():
            for base, pattern in demands:
                totals[pattern] += base
        first, last = (int((self._start + time) // self._step) for time in (0, self._duration))
        periods = range(first, last + 1)[: _MOST_WORK // (len(totals) + 1) + 1]
        peak = max(
            periods, key=lambda at: sum(base * self._factor(name, at) for name, base in totals.items())
        )
        return [self._moment(period) for period in dict.fromkeys((first, peak))]

    def vary(self) -> bool:
        return bool(self._duration) and any(len(set(factors)) > 1 for factors in self._patterns.values())

    def _moment(self, period: int) -> Moment:
        demands = {
            junction: self._multiplier * sum(base * self._factor(pattern, period) for base, pattern in own)
            for junction, own in self._demands.items()
        }
        heads = {name: head * self._factor(pattern, period) for name, (head, pattern) in self._heads.items()}
        return Moment(max(0, period * self._step - self._start), demands, heads)

    def _factor(self, pattern: str | None, period: int) -> float:
        factors = self._patterns.get(pattern or "")
        return factors[period % len(factors)] if factors else 1.0

    def _demand(self, line: Line, index: int) -> tuple[float, str]:
        return line.value(index, "demand", 0.0), self._pattern(line, index + 1) or self._default

    def _pattern(self, line: Line, index: int) -> str | None:
        if (name := line.optional(index)) is not None and name not in self._patterns:
            raise line.fault(index, f"{quoted(name)} is not a pattern")
        return name
