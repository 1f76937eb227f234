"""The progressive mesh in the scene: the whole mesh, under a modifier that shows one of its levels."""

import re

import bpy
import numpy as np
from bpy.types import NodesModifier, Object

from ...blender.drivers import ACTIVE_SCENE, drive
from ...blender.modifiers import add_nodes_modifier, input_path
from ..find import mesh_of, triangle_count
from ..mesh.source import Source
from ..nodes.progressive import NO_VIEW, slider_group
from .outcome import Outcome
from .split_store import rendered_uv_map, store_splits

# Blender 4.3 has no node that reads a lens, so drivers do.
_CAMERA = {"kind": "type", "fit": "sensor_fit", "lens": "lens", "ortho": "ortho_scale"}
_CAMERA |= {"w": "sensor_width", "h": "sensor_height", "sx": "shift_x", "sy": "shift_y"}
_RENDER = {"x": "resolution_x", "y": "resolution_y", "px": "pixel_aspect_x", "py": "pixel_aspect_y"}
_RENDER |= {"percent": "resolution_percentage"}
_SPAN = "((h if fit == 2 else w) / lens if kind == 0 else ortho)"  # Of the side that the sensor fits.
_SIDE = "(x * px if fit == 1 else y * py if fit == 2 else max(x * px, y * py))"
_PICTURE = (
    f"{_SPAN} * (abs(sx) + x * px / 2 / {_SIDE})",
    f"{_SPAN} * (abs(sy) + y * py / 2 / {_SIDE})",
    f"{_SPAN} * min(px, py) * 100 / percent / {_SIDE}",
)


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
        _drive_view(obj, modifier)
    name = outcome.mesh.name
    bpy.data.meshes.remove(outcome.mesh)
    whole.name = name


def _is_solid(source: Source) -> bool:
    """Blender draws both sides of a face, so only a solid with its normals outwards hides its back faces."""
    a, b, c = source.welded.positions[source.welded.triangles.T]
    return bool(not source.welded.is_open.any() and np.einsum("ti,ti->", np.cross(a, b), c) > 0)


def _drive_view(obj: Object, modifier: NodesModifier) -> None:
    paths = {name: f"camera.data.{path}" for name, path in _CAMERA.items()}
    paths |= {name: f"render.{path}" for name, path in _RENDER.items()}
    driven = [("Picture", axis, expression) for axis, expression in enumerate(_PICTURE)]
    for name, axis, expression in (*driven, ("Camera Type", -1, "kind")):
        used = paths.keys() & re.findall(r"\w+", expression)
        variables = {word: (ACTIVE_SCENE, path, NO_VIEW) for word, path in paths.items() if word in used}
        drive(obj, input_path(modifier, name), expression, axis, **variables)
