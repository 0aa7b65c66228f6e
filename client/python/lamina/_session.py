"""A surface and a camera on the server."""

from contextlib import closing
from typing import Any, Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from ._connection import Connection
from ._errors import LaminaError, Outage
from ._frame import FrameLike, Outputs, fill_frame
from ._messages import message_class
from ._outbox import Outbox
from ._result import Result, read_result
from ._timestamps import TimestampCheck


class Session:
    """Made by Client.session. If the server loses it, it is created again unasked."""

    def __init__(self, connection: Connection, info: Any, resume_timeout: float) -> None:
        self.id: str = info.id
        self.planar: bool = info.planar
        self.control_vertices: NDArray[np.int32] = np.array(info.control_vertices, dtype=np.int32)
        self.resumptions = 0  # How often it had to be created again.
        self._connection = connection
        self._resume_timeout = resume_timeout
        self._timestamps = TimestampCheck(smoothing=info.options.tracking.smoothing > 0)
        self._closed = False
        self._given_up = False

    def process(self, frame: FrameLike, *, outputs: Outputs = ()) -> Result:
        """One frame. A bad one is no error: its result says that it was invalid."""
        message = message_class("ProcessFrameRequest")()
        self._fill(message.frame, frame, 0, outputs)
        request = self._connection.check_size(message.SerializeToString())
        outage = Outage(self._resume_timeout)
        while True:
            self._check_open()
            try:
                return self._read(self._connection.call("ProcessFrame", request, outage).result)
            except LaminaError as error:
                self._resume(error, outage)

    def stream(self, frames: Iterable[FrameLike], *, outputs: Outputs = (), live: bool = False,
               max_in_flight: int = 8, whole_frames: bool = False) -> Generator[Result, None, None]:
        """Exactly one result for each frame, in order.

        `frames` is read on another thread, up to `max_in_flight` ahead of the results. With `live`,
        a frame is answered as dropped when a newer one waits, be it for the link, the server or the
        caller. Unless `whole_frames`, a large image is cut to the region that the server asks for,
        reduced and compressed.
        """
        if max_in_flight < 1:
            raise ValueError(f"max_in_flight is {max_in_flight}, but must be at least 1")
        messages = (self._fill(message_class("Frame")(), frame, place, outputs)
                    for place, frame in enumerate(frames))
        outage = Outage(self._resume_timeout)
        with closing(Outbox(messages, max_in_flight, live, not whole_frames)) as outbox:
            while outbox.wait_for_work():
                self._check_open()
                failure = LaminaError("UNAVAILABLE", "the stream ended with frames unanswered")
                try:
                    with closing(self._connection.stream(outbox, outage, live)) as results:
                        for message in results:
                            yield self._read(message)
                except LaminaError as error:
                    failure = error
                # An idle stream ends when its session expires; that can wait for the next frame.
                if outbox.wait_for_work():
                    self._resume(failure, outage)

    def close(self) -> None:
        """Deletes the session. One that cannot be reached expires by itself."""
        if not self._closed:
            self._closed = True
            self._connection.delete_session(timeout=0.2 if self._given_up else 2)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _read(self, message: Any) -> Result:
        result = read_result(message)
        self._connection.remember(result.camera_estimate)
        return result

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the session is closed")

    def _resume(self, error: LaminaError, outage: Outage) -> None:
        self._check_open()
        try:
            self._connection.wait(outage.pause_after(error))
            self._connection.create_session(outage)
        except LaminaError as last:
            self._given_up = last.code == "UNAVAILABLE"
            raise
        self.resumptions += 1

    def _fill(self, message: Any, frame: FrameLike, place: int, outputs: Outputs) -> Any:
        fill_frame(message, frame, place, outputs)
        if message.HasField("timestamp_seconds"):
            self._timestamps.see(message.timestamp_seconds)
        return message
