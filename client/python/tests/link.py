"""A relay on loopback that counts and paces what each client sends."""

import socket
import threading
import time
from contextlib import suppress


class Link:
    def __init__(self, target: str) -> None:
        self.bytes = 0
        self.bytes_per_second = 1e12
        self._target = ("127.0.0.1", int(target.split(":")[1]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *exception: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                threading.Thread(target=self._relay, args=(near,), daemon=True).start()

    def _relay(self, near: socket.socket) -> None:
        with near, socket.create_connection(self._target) as far:
            threading.Thread(target=self._carry, args=(far, near, False), daemon=True).start()
            self._carry(near, far, True)

    def _carry(self, source: socket.socket, sink: socket.socket, paced: bool) -> None:
        with suppress(OSError):
            while data := source.recv(16384):
                if paced:
                    self.bytes += len(data)
                    time.sleep(len(data) / self.bytes_per_second)
                sink.sendall(data)
