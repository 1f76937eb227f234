"""The scene's objects: their evaluated surfaces and bounds, their instances, and whether they move."""

from collections.abc import Collection, Iterator

import numpy as np
from bpy.types import ID, Depsgraph, DepsgraphObjectInstance, Object

from ..blender import versions
from ..blender.meshes import NO_SURFACE, Surface, local_surface, require_finite, transformed

SURFACE_TYPES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def evaluated_surface(evaluated: Object) -> Surface:
    """An evaluated object's surface in its own space. It is empty if the object has none."""
    mesh = evaluated.to_mesh() if evaluated.type in SURFACE_TYPES else None
    if mesh is None:
        return NO_SURFACE
    try:
        surface = local_surface(mesh)
    finally:
        evaluated.to_mesh_clear()
    require_finite(surface.positions, evaluated)
    return surface


def world_surface(obj: Object, depsgraph: Depsgraph) -> Surface:
    """An object's surface with its modifiers, as float64 world positions in Blender units."""
    evaluated = obj.evaluated_get(depsgraph)
    positions, triangles = evaluated_surface(evaluated)
    return Surface(transformed(positions, evaluated.matrix_world), triangles)


def world_bounds(obj: Object, depsgraph: Depsgraph | None = None) -> np.ndarray:
    """The (8, 3) corners of an object's bounding box: in a depsgraph, or else as it was last evaluated."""
    obj = obj.evaluated_get(depsgraph) if depsgraph else obj
    return transformed(np.array(obj.bound_box), obj.matrix_world)


def instances_of(owners: Collection[Object], depsgraph: Depsgraph) -> Iterator[DepsgraphObjectInstance]:
    """The owners themselves, and all that they instance. Each is valid only until the next."""
    return (each for each in depsgraph.object_instances if (each.parent or each.object).original in owners)


def is_animated(data: ID | None) -> bool:
    animation = getattr(data, "animation_data", None)
    return bool(animation and (animation.drivers or any(True for _ in versions.fcurves_of(data))))


def may_move(obj: Object) -> bool:
    """Whether an object's place can differ between frames. In doubt, it can."""
    if is_animated(obj) or obj.constraints or obj.rigid_body:
        return True
    parent = obj.parent
    return bool(parent and (obj.parent_type != "OBJECT" or is_animated(parent.data) or may_move(parent)))
