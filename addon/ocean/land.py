"""Which objects are an ocean's land, and their triangles."""

from collections.abc import Iterable

import numpy as np
from bpy.types import Context, Depsgraph, Mesh, Object

from ...core.errors import require_memory
from ..blender import meshes
from ..scene.objects import SURFACE_TYPES, instances_of, world_bounds, world_surface
from . import find
from .settings import HeadlandOceanSettings

_BYTES_A_VERTEX = 200


def can_be_land(obj: Object) -> bool:
    has_shape = obj.type in SURFACE_TYPES or obj.instance_collection is not None
    return has_shape and not find.is_part_of_ocean(obj)


def land_of(ocean: Object) -> list[Object]:
    """The objects named one by one, then those of the collection. A deleted object is in no scene."""
    settings = HeadlandOceanSettings.of(ocean)
    named = [entry.object for entry in settings.land if entry.object and entry.object.users_collection]
    collected = settings.land_collection.all_objects if settings.land_collection else ()
    return [obj for obj in dict.fromkeys([*named, *collected]) if can_be_land(obj)]


def add_land(ocean: Object, objects: Iterable[Object]) -> int:
    """Returns how many were new."""
    known = land_of(ocean)
    new = [obj for obj in objects if can_be_land(obj) and obj not in known]
    for obj in new:
        HeadlandOceanSettings.of(ocean).land.add().object = obj
    return len(new)


def likely_land(context: Context, level: float) -> list[Object]:
    """The visible, solid objects that stand still and reach below the sea's level."""
    depsgraph = context.evaluated_depsgraph_get()
    return [
        obj
        for obj in context.view_layer.objects
        if obj.type == "MESH" and can_be_land(obj) and obj.visible_get() and not obj.hide_render
        if not _moves(obj) and not _is_volume(obj) and world_bounds(obj, depsgraph)[:, 2].min() < level
    ]


def land_surface(objects: list[Object], depsgraph: Depsgraph, level: float) -> meshes.Surface:
    """The objects and their instances that reach below `level`, as one surface in the world."""
    parts = [world_surface(obj, depsgraph) for obj in objects]
    shapes: dict[int, meshes.Surface] = {}
    vertices = 0
    for instance in instances_of(set(objects), depsgraph):
        shape = instance.object
        if instance.is_instance and isinstance(shape.data, Mesh):
            if meshes.transformed(np.array(shape.bound_box), instance.matrix_world)[:, 2].min() >= level:
                continue
            key = shape.data.as_pointer()
            if key not in shapes:
                shapes[key] = meshes.local_surface(shape.data)
            vertices += len(shapes[key].positions)
            require_memory(
                vertices * _BYTES_A_VERTEX, "The land's instances", "use a simpler mesh as the land"
            )
            positions, triangles = shapes[key]
            parts.append(meshes.Surface(meshes.transformed(positions, instance.matrix_world), triangles))
    return meshes.joined([part for part in parts if len(part.triangles)])


def _moves(obj: Object) -> bool:
    is_keyed = obj.animation_data is not None and obj.animation_data.action is not None
    is_thrown = obj.rigid_body is not None and obj.rigid_body.type == "ACTIVE"
    return is_keyed or is_thrown or bool(obj.constraints) or (obj.parent is not None and _moves(obj.parent))


def _is_volume(obj: Object) -> bool:
    """Whether an object has a volume material, as a bank of fog or a gas domain does."""
    trees = (
        slot.material.node_tree for slot in obj.material_slots if slot.material and slot.material.node_tree
    )
    outputs = [node for tree in trees for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]
    return any(node.inputs["Volume"].is_linked for node in outputs)
