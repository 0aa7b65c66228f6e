"""Calls on behalf of one session, and when to try them again."""

import random
import secrets
import time
from typing import Any, Generator, Iterator

import grpc  # type: ignore[import]

from ._messages import message_class

_SERVICE = "/lamina.v1.ReconstructionService/"
# The last three are how a proxy that has lost its replica shows.
_MAY_PASS = ("NOT_FOUND", "UNAVAILABLE", "CANCELLED", "INTERNAL", "UNKNOWN")


class LaminaError(Exception):
    """A call failed. `code` is the name of its gRPC status, such as "INVALID_ARGUMENT"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class Backoff:
    """Waits between tries, for at most `seconds` from the first failure."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.reset()

    def reset(self) -> None:
        self._deadline: float | None = None
        self._pause = 0.0

    def wait_or_raise(self, error: LaminaError) -> None:
        if self._deadline is None:
            self._deadline = time.monotonic() + self._seconds
        left = self._deadline - time.monotonic()
        if error.code not in _MAY_PASS or left <= 0:
            raise error
        # The jitter keeps a replica's clients from returning all at once.
        time.sleep(min(self._pause * random.uniform(0.5, 1), left))
        self._pause = min(2 * self._pause + 0.02, 1)


class Connection:
    """Requests are passed serialised, so that one that is sent again is not built again."""

    def __init__(self, channel: Any, token: str | None, create_request: bytes) -> None:
        self.session_id = secrets.token_hex(16)
        self._channel = channel
        self._create_request = create_request
        self._metadata = [("x-lamina-session", self.session_id)]
        if token is not None:
            self._metadata.append(("authorization", f"Bearer {token}"))

    def call(self, method: str, request: bytes, timeout: float | None = None) -> Any:
        stub = self._channel.unary_unary(
            _SERVICE + method, response_deserializer=message_class(f"{method}Response").FromString)
        try:
            return stub(request, metadata=self._metadata, timeout=timeout)
        except grpc.RpcError as error:
            raise LaminaError(error.code().name, error.details()) from None

    def create_session(self, backoff: Backoff) -> Any:
        while True:
            try:
                return self.call("CreateSession", self._create_request).session
            except LaminaError as error:
                backoff.wait_or_raise(error)

    def stream(self, requests: Iterator[bytes]) -> Generator[Any, None, None]:
        """Yields FrameResult messages. Closing the generator cancels the call."""
        stub = self._channel.stream_stream(
            _SERVICE + "StreamFrames",
            response_deserializer=message_class("StreamFramesResponse").FromString)
        call = stub(requests, metadata=self._metadata)
        try:
            for response in call:
                yield response.result
        except grpc.RpcError as error:
            raise LaminaError(error.code().name, error.details()) from None
        finally:
            call.cancel()
