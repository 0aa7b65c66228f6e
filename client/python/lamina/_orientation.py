"""Turns a JPEG as its EXIF says, which the server does not."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps  # type: ignore[import]

_ORIENTATION = 0x0112


def upright(file: bytes) -> NDArray[np.uint8] | None:
    """The grey pixels, turned. None if the file can go as it is, or the server must judge it."""
    if not file.startswith(b"\xff\xd8"):
        return None
    try:
        with Image.open(io.BytesIO(file), formats=["JPEG"]) as image:
            if image.getexif().get(_ORIENTATION) not in range(2, 9):
                return None
            image.draft("L", image.size)
            return np.asarray(ImageOps.exif_transpose(image).convert("L"))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None
