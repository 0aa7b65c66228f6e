"""The connection to a server."""

import ssl
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Mapping

import grpc  # type: ignore[import]

from ._connection import Connection
from ._errors import Outage
from ._estimate import CameraEstimate
from ._messages import fill_options, message_class
from ._session import Session
from ._surface import Camera, Surface, fill_camera, fill_surface

File = str | PathLike[str] | None


class Client:
    """Thread-safe. The server is first contacted by `session`.

    Any `tls_` setting implies `tls`. They are PEM files: the authority that signed the server's
    certificate (by default the system's), and the client's certificate and key for mutual TLS.
    `session` tries to reach the server for `connect_timeout` seconds, and a session that has lost
    it, or hears nothing from it, tries for `resume_timeout`.
    """

    def __init__(self, address: str = "127.0.0.1:50051", *, token: str | None = None,
                 tls: bool = False, tls_ca: File = None, tls_cert: File = None,
                 tls_key: File = None, tls_server_name: str | None = None,
                 connect_timeout: float = 5, resume_timeout: float = 30) -> None:
        if (tls_cert is None) != (tls_key is None):
            raise ValueError("tls_cert and tls_key go together")
        if tls_cert and tls_key:
            _check_own_key(tls_cert, tls_key)
        self._token = None if token is None else token.strip()
        if self._token and not (self._token.isascii() and self._token.isprintable()):
            raise ValueError("the token must be printable ASCII")
        self._connect_timeout = connect_timeout
        self._resume_timeout = resume_timeout
        options: list[tuple[str, int | str]] = [
            ("grpc.max_receive_message_length", -1),
            # gRPC would otherwise put all clients of a process on one socket.
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
            ("grpc.dns_min_time_between_resolutions_ms", 1000),
            # These notice a server that vanished without closing the connection.
            ("grpc.keepalive_time_ms", 10000),
            ("grpc.http2.max_pings_without_data", 0),
        ]
        if tls_server_name:
            options.append(("grpc.ssl_target_name_override", tls_server_name))
        if tls or tls_ca or tls_cert or tls_server_name:
            credentials = grpc.ssl_channel_credentials(
                *(file and Path(file).read_bytes() for file in (tls_ca, tls_key, tls_cert)))
            self._open_channel = partial(grpc.secure_channel, address, credentials, options)
            # In TLS 1.3 a server refuses a client only after the handshake, by hanging up.
            self._hint_if_closed = (
                "the server may not trust the client certificate" if tls_cert else
                "the server may ask for a client certificate, and none is given")
        else:
            self._hint_if_closed = "if the server uses TLS, so must the client"
            self._open_channel = partial(grpc.insecure_channel, address, options)
        self._channel = self._open_channel()

    def session(self, surface: Surface, camera: Camera = Camera.unknown(),
                options: Mapping[str, Any] | None = None, *,
                camera_estimate: CameraEstimate | None = None) -> Session:
        """Returns once the surface is precomputed.

        `options` is a lamina.v1.TrackerOptions. `camera_estimate` is an earlier result's, to start
        from.
        """
        request = message_class("CreateSessionRequest")()
        fill_surface(request.surface, surface)
        request.camera.SetInParent()
        fill_camera(request.camera, camera)
        fill_options(request.options, options or {})
        connection = Connection(self._channel, self._open_channel, self._token,
                                request.SerializeToString(), self._hint_if_closed)
        connection.remember(camera_estimate)
        info = connection.create_session(Outage(self._connect_timeout))
        return Session(connection, info, self._resume_timeout)

    def close(self) -> None:
        self._channel.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _check_own_key(certificate: str | PathLike[str], key: str | PathLike[str]) -> None:
    """gRPC would report a mistake here as an empty list of addresses."""
    for file in (certificate, key):
        Path(file).stat()  # Names a file that is missing, which ssl does not.
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise ValueError(f"'{key}' is not the key of the certificate '{certificate}', "
                         "in PEM and without a passphrase") from None
