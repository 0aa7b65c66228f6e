"""The lamina.v1 messages, and arrays into their fields.

The classes are made from descriptors, which, unlike generated code, suit every version of protobuf.
"""

from functools import cache
from importlib import resources
from typing import Any, Mapping

import numpy as np
from google.protobuf import (  # type: ignore[import]
    descriptor_pb2, descriptor_pool, json_format, message_factory,
)
from numpy.typing import ArrayLike, NDArray

from ._orientation import upright

# The bytes of a JPEG or PNG file, or uint8 pixels of shape (height, width) or (height, width, 3).
Image = bytes | NDArray[np.uint8]

_POOL = descriptor_pool.DescriptorPool()
_DESCRIPTORS = (resources.files(__package__) / "api.binpb").read_bytes()
for _file in descriptor_pb2.FileDescriptorSet.FromString(_DESCRIPTORS).file:
    _POOL.Add(_file)


@cache
def message_class(name: str) -> Any:
    descriptor = _POOL.FindMessageTypeByName(f"lamina.v1.{name}")
    factory: Any = message_factory
    if hasattr(factory, "GetMessageClass"):
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_POOL).GetPrototype(descriptor)


def checked(name: str, values: ArrayLike, *shape: int | None, whole: bool = False) -> NDArray[Any]:
    """`values` as an array of `shape`, in which None stands for any length."""
    array = np.asarray(values, dtype=np.float64)
    if array.size == 0 and shape[0] in (None, 0):
        array = array.reshape([length or 0 for length in shape])
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape)):
        wanted = ", ".join("n" if length is None else str(length) for length in shape)
        raise ValueError(f"{name} has shape {array.shape}, but must have shape ({wanted})")
    if not whole:
        return array
    if not np.all((array == np.round(array)) & (np.abs(array) < 2**31)):
        raise ValueError(f"{name} must hold whole numbers that fit 32 bits")
    return array.astype(np.int32)


def fill_array(field: Any, array: NDArray[Any]) -> None:
    field.extend(array.ravel().tolist())


def fill_options(message: Any, options: Mapping[str, Any]) -> None:
    try:
        json_format.ParseDict(_plain(options), message)
    except json_format.ParseError as error:
        raise ValueError(str(error)) from None


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value


def fill_image(message: Any, image: Image, bgr: bool) -> None:
    if isinstance(image, (bytes, bytearray, memoryview)):
        if (turned := upright(bytes(image))) is None:
            message.data = bytes(image)
            return
        image = turned
    if not isinstance(image, np.ndarray):
        raise TypeError(f"an image is a file's bytes or an array, not {type(image).__name__}")
    if image.dtype != np.uint8 or image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,), (4,)):
        raise ValueError(f"the image is {image.dtype} of shape {image.shape}, but must be uint8 "
                         "of shape (height, width) or (height, width, 3)")
    pixels = np.atleast_3d(image)[:, :, :3]
    layout = "GREY8" if pixels.shape[2] == 1 else "BGR8" if bgr else "RGB8"
    fill_options(message, {"format": f"IMAGE_FORMAT_{layout}"})
    message.height, message.width = image.shape[:2]
    message.data = pixels.tobytes()
