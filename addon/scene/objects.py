"""The scene's objects as a render sees them: evaluated, with their instances, in the world."""

from typing import Any

import numpy as np

from ..blender.meshes import Surface, local_surface, require_finite, transformed


def world_surface(obj: Any, depsgraph: Any) -> Surface:
    """An object's surface with its modifiers, as float64 world positions in Blender units."""
    evaluated = obj.evaluated_get(depsgraph)
    mesh = evaluated.to_mesh() if obj.type in {"MESH", "CURVE", "SURFACE", "FONT", "META"} else None
    if mesh is None:
        return Surface(np.empty((0, 3)), np.empty((0, 3), np.int32))
    try:
        positions, triangles = local_surface(mesh)
    finally:
        evaluated.to_mesh_clear()
    require_finite(positions, obj)
    return Surface(transformed(positions, evaluated.matrix_world), triangles)
