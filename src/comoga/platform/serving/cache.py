"""A cache of things that are costly to build, bounded by their total weight."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class BoundedCache(Generic[_Value]):
    """Drops what was used longest ago, but never the newest entry. Safe between threads."""

    def __init__(self, capacity: int, weigh: Callable[[_Value], int]) -> None:
        self._capacity, self._weigh = capacity, weigh
        self._entries: OrderedDict[str, tuple[_Value, int]] = OrderedDict()
        self._building: dict[str, Future[_Value]] = {}
        self._lock = threading.RLock()
        self.weight = 0

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: str) -> _Value | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def get_or_build(self, key: str, build: Callable[[], _Value]) -> _Value:
        """Callers that ask for one key at once share one build."""
        with self._lock:
            if (value := self.get(key)) is not None:
                return value
            mine: Future[_Value] = Future()
            building = self._building.setdefault(key, mine)
        if building is mine:
            try:
                mine.set_result(self._put(key, build()))
            except Exception as error:
                mine.set_exception(error)
            with self._lock:
                del self._building[key]
        return building.result()

    def discard(self, key: str) -> None:
        with self._lock:
            self.weight -= self._entries.pop(key, (None, 0))[1]

    def _put(self, key: str, value: _Value) -> _Value:
        weight = self._weigh(value)
        with self._lock:
            self._entries[key] = (value, weight)
            self.weight += weight
            while self.weight > self._capacity and len(self._entries) > 1:
                self.discard(next(iter(self._entries)))
        return value
