"""What a session has learnt about its camera."""

import enum
from dataclasses import dataclass
from typing import Any

from ._surface import Camera, fill_camera


class Handedness(enum.Enum):
    """lamina.v1.Handedness."""

    AUTOMATIC = 1  # No image has confirmed one yet.
    DIRECT = 2
    MIRRORED_FRAMES = 3  # The camera and the meshes match the frames once those are mirrored back.
    MIRRORED_PICTURE = 4  # The meshes match the frames as they are.


class FocalDoubt(enum.Enum):
    """lamina.v1.FocalDoubt: why an estimated focal length is in doubt by more than 5%."""

    NONE = 1
    TOO_FEW_VIEWS = 2
    FACES_CAMERA = 3
    LITTLE_PERSPECTIVE = 4
    STRETCHES = 5


@dataclass(frozen=True, eq=False)
class CameraEstimate:
    """lamina.v1.CameraEstimate."""

    camera: Camera  # In whose frame the mesh is: the session's own if that is a calibration.
    focal_deviation_px: float  # 0 for a calibration.
    focal_doubt: FocalDoubt
    readout_seconds: tuple[float, ...]  # Across the image, and down it.
    handedness: Handedness
    zoomed: bool
    fitting_focal_px: float | None  # If the frames clearly contradict a calibration.
    fitting_aspect: float | None  # If the surface is clearly longer than its template,
    aspect_direction: tuple[float, ...]  # along this direction.


def read_estimate(message: Any) -> CameraEstimate:
    camera = message.camera
    fisheye = camera.DESCRIPTOR.fields_by_name["lens"].enum_type.values_by_name[
        "LENS_MODEL_FISHEYE"].number
    return CameraEstimate(
        camera=Camera(camera.fx, camera.fy, camera.cx, camera.cy, camera.width, camera.height,
                      camera.skew, tuple(camera.distortion), camera.lens == fisheye),
        focal_deviation_px=message.focal_deviation_px,
        focal_doubt=FocalDoubt(message.focal_doubt),
        readout_seconds=tuple(message.readout_seconds),
        handedness=Handedness(message.handedness),
        zoomed=message.zoomed,
        fitting_focal_px=message.fitting_focal_px or None,
        fitting_aspect=message.fitting_aspect or None,
        aspect_direction=tuple(message.aspect_direction),
    )


def fill_estimate(message: Any, estimate: CameraEstimate) -> None:
    """The parts that a session starts from."""
    fill_camera(message.camera, estimate.camera)
    message.focal_deviation_px = estimate.focal_deviation_px
    message.readout_seconds.extend(estimate.readout_seconds)
    message.handedness = estimate.handedness.value
    message.zoomed = estimate.zoomed
