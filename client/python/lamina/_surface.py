"""What a session is made from."""

from dataclasses import dataclass, field
from typing import Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._messages import Image, checked, fill_array, fill_image, fill_options


@dataclass(frozen=True, eq=False)
class Camera:
    """A calibration as OpenCV gives it. Pixel (0, 0) is the centre of the top-left pixel."""

    fx: float
    fy: float
    cx: float
    cy: float
    width: int = 0  # With both 0, the first image sets them.
    height: int = 0
    skew: float = 0
    distortion: ArrayLike = ()
    fisheye: bool = False

    @staticmethod
    def unknown(width: int = 0, height: int = 0) -> "Camera":
        """One whose focal length the session estimates. Matches need the size."""
        return Camera(0, 0, 0, 0, width, height)

    @staticmethod
    def from_matrix(matrix: ArrayLike, distortion: ArrayLike = (), *, width: int = 0,
                    height: int = 0, fisheye: bool = False) -> "Camera":
        (fx, skew, cx), (_, fy, cy), _ = checked("matrix", matrix, 3, 3).tolist()
        return Camera(fx, fy, cx, cy, width, height, skew, distortion, fisheye)


@dataclass(frozen=True, eq=False)
class Surface:
    """The rest shape, in any unit. To track it in images, give it a texture or a photo."""

    vertices: ArrayLike  # (n, 3)
    faces: ArrayLike  # (m, 3), from 0
    texture: Image | None = None
    uvs: ArrayLike | None = None  # (n, 2), or (m, 3, 2) for seams; v points up, as in OBJ.
    photo: Image | None = None
    photo_camera: Camera | None = None  # None means the session's camera.
    photo_pose: ArrayLike | None = None  # (4, 4), from the mesh to that camera's frame.
    bgr: bool = False  # The channel order of the texture or photo, if it is an array.
    detector: Literal["automatic", "ferns", "orb", "sift"] = "automatic"
    model: Mapping[str, Any] = field(default_factory=dict)  # lamina.v1.ModelOptions

    @staticmethod
    def sheet(width: float, height: float, texture: Image | None = None, *, columns: int = 11,
              rows: int = 9, bgr: bool = False) -> "Surface":
        """A flat grid from (0, 0, 0) at the texture's top-left corner, row by row."""
        if min(columns, rows) < 2:
            raise ValueError(f"the grid is {columns} by {rows}, but must be at least 2 by 2")
        down, across = np.divmod(np.arange(rows * columns), columns)
        x, y = across / (columns - 1), down / (rows - 1)
        cells = np.flatnonzero((x < 1) & (y < 1))
        faces = cells[:, None] + np.array([0, columns, 1, 1, columns, columns + 1])
        return Surface(np.column_stack([x * width, y * height, 0 * x]), faces.reshape(-1, 3),
                       texture, np.column_stack([x, 1 - y]), bgr=bgr)


def fill_camera(message: Any, camera: Camera) -> None:
    for name in ("fx", "fy", "cx", "cy", "width", "height", "skew"):
        setattr(message, name, getattr(camera, name))
    fill_array(message.distortion, np.asarray(camera.distortion, dtype=np.float64))
    if camera.fisheye:
        fill_options(message, {"lens": "LENS_MODEL_FISHEYE"})


def fill_surface(message: Any, surface: Surface) -> None:
    vertices = checked("vertices", surface.vertices, None, 3)
    faces = checked("faces", surface.faces, None, 3, whole=True)
    if np.any((faces < 0) | (faces >= len(vertices))):
        raise ValueError(f"faces must name vertices from 0 to {len(vertices) - 1}")
    fill_array(message.mesh.vertices, vertices)
    fill_array(message.mesh.faces, faces)
    detector = f"DETECTOR_KIND_{surface.detector.upper()}"
    fill_options(message, {"detector": detector, "model": surface.model})

    if surface.texture is not None and surface.photo is not None:
        raise ValueError("a surface has a texture or a photo, not both")
    if surface.texture is not None:
        if surface.uvs is None:
            raise ValueError("a texture needs uvs")
        if np.ndim(surface.uvs) == 3:
            corner_uvs = checked("uvs", surface.uvs, len(faces), 3, 2)
        else:
            corner_uvs = checked("uvs", surface.uvs, len(vertices), 2)[faces]
        fill_image(message.appearance.image, surface.texture, surface.bgr)
        fill_array(message.appearance.texture.corner_uvs, corner_uvs)
    if surface.photo is not None:
        fill_image(message.appearance.image, surface.photo, surface.bgr)
        mapping = message.appearance.photo
        mapping.SetInParent()
        if surface.photo_camera is not None:
            fill_camera(mapping.camera, surface.photo_camera)
        if surface.photo_pose is not None:
            pose = checked("photo_pose", surface.photo_pose, 4, 4)
            fill_array(mapping.camera_from_template.rotation, pose[:3, :3])
            fill_array(mapping.camera_from_template.translation, pose[:3, 3])
