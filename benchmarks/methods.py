"""Every simplification method on one model: a table of times and errors, and a picture of them all.

The model is made from code, so that its picture can be published. The arguments are those of `examples/`.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector
from simplify_peers import Judge

from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only
from headland.addon.scene import objects
from headland.core.simplify.catalogue import METHODS

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
import _common

TRIANGLES = 2000
_COLUMNS, _CELL = 4, (3.7, 2.75)


def add_model(subdivisions: int) -> Any:
    """Blender's monkey with a ridged skin: three parts, open at the eyes."""
    bpy.ops.mesh.primitive_monkey_add()
    model = bpy.context.object
    model.modifiers.new("Smooth", "SUBSURF").levels = subdivisions
    ridges = model.modifiers.new("Ridges", "DISPLACE")
    ridges.texture, ridges.strength = bpy.data.textures.new("Ridges", "MARBLE"), 0.012
    ridges.texture.noise_scale, ridges.texture.turbulence = 0.3, 14
    bpy.ops.object.convert(target="MESH")
    model.data.shade_smooth()
    model.data.materials.append(_common.plain_material("Clay", (0.3, 0.11, 0.04), roughness=0.3))
    return model


def simplified(model: Any, method: str, triangles: int) -> tuple[Any, float]:
    """The result, and the seconds that the operator took."""
    model.hide_set(False)
    select_only(bpy.context, model)
    start = time.perf_counter()
    bpy.ops.headland.simplify(method=method, triangles=triangles, quality="BEST")
    bpy.context.view_layer.update()
    return bpy.context.object, time.perf_counter() - start


def surface_of(obj: Any) -> meshes.Surface:
    return objects.world_surface(obj, bpy.context.evaluated_depsgraph_get())


def exhibit(obj: Any, place: int, caption: str) -> None:
    row, column = divmod(place, _COLUMNS)
    obj.location = ((column - (_COLUMNS - 1) / 2) * _CELL[0], 0, (1 - row) * _CELL[1] + 0.2)
    obj.rotation_euler.z, obj.hide_render = math.radians(20), False
    bpy.ops.object.text_add(location=obj.location + Vector((0, -1, -1.3)), rotation=(math.pi / 2, 0, 0))
    bpy.context.object.visible_shadow = False
    text = bpy.context.object.data
    text.body, text.size, text.align_x = caption, 0.3, "CENTER"
    text.materials.append(_common.plain_material("Ink", (0, 0, 0)))


def main() -> None:
    _common.start()
    small = add_model(2)
    for method in METHODS:  # So that no time includes compiling.
        bpy.data.objects.remove(simplified(small, method, 500)[0])
    bpy.data.objects.remove(small)

    model = add_model(3)
    source = surface_of(model)
    judge, rows = Judge(source), []
    for place, (method, described) in enumerate(METHODS.items(), 1):
        result, seconds = simplified(model, method, TRIANGLES)
        surface = surface_of(result)
        rms, hausdorff = (1e4 * each for each in judge(surface))
        count = len(surface.triangles)
        rows.append(f"| {described.label} | {count:,} | {seconds:.2g} s | {rms:.1f} | {hausdorff:.0f} |")
        exhibit(result, place, described.label)
    print(f"\n{len(source.triangles):,} triangles. Errors are in 1/10,000 of the diagonal.\n")
    print("| Method | Triangles | Time | RMS | Hausdorff |\n|---|---|---|---|---|", *rows, sep="\n")

    exhibit(model, 0, "Original")
    _common.add_daylight((-0.9, -0.55, 0.6), strength=5)
    camera = _common.add_camera((0, -30, 0), (0, 0, 0))
    camera.data.type, camera.data.ortho_scale = "ORTHO", _COLUMNS * _CELL[0]
    _common.finish("methods")


if __name__ == "__main__":
    main()
