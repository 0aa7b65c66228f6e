"""Tells a server that is slow from one that hangs."""

import time
from typing import Any, Callable

from ._errors import LaminaError, Outage

GLANCE = 0.1  # Seconds between calls of Watchdog.glance.
_PROBE_PERIOD = 0.5
_LEAST_PATIENCE = 2.0  # What any try is given, however short the timeout.
_PATIENCE_WITHOUT_RETRIES = 30.0


class Watchdog:
    """Watches one call.

    While an answer is overdue it asks for the session, which reaches the same replica where a ping
    would stop at a proxy. It cancels the call once the server has been silent for as long as an
    outage may last, or the session is gone.
    """

    def __init__(self, call: Any, probe: Callable[[float], Any], outage: Outage,
                 session_exists: bool) -> None:
        self._call = call
        self._start_probe = probe
        self._outage = outage
        self._session_exists = session_exists
        self._glanced = self._awake_since = self._asked = time.monotonic()
        self._silent_since = self._glanced if outage.start is None else outage.start
        self._probe: Any = None
        self._reason: LaminaError | None = None

    def heard(self) -> None:
        self._silent_since = self._asked = time.monotonic()

    def glance(self) -> None:
        """To be called while an answer is due."""
        now = time.monotonic()
        # It is not the server's fault if this process was stopped, or busy with a result.
        if now - self._glanced > _LEAST_PATIENCE / 2:
            self._awake_since = now
        self._glanced = now
        if self._probe is not None and self._probe.done():
            self._end_probe()
        patience = max(self._outage.seconds or _PATIENCE_WITHOUT_RETRIES, _LEAST_PATIENCE)
        silence = now - self._silent_since
        if silence >= patience and now - self._awake_since >= _LEAST_PATIENCE:
            self._cancel(LaminaError("UNAVAILABLE", "the server does not answer"))
        elif self._probe is None and now - self._asked >= _PROBE_PERIOD:
            # On a slow link it queues behind frames, so each is given longer than the one before.
            self._probe = self._start_probe(max(_LEAST_PATIENCE, silence))

    def verdict(self, error: LaminaError) -> LaminaError:
        """Why the call ended with this error."""
        if time.monotonic() - self._silent_since >= _LEAST_PATIENCE:
            self._outage.began_by(self._silent_since)
        return self._reason or error

    def close(self) -> None:
        self._call.cancel()
        if self._probe is not None:
            self._probe.cancel()

    def _end_probe(self) -> None:
        probe, self._probe = self._probe, None
        self._asked = time.monotonic()
        code = probe.code().name
        if code == "NOT_FOUND" and self._session_exists and self._outage.seconds > 0:
            self._cancel(LaminaError(code, probe.details()))
        elif code in ("OK", "NOT_FOUND") and self._reason is None:
            self.heard()

    def _cancel(self, reason: LaminaError) -> None:
        self._reason = self._reason or reason
        self._call.cancel()
