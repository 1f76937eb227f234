"""A small shot with grass and smoke, and what it gives once it is baked."""

import bpy
import numpy as np

from headland.addon import cli
from headland.addon.grass import find
from support import smoke_scenes
from support.grass import EVERY_BLADE, add_ball, add_field, make_rigid, own_knots
from support.rendering import set_up_render
from support.scenes import add_camera, add_light, add_terrain

FRAMES = range(1, 9)
FIELDS = ("Near", "Far")


def build(folder):
    """Two fields, a ball that is keyed and a box that falls, and smoke under a sun that swings."""
    scene = bpy.context.scene
    scene.frame_end = FRAMES[-1]
    ground = add_terrain(2.0, vertices=2)
    for seed, name in enumerate(FIELDS):
        add_field(ground, {**EVERY_BLADE, "Wind Speed": 0.0}, density=100, seed=seed).name = name
    add_ball({1: (-0.7, 0, 0.25), 8: (0.7, 0, 0.25)})
    bpy.ops.mesh.primitive_cube_add(size=0.3, location=(0, 0.7, 0.6))
    make_rigid(bpy.context.object, "BOX", animated=False).name = "Falling"
    sun = add_light((0, 0, 5))
    for frame, angle in ((1, 0.0), (8, 0.6)):
        sun.rotation_euler.x = angle
        sun.keyframe_insert("rotation_euler", frame=frame)
    smoke = smoke_scenes.add_cube(folder)
    smoke_scenes.add_unbaked(smoke, resolution=32).name = "Shadow"
    add_camera((0, -2.5, 1.8))
    set_up_render(size=(32, 32), samples=1)
    path = folder / "shot.blend"
    save(path)
    smoke.data.filepath = "//cube.vdb"
    save(path)
    return path


def save(path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path), **options)
    path.with_suffix(".blend1").unlink(missing_ok=True)


def load(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))


def bake(path, *flags):
    return cli.run(["bake", str(path), *map(str, flags)])


def result_of(path):
    """The bytes of each file that the saved shot reads, and the blades that it shows on each frame."""
    load(path)
    objects = bpy.data.objects
    used = {name: find.cache_of(objects[name]) for name in FIELDS}
    used["Shadow"] = smoke_scenes.cache_of(objects["Shadow"])
    found = {(name, file.name): file.read_bytes() for name, cache in used.items() for file in cache.files()}
    for frame in reversed(FRAMES):
        bpy.context.scene.frame_set(frame)
        found[frame] = np.concatenate([own_knots(objects[name]) for name in FIELDS]).tobytes()
    return found


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def frames_written(folder):
    """Each frame's file, with what changes if it is written again."""
    files = (path for path in folder.rglob("*.exr") if not path.name.startswith("."))
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def leftovers(folder):
    return [*folder.rglob(".*"), *folder.rglob("*@")]
