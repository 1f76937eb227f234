"""Setting a field's colours, from a preset or from a photo."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import HeadlandError
from ...core.grass.shading import palette
from ..blender import sockets
from ..blender.images import read_pixels
from . import find
from .species import COLOUR_INPUTS, Colour

_PALETTE_PIXELS = 500_000


def set_colours(field: Object, colours: Sequence[Colour], shares: dict[str, float]) -> None:
    """Does nothing to a material of the artist's own."""
    if node := find.shading_node(field):
        rgba = {name: (*colour, 1.0) for name, colour in zip(COLOUR_INPUTS, colours, strict=True)}
        sockets.set_values(node.inputs, {**rgba, **shares})
        find.setting(field, "Material").diffuse_color = (*colours[1], 1.0)


def take_palette(field: Object, photo: Path) -> None:
    """Colour a field like the grass in a photo."""
    if find.shading_node(field) is None:
        raise HeadlandError(
            f"'{field.name}' has a material of your own, without Grass Shading; colour it there."
        )
    try:
        image = bpy.data.images.load(str(photo))
    except RuntimeError:
        raise HeadlandError(f"The photo '{photo}' cannot be read; check its path.") from None
    try:
        pixels, is_linear = read_pixels(image).reshape(-1, 4), image.is_float
    finally:
        bpy.data.images.remove(image)
    pixels = pixels[:: max(len(pixels) // _PALETTE_PIXELS, 1)]
    colours = pixels[pixels[:, 3] > 0.5, :3]
    if not is_linear:  # Blender hands over bytes as they are stored, in sRGB.
        colours = np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
    try:
        found = palette.from_pixels(colours)
    except HeadlandError as error:
        raise HeadlandError(f"The photo '{photo.name}' gives no palette: {error}") from None
    set_colours(field, found.colours, {"Dry Blades": found.dry_share})
