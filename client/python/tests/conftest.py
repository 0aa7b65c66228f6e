import json
import os
import subprocess
import time
from pathlib import Path

import pytest

import lamina

ROOT = Path(__file__).resolve().parents[3]
PROGRAM = os.environ.get("LAMINA_TEST_SERVER", ROOT / "build/bin/lamina-server")


class Server:
    """The real server on a free port of loopback, which it keeps when it is started again."""

    def __init__(self, log, flags):
        self._log = log
        self._flags = [str(flag) for flag in flags]
        self.address = "127.0.0.1:0"

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [PROGRAM, "--listen", self.address, "--metrics-listen", "", "--workers", "1",
                 *self._flags], stderr=log)
        deadline = time.monotonic() + 60
        while self._process.poll() is None and time.monotonic() < deadline:
            for line in self._log.read_text().split("\n")[:-1]:
                if '"listening"' in line:
                    self.address = f"127.0.0.1:{json.loads(line)['port']}"
                    return
            time.sleep(0.01)
        pytest.fail(f"the server did not start: {self._log.read_text()}")

    def kill(self):
        self._process.kill()
        self._process.wait()

    def terminate(self):
        self._process.terminate()
        self._process.wait()


@pytest.fixture
def start_server(tmp_path):
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path / f"server{len(servers)}.log", flags))
        servers[-1].start()
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture
def client(server):
    with lamina.Client(server.address, connect_timeout=60) as connected:
        yield connected
