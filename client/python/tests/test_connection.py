import itertools
import queue
import subprocess
import threading
import time

import pytest

import lamina
from flat_scene import CAMERA, SHEET, error_mm, matches
from processes import eventually


def test_restarts_mid_stream_lose_and_repeat_nothing(server, client):
    ids = []
    with client.session(SHEET, CAMERA) as session:
        for result in session.stream(matches(frame) for frame in range(60)):
            ids.append(result.id)
            assert error_mm(result, result.id) < 2
            if result.id == 10:
                server.kill()
                # The client must wait for it.
                restart = threading.Timer(0.3, server.start)
                restart.start()
            if result.id == 35:
                restart.join()
                server.terminate()
                server.start()
        assert session.resumptions >= 2
    assert ids == list(range(60))


def test_a_single_frame_resumes(server, client):
    with client.session(SHEET, CAMERA) as session:
        server.kill()
        server.start()
        assert session.process(matches(0)).found
        assert session.resumptions >= 1


def test_results_do_not_wait_for_the_source_and_survive_expiry(start_server):
    server = start_server("--idle-timeout", 1)
    camera = queue.Queue()
    with lamina.Client(server.address) as client, client.session(SHEET, CAMERA) as session:
        results = session.stream(iter(camera.get, None), live=True)
        deadline = time.monotonic() + 60
        for frame in itertools.count():
            camera.put(matches(frame))
            assert error_mm(next(results), frame) < 2
            if session.resumptions > 0:
                break
            assert time.monotonic() < deadline
            time.sleep(2.5)
        camera.put(None)
        assert list(results) == []


def test_a_stream_reads_only_a_little_ahead_and_can_be_left(client):
    drawn = itertools.count()
    with client.session(SHEET, CAMERA) as session:
        results = session.stream((matches(0) for _ in drawn), max_in_flight=3)
        assert len(list(itertools.islice(results, 5))) == 5
        results.close()
        assert next(drawn) <= 8
        assert [result.found for result in session.stream([matches(1)])] == [True]
    with pytest.raises(ValueError, match="closed"):
        session.process(matches(0))


def test_a_slow_reader_of_a_live_stream_gets_drops_and_the_newest_mesh(server, client):
    camera = queue.Queue()

    def processed():
        return server.metric("lamina_frame_latency_seconds_count")

    with client.session(SHEET, CAMERA) as session:
        results = session.stream(iter(camera.get, None), live=True, max_in_flight=2)
        camera.put(matches(0))
        assert next(results).found
        # The reader is away for more frames than may be in flight.
        for frame in range(1, 7):
            camera.put(lamina.Frame(matches(frame), timestamp=frame / 30))
            eventually(lambda: processed() == frame + 1)
        time.sleep(0.5)
        camera.put(None)
        *missed, newest = results
    assert [(result.id, result.timestamp, result.status) for result in missed] == [
        (frame, frame / 30, lamina.Status.DROPPED) for frame in range(1, 6)]
    assert error_mm(newest, 6) < 2


def test_closing_a_session_frees_its_place(start_server):
    with lamina.Client(start_server("--max-sessions", 1).address) as client:
        with client.session(SHEET, CAMERA):
            with pytest.raises(lamina.LaminaError, match="RESOURCE_EXHAUSTED"):
                client.session(SHEET, CAMERA)
        client.session(SHEET, CAMERA).close()


def test_resuming_gives_up(server):
    with lamina.Client(server.address, resume_timeout=0.2) as client:
        with client.session(SHEET, CAMERA) as session:
            server.kill()
            with pytest.raises(lamina.LaminaError, match="UNAVAILABLE"):
                list(session.stream([matches(0)]))


def test_mutual_tls_and_token(start_server, tmp_path):
    cert, key, tokens = (tmp_path / name for name in ("cert.pem", "key.pem", "tokens"))
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=lamina.test", "-addext", "subjectAltName=DNS:lamina.test",
         "-out", cert, "-keyout", key], check=True, capture_output=True)
    tokens.write_text("0123456789abcdef0123456789abcdef\n")
    server = start_server("--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert,
                          "--token-file", tokens)
    good = {"tls_ca": cert, "tls_cert": cert, "tls_key": key, "tls_server_name": "lamina.test",
            "token": tokens.read_text()}

    def found(**change):
        with lamina.Client(server.address, **good | change) as client:
            with client.session(SHEET, CAMERA) as session:
                return [result.found for result in session.stream([matches(0)])]

    assert found() == [True]
    with pytest.raises(lamina.LaminaError, match="UNAUTHENTICATED"):
        found(token="wrong")
    with pytest.raises(lamina.LaminaError, match="UNAVAILABLE.*ask for a client certificate"):
        found(tls_cert=None, tls_key=None, connect_timeout=0.2)
    subprocess.run(["openssl", "ecparam", "-name", "P-256", "-genkey", "-out", tmp_path / "other"],
                   check=True, capture_output=True)
    with pytest.raises(ValueError, match="other' is not the key of the certificate"):
        found(tls_key=tmp_path / "other")
