"""Calls on behalf of one session."""

import secrets
import time
from contextlib import closing, nullcontext, suppress
from typing import Any, Callable, Generator

import grpc  # type: ignore[import]

from ._errors import RESETS, LaminaError, Outage
from ._estimate import CameraEstimate, fill_estimate
from ._inbox import Inbox
from ._messages import message_class
from ._outbox import Outbox
from ._watchdog import GLANCE, Watchdog

_SERVICE = "/lamina.v1.ReconstructionService/"
_LARGE_REQUEST_BYTES = 256 << 10
_REFUSALS = ("RESOURCE_EXHAUSTED", "UNAUTHENTICATED")


class Connection:
    """Requests are passed serialised, so that one that is sent again is not built again."""

    def __init__(self, channel: Any, open_channel: Callable[[], Any], token: str | None,
                 create_request: bytes, hint_if_closed: str) -> None:
        self.session_id = secrets.token_hex(16)
        self._channel = channel
        self._open_channel = open_channel
        self._create_request = create_request
        self._estimate: CameraEstimate | None = None
        self._hint_if_closed = hint_if_closed
        self._max_message_bytes = 0
        self._takes_parts = False
        self._metadata = [("x-lamina-session", self.session_id)]
        if token is not None:
            self._metadata.append(("authorization", f"Bearer {token}"))

    def check_size(self, request: bytes) -> bytes:
        """Refuses a request that the server would, whose reason a proxy might lose."""
        if 0 < self._max_message_bytes < len(request):
            raise LaminaError(
                "RESOURCE_EXHAUSTED", f"bytes of the frame: {len(request)}, but the limit is "
                f"{self._max_message_bytes} (the server's --max-message-bytes)")
        return request

    def call(self, method: str, request: bytes, outage: Outage) -> Any:
        creating = method == "CreateSession"
        # On a slow link, probes would queue behind a large template for longer than the timeout.
        # Other calls must be probed on their own connection: another may lead to another replica.
        aside = creating and len(request) > _LARGE_REQUEST_BYTES
        call = self._start(self._channel, method, request)
        with self._open_channel() if aside else nullcontext(self._channel) as probed, \
                closing(self._watch(call, probed, outage, not creating)) as watchdog:
            while True:
                try:
                    return call.result(GLANCE)
                except grpc.FutureTimeoutError:
                    watchdog.glance()
                except (grpc.RpcError, grpc.FutureCancelledError):
                    error = watchdog.verdict(self._error_of(call))
                    raise self._uncover(error, "GetSession") from None

    def remember(self, estimate: CameraEstimate | None) -> None:
        """Keeps it for when the session is created again."""
        self._estimate = estimate or self._estimate

    def create_session(self, outage: Outage) -> Any:
        rest = message_class("CreateSessionRequest")()
        if self._estimate:
            fill_estimate(rest.camera_estimate, self._estimate)
        # Two messages in a row read as one.
        request = self._create_request + rest.SerializeToString()
        while True:
            try:
                session = self.call("CreateSession", request, outage).session
            except LaminaError as error:
                self.wait(outage.pause_after(error))
            else:
                self._max_message_bytes = session.max_message_bytes
                self._takes_parts = session.takes_parts
                return session

    def delete_session(self, timeout: float) -> None:
        # gRPC raises ValueError if the client was closed first.
        with suppress(ValueError):
            self._send_empty("DeleteSession", timeout)

    def stream(self, outbox: Outbox, outage: Outage, live: bool) -> Generator[Any, None, None]:
        """Yields FrameResult messages. Closing the generator cancels the call."""
        stub = self._channel.stream_stream(
            _SERVICE + "StreamFrames",
            response_deserializer=message_class("StreamFramesResponse").FromString)
        call = stub(outbox.replay(self._takes_parts, self.check_size), metadata=self._metadata)
        with closing(self._watch(call, self._channel, outage, True)) as watchdog:
            inbox = Inbox(call, outbox, live)
            admitted = False
            while not inbox.ended:
                if (result := inbox.take(GLANCE)) is not None:
                    admitted = True
                    outage.end()
                    yield result
                    watchdog.heard()
                elif outbox.awaits_answer():
                    watchdog.glance()
                else:
                    watchdog.heard()
            if call.code() != grpc.StatusCode.OK:
                error = watchdog.verdict(self._error_of(call))
                raise error if admitted else self._uncover(error, "StreamFrames")

    def wait(self, seconds: float) -> None:
        """Without a call that waits for it, gRPC works on a new connection only every 5 s."""
        end = time.monotonic() + seconds
        self._send_empty("GetSession", seconds, wait_for_ready=True)
        time.sleep(max(0, end - time.monotonic()))

    def _uncover(self, error: LaminaError, method: str) -> LaminaError:
        """A proxy turns a refusal in mid-upload into a reset. An empty request gets the reason."""
        if error.code not in RESETS:
            return error
        answer = self._send_empty(method, timeout=1)
        return answer if answer and answer.code in _REFUSALS else error

    def _send_empty(self, method: str, timeout: float,
                    wait_for_ready: bool = False) -> LaminaError | None:
        try:
            self._channel.unary_unary(_SERVICE + method)(
                b"", metadata=self._metadata, timeout=timeout, wait_for_ready=wait_for_ready)
        except grpc.RpcError as call:
            return self._error_of(call)
        return None

    def _start(self, channel: Any, method: str, request: bytes,
               timeout: float | None = None) -> Any:
        stub = channel.unary_unary(
            _SERVICE + method, response_deserializer=message_class(f"{method}Response").FromString)
        return stub.future(request, metadata=self._metadata, timeout=timeout)

    def _watch(self, call: Any, probed: Any, outage: Outage, session_exists: bool) -> Watchdog:
        return Watchdog(call, lambda timeout: self._start(probed, "GetSession", b"", timeout),
                        outage, session_exists)

    def _error_of(self, call: Any) -> LaminaError:
        """With a hint where gRPC's own message names no remedy."""
        code, message = call.code().name, call.details() or ""

        def says(*texts: str) -> bool:
            return any(text in message for text in texts)

        if code == "RESOURCE_EXHAUSTED" and says("larger than max"):
            message += " (the server's --max-message-bytes)"
        elif code == "RESOURCE_EXHAUSTED" and says("RST_STREAM", "Buffers full"):
            # gRPC picks any call when its buffers are full, so the fault may be another client's.
            code = "UNAVAILABLE"
            message = ("the server had no room for the request "
                       "(its --max-message-bytes or --max-memory)")
        elif code == "UNAVAILABLE" and says("Socket closed", "reset by peer", "Broken pipe"):
            message += f" ({self._hint_if_closed})"
        return LaminaError(code, message)
