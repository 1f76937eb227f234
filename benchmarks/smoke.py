"""Smoke shadows: the paper's four sizes against a NumPy sum, and a frame's bake against a Cycles bake."""

import itertools
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness import best_seconds, empty_scene, main, report

from headland.addon.blender.console import captured_output
from headland.addon.blender.parts import select_only
from headland.addon.nodes import build_shader
from headland.addon.smoke import bake, status
from headland.core import jobs
from headland.core.smoke import layers, record
from headland.core.smoke.lights import Light
from headland.core.smoke.projector import Projector
from headland.core.smoke.shadow_map import cast_shadows
from headland.core.smoke.voxels import from_array
from headland.core.storage.frame_cache import FrameCache
from support.shadow_maps import SampledMap, from_atlas

CLOUD = Path(__file__).resolve().parents[2] / "shared/data/smoke/wdas_cloud_sixteenth.vdb"
# Table 1 of the paper: the grid's side, the texture's side, and milliseconds on a 3.2 GHz Pentium.
PAPER = ((32, 64, 16), (64, 64, 38), (100, 128, 135), (256, 256, 378))
SUNS = ((0.4, -0.3, 1.0), (1.0, 0.4, 0.3), (-0.5, 1.0, 0.6))  # One along each axis of the grid.
SIZE = 256


def paper_sizes() -> None:
    """Every voxel is filled, and the slowest of three directions counts."""
    for side, resolution, paper_ms in PAPER:
        density = np.random.default_rng(0).random((side,) * 3, np.float32)
        seconds = max(_projection_seconds(density, np.array(sun), resolution) for sun in SUNS)
        detail = f"{seconds * 1e3:.1f} ms with 8 layers; the paper's whole frame took {paper_ms} ms in 2008"
        report(
            f"Smoke: {side}³ to {resolution}², time over the paper's",
            seconds * 1e3 / paper_ms,
            "<=",
            1,
            detail,
        )
    total = best_seconds(density.sum, repeats=15)
    detail = f"{seconds * 1e3:.1f} ms against {total * 1e3:.1f} ms"
    report("Smoke: projection and diffusion at 256³, time over a NumPy sum", seconds / total, "<=", 5, detail)


def _projection_seconds(density: np.ndarray, sun: np.ndarray, resolution: int) -> float:
    voxels = from_array(density, np.diag([*[1 / len(density)] * 3, 1.0]))
    lights, quality = [Light(sun / np.linalg.norm(sun), 0.0)], layers.Quality(resolution, is_soft=False)
    return best_seconds(lambda: jobs.run(cast_shadows(voxels, 1.0, lights, quality)), repeats=9)


def against_cycles() -> None:
    """A whole frame, from reading the VDB file to writing the images, against Cycles' shadow bake.

    Cycles gets the fewest samples that are as near as ours to its own converged bake. It bakes one plane,
    where ours has 8 depth layers. It too reads the file and writes an image, as it would in a sequence.
    """
    if not CLOUD.exists():
        print(f"| Smoke: a frame's bake against Cycles | | | skipped | needs {CLOUD.name} |")
        return
    smoke, sun, ground, points = _cloud_scene()
    select_only(bpy.context, smoke)
    bpy.ops.headland.smoke_shadow_add()
    shadow = bpy.context.object
    with tempfile.TemporaryDirectory() as folder:
        cache, frames = FrameCache(Path(folder)), itertools.count()
        arguments = bpy.context, shadow, [sun], status.quality_of(shadow), cache
        ours = best_seconds(lambda: jobs.run(bake.bake_frame(*arguments, next(frames))), repeats=9)
        row, atlas = cache.read("projectors", 0).pixels[0], cache.read("light1", 0).pixels
    projector, spacing = record.from_row(row, Projector), record.from_row(row, layers.Spacing)
    light = SampledMap(projector, spacing, from_atlas(atlas, int(spacing.inner))).light_at(points)

    select_only(bpy.context, ground)
    converged, _ = _cycles_bake(ground, samples=64, seed=1)
    in_shadow = converged < 0.98
    error = np.abs(light - converged)[in_shadow].mean()
    for samples in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48):
        baked, seconds = _cycles_bake(ground, samples, seed=0)
        cycles_error = np.abs(baked - converged)[in_shadow].mean()
        if cycles_error <= error:
            break
    seconds = min(seconds, _cycles_bake(ground, samples, seed=0)[1])
    detail = (
        f"{ours * 1e3:.0f} ms at an error of {error:.4f}; "
        f"Cycles {seconds * 1e3:.0f} ms at {cycles_error:.4f} with {samples} samples"
    )
    report("Smoke: a frame's bake, speed over a Cycles bake", seconds / ours, ">=", 20, detail)


def _cloud_scene() -> tuple[Any, Any, Any, np.ndarray]:
    """The cloud under a sun, the ground that its shadow fills, and the point of each texel on that."""
    scene = empty_scene()
    scene.render.engine = "CYCLES"
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.cycles.max_bounces = 0
    scene.cycles.use_adaptive_sampling = scene.cycles.use_denoising = False
    bpy.ops.object.volume_import(filepath=str(CLOUD), use_sequence_detection=False)
    smoke, material = bpy.context.object, bpy.data.materials.new("Cloud")
    build_shader(
        material,
        lambda tree: tree.node(
            "ShaderNodeOutputMaterial", volume=tree.node("ShaderNodeVolumePrincipled", density=0.02).out
        ),
    )
    smoke.data.materials.append(material)
    bpy.ops.object.light_add(type="SUN", rotation=(0.3, 0.2, 0))
    sun = bpy.context.object
    facing = sun.matrix_world.col[2].z
    sun.data.angle, sun.data.energy = 0.0, np.pi / facing

    centre, width = np.array([-60.0, 170.0, -320.0]), 520
    bpy.ops.mesh.primitive_plane_add(size=width, location=centre)
    ground, material = bpy.context.object, bpy.data.materials.new("Ground")
    image = bpy.data.images.new("Shadow", SIZE, SIZE, float_buffer=True)

    def white(tree: Any) -> None:
        tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeBsdfDiffuse", color=(1, 1, 1)).out)
        tree.raw.nodes.active = tree.node("ShaderNodeTexImage", image=image).raw

    build_shader(material, white)
    material.node_tree.nodes.active.select = True
    ground.data.materials.append(material)
    x, y = np.meshgrid(*[((np.arange(SIZE) + 0.5) / SIZE - 0.5) * width] * 2)
    return smoke, sun, ground, np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]) + centre


def _cycles_bake(ground: Any, samples: int, seed: int) -> tuple[np.ndarray, float]:
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.seed = samples, seed
    image = ground.active_material.node_tree.nodes.active.image
    bpy.data.volumes[0].filepath = str(CLOUD)  # Setting it drops the grids.
    with tempfile.TemporaryDirectory() as folder, captured_output():
        start = time.perf_counter()
        bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT"}, margin=0)
        image.save_render(str(Path(folder) / "shadow.exr"))
        seconds = time.perf_counter() - start
    pixels = np.empty(SIZE * SIZE * 4, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels[::4], seconds


if __name__ == "__main__":
    main([paper_sizes, against_cycles])
