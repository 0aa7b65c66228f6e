"""Client for Lamina, which recovers the 3D shape of a deforming surface from one camera."""

from ._client import Client
from ._errors import LaminaError
from ._estimate import CameraEstimate, FocalDoubt, Handedness
from ._frame import Frame, Matches
from ._result import Result, Status, Visibility
from ._session import Session
from ._surface import Camera, Surface

__all__ = [
    "Camera", "CameraEstimate", "Client", "FocalDoubt", "Frame", "Handedness", "LaminaError",
    "Matches", "Result", "Session", "Status", "Surface", "Visibility",
]
