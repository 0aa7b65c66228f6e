"""An A4 sheet that faces the camera at one pixel a millimetre, and moves a pixel a frame."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]

import lamina

CAMERA = lamina.Camera(fx=528, fy=528, cx=319.5, cy=239.5)
_NOISE = np.random.default_rng(0).integers(0, 256, (35, 50, 3), dtype=np.uint8)
PICTURE = np.asarray(Image.fromarray(_NOISE).resize((297, 210), Image.Resampling.BICUBIC))
SHEET = lamina.Surface.sheet(297, 210, PICTURE)


def offset(frame: int) -> NDArray[Any]:
    return np.array([100 + frame - 320, 130 - 240, 528])


def error_mm(result: lamina.Result, frame: int) -> float:
    assert result.found, result.reason
    truth = np.asarray(SHEET.vertices) + offset(frame)
    return float(np.linalg.norm(result.vertices - truth, axis=1).max())


def image(frame: int) -> NDArray[np.uint8]:
    pixels = np.full((480, 640, 3), 90, dtype=np.uint8)
    pixels[130:340, 100 + frame:397 + frame] = PICTURE
    return pixels


def project(rest_points: NDArray[Any], frame: int) -> NDArray[Any]:
    return np.asarray((rest_points + offset(frame))[:, :2] + [CAMERA.cx, CAMERA.cy])


def matches(frame: int) -> lamina.Matches:
    points = np.random.default_rng(frame).random((200, 3)) * [297, 210, 0]
    return lamina.Matches(project(points, frame), rest_points=points)
