"""Fog: TEA against NumPy's PCG64, Fast fog against a Noise Texture volume, and the preview's step sizes."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness import best_seconds, empty_scene, main, report

from headland.addon import versions
from headland.addon.console import captured_output
from headland.addon.fog.parts import inputs_of
from headland.addon.nodes import Tree, build_shader
from headland.core.fog import streams, tea
from support import offscreen, rendering, scenes

MEGABYTE_BLOCKS = 2**17
MEGABYTES = 256
RENDER_SIZE, SAMPLES = (192, 108), 16
PAPER_FRAME_RATES = {None: 8.63031, 0.1: 3.32626, 0.05: 2.0666, 0.01: 0.556651}


def random_bytes() -> None:
    """A megabyte at a time on one thread, as in the paper's table 2."""
    generator = np.random.PCG64(1)

    def from_tea(key: tea.Key) -> None:
        for run in range(MEGABYTES):
            streams.random_words(key, MEGABYTE_BLOCKS, rounds=2, start=run * MEGABYTE_BLOCKS)

    def from_pcg() -> None:
        for _ in range(MEGABYTES):
            generator.random_raw(MEGABYTE_BLOCKS)

    contenders = (lambda: from_tea(tea.derive_key(1, 2)), lambda: from_tea(tea.INITIAL_KEY), from_pcg)
    derived, fixed, pcg = np.min([[best_seconds(each, 1) for each in contenders] for _ in range(15)], axis=0)
    rates = f"{MEGABYTES / derived:,.0f} MB/s against {MEGABYTES / pcg:,.0f} MB/s"
    report("2-round TEA's speed over PCG64's", pcg / derived, ">=", 1, rates)
    detail = (
        f"deriving it takes {best_seconds(lambda: tea.derive_key(1, 2)) * 1e6:.0f} µs; {MEGABYTES} MB a key"
    )
    report("A derived key's cost over a fixed key's, %", 100 * (derived / fixed - 1), "<=", 3, detail)


def cycles() -> None:
    """Default fog fills most of the picture. The peer is in the same box, with Blender's default settings."""
    scene = empty_scene()
    scene.world = bpy.data.worlds.new("Sky")
    scene.cycles.use_adaptive_sampling = False
    scenes.add_light((3, 2, 3))
    scenes.add_camera((0, -48, 10), (0, -18, 0))
    scenes.add_terrain(100, lambda x, y: 0.5 * np.sin(x / 7) * np.cos(y / 9))
    bare, _ = _seconds_and_grain(scene)
    with captured_output():
        bpy.ops.headland.fog_add(height=4)
    fog = bpy.context.object
    fast, fast_grain = _seconds_and_grain(scene)

    step_rate = scenes.evaluated(fog).active_material.cycles.volume_step_rate
    peer_material = _add_noise_volume_like(fog)
    fog.hide_render = True
    peer, peer_grain = _seconds_and_grain(scene)
    detail = f"{fast:.2f} s against {peer:.2f} s, and {bare:.2f} s with no fog"
    report("Fast fog's speed over a Noise Texture volume's", peer / fast, ">=", 3, detail)
    peer_material.cycles.volume_step_rate = step_rate
    fine, _ = _seconds_and_grain(scene)
    report("The same, with the peer's step as short as ours", fine / fast, ">=", 3, f"{fine:.2f} s")
    detail = f"RMS between two seeds {fast_grain:.4f} against {peer_grain:.4f}, at {SAMPLES} samples"
    report("The peer's grain over ours", peer_grain / fast_grain, ">=", 1, detail)


def preview_steps() -> None:
    """The paper's table 1: a layer 2 high on a floor, at three step sizes."""
    empty_scene()
    versions.start_headless_gpu()
    scenes.add_camera((9, -20, 9))
    floor = scenes.add_terrain(40)
    with captured_output():
        bpy.ops.headland.fog_add(height=2, preset="LAYER")
    settings = bpy.context.object.headland_fog
    seconds = {}
    for step in PAPER_FRAME_RATES:
        settings.show_preview, settings.preview_step = step is not None, step or 1
        seconds[step] = best_seconds(lambda: offscreen.draw_previews((320, 180), solids=[floor]), 3)
    for step in (0.05, 0.01):
        paper = PAPER_FRAME_RATES[0.1] / PAPER_FRAME_RATES[step]
        detail = ", ".join(f"{each or 'no fog'}: {1 / seconds[each]:.1f} fps" for each in (None, 0.1, step))
        name = f"Preview time at step {step} over that at 0.1 (the paper: {paper:.1f})"
        report(name, seconds[step] / seconds[0.1], "<=", 0.1 / step, detail)


def _seconds_and_grain(scene: Any) -> tuple[float, float]:
    pictures = []

    def render() -> None:
        scene.cycles.seed = len(pictures)
        pictures.append(rendering.render("CYCLES", RENDER_SIZE, SAMPLES)[..., :3])

    return best_seconds(render, 2), float(np.sqrt(np.mean((pictures[0] - pictures[1]) ** 2) / 2))


def _add_noise_volume_like(fog: Any) -> Any:
    """A cube with a Principled Volume: Noise Texture times a height falloff, as fine as the fog's noise."""
    density, height, size = (
        inputs_of(fog)[name].default_value for name in ("Density", "Height", "Noise Size")
    )

    def build(tree: Tree) -> None:
        position = tree.node("ShaderNodeNewGeometry")["Position"]
        noise = tree.node("ShaderNodeTexNoise", vector=position, scale=1 / size, detail=4).out
        falloff = np.maximum(1 - (position.xyz[2] - fog.location.z) / height, 0)
        volume = tree.node("ShaderNodeVolumePrincipled", color=(1, 1, 1), density=noise * falloff * density)
        tree.node("ShaderNodeOutputMaterial", volume=volume.out)

    material = bpy.data.materials.new("Noise Volume")
    build_shader(material, build)
    cube = scenes.add("Noise Volume", bpy.data.meshes.new_from_object(scenes.evaluated(fog)))
    cube.matrix_world, cube.active_material = fog.matrix_world, material
    return material


if __name__ == "__main__":
    main([random_bytes, cycles, preview_steps])
