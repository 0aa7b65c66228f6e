"""One view of the surface."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Collection, Literal

from numpy.typing import ArrayLike

from ._messages import Image, checked, fill_array, fill_image, fill_options

Outputs = Collection[
    Literal["normals", "control_vertices", "inlier_mask", "uncertainty", "visibility"]]


@dataclass(frozen=True, eq=False)
class Matches:
    """Pixels of a frame, and the surface points seen there, named in one of three ways."""

    pixels: ArrayLike  # (n, 2)
    _: KW_ONLY
    facets: ArrayLike | None = None  # (n,), with `barycentric`
    barycentric: ArrayLike | None = None  # (n, 3)
    rest_points: ArrayLike | None = None  # (n, 3), on the rest shape
    template_pixels: ArrayLike | None = None  # (n, 2), in the texture or photo


@dataclass(frozen=True, eq=False)
class Frame:
    """An image or matches, with what a bare one cannot say."""

    content: Image | Matches
    _: KW_ONLY
    id: int | None = None  # None means the frame's place in its stream.
    timestamp: float | None = None  # In seconds, on any clock.
    bgr: bool = False  # The channel order of an array, as in OpenCV.


FrameLike = Frame | Matches | Image


def fill_frame(message: Any, frame: FrameLike, place: int, outputs: Outputs) -> None:
    if not isinstance(frame, Frame):
        frame = Frame(frame)
    message.id = place if frame.id is None else frame.id
    if frame.timestamp is not None:
        message.timestamp_seconds = frame.timestamp
    fill_options(message.outputs, dict.fromkeys(outputs, True))
    if isinstance(frame.content, Matches):
        _fill_matches(message.correspondences, frame.content)
    else:
        fill_image(message.image, frame.content, frame.bgr)


def _fill_matches(message: Any, matches: Matches) -> None:
    pixels = checked("pixels", matches.pixels, None, 2)
    fill_array(message.pixels, pixels)
    shapes: dict[str, list[int]] = {
        "facets": [], "barycentric": [3], "rest_points": [3], "template_pixels": [2]}
    for name, shape in shapes.items():
        if (values := getattr(matches, name)) is not None:
            array = checked(name, values, len(pixels), *shape, whole=name == "facets")
            fill_array(getattr(message, name), array)
