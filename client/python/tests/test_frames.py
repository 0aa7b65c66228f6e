import dataclasses
import io
import warnings

import numpy as np
import pytest
from PIL import Image

import lamina
from flat_scene import CAMERA, PICTURE, SHEET, error_mm, image, matches, offset, project
from lamina._messages import message_class
from lamina._result import read_result


def test_every_layout_of_an_image_gives_the_shape(client):
    grey = (image(4) @ [0.299, 0.587, 0.114]).astype(np.uint8)
    frames = [
        image(0),
        lamina.Frame(image(1)[:, :, ::-1], bgr=True, id=77, timestamp=0.25),
        np.asfortranarray(image(2)),
        np.dstack([image(3), grey]),
        grey,
    ]
    with client.session(SHEET, CAMERA) as session:
        results = list(session.stream(frames))
    assert [result.id for result in results] == [0, 77, 2, 3, 4]
    assert [result.timestamp for result in results] == [None, 0.25, None, None, None]
    assert results[0].status is lamina.Status.DETECTED
    assert results[4].status is lamina.Status.TRACKED
    assert max(error_mm(result, frame) for frame, result in enumerate(results)) < 4


@pytest.mark.parametrize("orientation, stored", [
    (2, np.fliplr), (3, lambda pixels: np.rot90(pixels, 2)), (6, np.rot90)])
def test_a_jpeg_is_turned_as_its_exif_says(client, orientation, stored):
    def jpeg(pixels):
        exif, file = Image.Exif(), io.BytesIO()
        exif[0x0112] = orientation
        Image.fromarray(stored(pixels)).save(file, "JPEG", quality=95, exif=exif)
        return file.getvalue()

    with client.session(SHEET, CAMERA) as session:
        assert error_mm(session.process(jpeg(image(0))), 0) < 4
    with client.session(lamina.Surface.sheet(297, 210, jpeg(PICTURE)), CAMERA) as session:
        assert error_mm(session.process(image(0)), 0) < 4


