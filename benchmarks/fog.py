"""Fog: TEA against NumPy's PCG64, Fast fog against a Noise Texture volume, and the preview's step sizes."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numba
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness import best_seconds, empty_scene, main, report

from headland.addon.blender.console import captured_output
from headland.addon.fog.find import inputs_of
from headland.addon.nodes import Tree, build_shader
from headland.core.fog import streams, tea
from support import offscreen, rendering, scenes

MEGABYTE_BLOCKS = 2**17
MEGABYTES = 256
RENDER_SIZE, SAMPLES = (192, 108), 32
PAPER_FRAME_RATES = {None: 8.63031, 0.1: 3.32626, 0.05: 2.0666, 0.01: 0.556651}


@numba.njit
def _fill_with_fixed_key(first: np.ndarray, second: np.ndarray, start: int) -> None:
    """The paper's baseline, whose key is compiled into the code."""
    for block in range(len(first)):
        counter = (start + block) & 0xFFFFFFFF
        first[block], second[block] = streams.encrypt_in_kernel(counter, 0, tea.INITIAL_KEY, 2)


def random_bytes() -> None:
    """A megabyte at a time on one thread, as in the paper's table 2."""
    generator = np.random.PCG64(1)
    starts = range(0, MEGABYTES * MEGABYTE_BLOCKS, MEGABYTE_BLOCKS)

    def with_derived_key() -> None:
        key = tea.derive_key(1, 2)
        for start in starts:
            streams.random_words(key, MEGABYTE_BLOCKS, rounds=2, start=start)

    def with_fixed_key() -> None:
        for start in starts:
            _fill_with_fixed_key(*np.empty((2, MEGABYTE_BLOCKS), np.uint32), start)

    def with_pcg() -> None:
        for _ in starts:
            generator.random_raw(MEGABYTE_BLOCKS)

    contenders = (with_derived_key, with_fixed_key, with_pcg)
    derived, fixed, pcg = np.min([[best_seconds(each, 1) for each in contenders] for _ in range(15)], axis=0)
    rates = f"{MEGABYTES / derived:,.0f} MB/s against {MEGABYTES / pcg:,.0f} MB/s"
    report("2-round TEA's speed over PCG64's", pcg / derived, ">=", 1, rates)
    rates = f"{MEGABYTES / derived:,.0f} MB/s against {MEGABYTES / fixed:,.0f} MB/s"
    report("A derived key's cost over a compiled-in key's, %", 100 * (derived / fixed - 1), "<=", 3, rates)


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
    runs = {samples: _seconds_and_grain(scene, samples) for samples in (SAMPLES, 8, 4, 2)}
    fast, fast_grain = runs[SAMPLES]

    peer_material = _add_noise_volume_like(fog)
    fog.hide_render = True
    peer, peer_grain = _seconds_and_grain(scene)
    build_shader(peer_material, _cheapest_volume)
    cheapest, _ = _seconds_and_grain(scene)
    detail = f"{fast:.2f} s against {peer:.2f} s; even absorption takes {cheapest:.2f} s, no fog {bare:.2f} s"
    report("Fast fog's speed over a Noise Texture volume's", peer / fast, ">=", 3, detail)
    enough = min((samples for samples, (_, grain) in runs.items() if grain <= peer_grain), default=SAMPLES)
    detail = f"{enough} samples against {SAMPLES}; grain at {SAMPLES}: {fast_grain:.4f} and {peer_grain:.4f}"
    report("The same at equal grain, not equal samples", peer / runs[enough][0], ">=", 3, detail)


def preview_steps() -> None:
    """The paper's table 1: a layer 2 high on a floor, at three step sizes."""
    empty_scene()
    offscreen.start_headless_gpu()
    scenes.add_camera((9, -20, 9))
    floor = scenes.add_terrain(40)
    with captured_output():
        bpy.ops.headland.fog_add(height=2, preset="LAYER")
    settings = bpy.context.object.headland_fog
    seconds = {}
    for step in PAPER_FRAME_RATES:
        settings.show_preview, settings.preview_step = step is not None, step or 1
        seconds[step] = best_seconds(lambda: offscreen.draw_previews((320, 180), solids=[floor]), 3)
    for step, paper in PAPER_FRAME_RATES.items():  # A table, with no target.
        name = f"Preview at step {step}" if step else "Preview with no fog"
        print(
            f"| {name}, frames a second | {1 / seconds[step]:.3g} | | | the paper, on its GPU: {paper:.3g} |"
        )


def _seconds_and_grain(scene: Any, samples: int = SAMPLES) -> tuple[float, float]:
    pictures = []

    def render() -> None:
        scene.cycles.seed = len(pictures)
        pictures.append(rendering.render("CYCLES", RENDER_SIZE, samples)[..., :3])

    return best_seconds(render, 4), float(np.sqrt(np.mean((pictures[0] - pictures[1]) ** 2) / 2))


def _cheapest_volume(tree: Tree) -> None:
    tree.node("ShaderNodeOutputMaterial", volume=tree.node("ShaderNodeVolumeAbsorption", density=0.05).out)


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
