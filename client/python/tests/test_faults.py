"""Streams from both clients through HAProxy, while replicas and the proxy fail at random.

LAMINA_FAULT_SECONDS and LAMINA_FAULT_SEED make it longer, or different.
"""

import itertools
import json
import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import lamina
from flat_scene import CAMERA, SHEET, matches
from processes import COMMAND, Program, eventually

SECONDS = float(os.environ.get("LAMINA_FAULT_SECONDS", 20))
SEED = int(os.environ.get("LAMINA_FAULT_SEED", 1))
STREAMS = 3  # Of each client.
FPS = 10
LONGEST_GAP = 10


def kill(program, chance):
    program.kill()
    time.sleep(chance.uniform(0, 1))
    program.start()


def drain(program, chance):
    program.terminate()
    program.start()


def freeze(program, seconds):
    program.signal(signal.SIGSTOP)
    time.sleep(seconds)
    program.signal(signal.SIGCONT)


def drain_proxy(proxy, chance):
    # Streams never end by themselves, so the soft stop is cut short, as a supervisor would.
    proxy.signal(signal.SIGUSR1)
    time.sleep(chance.uniform(0, 1))
    kill(proxy, chance)


def faults(cluster, chance):
    """Every kind comes once before any comes again."""
    def replica():
        return chance.choice(cluster.replicas)

    kinds = {
        "kill a replica": lambda: kill(replica(), chance),
        "drain a replica": lambda: drain(replica(), chance),
        "freeze a replica": lambda: freeze(replica(), chance.uniform(1, 12)),
        "kill the proxy": lambda: kill(cluster.proxy, chance),
        "drain the proxy": lambda: drain_proxy(cluster.proxy, chance),
        # Nothing can stand in for the only proxy, so this must be shorter than the longest gap.
        "freeze the proxy": lambda: freeze(cluster.proxy, chance.uniform(0.5, 3)),
    }
    while True:
        yield from chance.sample(list(kinds.items()), len(kinds))


def film(session, stop):
    sent = 0

    def camera():
        nonlocal sent
        while not stop.wait(1 / FPS):
            sent += 1
            yield matches(0)

    ids, times = [], [time.monotonic()]
    for result in session.stream(camera()):
        assert result.found, result.reason
        ids.append(result.id)
        times.append(time.monotonic())
    assert ids == list(range(sent))
    return np.diff(times).max()


def test_every_frame_is_answered_once_in_order_and_soon(start_cluster, tmp_path):
    cluster = start_cluster(3, "--drain-delay", 0.5)
    chance = random.Random(SEED)
    stop = threading.Event()
    # The C++ client fails by itself on a result that is not the next frame's.
    tester = Program(tmp_path / "tester.log")
    tester.run([COMMAND, "loadtest", "--server", cluster.address, "--generate", "matches",
                "--lossless", "--streams", STREAMS, "--fps", FPS, "--seconds", SECONDS,
                "--warmup", 0, "--connect-timeout", 60, "--json", tmp_path / "report.json"])
    with lamina.Client(cluster.address, connect_timeout=60) as client, \
            ThreadPoolExecutor(STREAMS) as threads:
        try:
            sessions = [client.session(SHEET, CAMERA) for _ in range(STREAMS)]
            cameras = [threads.submit(film, session, stop) for session in sessions]
            eventually(lambda: sum(replica.metric("lamina_streams") or 0
                                   for replica in cluster.replicas) == 2 * STREAMS)
            for name, inject in itertools.takewhile(lambda _: tester.running(),
                                                    faults(cluster, chance)):
                print(name)
                inject()
                cluster.wait_until_whole()
                # Long enough for every client to be back, so that two outages do not add up.
                time.sleep(chance.uniform(1.5, 2))
        finally:
            stop.set()
            tester.kill()
        python_gap = max(camera.result() for camera in cameras)

    assert tester.wait() == 0, tester.log.read_text()
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["answered"] == report["sent"] >= STREAMS * FPS * SECONDS
    assert report["not_found"] == 0
    # No gap is longer than the wait of the frame that ends it, plus one period.
    cpp_gap = report["latency_ms"]["max"] / 1000 + 1 / FPS
    print(f"longest gaps: Python {python_gap:.1f} s, C++ {cpp_gap:.1f} s")
    assert max(python_gap, cpp_gap) <= LONGEST_GAP
    assert report["resumptions"] > 0 and sum(session.resumptions for session in sessions) > 0
