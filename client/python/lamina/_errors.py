"""Failed calls, and when to try them again."""

import random
import time

# How gRPC reports a stream that a proxy has reset.
RESETS = ("CANCELLED", "INTERNAL", "UNKNOWN")
_MAY_PASS = ("NOT_FOUND", "UNAVAILABLE", *RESETS)


class LaminaError(Exception):
    """A call failed. `code` is the name of its gRPC status, such as "INVALID_ARGUMENT"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class Outage:
    """A run of failed tries. It lasts at most `seconds` from when the server was last heard."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.end()

    def end(self) -> None:
        self.start: float | None = None
        self._pause = 0.0

    def began_by(self, moment: float) -> float:
        self.start = moment if self.start is None else min(self.start, moment)
        return self.start

    def pause_after(self, error: LaminaError) -> float:
        """The seconds to wait before the next try. Raises if there is to be none."""
        now = time.monotonic()
        left = self.began_by(now) + self.seconds - now
        if error.code not in _MAY_PASS or self.seconds <= 0:
            raise error
        if left <= 0:
            raise LaminaError(error.code, f"gave up after {self.seconds:g} s: {error.message}")
        # The jitter keeps a replica's clients from returning all at once.
        pause = min(self._pause * random.uniform(0.5, 1), left)
        self._pause = min(2 * self._pause + 0.02, 1)
        return pause
