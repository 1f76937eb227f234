"""The progressive mesh in the scene: the whole mesh, under a modifier that shows one of its levels."""

import bpy
import numpy as np
from bpy.types import Object

from ...blender.modifiers import add_nodes_modifier, input_path
from ...scene.camera import HALF_HEIGHT, HALF_WIDTH, PIXEL, drive_by_lens
from ..find import mesh_of, triangle_count
from ..mesh.source import Source
from ..nodes.progressive import slider_group
from .outcome import Outcome
from .split_store import rendered_uv_map, store_splits


def add_modifiers(objects: list[Object], outcome: Outcome) -> None:
    original, source = outcome.users[0], outcome.source
    holder = store_splits(original, source, outcome.extra)
    whole = mesh_of(original).copy()
    whole.use_fake_user = False
    inputs = {
        "Detail": min((outcome.after + 0.5) / triangle_count(whole), 1.0),
        "Coarsen Back Faces": _is_solid(source),
        "Splits": holder,
        "UV Map": rendered_uv_map(whole),
    }
    for obj in objects:
        obj.data = whole
        # The levels come with the stored mesh's materials, unless the object has its own.
        for slot in obj.material_slots:
            slot.link, slot.material = "OBJECT", slot.material
        modifier = add_nodes_modifier(obj, "Progressive Mesh", slider_group(), inputs)
        obj.modifiers.move(len(obj.modifiers) - 1, 0)
        for axis, expression in enumerate((HALF_WIDTH, HALF_HEIGHT, PIXEL)):
            drive_by_lens(obj, input_path(modifier, "Picture"), expression, axis)
        drive_by_lens(obj, input_path(modifier, "Camera Type"), "kind")
    name = outcome.mesh.name
    bpy.data.meshes.remove(outcome.mesh)
    whole.name = name


def _is_solid(source: Source) -> bool:
    """Whether the mesh is closed, with its normals outwards. Only then are its back faces never seen."""
    a, b, c = source.welded.positions[source.welded.triangles.T]
    return bool(not source.welded.is_open.any() and np.einsum("ti,ti->", np.cross(a, b), c) > 0)
