"""What the open file evaluates to, as named arrays."""

import bpy
import numpy as np

from headland.addon.blender import meshes
from headland.addon.fog.reading import read_volume
from headland.core.fog import noise
from support.rendering import render

TOOLS = ("grass", "ocean", "smoke", "fog", "simplify")
_MOST_POINTS = 400


def of(tool):
    bpy.context.scene.frame_set(3)
    special = {"smoke": _light_on_the_ground, "fog": _extinction}.get(tool, dict)
    return _geometry() | _settings() | special()


def _geometry():
    """Each mesh's counts and some of its vertices, instances included."""
    found = {}
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        mesh = each.object.data
        if each.object.type == "MESH" and len(mesh.vertices):
            points = meshes.transformed(meshes.read_attribute(mesh, "position"), each.matrix_world)
            found.setdefault((each.parent or each.object).name, []).append((points, len(mesh.polygons)))
    readings = {}
    for name, parts in found.items():
        points = np.vstack([points for points, _ in parts])
        readings[f"{name} counts"] = np.array([len(points), sum(faces for _, faces in parts)])
        # Sorted, as the order of the vertices is not promised.
        readings[f"{name} points"] = np.sort(points, axis=0)[:: 1 + len(points) // _MOST_POINTS]
    return readings


def _settings():
    owners = (*bpy.data.scenes, *bpy.data.objects, *bpy.data.materials)
    return {
        f"{owner.id_type} {owner.name} {group.identifier}.{each.identifier}": np.array(
            getattr(getattr(owner, group.identifier), each.identifier)
        )
        for owner in owners
        for group in owner.bl_rna.properties
        if group.identifier.startswith("headland_") and group.type == "POINTER"
        for each in group.fixed_type.properties
        if each.type not in {"POINTER", "COLLECTION"}
        if getattr(owner, group.identifier).is_property_set(each.identifier)
    }


def _light_on_the_ground():
    bpy.data.objects["Smoke"].hide_render = True
    picture = render("EEVEE", (24, 24), samples=1)[..., 0]
    bpy.data.objects["Smoke"].hide_render = False
    return {"light in and beside the shadow": np.array([picture[10:14, 10:14].mean(), picture[:4].mean()])}


def _extinction():
    volume = read_volume(bpy.data.objects["Fog"], bpy.context.evaluated_depsgraph_get())
    points = np.random.default_rng(0).uniform((-15, -15, -2), (15, 15, 4), (_MOST_POINTS, 3))
    return {"extinction": volume.extinction(points, noise.tile(volume.recipe))}
