"""A surface and a camera on the server."""

from contextlib import closing, suppress
from typing import Any, Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from ._connection import Backoff, Connection, LaminaError
from ._frame import FrameLike, Outputs, fill_frame
from ._messages import message_class
from ._outbox import Outbox
from ._result import Result, read_result


class Session:
    """Made by Client.session. If the server loses it, it is created again unasked."""

    def __init__(self, connection: Connection, info: Any, resume_timeout: float) -> None:
        self.id: str = info.id
        self.planar: bool = info.planar
        self.control_vertices: NDArray[np.int32] = np.array(info.control_vertices, dtype=np.int32)
        self.resumptions = 0  # How often it had to be created again.
        self._connection = connection
        self._resume_timeout = resume_timeout
        self._closed = False

    def process(self, frame: FrameLike, *, outputs: Outputs = ()) -> Result:
        """One frame. A bad one is no error: its result says that it was invalid."""
        request = _serialize("ProcessFrameRequest", frame, 0, outputs)
        backoff = Backoff(self._resume_timeout)
        while True:
            self._check_open()
            try:
                return read_result(self._connection.call("ProcessFrame", request).result)
            except LaminaError as error:
                self._resume(error, backoff)

    def stream(self, frames: Iterable[FrameLike], *, outputs: Outputs = (), live: bool = False,
               max_in_flight: int = 8) -> Generator[Result, None, None]:
        """Exactly one result for each frame, in order.

        `frames` is read on another thread, up to `max_in_flight` ahead of the results. With `live`,
        the server answers a frame as dropped when a newer one is waiting.
        """
        if max_in_flight < 1:
            raise ValueError(f"max_in_flight is {max_in_flight}, but must be at least 1")
        requests = (_serialize("StreamFramesRequest", frame, place, outputs, live=live)
                    for place, frame in enumerate(frames))
        backoff = Backoff(self._resume_timeout)
        with closing(Outbox(requests, max_in_flight)) as outbox:
            while outbox.wait_for_work():
                self._check_open()
                failure = LaminaError("UNAVAILABLE", "the stream ended with frames unanswered")
                try:
                    with closing(self._connection.stream(outbox.replay())) as results:
                        for message in results:
                            outbox.acknowledge()
                            backoff.reset()
                            yield read_result(message)
                except LaminaError as error:
                    failure = error
                # An idle stream ends when its session expires; that can wait for the next frame.
                if outbox.wait_for_work():
                    self._resume(failure, backoff)

    def close(self) -> None:
        """Deletes the session. One that cannot be reached expires by itself."""
        if not self._closed:
            self._closed = True
            # gRPC raises ValueError if the client was closed first.
            with suppress(LaminaError, ValueError):
                self._connection.call("DeleteSession", b"", timeout=2)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the session is closed")

    def _resume(self, error: LaminaError, backoff: Backoff) -> None:
        self._check_open()
        backoff.wait_or_raise(error)
        self._connection.create_session(backoff)
        self.resumptions += 1


def _serialize(kind: str, frame: FrameLike, place: int, outputs: Outputs, **fields: bool) -> bytes:
    request = message_class(kind)(**fields)
    fill_frame(request.frame, frame, place, outputs)
    return bytes(request.SerializeToString())
