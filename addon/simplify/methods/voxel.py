"""Joining the objects that one voxel shell wraps."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import Mesh, Object
from mathutils import Matrix

from ....core.errors import HeadlandError
from ...blender.meshes import read_attribute, require_finite
from ..find import mesh_of


@contextmanager
def joined(objects: list[Object]) -> Iterator[Object]:
    """A temporary object, in no scene, with all the objects' meshes in the frame of the first."""
    frame = objects[0].matrix_world.copy()
    if not frame.determinant():
        raise HeadlandError(f"'{objects[0].name}' is scaled to nothing; give it a size, or deselect it.")
    copies: list[Object] = []
    meshes: list[Mesh] = []
    try:
        for obj in objects:
            require_finite(read_attribute(obj.data, "position"), obj)
            meshes.append(_placed_copy(obj, frame.inverted() @ obj.matrix_world))
            copies.append(bpy.data.objects.new("Headland", meshes[-1]))
            bpy.context.scene.collection.objects.link(copies[-1])
        whole = copies[0]
        with bpy.context.temp_override(active_object=whole, object=whole, selected_editable_objects=copies):
            bpy.ops.object.join()
        del copies[1:]  # Joining has removed them.
        bpy.context.scene.collection.objects.unlink(whole)
        whole.matrix_world, whole.data.name = frame, f"{objects[0].data.name}_joined"
        yield whole
    finally:
        bpy.data.batch_remove([*copies, *meshes])


def _placed_copy(obj: Object, matrix: Matrix) -> Mesh:
    """The object's mesh, moved, with the materials that the object shows."""
    mesh = mesh_of(obj).copy()
    mesh.transform(matrix, shape_keys=True)
    if matrix.is_negative:
        mesh.flip_normals()
    for index, slot in enumerate(obj.material_slots):
        mesh.materials[index] = slot.material
    return mesh
