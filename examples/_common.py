"""The scene dressing that the examples share. It is plain `bpy`, with nothing private to Headland.

Run an example with the extension enabled, or beside the `bpy` module after a pip install:

    blender -b --python examples/fog.py -- --out out/examples
    python examples/fog.py --out out/examples

Blender does not look for imports beside a script, so each example starts with:

    sys.path.insert(0, str(Path(__file__).parent))
    import _common
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

Triple = tuple[float, float, float]


def start() -> Any:
    """An empty scene, with Headland's operators."""
    if not hasattr(bpy.types, "HEADLAND_OT_preview_retry"):  # The extension is not enabled.
        import headland

        headland.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def add_terrain(size: float, height: Callable[[Any, Any], Any], colour: Triple, vertices: int = 129) -> Any:
    """A square of ground with z = height(x, y), selected and active."""
    cuts = vertices - 1
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts, size=size)
    ground = bpy.context.object
    ground.name = "Ground"
    positions = np.empty((len(ground.data.vertices), 3), np.float32)
    ground.data.vertices.foreach_get("co", positions.ravel())
    positions[:, 2] = height(positions[:, 0], positions[:, 1])
    ground.data.vertices.foreach_set("co", positions.ravel())
    ground.data.shade_smooth()
    ground.data.update()
    ground.data.materials.append(plain_material("Ground", colour))
    return ground


def plain_material(name: str, colour: Triple, roughness: float = 0.9) -> Any:
    material = bpy.data.materials.new(name)
    material.diffuse_color = (*colour, 1.0)
    surface = node_tree(material).nodes["Principled BSDF"]
    surface.inputs["Base Color"].default_value = (*colour, 1.0)
    surface.inputs["Roughness"].default_value = roughness
    return material


def node_tree(material_or_world: Any) -> Any:
    if bpy.app.version < (5, 0):
        material_or_world.use_nodes = True
    return material_or_world.node_tree


def add_camera(location: Triple, target: Triple, lens: float = 35) -> Any:
    camera = _add_aimed(bpy.data.cameras.new("Camera"), Vector(location) - Vector(target))
    camera.location = location
    camera.data.lens, camera.data.clip_end = lens, 50_000
    bpy.context.scene.camera = camera
    return camera


def add_daylight(towards_sun: Triple, strength: float = 4.0, colour: Triple = (1.0, 0.93, 0.82)) -> Any:
    """A sun, which is returned, under a sky that pales towards the horizon."""
    sun = _add_aimed(bpy.data.lights.new("Sun", "SUN"), Vector(towards_sun))
    sun.data.energy, sun.data.color = strength, colour

    bpy.context.scene.world = bpy.data.worlds.new("Sky")
    tree = node_tree(bpy.context.scene.world)
    direction, parts, ramp = (
        tree.nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "SeparateXYZ", "ValToRGB")
    )
    horizon, zenith = ramp.color_ramp.elements
    horizon.color = (0.72, 0.82, 0.92, 1.0)
    zenith.color, zenith.position = (0.17, 0.36, 0.8, 1.0), 0.35
    tree.links.new(direction.outputs["Generated"], parts.inputs[0])
    tree.links.new(parts.outputs["Z"], ramp.inputs[0])
    tree.links.new(ramp.outputs[0], tree.nodes["Background"].inputs["Color"])
    return sun


def finish(name: str, eevee: bool = False, samples: int = 24) -> None:
    """Save NAME.blend and render NAME.jpg, in the folder that the command line gives."""
    parser = argparse.ArgumentParser(prog=name)
    parser.add_argument("--out", type=Path, default=Path("out/examples"), help="the folder to write to")
    parser.add_argument("--width", type=int, default=960, help="the picture's width; 0 renders nothing")
    parser.add_argument("--samples", type=int, default=samples)
    options = parser.parse_args(_own_arguments())

    scene = bpy.context.scene
    eevee_name = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    scene.render.engine = eevee_name if eevee else "CYCLES"
    scene.cycles.samples = scene.eevee.taa_render_samples = options.samples
    scene.cycles.use_denoising = _has_denoiser()
    scene.render.resolution_x, scene.render.resolution_y = options.width, options.width * 9 // 16
    scene.render.image_settings.file_format = "JPEG"
    scene.render.filepath = f"//{name}.jpg"
    scene.render.use_stamp_filename = False  # A picture that is shared should not give away its folder.
    options.out.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(options.out.absolute() / f"{name}.blend"))
    if options.width:
        bpy.ops.render.render(write_still=True)


def _own_arguments() -> list[str]:
    if "--" in sys.argv:
        return sys.argv[sys.argv.index("--") + 1 :]
    return [] if bpy.app.binary_path else sys.argv[1:]


def _has_denoiser() -> bool:
    import _cycles

    return bool(_cycles.with_openimagedenoise)


def _add_aimed(data: Any, backwards: Vector) -> Any:
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(obj)
    obj.rotation_euler = backwards.to_track_quat("Z", "Y").to_euler()
    return obj
