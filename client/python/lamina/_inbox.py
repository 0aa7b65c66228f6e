"""The results of a call that its caller has yet to take."""

import threading
import time
from collections import deque
from typing import Any

import grpc  # type: ignore[import]

from ._outbox import Outbox
from ._result import Status, dropped_result

# A live result that has waited this long, with a newer one behind it, is dropped.
_STALE_SECONDS = 0.05
_MOST_WAITING = 256


class Inbox:
    """Reads on a thread of its own, so that a live stream keeps flowing past a slow caller."""

    def __init__(self, call: Any, outbox: Outbox, live: bool) -> None:
        self.ended = False
        self._outbox = outbox
        self._live = live
        self._changed = threading.Condition()
        self._waiting: deque[tuple[float, Any]] = deque()
        self._reading = True
        threading.Thread(target=self._read, args=(call,), daemon=True).start()

    def _read(self, call: Any) -> None:
        try:
            for response in call:
                for result in self._outbox.receive(response.result):
                    self._put(result)
        except grpc.RpcError:
            pass  # The call keeps its status.
        finally:
            with self._changed:
                self._reading = False
                self._changed.notify()

    def _put(self, result: Any) -> None:
        with self._changed:
            self._waiting.append((time.monotonic(), result))
            if self._live:
                self._drop_stale()
                if len(self._waiting) >= _MOST_WAITING:
                    self._outbox.pause(True)
                self._outbox.acknowledge()
            self._changed.notify()

    def take(self, timeout: float) -> Any:
        """The next FrameResult, or None if there is none yet or the call has `ended`."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or not self._reading, timeout)
            if not self._waiting:
                self.ended = not self._reading
                return None
            if self._live:
                self._drop_stale()
                # No frames are drawn while the caller catches up, or it might never do so.
                self._outbox.pause(len(self._waiting) > 1)
            else:
                self._outbox.acknowledge()
            return self._waiting.popleft()[1]

    def _drop_stale(self) -> None:
        now = time.monotonic()
        processed = [place for place, (_, result) in enumerate(self._waiting)
                     if result.status not in (Status.DROPPED.value, Status.INVALID.value)]
        for place in processed[:-1]:
            arrival, result = self._waiting[place]
            if now - arrival < _STALE_SECONDS:
                return
            self._waiting[place] = (
                arrival, dropped_result(result, "a newer result arrived before this one was read"))
