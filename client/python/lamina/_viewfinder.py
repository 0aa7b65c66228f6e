"""Sends no more of a frame than the server will look at."""

import io
import math
from collections import deque
from typing import Any

from PIL import Image  # type: ignore[import]

from ._messages import message_class
from ._result import Status

# The quality moves within its bounds to keep a region at this size.
_REGION_BYTES = 60_000
_LOWEST_QUALITY, _HIGHEST_QUALITY = 40, 92
_LEAST_BYTES_TO_CROP = 140_000
_LONGEST_SIDE_OF_LIVE_VIEW = 1000  # The server detects the surface at no more than this.
_MOST_REDUCTION = 64
_SIGHTINGS = 4  # The region's motion is measured over this many results.
_MOST_FRAMES_AHEAD = 12  # However far ahead a frame is, the motion is not expected to last longer.
# The motion may turn, so each side also moves out at this share of the highest recent speed.
_TURNING = 0.6
# A surface that has outrun its region gets so much room again, and loses it slowly.
_WARINESS_KEPT_EACH_FRAME = 0.995
_SPEED_KEPT_EACH_FRAME = 0.99
_LEAST_SPEED, _MOST_SPEED = 0.004, 0.05  # As a share of the region's size in a frame.
# lamina.v1.ImageFormat, as Pillow's mode and raw mode.
_RAW_MODES = {2: ("L", "L"), 3: ("RGB", "RGB"), 4: ("RGB", "BGR")}

Box = tuple[int, int, int, int]


def suits(frame: Any) -> bool:
    """Whether the frame has an image that is large enough to gain by being cropped."""
    return frame.HasField("image") and bool(frame.image.ByteSize() >= _LEAST_BYTES_TO_CROP)


def _spans(region: Any) -> list[tuple[int, int]]:
    return [(region.x, region.x + region.width), (region.y, region.y + region.height)]


class Viewfinder:
    """Follows the regions that one stream's results ask for. Frames go by their place in it."""

    def __init__(self, live: bool) -> None:
        self._live = live
        self._seen: deque[tuple[int, Any]] = deque(maxlen=_SIGHTINGS)
        self._speeds = [0.0, 0.0]  # Across and down, in pixels a frame.
        self._wariness = 0.0  # From 0 to 1.
        self._quality = 85

    def see(self, result: Any, place: int) -> None:
        if result.HasField("next_region"):
            self._wariness *= _WARINESS_KEPT_EACH_FRAME
            self._seen.append((place, result.next_region))
            self._measure_speeds()
        elif result.status != Status.DROPPED.value:
            self.forget()

    def forget(self) -> None:
        self._seen.clear()

    def outrun(self) -> None:
        """A region did not suffice."""
        self.forget()
        self._wariness = 1.0

    def shoot(self, frame: Any, place: int) -> Any:
        """The frame cropped, reduced and compressed, or its whole view if no region is known.

        An image that cannot be read is left as it is, for the server to judge.
        """
        in_full = not self._seen and not self._live
        if in_full and frame.image.format not in _RAW_MODES:
            return frame
        file = io.BytesIO()
        try:
            size, box, reduction, pixels = self._cut(frame.image, place)
            pixels.save(file, "JPEG", quality=_HIGHEST_QUALITY if in_full else self._quality)
        except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
            return frame

        shot = message_class("Frame")(id=frame.id)
        if frame.HasField("timestamp_seconds"):
            shot.timestamp_seconds = frame.timestamp_seconds
        shot.outputs.CopyFrom(frame.outputs)
        shot.image.data = file.getvalue()
        if not in_full:
            shot.part.x, shot.part.y, shot.part.reduction = box[0], box[1], reduction
            shot.part.whole_width, shot.part.whole_height = size
            quality = self._quality + round(15 * math.log2(_REGION_BYTES / file.tell()))
            self._quality = min(max(quality, _LOWEST_QUALITY), _HIGHEST_QUALITY)
        return shot

    def _measure_speeds(self) -> None:
        (first_place, first), (last_place, last) = self._seen[0], self._seen[-1]
        for axis, ((start, end), earlier) in enumerate(zip(_spans(last), _spans(first))):
            step = max(abs(start - earlier[0]), abs(end - earlier[1]))
            speed = max(step / max(1, last_place - first_place), _LEAST_SPEED * (end - start),
                        _SPEED_KEPT_EACH_FRAME * self._speeds[axis])
            self._speeds[axis] = min(speed, _MOST_SPEED * (end - start))

    def _cut(self, image: Any, place: int) -> tuple[tuple[int, int], Box, int, Any]:
        if image.format in _RAW_MODES:
            size = (image.width, image.height)
            box, reduction = self._region_for(place, *size)
            mode, raw_mode = _RAW_MODES[image.format]
            stride = image.width * len(mode)
            rows = image.data[box[1] * stride:box[3] * stride]
            band = Image.frombytes(mode, (image.width, box[3] - box[1]), rows, "raw", raw_mode)
            pixels = band.crop((box[0], 0, box[2], band.height))
        else:
            whole = Image.open(io.BytesIO(image.data), formats=["JPEG", "PNG"])
            if whole.mode.startswith("I"):
                raise ValueError("Pillow would clip 16 bits to 8")
            size = whole.size
            box, reduction = self._region_for(place, *size)
            whole.draft("L", size)
            pixels = whole.crop(box)
        if 0 in pixels.size:
            raise ValueError("the region is empty")
        return size, box, reduction, pixels.convert("L").reduce(reduction)

    def _region_for(self, place: int, width: int, height: int) -> tuple[Box, int]:
        if not self._seen:
            reduction = math.ceil(max(width, height) / _LONGEST_SIDE_OF_LIVE_VIEW)
            reduction = min(reduction, _MOST_REDUCTION) if self._live else 1
            return (0, 0, width - width % reduction, height - height % reduction), reduction
        (first_place, first), (last_place, last) = self._seen[0], self._seen[-1]
        ahead = min(_MOST_FRAMES_AHEAD, place - last_place)
        steps = ahead / max(1, last_place - first_place)
        reduction = min(max(last.reduction, 1), _MOST_REDUCTION)

        def stretch(axis: int, whole: int) -> list[int]:
            """A span's ends, moved out to where they are heading, in whole blocks."""
            (start, end), earlier = _spans(last)[axis], _spans(first)[axis]
            margin = _TURNING * (1 + self._wariness) * ahead * self._speeds[axis]
            low = math.floor((start + min(0, steps * (start - earlier[0])) - margin) / reduction)
            high = math.ceil((end + max(0, steps * (end - earlier[1])) + margin) / reduction)
            return [reduction * min(max(block, 0), whole // reduction) for block in (low, high)]

        (left, right), (top, bottom) = stretch(0, width), stretch(1, height)
        return (left, top, right, bottom), reduction
