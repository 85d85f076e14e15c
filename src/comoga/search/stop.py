"""The two things that cut an epoch short."""

import time
from collections.abc import Callable


class Stop:
    """The time limit, counted from now, and the user's wish to cancel."""

    def __init__(
        self, seconds_left: float | None = None, cancelled: Callable[[], bool] = lambda: False
    ) -> None:
        self._deadline = None if seconds_left is None else time.monotonic() + seconds_left
        self.cancelled = cancelled

    def later_by(self, seconds: float) -> "Stop":
        """Counted from the time limit or, if that has passed, from now."""
        left = self.seconds_left
        return Stop(None if left is None else left + seconds, self.cancelled)

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0.0)

    @property
    def is_due(self) -> bool:
        return self.seconds_left == 0 or self.cancelled()
