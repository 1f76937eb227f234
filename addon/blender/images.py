"""Images as arrays."""

from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError


def read_pixels(image: bpy.types.Image) -> np.ndarray:
    """(height, width, 4) values as the image stores them."""
    width, height = image.size[:]
    if not width * height:
        raise HeadlandError(f"The image '{image.name}' cannot be read; check its file.")
    pixels = np.empty((height, width, image.channels), np.float32)
    source: Any = image.pixels
    source.foreach_get(pixels.ravel())
    return (
        pixels if image.channels == 4 else np.dstack([pixels[..., :3] * np.ones(3), np.ones((height, width))])
    )


def write_pixels(image: bpy.types.Image, pixels: np.ndarray) -> None:
    """Set every pixel from float32 RGBA values, bottom row first."""
    target: Any = image.pixels
    target.foreach_set(pixels.ravel())
