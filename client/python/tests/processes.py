"""Real servers, and HAProxy with the shipped configuration, on loopback."""

import json
import os
import signal
import socket
import subprocess
import threading
import time
import urllib.request
from pathlib import Path
from typing import Callable, Mapping, Sequence

ROOT = Path(__file__).resolve().parents[3]
SERVER = Path(os.environ.get("LAMINA_TEST_SERVER", ROOT / "build/bin/lamina-server"))
COMMAND = SERVER.with_name("lamina")


def eventually(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def read_metric(address: str, series: str) -> float | None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://{address}/metrics", timeout=2) as answer:
            lines = answer.read().decode().splitlines()
    except OSError:
        return None
    return next((float(line.split()[-1]) for line in lines if line.startswith(series + " ")), None)


class Program:
    def __init__(self, log: Path) -> None:
        self.log = log
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, command: Sequence[object], environment: Mapping[str, str] = {}) -> None:
        with self.log.open("w") as log:
            self._process = subprocess.Popen([str(word) for word in command], stderr=log,
                                             env={**os.environ, **environment})

    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def signal(self, number: int) -> None:
        assert self._process is not None
        self._process.send_signal(number)

    def wait(self) -> int:
        assert self._process is not None
        return self._process.wait(120)

    def kill(self) -> None:
        if self.running():
            self.signal(signal.SIGKILL)
            self.wait()

    def terminate(self) -> None:
        self.signal(signal.SIGTERM)
        self.wait()


class Server(Program):
    """It keeps its ports when it is started again."""

    def __init__(self, log: Path, flags: Sequence[object], address: str = "127.0.0.1:0",
                 http_address: str = "127.0.0.1:0") -> None:
        super().__init__(log)
        self._flags = flags
        self.address = address
        self._http_address = http_address

    def start(self) -> None:
        self.run([SERVER, "--listen", self.address, "--metrics-listen", self._http_address,
                  "--workers", 1, *self._flags])
        eventually(lambda: self._listening() or not self.running())
        assert self.running(), self.log.read_text()

    def metric(self, series: str) -> float | None:
        return read_metric(self._http_address, series)

    def _listening(self) -> bool:
        for line in self.log.read_text().split("\n")[:-1]:
            if '"listening"' in line:
                event, host = json.loads(line), self.address.split(":")[0]
                self.address = f"{host}:{event['port']}"
                self._http_address = f"{host}:{event['metrics_port']}"
                return True
        return False


class NameServer:
    """Answers every question with the same addresses."""

    def __init__(self, hosts: Sequence[str]) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(0.1)
        self.address = f"127.0.0.1:{self._socket.getsockname()[1]}"
        self._stopped = threading.Event()
        threading.Thread(target=self._serve, args=(hosts,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _serve(self, hosts: Sequence[str]) -> None:
        header = bytes([0x81, 0x80, 0, 1, 0, len(hosts), 0, 0, 0, 0])
        # The question's name, type A, class IN, five seconds to live, and four bytes of address.
        record = bytes([0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 5, 0, 4])
        answers = b"".join(record + socket.inet_aton(host) for host in hosts)
        with self._socket:
            while not self._stopped.is_set():
                try:
                    packet, peer = self._socket.recvfrom(512)
                except TimeoutError:
                    continue
                question = packet[12:packet.index(0, 12) + 5]
                self._socket.sendto(packet[:2] + header + question + answers, peer)


class Proxy(Program):
    def __init__(self, log: Path, name_server: str, port: int, ready_port: int) -> None:
        super().__init__(log)
        self.address = f"127.0.0.1:{free_port()}"
        self._http_address = f"127.0.0.1:{free_port()}"
        self._settings = {
            "PATH": os.environ["PATH"] + ":/usr/sbin", "LAMINA_DNS": name_server,
            "LAMINA_REPLICAS": "replicas.test", "LAMINA_REPLICA_PORT": str(port),
            "LAMINA_READY_PORT": str(ready_port), "LAMINA_PROXY_LISTEN": self.address,
            "LAMINA_PROXY_METRICS": self._http_address}

    def start(self) -> None:
        self.run(["haproxy", "-db", "-f", ROOT / "deploy/haproxy/haproxy.cfg"], self._settings)

    def replicas_seen(self) -> float | None:
        return read_metric(self._http_address, 'haproxy_backend_active_servers{proxy="replicas"}')


class Cluster:
    def __init__(self, folder: Path, count: int, flags: Sequence[object]) -> None:
        hosts = [f"127.0.0.{2 + replica}" for replica in range(count)]
        port, ready_port = free_port(), free_port()
        self._names = NameServer(hosts)
        self.replicas = [Server(folder / f"{host}.log", flags, f"{host}:{port}",
                                f"{host}:{ready_port}") for host in hosts]
        self.proxy = Proxy(folder / "proxy.log", self._names.address, port, ready_port)
        self.address = self.proxy.address

    def start(self) -> None:
        for replica in self.replicas:
            replica.start()
        self.proxy.start()
        self.wait_until_whole()

    def wait_until_whole(self) -> None:
        eventually(lambda: self.proxy.replicas_seen() == len(self.replicas))

    def kill(self) -> None:
        for program in (self.proxy, *self.replicas):
            program.kill()
        self._names.stop()
