"""Large frames go as the part that the server asks for."""

import io
import time

import numpy as np
import pytest
from PIL import Image

import lamina
from flat_scene import PICTURE, SHEET
from lamina._messages import message_class
from lamina._viewfinder import Viewfinder
from link import Link

# Three pixels a millimetre, at the depth of 528.
CAMERA = lamina.Camera(fx=1584, fy=1584, cx=959.5, cy=539.5, width=1920, height=1080)
LARGE = np.asarray(Image.fromarray(PICTURE).resize((891, 630), Image.Resampling.BICUBIC))
NOISE = np.random.default_rng(1).integers(88, 93, (1080, 1920, 3), dtype=np.uint8)


def view(left):
    pixels = NOISE.copy()
    if left is not None:
        pixels[200:830, left:left + 891] = LARGE
    return pixels


def error_mm(result, left):
    assert result.found, result.reason
    truth = SHEET.vertices + [(left - 960) / 3, (200 - 540) / 3, 528]
    return np.linalg.norm(result.vertices - truth, axis=1).max()


def as_jpeg(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=97)
    return file.getvalue()


@pytest.fixture
def link(server):
    with Link(server.address) as opened:
        yield opened


@pytest.fixture
def session(link):
    with lamina.Client(link.address, connect_timeout=60) as client:
        with client.session(SHEET, CAMERA) as opened:
            yield opened


@pytest.mark.parametrize("form", [
    lambda pixels: pixels, lambda pixels: lamina.Frame(pixels[:, :, ::-1], bgr=True),
    lambda pixels: np.asarray(Image.fromarray(pixels).convert("L")), as_jpeg])
def test_a_tracked_frame_takes_few_bytes(link, session, form):
    lefts = range(300, 340, 5)
    for result in session.stream((form(view(left)) for left in lefts), max_in_flight=1):
        assert error_mm(result, lefts[result.id]) < 4
        if result.id == 1:
            before = link.bytes
    assert link.bytes - before < 70_000 * (len(lefts) - 2)


def test_whole_frames_go_as_they_are(link, session):
    assert all(result.found for result in session.stream([view(300)] * 2, whole_frames=True))
    assert link.bytes > 2 * view(300).size


def test_a_lossless_stream_loses_nothing_when_the_surface_jumps_or_leaves(server, session):
    lefts = [50, 52, 54, 56, 1000, 1002, 1004, None, 500, 502]
    results = list(session.stream(map(view, lefts)))
    assert [result.id for result in results] == list(range(len(lefts)))
    for result, left in zip(results, lefts):
        assert result.status is lamina.Status.NOT_FOUND if left is None else \
            error_mm(result, left) < 4
    assert server.metric("lamina_frames_asked_again_total") > 0 and session.resumptions == 0


def test_a_surface_that_outran_its_region_gets_more_room_for_a_while():
    frame = message_class("Frame")(
        image={"format": "IMAGE_FORMAT_GREY8", "width": 3000, "height": 8, "data": bytes(24_000)})
    result = message_class("FrameResult")(next_region={"x": 1000, "width": 1000, "height": 8})
    viewfinder = Viewfinder(live=False)

    def margin_after(results):
        for place in range(results):
            viewfinder.see(result, place)
        return 1000 - viewfinder.shoot(frame, results + 7).part.x

    usual = margin_after(1)
    viewfinder.outrun()
    assert not viewfinder.shoot(frame, 1).HasField("part")
    assert margin_after(1) > 1.9 * usual > 0
    assert margin_after(1000) == usual


def test_a_live_stream_finds_the_surface_again_in_a_whole_view(session):
    lefts = [50, 52, 54, 1000, 1002, 1004]
    results = list(session.stream(map(view, lefts), live=True, max_in_flight=1))
    assert error_mm(results[2], 54) < 4 and error_mm(results[5], 1004) < 4


def test_a_live_stream_drops_what_the_link_cannot_carry(link, session):
    link.bytes_per_second = 100_000

    def camera():
        for _ in range(60):
            time.sleep(1 / 30)
            yield view(300)[:, :, 1]

    results = list(session.stream(camera(), live=True))
    assert [result.id for result in results] == list(range(60))
    assert sum("the link" in result.reason for result in results) > 10
    assert error_mm(results[-1], 300) < 4
