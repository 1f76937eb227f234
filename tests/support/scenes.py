"""Small scenes, and reading them back."""

import bpy
import numpy as np
from mathutils import Vector

from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only


def add(name, data):
    """A new object, selected and active."""
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    select_only(bpy.context, obj)
    return obj


def add_mesh(name, positions, faces=None):
    return add(
        name, meshes.new_mesh(name, np.asarray(positions), None if faces is None else np.asarray(faces))
    )


def add_terrain(size, height=lambda x, y: 0 * x, vertices=33, name="Ground"):
    """A square grid about the origin, with z = height(x, y)."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-size / 2, size / 2, vertices)] * 2))
    return add_mesh(name, np.column_stack([x, y, height(x, y)]), meshes.grid_faces(vertices, vertices))


def add_camera(location, target=(0, 0, 0), lens=35, ortho_scale=None):
    """The scene's camera. Leaves the selection alone."""
    camera = _add_aimed(bpy.data.cameras.new("Camera"), location, target)
    camera.data.lens, camera.data.clip_end = lens, 10_000
    if ortho_scale:
        camera.data.type, camera.data.ortho_scale = "ORTHO", ortho_scale
    bpy.context.scene.camera = camera
    return camera


def add_light(location, target=(0, 0, 0), kind="SUN", energy=np.pi):
    """By default a sun that lights a white surface facing it to 1. Leaves the selection alone."""
    light = _add_aimed(bpy.data.lights.new("Light", kind), location, target)
    light.data.energy = energy
    return light


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def evaluated_attribute(obj, name="position"):
    return meshes.read_attribute(evaluated(obj).data, name)


def data_block_counts():
    """How many of each kind of data-block there are, to check that a failure left nothing behind."""
    kinds = (each.identifier for each in bpy.data.bl_rna.properties if each.type == "COLLECTION")
    return {kind: len(getattr(bpy.data, kind)) for kind in kinds}


def _add_aimed(data, location, target):
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(obj)
    obj.location = location
    back = Vector(location) - Vector(target)
    obj.rotation_euler = (np.arctan2(back.xy.length, back.z), 0, np.arctan2(back.x, 0.0 - back.y))
    bpy.context.view_layer.update()
    return obj
