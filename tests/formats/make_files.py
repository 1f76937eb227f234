"""Writes a small file of each tool, and what it evaluates to, into this format's folder.

Run it once for each new format, with `tests` on the path, on the oldest Blender that the tests use. The
folders of released formats never change.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
from formats import readings

import headland
from headland.addon.blender.parts import select_only
from headland.addon.presets import files as preset_files
from headland.core.storage.formats import FORMAT_VERSION
from support import grass, smoke_scenes
from support.scenes import add_camera, add_light, add_terrain

ops = bpy.ops.headland


def make_grass(folder):
    ground = add_terrain(1.5, lambda x, y: 0.1 * x, vertices=3)
    grass.add_ball({1: (-0.6, 0, 0.15), 4: (0.2, 0, 0.2)}, radius=0.15)
    add_camera((0, -2, 1))
    ops.wind_add(speed=10, direction=0.5)
    select_only(bpy.context, ground)
    ops.grass_add(density=150, height=0.3, seed=2)
    grass.set_inputs(bpy.context.object, {"Render in Viewport": True})
    grass.bake(bpy.context.object, 4)


def make_ocean(folder):
    add_terrain(30, lambda x, y: 3 - np.hypot(x, y) / 2, vertices=9)
    ops.ocean_add(size=80, resolution=24, trains=2, wind_speed=6)
    bpy.context.object.headland_ocean.coast_resolution = 32
    ops.coast_bake()


def make_smoke(folder):
    smoke = smoke_scenes.add_cube(folder)
    smoke.data.filepath = "//cube.vdb"
    smoke_scenes.add_white_plate(4)
    add_light((0, 0, 5)).data.angle = 0
    add_camera((0, 0, 20), lens=240)
    smoke_scenes.bake(smoke, display="MATERIALS", resolution=64)


def make_fog(folder):
    add_terrain(40, lambda x, y: x / 8, vertices=3)
    add_light((1, 1, 2))
    ops.fog_add(height=3, density=0.2, seed=5, lie="FOLLOW")


def make_simplify(folder):
    add_camera((0, -40, 0))
    for place, simplify in enumerate(
        (
            lambda: ops.simplify(ratio=0.3),
            lambda: ops.simplify_lods(levels=2),
            lambda: ops.simplify(method="PROGRESSIVE", ratio=0.4),
            lambda: ops.simplify(method="MULTIRESOLUTION", ratio=0.5, subdivisions=2),
            lambda: ops.simplify(method="APPEARANCE", ratio=0.3, map_size=32),
        )
    ):
        bpy.ops.mesh.primitive_torus_add(major_segments=20, minor_segments=10, location=(3 * place, 0, 0))
        simplify()
    settings = bpy.context.scene.headland_simplify
    settings.method, settings.target, settings.triangles = "HIERARCHY", "TRIANGLES", 1234


def make_all(folder):
    for name in readings.TOOLS:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.preferences.filepaths.save_version = 0
        bpy.context.scene.render.filepath = "//"
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / f"{name}.blend"), compress=True)
        globals()[f"make_{name}"](folder)
        bpy.ops.wm.save_mainfile(compress=True)
        ops.preset_save(tool=name.upper(), name="Stored")
        bpy.ops.wm.revert_mainfile()
        np.savez_compressed(folder / f"{name}.npz", **readings.of(name))


if __name__ == "__main__":
    target = Path(__file__).parent / str(FORMAT_VERSION)
    if target.exists():
        sys.exit(f"'{target}' exists, and a released format's files must not change.")
    headland.register()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["BLENDER_USER_SCRIPTS"] = scratch
        make_all(Path(scratch))
        assert preset_files.folder("FOG").is_relative_to(scratch)
        shutil.copytree(scratch, target)
