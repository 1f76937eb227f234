"""A fog object as plain values, for the preview and for export."""

from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Object

from ...core.fog.field import Settings
from ...core.fog.volume import FogVolume
from ..blender.sockets import get_values
from . import hull, images
from .find import inputs_of, material_of, settings_node
from .nodes.inputs import input_name
from .settings import FogNoiseSettings

_SHORTEST = 1e-6


class Shape(NamedTuple):
    """The parts that are slow to read and seldom change."""

    corners: np.ndarray
    base: np.ndarray


def read_shape(fog: Object) -> Shape:
    return Shape(hull.local_corners(fog), images.read_heights(images.ground_map(material_of(fog))))


def read_volume(fog: Object, depsgraph: Depsgraph, shape: Shape | None = None) -> FogVolume:
    """The fog on the current frame."""
    inputs_of(fog)  # Refuses a fog that has lost its material.
    material, placed = material_of(fog), fog.evaluated_get(depsgraph)
    corners, base = shape or read_shape(fog)
    inputs = settings_node(material.evaluated_get(depsgraph)).inputs
    values = get_values(inputs, *map(input_name, Settings._fields))
    settings = Settings(*(value if isinstance(value, float) else np.array(value[:3]) for value in values))
    settings = settings._replace(  # Drivers and scripts can pass an input's limits.
        height=max(settings.height, _SHORTEST),
        noise_size=max(settings.noise_size, _SHORTEST),
        sun_direction=settings.sun_direction / max(np.linalg.norm(settings.sun_direction), _SHORTEST),
    )
    origin = np.array(placed.matrix_world.translation, float)
    recipe = images.recipe_of(FogNoiseSettings.of(material))
    return FogVolume(settings, recipe, origin, hull.to_footprint(placed, corners), base)
