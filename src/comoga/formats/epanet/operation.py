"""Whether each link is open, and at what setting, as statuses, controls and speed patterns have it."""

from bisect import bisect_right
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from comoga.errors import quoted
from comoga.formats.epanet.patterns import Patterns, Times
from comoga.formats.epanet.sections import Line, Sections

Setting = float | Literal["OPEN", "CLOSED"]
"""A number is a pump's speed, or the setting of a valve that is at work."""

_DAY_S = 86_400
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
_PUMP_KEYWORDS = ("HEAD", "POWE", "SPEE", "PATT")


class _Timer(NamedTuple):
    time: int
    is_daily: bool
    setting: Setting


def pipe_status(line: Line) -> str:
    """It follows the minor loss, or stands in its place."""
    word = line.keyword(7) or line.keyword(6)
    if len(line.words) > 7 and word not in _PIPE_STATUSES:
        raise line.fault(7, f"the status must be Open, Closed or CV, not {quoted(line.words[7])}")
    return word if word in _PIPE_STATUSES else "OPEN"


def pump_values(line: Line) -> dict[str, int]:
    """Where on a pump's line the value of each keyword is, by the keyword's first four letters."""
    for at in range(3, len(line.words), 2):
        if line.keyword(at)[:4] not in _PUMP_KEYWORDS:
            raise line.fault(at, f"a pump takes HEAD, POWER, SPEED or PATTERN, not {quoted(line.words[at])}")
        line.word(at + 1, f"value of {line.keyword(at)}")
    return {line.keyword(at)[:4]: at + 1 for at in range(3, len(line.words), 2)}


