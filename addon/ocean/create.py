"""Making an ocean."""

import math

import numpy as np
from bpy.types import Context, Object

from ...core.errors import HeadlandError, require_memory
from ..blender import meshes, modifiers
from ..blender.parts import add_object, kind_of, stamp
from ..scene.units import metres_per_unit
from . import find
from .nodes import material
from .nodes.horizon import horizon_group
from .nodes.surface import surface_group
from .water import local_corners

_BYTES_A_VERTEX = 400  # The mesh, its evaluated copy and their attributes.
_DETAIL_SHARE = 0.25  # Of the grid's size.
HORIZON_METRES = 20_000.0


def add_water(context: Context, size: float, resolution: int) -> Object:
    """A still, square grid at the 3D cursor. `size` is in metres."""
    if not math.isfinite(size):
        raise HeadlandError("The ocean's size is not a finite number; give it in metres.")
    require_memory(
        resolution**2 * _BYTES_A_VERTEX, f"An ocean of {resolution}² vertices", "lower the resolution"
    )
    half = 0.5 * size / metres_per_unit(context.scene)
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-half, half, resolution)] * 2))
    mesh = meshes.new_mesh("Ocean", np.column_stack([x, y, 0 * x]), meshes.grid_faces(resolution, resolution))
    ocean = add_object(context, "Ocean", mesh, find.OCEAN)
    ocean.location = context.scene.cursor.location
    make_ocean(context, ocean)
    return ocean


def make_ocean(context: Context, obj: Object) -> None:
    """Give any mesh the modifier that boxes need, and the water's material if it has none."""
    if find.surface_of(obj):
        return
    metres = metres_per_unit(context.scene)
    group, spray = surface_group(), material.spray_material()
    if not obj.data.materials and not obj.data.library:
        obj.data.materials.append(material.water_material(metres))
    surface = modifiers.add_nodes_modifier(
        obj, "Ocean Surface", group, {"Unit Scale": metres, "Spray Material": spray}
    )
    lengths = ("Drop Size", "Noise Amplitude", "Noise Size")
    modifiers.set_inputs(surface, {name: modifiers.get_input(surface, name) / metres for name in lengths})
    if not kind_of(obj):
        stamp(obj, find.OCEAN)


def reach_horizon(context: Context, ocean: Object) -> None:
    metres = metres_per_unit(context.scene)
    inputs = {
        "Focus": context.scene.camera,
        "Detail Radius": _DETAIL_SHARE * float(np.ptp(local_corners(ocean), axis=0).max()),
        "Horizon Distance": HORIZON_METRES / metres,
    }
    modifiers.add_nodes_modifier(ocean, "Ocean Horizon", horizon_group(), inputs)
    ocean.modifiers.move(len(ocean.modifiers) - 1, 0)
