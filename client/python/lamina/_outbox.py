"""The frames of a stream that have no answer yet."""

import threading
import time
from collections import deque
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Iterator

from ._messages import message_class
from ._result import dropped_result
from ._viewfinder import Viewfinder, suits
from ._window import Window

_MOST_UNDELIVERED_DROPS = 256


@dataclass
class _Entry:
    frame: Any
    croppable: bool
    sent_at: float = 0
    dropped: Any = None  # Its result, if it is not to be sent.


class Outbox:
    """Decides what is sent when.

    It draws Frame messages on a thread of its own, so that a waiting camera holds up no result. If
    it `adapts`, it crops them, sends again those that the server needs whole, and drops live ones
    that the link cannot carry.
    """

    def __init__(self, frames: Iterable[Any], capacity: int, live: bool, adapts: bool) -> None:
        self._capacity = capacity
        self._live = live
        self._adapts = adapts
        self._viewfinder = Viewfinder(live)
        self._changed = threading.Condition()
        self._entries: deque[_Entry] = deque()
        self._first_place = 0
        self._unacknowledged = 0
        self._call = 0  # Counts up to end the iterator of an earlier call.
        self._exhausted = False
        self._closed = False
        self._paused = False
        self._source_error: BaseException | None = None
        self._rewind(void_responses=0)
        threading.Thread(target=self._draw, args=(frames,), daemon=True).start()

    def wait_for_work(self) -> bool:
        """False once every frame is answered. If their source failed, its error is raised then."""
        with self._changed:
            self._changed.wait_for(self.awaits_answer)
            if not self._entries and self._source_error is not None:
                raise self._source_error
            return bool(self._entries)

    def awaits_answer(self) -> bool:
        """Whether the server owes a result, or the end of the call."""
        with self._changed:
            return bool(self._entries) or self._exhausted

    def pause(self, paused: bool) -> None:
        with self._changed:
            self._paused = paused
            self._changed.notify_all()

    def replay(self, takes_parts: bool, check_size: Callable[[bytes], bytes]) -> Iterator[bytes]:
        """The requests for a new call: the unanswered ones, and then those to come."""
        with self._changed:
            self._call += 1
            self._rewind(void_responses=0)
            self._changed.notify_all()
            return self._send(self._call, takes_parts, check_size)

    def receive(self, result: Any) -> list[Any]:
        """The results that this response makes due, in order."""
        with self._changed:
            self._changed.notify_all()
            if self._void_responses > 0:
                self._void_responses -= 1
                return []
            self._in_flight -= 1
            if result.needs_whole_view:
                self._rewind(self._in_flight)
                self._viewfinder.outrun()
                self._resending = True
                return []
            self._viewfinder.see(result, self._first_place)
            if self._live and self._adapts:
                round_trip = time.monotonic() - self._entries[0].sent_at
                self._window.adjust(round_trip, result, self._in_flight)
            else:
                self._window.widen()
            self._pop()
            due = [result]
            while self._entries and self._entries[0].dropped is not None:
                due.append(self._pop().dropped)
            return due

    def acknowledge(self) -> None:
        """A result no longer counts against the capacity."""
        with self._changed:
            self._unacknowledged -= 1
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._call += 1
            self._changed.notify_all()

    def _draw(self, frames: Iterable[Any]) -> None:
        try:
            for frame in frames:
                with self._changed:
                    if not self._exhausted:
                        self._add(_Entry(frame, self._adapts and suits(frame)))
                    self._changed.wait_for(lambda: self._closed or self._has_room())
                    if self._closed or self._exhausted:
                        return
        except BaseException as error:
            self._source_error = self._source_error or error
        finally:
            with self._changed:
                self._exhausted = True
                self._changed.notify_all()

    def _add(self, entry: _Entry) -> None:
        # A dropped frame's result follows that of a frame in flight.
        if self._live and self._adapts and self._in_flight >= self._window.size:
            for stale in list(self._entries)[self._sent:]:
                if stale.dropped is None:
                    stale.dropped = dropped_result(
                        stale.frame, "a newer frame came before the link had room for this one")
                    stale.frame = None
        self._entries.append(entry)
        self._unacknowledged += 1
        self._changed.notify_all()

    def _has_room(self) -> bool:
        drops = sum(entry.dropped is not None for entry in self._entries)
        return (not self._paused and drops < _MOST_UNDELIVERED_DROPS
                and self._unacknowledged - drops < self._capacity)

    def _rewind(self, void_responses: int) -> None:
        self._sent = 0  # Entries that were sent or passed over.
        self._in_flight = 0
        self._void_responses = void_responses
        self._resending = False
        self._viewfinder.forget()
        # Until a result tells the region, more large frames would only be sent whole in vain.
        large = bool(self._entries) and self._entries[0].croppable
        self._window: Window = Window(1 if large else self._capacity, self._capacity)

    def _pop(self) -> _Entry:
        self._first_place += 1
        self._sent = max(0, self._sent - 1)
        return self._entries.popleft()

    def _may_send(self) -> bool:
        while self._sent < len(self._entries) and self._entries[self._sent].dropped is not None:
            self._sent += 1
        return self._sent < len(self._entries) and self._in_flight < self._window.size

    def _send(self, call: int, takes_parts: bool,
              check_size: Callable[[bytes], bytes]) -> Iterator[bytes]:
        # The call stays open until the last answer, since the server may ask for a frame again.
        def over() -> bool:
            return call != self._call or (self._exhausted and not self._entries)

        while True:
            with self._changed:
                self._changed.wait_for(lambda: over() or self._may_send())
                if over():
                    return
                try:
                    request = check_size(self._next_request(takes_parts))
                except Exception as error:
                    # The frames before it are still answered.
                    while len(self._entries) > self._sent:
                        self._entries.pop()
                    self._source_error, self._exhausted = error, True
                    continue
                self._entries[self._sent].sent_at = time.monotonic()
                self._sent += 1
                self._in_flight += 1
            yield request

    def _next_request(self, takes_parts: bool) -> bytes:
        entry = self._entries[self._sent]
        frame = entry.frame
        if entry.croppable and takes_parts:
            frame = self._viewfinder.shoot(frame, self._first_place + self._sent)
        request = message_class("StreamFramesRequest")(
            frame=frame, live=self._live, resent=self._resending)
        self._resending = False
        return bytes(request.SerializeToString())
