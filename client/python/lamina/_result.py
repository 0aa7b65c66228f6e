"""The answer to one frame."""

import enum
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._estimate import CameraEstimate, read_estimate
from ._messages import message_class


class Status(enum.Enum):
    """lamina.v1.FrameStatus."""

    TRACKED = 1
    DETECTED = 2
    NOT_FOUND = 3
    DROPPED = 4
    INVALID = 5


class Visibility(enum.IntEnum):
    """lamina.v1.Visibility. An array compares with it: `result.visibility == Visibility.SEEN`."""

    SEEN = 1  # The image confirms the surface around the vertex.
    HIDDEN = 2  # Turned away, behind the surface itself, or outside the image.
    GUESSED = 3  # In view by the shape, but blank or covered.


@dataclass(frozen=True, eq=False)
class Result:
    """An array has no rows if the surface was not found, or if it was not among the `outputs`."""

    id: int
    timestamp: float | None
    status: Status
    reason: str  # Why the frame was not found, dropped or invalid.
    vertices: NDArray[np.float32]  # (n, 3), in the surface's order and unit, in the camera frame.
    inlier_count: int
    reprojection_px: float
    contact_vertices: NDArray[np.int32]
    seconds: dict[str, float]  # The server's time, by stage.
    normals: NDArray[np.float32]
    control_vertices: NDArray[np.float32]
    inlier_mask: NDArray[np.bool_]
    uncertainty: NDArray[np.float32]
    seen_share: float | None = None  # Of the area. None without a mesh, or from an old server.
    depth_unknown: bool = False  # It could as well be nearer and smaller, or further and larger.
    visibility: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    camera_estimate: CameraEstimate | None = None  # None if dropped, invalid or from an old server.

    @property
    def found(self) -> bool:
        return self.status in (Status.TRACKED, Status.DETECTED)


def dropped_result(message: Any, reason: str) -> Any:
    """A FrameResult in place of a Frame's, or of another."""
    dropped = message_class("FrameResult")(
        id=message.id, status=Status.DROPPED.value, reason=reason)
    if message.HasField("timestamp_seconds"):
        dropped.timestamp_seconds = message.timestamp_seconds
    return dropped


def read_result(message: Any) -> Result:
    def array(values: Any, kind: type = np.float32) -> NDArray[Any]:
        return np.fromiter(values, kind, len(values))

    stages = message.seconds
    return Result(
        id=message.id,
        timestamp=message.timestamp_seconds if message.HasField("timestamp_seconds") else None,
        status=Status(message.status),
        reason=message.reason,
        vertices=array(message.vertices).reshape(-1, 3),
        inlier_count=message.inlier_count,
        reprojection_px=message.reprojection_px,
        contact_vertices=array(message.contact_vertices, np.int32),
        seconds={stage.name: getattr(stages, stage.name) for stage in stages.DESCRIPTOR.fields},
        normals=array(message.normals).reshape(-1, 3),
        control_vertices=array(message.control_vertices).reshape(-1, 3),
        inlier_mask=array(message.inlier_mask, np.bool_),
        uncertainty=array(message.uncertainty),
        seen_share=message.seen_share if message.HasField("seen_share") else None,
        depth_unknown=message.depth_unknown,
        visibility=array(message.visibility, np.uint8),
        camera_estimate=(read_estimate(message.camera_estimate)
                         if message.HasField("camera_estimate") else None),
    )
