"""How many frames of a live stream the link can have in flight without queueing them."""

from collections import deque
from typing import Any

from ._result import Status

# A frame that travels this much longer than the quickest of the last few hundred has queued.
_MOST_QUEUEING = 0.06
_TRANSITS_REMEMBERED = 300


class Window:
    def __init__(self, size: int, capacity: int) -> None:
        self.size = size
        self._capacity = capacity
        self._transits: deque[float] = deque(maxlen=_TRANSITS_REMEMBERED)

    def widen(self) -> None:
        # The further ahead a frame is cropped, the more results its motion must be known from.
        self.size = min(self.size + 1, self._capacity)

    def adjust(self, round_trip: float, result: Any, in_flight: int) -> None:
        # Its answer has waited for another frame's, for a time that it does not tell.
        if result.status == Status.DROPPED.value:
            return
        self._transits.append(round_trip - result.seconds.queue - result.seconds.total)
        if self._transits[-1] > min(self._transits) + _MOST_QUEUEING:
            self.size = max(1, min(self.size - 1, in_flight + 1))
        elif self.size < min(self._capacity, in_flight + 3):
            # It grows only while it is used, or a slow link would be found out too late.
            self.size += 1