class Operation:
    """Controls by time are followed. Those by a tank's level act as they do at the start of the run."""

    def __init__(self, sections: Sections, patterns: Patterns) -> None:
        self._patterns = patterns
        self._kinds = _link_kinds(sections)
        self._initial: dict[str, Setting] = {}
        self._speed_patterns: dict[str, str] = {}
        self._at_start: dict[str, Setting] = {}
        self._timers: dict[str, list[_Timer]] = defaultdict(list)
        self.by_level: list[str] = []
        """The links that a control on a tank's level switches."""
        self.by_pressure: list[str] = []
        """Those that a control on any other node switches, which is not followed."""
        self._read_statuses(sections)
        self._read_controls(sections)
        self.timed = sorted({*self._timers, *self._speed_patterns})
        """The links whose setting depends on the time."""

    def switching_times(self, duration: int, most: int) -> Times:
        """When a control by time acts in the run, with at most `most` days of each daily one."""
        timers = {(timer.time, timer.is_daily) for own in self._timers.values() for timer in own}
        days = np.arange(min(duration // _DAY_S + 1, most // (len(timers) + 1) + 1)) * _DAY_S
        times = np.concatenate([days[:1], *(time + (days if daily else days[:1]) for time, daily in timers)])
        return np.asarray(times[times <= duration], np.int64)

    def settings(self, link: str, times: Times) -> list[Setting]:
        """The link's setting at each of these times."""
        start = self._at_start.get(link, self._initial[link])
        if link not in self._timers and link not in self._speed_patterns:
            return [start] * len(times)
        timers = self._timers.get(link, [])
        once = sorted((timer.time, order) for order, timer in enumerate(timers) if not timer.is_daily)
        daily = sorted((timer.time, order) for order, timer in enumerate(timers) if timer.is_daily)
        pattern, found = self._speed_patterns.get(link), []
        for time, speed in zip(times.tolist(), self._patterns.factors(pattern or "", times), strict=True):
            when, order = max(_latest(once, time), _latest_daily(daily, time))
            setting = timers[order].setting if when > 0 else start
            is_controlled = when == time or (time == 0 and link in self._at_start)
            # EPANET sets a pump's speed from its pattern again at every step.
            found.append(setting if pattern is None or is_controlled else float(speed) or "CLOSED")
        return found

    def _read_statuses(self, sections: Sections) -> None:
        for line in sections["PIPES"]:
            self._initial[line.words[0]] = "CLOSED" if pipe_status(line) == "CLOSED" else "OPEN"
        for line in sections["PUMPS"]:
            name, values = line.words[0], pump_values(line)
            self._initial[name] = self._setting(line, 0, values["SPEE"]) if "SPEE" in values else 1.0
            if "PATT" in values:
                self._speed_patterns[name] = self._patterns.named_in(line, values["PATT"])
        for line in sections["VALVES"]:
            self._initial[line.words[0]] = 0.0 if line.keyword(4) == "GPV" else line.value(5, "setting")
        for line in sections["STATUS"]:
            if len(line.words) > 2:
                raise line.fault(2, "comoga reads one link and its status on a line, and no range of links")
            self._initial[line.words[0]] = self._setting(line, 0, 1)

    def _read_controls(self, sections: Sections) -> None:
        levels = {line.words[0]: line.value(2, "initial level", 0.0) for line in sections["TANKS"]}
        clock = sections.option("TIMES", "STAR", "CLOC")
        for line in sections["CONTROLS"]:
            if line.keyword(len(line.words) - 1) == "DISABLED":
                continue
            link, setting = line.word(1, "link"), self._setting(line, 1, 2)
            if line.keyword(4).startswith(("TIME", "CLOCK")):
                time, is_daily = line.seconds(5), line.keyword(4).startswith("CLOCK")
                if is_daily:
                    time = (time - (clock.seconds(2) if clock else 0)) % _DAY_S
                self._timers[link].append(_Timer(time, is_daily, setting))
                acts_at_start = time == 0
            elif line.keyword(6) not in ("ABOVE", "BELOW"):
                raise line.fault(6, "a control acts AT TIME, AT CLOCKTIME, or IF a NODE is ABOVE or BELOW")
            elif line.words[5] in levels:
                self.by_level.append(link)
                excess = levels[line.words[5]] - line.value(7, "level")
                acts_at_start = excess >= 0 if line.keyword(6) == "ABOVE" else excess <= 0
            else:
                self.by_pressure.append(link)
                acts_at_start = False
            if acts_at_start:
                self._at_start[link] = setting

    def _setting(self, line: Line, link_at: int, at: int) -> Setting:
        link = line.word(link_at, "link")
        if (kind := self._kinds.get(link)) is None:
            raise line.fault(link_at, f"{quoted(link)} is not a pipe, pump or valve")
        word = line.word(at, "status").upper()
        if word == "CLOSED":
            return "CLOSED"
        if word == "OPEN":
            return 1.0 if kind == "PUMPS" else "OPEN"
        if word == "ACTIVE" and kind == "VALVES":
            return self._initial[link]
        if word.isalpha() or (number := line.value(at, "setting")) < 0:
            message = (
                f"the status must be Open, Closed or a setting of 0 or more, not {quoted(line.words[at])}"
            )
            raise line.fault(at, message)
        if kind == "PIPES":
            return "OPEN" if number else "CLOSED"
        return number if number or kind == "VALVES" else "CLOSED"


def _link_kinds(sections: Sections) -> dict[str, str]:
    """The section that each link is in."""
    kinds: dict[str, str] = {}
    for kind in ("PIPES", "PUMPS", "VALVES"):
        for line in sections[kind]:
            if kinds.setdefault(line.words[0], kind) != kind:
                raise line.fault(0, f"{quoted(line.words[0])} is used twice. Give each link its own id")
    return kinds


def _latest(timers: list[tuple[int, int]], time: int) -> tuple[int, int]:
    """The time and position of the last timer to have acted. The time is negative if none has."""
    passed = bisect_right(timers, time, key=lambda timer: timer[0])
    return timers[passed - 1] if passed else (-1, 0)


def _latest_daily(timers: list[tuple[int, int]], time: int) -> tuple[int, int]:
    midnight = time - time % _DAY_S
    when, order = _latest(timers, time - midnight)
    if when < 0 and timers:
        return midnight - _DAY_S + timers[-1][0], timers[-1][1]
    return (midnight + when, order) if timers else (-1, 0)
