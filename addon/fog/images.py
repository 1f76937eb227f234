"""The two images that a fog's material reads. They are packed, so the .blend file needs nothing beside it."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Material, PropertyGroup, ShaderNodeTexImage

from ...core.fog import noise
from ...core.storage import exr
from ..blender.images import read_pixels
from ..blender.parts import is_kind, stamp
from .find import settings_node
from .nodes.material import GROUND_NODE, GROUND_SWITCH, NOISE_NODE

_IMAGE = "fog_image"


def recipe_of(settings: PropertyGroup) -> noise.Recipe:
    return noise.Recipe(*(getattr(settings, name) for name in noise.Recipe._fields))


def renew_noise(settings: PropertyGroup) -> None:
    """Bake the noise tile from a material's noise settings."""
    material: Any = settings.id_data
    if settings_node(material):
        tile = noise.tile(recipe_of(settings)).astype(np.float16)
        _replace(material, NOISE_NODE, _packed("Fog Noise", tile))


def set_ground_map(material: Material, heights: np.ndarray | None) -> None:
    image = None if heights is None else _packed("Fog Ground", np.repeat(heights[..., None], 3, axis=2))
    _replace(material, GROUND_NODE, image)
    switch: Any = settings_node(material).node_tree.nodes[GROUND_SWITCH].outputs[0]
    switch.default_value = float(bool(image))


def ground_map(material: Material) -> Image | None:
    """The image of the heights of the fog's base, or None for level fog."""
    node: Any = settings_node(material).node_tree.nodes.get(GROUND_NODE)
    return node.image if node else None


def read_heights(image: Image) -> np.ndarray:
    """A ground map as (rows, columns) heights in Blender units. Without a map they are zero."""
    if image is None:
        return np.zeros((2, 2), np.float32)
    return read_pixels(image)[..., 0].astype(np.float32)


def _packed(name: str, pixels: np.ndarray) -> Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "image.exr"
        exr.write(path, pixels, compress=True)
        encoded = path.read_bytes()
    image: Any = bpy.data.images.new(name, 1, 1, is_data=True)
    image.filepath_raw = f"//textures/{image.name}.exr"  # Unpacking writes here, so each needs its own.
    image.pack(data=encoded, data_len=len(encoded))
    image.source, image.use_half_precision = "FILE", False
    stamp(image, _IMAGE)
    return image


def _replace(material: Material, node_name: str, image: Image) -> None:
    """Give the named image nodes a new image. None is edited, because undo does not restore pixels."""
    node = settings_node(material)
    if node.node_tree.users > 1 or node.node_tree.library:  # The material is a copy of another.
        node.node_tree = node.node_tree.copy()
    textures = (each for each in node.node_tree.nodes if isinstance(each, ShaderNodeTexImage))
    readers = [each for each in textures if each.label == node_name]
    previous = {reader.image for reader in readers}
    for reader in readers:
        reader.image = image
    for each in previous:
        if is_kind(each, _IMAGE) and not each.users:
            bpy.data.images.remove(each)
