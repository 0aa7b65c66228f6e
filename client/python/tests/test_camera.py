import numpy as np

import flat_scene
import lamina

FOCAL = 700


def bent_matches(frame, count=300):
    random = np.random.default_rng(frame)
    points = random.random((count, 3)) * [297, 210, 0]
    angle = (points[:, 0] - 100 - 5 * frame) / 200
    seen = np.column_stack([200 * np.sin(angle), points[:, 1], -200 * np.cos(angle)])
    seen += [-40, -105, 750]
    pixels = FOCAL * seen[:, :2] / seen[:, 2:] + [319.5, 239.5]
    return lamina.Matches(pixels + random.normal(0, 0.3, pixels.shape), rest_points=points)


def test_an_open_focal_length_is_estimated_and_outlives_the_server(server, client):
    with client.session(flat_scene.SHEET, lamina.Camera.unknown(640, 480)) as session:
        *_, before = (r.camera_estimate for r in session.stream(map(bent_matches, range(12))))
        assert abs(before.camera.fx - FOCAL) < 0.02 * FOCAL
        assert before.focal_doubt == lamina.FocalDoubt.NONE
        server.kill()
        server.start()
        # So few matches would leave a new session in great doubt.
        after = session.process(bent_matches(12, count=25)).camera_estimate
        assert session.resumptions == 1
        assert abs(after.camera.fx - before.camera.fx) < before.focal_deviation_px
        assert after.focal_deviation_px < 1.01 * before.focal_deviation_px


def test_a_guess_is_changed_and_a_calibration_only_contradicted(client):
    def estimate(options):
        with client.session(flat_scene.SHEET, flat_scene.CAMERA, options) as session:
            return [*session.stream(map(bent_matches, range(6)))][-1].camera_estimate

    assert abs(estimate({"camera": {"focal_deviation": 0.3}}).camera.fx - FOCAL) < 0.03 * FOCAL
    calibrated = estimate({})
    assert calibrated.camera.fx == flat_scene.CAMERA.fx
    assert abs(calibrated.fitting_focal_px - FOCAL) < 0.03 * FOCAL


def test_images_need_no_camera_at_all_but_one_size(client):
    with client.session(flat_scene.SHEET) as session:
        result = session.process(flat_scene.image(0))
        assert result.found
        assert result.camera_estimate.focal_doubt == lamina.FocalDoubt.FACES_CAMERA
        assert result.camera_estimate.handedness == lamina.Handedness.DIRECT
        smaller = session.process(flat_scene.image(1)[:400])
        assert smaller.status == lamina.Status.INVALID
        assert "as the first frame was" in smaller.reason
