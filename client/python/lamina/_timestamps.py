"""Notices timestamps that are not in seconds."""

import time
import warnings

# Frames further apart than this are no longer smoothed.
_LONGEST_STEP = 2.0


class TimestampCheck:
    """Warns once if smoothing is on and the timestamps run far ahead of the clock."""

    def __init__(self, smoothing: bool) -> None:
        self._watching = smoothing
        self._last: tuple[float, float] | None = None
        self._long_steps = 0

    def see(self, timestamp: float) -> None:
        now = time.monotonic()
        last, self._last = self._last, (timestamp, now)
        if not self._watching or last is None:
            return
        step = timestamp - last[0]
        # A single one may be a gap in a recording.
        is_long = step > max(_LONGEST_STEP, 10 * (now - last[1]))
        self._long_steps = self._long_steps + 1 if is_long else 0
        if self._long_steps == 2:
            self._watching = False
            warnings.warn(f"frames are {step:g} s apart by their timestamps, so tracking.smoothing "
                          "has no effect: timestamps must be in seconds", RuntimeWarning)
