"""Measure Error: how far two objects' surfaces are apart, as figures and as colours."""

import bpy
import numpy as np
from bpy.types import Context, Object

from ....core.errors import HeadlandError
from ....core.jobs import Job
from ....core.simplify.distance import measure
from ...blender.meshes import Surface, new_mesh, transformed, write_attribute
from ...blender.parts import add_object, first_of_kind, of_kind, select_only
from ...nodes import Tree, new_material
from ...scene.objects import world_surface
from ...scene.units import metres_per_unit
from ..find import HEAT_MAP_KIND, MEASURES, SOURCE, all_levels_shown

COLOURS, DISTANCES = "Error", "error"  # The heat map's attributes.
# From no error to the most, in linear light. Brightness rises all the way, so it reads without colour vision.
_RAMP = np.array(
    [(0.02, 0.04, 0.25), (0.25, 0.05, 0.45), (0.85, 0.1, 0.12), (1.0, 0.5, 0.02), (1.0, 1.0, 0.55)]
)


def measure_error(context: Context, result: Object, original: Object) -> Job[Object]:
    """Add the heat map of `result` against `original`, in place of any earlier one, and return it."""
    with all_levels_shown(context.scene, (result, original)):
        depsgraph = context.evaluated_depsgraph_get()
        surfaces = [world_surface(obj, depsgraph) for obj in (original, result)]
    for obj, surface in zip((original, result), surfaces, strict=True):
        if not len(surface.triangles):
            raise HeadlandError(f"'{obj.name}' has no faces; select a mesh with a surface.")
    # A result is often moved aside to be looked at, and that is no error.
    if result.get(SOURCE) == original.name:
        now, then = np.array(result.matrix_world), np.array(original.matrix_world)
        if not np.array_equal(now, then):
            back = now @ np.linalg.pinv(then)
            surfaces[0] = surfaces[0]._replace(positions=transformed(surfaces[0].positions, back))
    distances = yield from measure(surfaces[0], surfaces[1])
    denser = int(len(surfaces[1].positions) > len(surfaces[0].positions))
    unit = metres_per_unit(context.scene)
    earlier = [
        each for each in of_kind(context.scene.objects, HEAT_MAP_KIND) if each.get(SOURCE) == result.name
    ]
    heat_map = _add_heat_map(context, surfaces[denser], distances.at_vertices[denser] * unit)
    bpy.data.batch_remove([data for each in earlier for data in (each, each.data)])
    heat_map.name = heat_map.data.name = f"{result.name}_error"
    heat_map[SOURCE] = result.name
    for name in MEASURES:
        heat_map[name] = getattr(distances, name) * unit
    select_only(context, heat_map)
    _show_colours(context)
    return heat_map


def _add_heat_map(context: Context, surface: Surface, distances: np.ndarray) -> Object:
    centre = surface.positions.mean(axis=0)  # Single precision would blur a mesh far from the origin.
    mesh = new_mesh("Error", surface.positions - centre, surface.triangles)
    shares = distances / max(distances.max(), 1e-30)
    channels = [np.interp(shares, np.linspace(0, 1, len(_RAMP)), channel) for channel in _RAMP.T]
    write_attribute(mesh, COLOURS, "FLOAT_COLOR", "POINT", np.column_stack([*channels, np.ones_like(shares)]))
    write_attribute(mesh, DISTANCES, "FLOAT", "POINT", distances)
    mesh.attributes.active_color_name = mesh.attributes.default_color_name = COLOURS
    material = first_of_kind(bpy.data.materials, HEAT_MAP_KIND)
    mesh.materials.append(material or new_material("Headland Error", _build_material, HEAT_MAP_KIND))
    obj = add_object(context, "Error", mesh, HEAT_MAP_KIND)
    obj.location = centre.tolist()
    obj.hide_render = obj.show_in_front = True
    return obj


def _build_material(tree: Tree) -> None:
    colour = tree.node("ShaderNodeVertexColor", layer_name=COLOURS).out
    tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeBsdfDiffuse", colour).out)


def _show_colours(context: Context) -> None:
    """Solid view shows colour attributes only when told to."""
    for area in context.screen.areas if context.screen else ():
        if isinstance(space := area.spaces.active, bpy.types.SpaceView3D):
            space.shading.color_type = "VERTEX"
