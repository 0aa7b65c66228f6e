"""The frames of a stream that have no answer yet."""

import threading
from collections import deque
from typing import Iterable, Iterator


class Outbox:
    """Draws requests on a thread of its own, so that a waiting camera holds up no result."""

    def __init__(self, requests: Iterable[bytes], capacity: int) -> None:
        self._changed = threading.Condition()
        self._unanswered: deque[bytes] = deque()
        self._answered = 0
        self._call = 0  # Counts up to end the iterator of an earlier call.
        self._exhausted = False
        self._closed = False
        self._paused = False
        self._source_error: BaseException | None = None
        threading.Thread(target=self._draw, args=(requests, capacity), daemon=True).start()

    def _draw(self, requests: Iterable[bytes], capacity: int) -> None:
        try:
            for request in requests:
                with self._changed:
                    self._unanswered.append(request)
                    self._changed.notify_all()
                    self._changed.wait_for(lambda: self._closed or (
                        len(self._unanswered) < capacity and not self._paused))
                    if self._closed:
                        return
        except BaseException as error:
            self._source_error = error
        finally:
            with self._changed:
                self._exhausted = True
                self._changed.notify_all()

    def wait_for_work(self) -> bool:
        """False once every frame is answered. If their source failed, its error is raised then."""
        with self._changed:
            self._changed.wait_for(lambda: self._unanswered or self._exhausted)
            if not self._unanswered and self._source_error is not None:
                raise self._source_error
            return bool(self._unanswered)

    def awaits_answer(self) -> bool:
        """Whether the server owes a result, or the end of the call."""
        with self._changed:
            return bool(self._unanswered) or self._exhausted

    def pause(self, paused: bool) -> None:
        with self._changed:
            self._paused = paused
            self._changed.notify_all()

    def replay(self) -> Iterator[bytes]:
        """The requests for a new call: the unanswered ones, and then those to come."""
        with self._changed:
            self._call += 1
            self._changed.notify_all()
            return self._send_from(self._answered, self._call)

    def _send_from(self, place: int, call: int) -> Iterator[bytes]:
        def ready() -> bool:
            return place < self._answered + len(self._unanswered)

        while True:
            with self._changed:
                self._changed.wait_for(lambda: call != self._call or ready() or self._exhausted)
                if call != self._call or not ready():
                    return
                request = self._unanswered[place - self._answered]
            place += 1
            yield request

    def acknowledge(self) -> None:
        with self._changed:
            self._unanswered.popleft()
            self._answered += 1
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._call += 1
            self._changed.notify_all()
