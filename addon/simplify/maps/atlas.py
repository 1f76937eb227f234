"""An atlas in which no two triangles overlap, by Blender's own unwrapping and packing."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np

from ....core.jobs import Job, Step, portion
from ....core.simplify.maps.texels import Texels, rasterise
from ....core.simplify.mesh.components import connected_components
from ....core.simplify.mesh.wedges import split_wedges
from ...blender.meshes import new_mesh, read_attribute, write_attribute
from ...blender.scratch_scene import SCRATCH_NAME, ScratchScene, scratch_scene

ATLAS = "UVMap"
_STEEPEST = math.radians(60)  # A face's tilt from the plane that it is projected on.
_MARGIN = 1 / 256  # Of the map's width, around each island: enough for its first few mipmaps.
_LEAST_MARGIN = 1.5  # Texels, which bilinear filtering reads.
_ROOM_FOR_MARGINS = 0.12  # Of the width that each island would have if they were all alike.
_MOST_REPAIRS = 12


class Atlas(NamedTuple):
    uvs: np.ndarray  # (t, 3, 2) float32
    wedges: np.ndarray  # (t, 3): the vertices, split where islands meet
    texels: Texels


def make_atlas(positions: np.ndarray, triangles: np.ndarray, size: int) -> Job[Atlas]:
    # Blender's unwrapping has absolute tolerances, and drops faces that are tiny by them.
    positions = (positions - positions.mean(axis=0)) * (100 / np.ptp(positions, axis=0).max())
    margin = max(_MARGIN * size, _LEAST_MARGIN)
    with scratch_scene(new_mesh(SCRATCH_NAME, positions, triangles)) as scratch:
        mesh = scratch.mesh
        mesh.uv_layers.new(name=ATLAS, do_init=False)
        scratch.scene.tool_settings.use_uv_select_sync = True
        yield Step(0.0, "Unwrapping")
        with _editing(scratch):
            bpy.ops.uv.smart_project(angle_limit=_STEEPEST, area_weight=1.0, correct_aspect=False)
        uvs = read_attribute(mesh, ATLAS).reshape(-1, 3, 2)
        for _ in range(_MOST_REPAIRS):
            yield Step(0.3, "Packing the atlas")
            wedges = split_wedges(triangles, uvs)
            islands = len(np.unique(connected_components(wedges, int(wedges.max()) + 1)))
            write_attribute(mesh, ATLAS, "FLOAT2", "CORNER", uvs)
            with _editing(scratch):
                room = min(margin / size, _ROOM_FOR_MARGINS / math.sqrt(islands))
                bpy.ops.uv.pack_islands(margin_method="FRACTION", margin=room, shape_method="AABB")
            uvs = read_attribute(mesh, ATLAS).reshape(-1, 3, 2)
            texels = yield from portion(rasterise(uvs, size, margin), 0.7, 1.0)
            atlas = Atlas(uvs.copy(), wedges, texels)
            if not texels.is_hidden.any():
                break
            # An island that winds like a ramp covers itself. Moved aside, its upper faces are islands too.
            uvs[texels.is_hidden] += _distinct_offsets(int(texels.is_hidden.sum()))
    return atlas


def _distinct_offsets(count: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(1, 2, (count, 1, 2)).astype(np.float32)


@contextmanager
def _editing(scratch: ScratchScene) -> Iterator[None]:
    """Edit Mode, with every face selected."""
    with scratch.as_context():
        bpy.ops.object.mode_set(mode="EDIT")
        try:
            with bpy.context.temp_override(edit_object=scratch.obj):
                bpy.ops.mesh.select_all(action="SELECT")
                yield
        finally:
            bpy.ops.object.mode_set(mode="OBJECT")
