"""Servers that fall silent, and what a proxy makes of many streams and of refusals."""

import queue
import signal
import socket
import time

import numpy as np
import pytest

import lamina
from flat_scene import CAMERA, PICTURE, SHEET, matches
from link import Link
from processes import COMMAND, ROOT, Program, eventually

# Far above the timeouts here, and below the 20 s after which gRPC would give up by itself.
SOON = 15


def test_a_frozen_server_is_given_up_on(server):
    with lamina.Client(server.address, connect_timeout=60, resume_timeout=2) as client:
        with client.session(SHEET, CAMERA) as session:
            server.signal(signal.SIGSTOP)
            for wait in (session.process, lambda frame: list(session.stream([frame]))):
                start = time.monotonic()
                with pytest.raises(lamina.LaminaError, match="after 2 s: the server does not"):
                    wait(matches(0))
                assert time.monotonic() - start < SOON


def test_a_server_that_is_only_slow_is_waited_for(server):
    slow = lamina.Surface.sheet(297, 210, columns=400, rows=300)
    with lamina.Client(server.address, connect_timeout=0.1, resume_timeout=0.1) as client:
        with client.session(slow, CAMERA) as session:
            assert session.process(matches(0)).found and session.resumptions == 0


def test_a_template_may_take_longer_to_send_than_the_timeout(server):
    large = lamina.Surface.sheet(297, 210, np.tile(PICTURE, (2, 2, 1)))
    with Link(server.address) as link, lamina.Client(link.address, connect_timeout=3) as client:
        link.bytes_per_second = large.texture.size / 5
        with client.session(large, CAMERA) as session:
            assert session.planar


def test_a_silent_port_is_given_up_on():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        with lamina.Client(f"127.0.0.1:{silent.getsockname()[1]}", connect_timeout=2) as client:
            start = time.monotonic()
            with pytest.raises(lamina.LaminaError, match="UNAVAILABLE: gave up after 2 s"):
                client.session(SHEET, CAMERA)
            assert time.monotonic() - start < SOON


def test_ctrl_c_ends_the_command_while_the_server_is_frozen(server, tmp_path):
    scene = ROOT / "client/cli/test/released/ball"
    header, *rows = (scene / "matches.csv").read_text().splitlines()
    first = [row.split(",", 1)[1] for row in rows if row.startswith("0,")]
    lines = (f"{frame},{row}" for frame in range(500) for row in first)
    (tmp_path / "matches.csv").write_text("\n".join([header, *lines]))
    command = Program(tmp_path / "command.log")
    command.run([COMMAND, "reconstruct", "--server", server.address, "--connect-timeout", 60,
                 "--mesh", scene / "template.obj", "--camera", scene / "camera.yaml",
                 "--matches", tmp_path / "matches.csv", "--out", tmp_path / "out"])
    try:
        eventually(lambda: server.metric("lamina_streams") or not command.running())
        server.signal(signal.SIGSTOP)
        start = time.monotonic()
        command.signal(signal.SIGINT)
        assert command.wait() == 130, command.log.read_text()
        print(f"ended after {time.monotonic() - start:.2f} s")
        assert time.monotonic() - start < SOON
    finally:
        command.kill()
    assert (tmp_path / "out/frames.csv").exists()


def test_the_proxy_carries_over_100_streams_and_names_what_is_refused(start_cluster, tmp_path):
    count = 105
    (tmp_path / "tokens").write_text("secret\n")
    cluster = start_cluster(1, "--max-streams", count, "--max-message-bytes", "1MiB",
                            "--token-file", tmp_path / "tokens")
    with lamina.Client(cluster.address, token="secret", connect_timeout=60) as client:
        def open_stream(frame):
            camera = queue.Queue()
            camera.put(frame)
            results = client.session(SHEET, CAMERA).stream(iter(camera.get, None))
            assert next(results).found
            return results

        with pytest.raises(lamina.LaminaError, match="RESOURCE_EXHAUSTED.*--max-message-bytes"):
            open_stream(bytes(3_000_000))
        streams = [open_stream(matches(0)) for _ in range(count)]
        for _ in range(5):
            with pytest.raises(lamina.LaminaError, match="RESOURCE_EXHAUSTED.*--max-streams"):
                open_stream(bytes(900_000))
        for results in streams:
            results.close()

    large = lamina.Surface.sheet(297, 210, np.zeros((900, 1000), np.uint8))
    with lamina.Client(cluster.address, token="wrong", connect_timeout=60) as client:
        for _ in range(5):
            with pytest.raises(lamina.LaminaError, match="UNAUTHENTICATED"):
                client.session(large, CAMERA)