def test_timestamps_that_are_not_in_seconds_get_a_warning_if_they_undo_smoothing(client):
    def play(step, smoothing):
        with client.session(SHEET, CAMERA, {"tracking": {"smoothing": smoothing}}) as session:
            list(session.stream(lamina.Frame(matches(i), timestamp=i * step) for i in range(4)))

    for step in (33.3, 33.3e6):
        with pytest.warns(RuntimeWarning, match="must be in seconds"):
            play(step, 0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        play(1 / 30, 0.5)
        play(33.3, 0)


def test_a_posed_photo_from_another_camera_serves_as_the_appearance(client):
    pose = np.eye(4)
    pose[:3, 3] = offset(0)
    cropped = lamina.Camera.from_matrix([[528, 0, 269.5], [0, 528, 239.5], [0, 0, 1]])
    surface = lamina.Surface(SHEET.vertices, SHEET.faces, photo=image(0)[:, 50:],
                             photo_camera=cropped, photo_pose=pose, detector="orb")
    with client.session(surface, CAMERA) as session:
        assert error_mm(session.process(image(30)), 30) < 4


def test_every_way_to_name_a_point_gives_the_shape(client):
    facets = np.arange(len(SHEET.faces))
    weights = np.tile([0.2, 0.3, 0.5], (len(facets), 1))
    points = np.einsum("fk,fkx->fx", weights, SHEET.vertices[SHEET.faces])
    pixels = project(points, 0)
    pixels[5] += 80
    with client.session(SHEET, CAMERA, {"tracking": {"independent": True}}) as session:
        for names in ({"facets": facets, "barycentric": weights}, {"rest_points": points},
                      {"template_pixels": points[:, :2] - 0.5}):
            result = session.process(lamina.Matches(pixels, **names), outputs=["inlier_mask"])
            assert error_mm(result, 0) < 2
            assert list(np.flatnonzero(~result.inlier_mask)) == [5]


def test_optional_outputs_come_only_on_request(client):
    surface = dataclasses.replace(SHEET, model={"control_count": np.int64(20)})
    with client.session(surface, CAMERA) as session:
        assert session.process(matches(0)).normals.shape == (0, 3)
        result = session.process(matches(0), outputs=["normals", "control_vertices", "uncertainty"])
    assert session.planar and len(session.control_vertices) == 20
    np.testing.assert_allclose(result.control_vertices, result.vertices[session.control_vertices])
    np.testing.assert_allclose(result.normals[:, 2], -1, atol=0.01)
    assert result.uncertainty.shape == (99,)
    assert result.seconds["total"] >= result.seconds["solve"] > 0


def test_a_covered_part_is_guessed(client):
    covered = image(0)
    covered[:, 280:] = 90
    with client.session(SHEET, CAMERA) as session:
        whole = session.process(image(0))
        part = session.process(covered, outputs=["visibility"])
    assert whole.seen_share > 0.7 and not whole.depth_unknown and whole.visibility.shape == (0,)
    assert 0.3 < part.seen_share < 0.75
    grid = part.visibility.reshape(9, 11)
    assert np.all(grid[2:7, 2:5] == lamina.Visibility.SEEN)
    assert np.all(grid[:, 9:] == lamina.Visibility.GUESSED)


def test_an_old_servers_result_has_no_share_seen():
    message = message_class("FrameResult")(status=lamina.Status.TRACKED.value)
    assert read_result(message).seen_share is None
    message.seen_share = 0
    assert read_result(message).seen_share == 0


def test_the_result_of_a_scan_of_400000_vertices_arrives(client):
    scan = lamina.Surface.sheet(297, 210, columns=760, rows=530)
    with client.session(scan, CAMERA) as session:
        result = session.process(matches(0))
    assert result.vertices.shape == (402_800, 3)
    assert np.abs(result.vertices - scan.vertices - offset(0)).max() < 2


def test_a_bad_frame_is_answered_and_the_stream_goes_on(client):
    with client.session(SHEET, CAMERA) as session:
        junk, empty, good = session.stream([b"junk", lamina.Matches([]), matches(2)])
    assert junk.status is lamina.Status.INVALID and "JPEG" in junk.reason
    assert empty.status is lamina.Status.NOT_FOUND and empty.vertices.shape == (0, 3)
    assert good.found


@pytest.mark.parametrize("whole_frames", [False, True])
def test_a_camera_without_a_size_takes_that_of_the_first_image(client, whole_frames):
    frames = [image(0), image(1).repeat(2, 0).repeat(2, 1), image(2)]
    with client.session(SHEET, CAMERA) as session:
        first, larger, third = session.stream(frames, whole_frames=whole_frames)
    assert larger.status is lamina.Status.INVALID
    assert "1280x960" in larger.reason and "640x480" in larger.reason
    assert error_mm(first, 0) < 4 and error_mm(third, 2) < 4


def test_an_error_in_the_source_follows_the_results_before_it(client):
    with client.session(SHEET, CAMERA) as session:
        results = session.stream([matches(0), image(1).astype(float)])
        assert next(results).found
        with pytest.raises(ValueError, match="float64"):
            next(results)


@pytest.mark.parametrize("change, message", [
    ({"vertices": SHEET.vertices.T}, r"vertices has shape \(3, 99\)"),
    ({"faces": SHEET.faces + 0.5}, "whole numbers"),
    ({"faces": SHEET.faces + 1}, "from 0 to 98"),
    ({"uvs": None}, "needs uvs"),
    ({"photo": image(0)}, "not both"),
    ({"model": {"sigmaa": 1}}, "sigmaa"),
    ({"detector": "surf"}, "SURF"),
])
def test_a_malformed_surface_is_named(client, change, message):
    with pytest.raises(ValueError, match=message):
        client.session(dataclasses.replace(SHEET, **change), CAMERA)


def test_a_material_has_a_kind_or_stretches(client):
    paper = {"kind": "MATERIAL_KIND_PAPER"}
    with client.session(SHEET, CAMERA, {"solve": {"material": paper}}) as session:
        assert error_mm(session.process(matches(0)), 0) < 2
    with pytest.raises(lamina.LaminaError, match="solve.material.kind is paper"):
        client.session(SHEET, CAMERA, {"solve": {"material": {**paper, "stretchable": True}}})


def test_a_refusal_carries_the_servers_words(client):
    with pytest.raises(lamina.LaminaError, match="smoothing") as refusal:
        client.session(SHEET, CAMERA, {"tracking": {"smoothing": 7}})
    assert refusal.value.code == "INVALID_ARGUMENT"
