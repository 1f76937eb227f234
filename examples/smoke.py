"""A plume of smoke shades the hills in EEVEE, where a volume casts no shadow of its own."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

sys.path.insert(0, str(Path(__file__).parent))
import _common


def hills(x: Any, y: Any) -> Any:
    return 1.1 * np.sin(x / 7 + 0.5) * np.cos(y / 9) + 0.6 * np.sin(x / 2.9 + y / 3.7)


def add_plume(chimney_top: tuple[float, float, float]) -> Any:
    """Puffs that swell and lean with the wind. A VDB file or a baked gas domain would do as well."""
    import bmesh  # Beside the `bpy` module, it exists only once that is imported.

    random = np.random.default_rng(4)
    age = random.random(260) ** 1.15
    width = 0.3 + 2.3 * age
    path = np.column_stack([17 * age**1.6, 1.4 * np.sin(7 * age) * age, 9 * age**0.8])
    centres = path + random.normal(size=path.shape) * 0.36 * width[:, None]
    balls = bmesh.new()
    for centre, radius in zip(centres, 0.32 + width * random.uniform(0.15, 0.42, len(age)), strict=True):
        bmesh.ops.create_icosphere(balls, subdivisions=2, radius=radius, matrix=Matrix.Translation(centre))
    puffs = bpy.data.objects.new("Puffs", bpy.data.meshes.new("Puffs"))
    balls.to_mesh(puffs.data)
    balls.free()
    bpy.context.collection.objects.link(puffs)
    puffs.location, puffs.hide_render, puffs.hide_viewport = chimney_top, True, True

    bpy.ops.object.volume_add()
    plume = bpy.context.object
    plume.name = "Plume"
    fill = plume.modifiers.new("Fill", "MESH_TO_VOLUME")
    fill.object, fill.resolution_mode, fill.voxel_size = puffs, "VOXEL_SIZE", 0.12
    fill.interior_band_width = 0.4
    billow = plume.modifiers.new("Billow", "VOLUME_DISPLACE")
    billow.texture, billow.strength = bpy.data.textures.new("Billow", "CLOUDS"), 1.1
    billow.texture.cloud_type, billow.texture.noise_scale = "COLOR", 0.8

    material = bpy.data.materials.new("Smoke")
    tree = _common.node_tree(material)
    tree.nodes.clear()
    shader = tree.nodes.new("ShaderNodeVolumePrincipled")
    shader.inputs["Color"].default_value = (1.0, 0.98, 0.96, 1.0)
    shader.inputs["Density"].default_value = 1.6
    tree.links.new(shader.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs["Volume"])
    plume.data.materials.append(material)
    return plume


scene = _common.start()
scene.frame_end = 1
scene.view_settings.view_transform = "Standard"
_common.add_terrain(320, hills, (0.12, 0.16, 0.035), vertices=257)
sun = _common.add_daylight((-0.2, -0.05, 0.9), strength=4.5)
sun.data.angle, sun.data.shadow_maximum_resolution = 0.02, 0.03
_common.add_camera((3, -27, 14), (0.8, 0.5, 5.8), lens=31)
bpy.ops.mesh.primitive_cone_add(radius1=0.8, radius2=0.45, depth=4, location=(-9, 0, 1))
bpy.context.object.data.materials.append(_common.plain_material("Brick", (0.35, 0.12, 0.07)))
scene.eevee.use_volume_custom_range = True
scene.eevee.volumetric_start, scene.eevee.volumetric_end, scene.eevee.volumetric_tile_size = 19, 38, "4"
scene.eevee.volumetric_samples, scene.eevee.use_volumetric_shadows = 40, True

add_plume((-9, 0, 3))
bpy.ops.headland.smoke_shadow_bake(display="MATERIALS")  # Free of noise, even at a few samples.

_common.finish("smoke", eevee=True, samples=4)
