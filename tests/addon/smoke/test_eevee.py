"""What EEVEE renders, from a saved file and without Headland."""

import shutil

import bpy
import numpy as np
import pytest

from support import smoke_scenes
from support.rendering import render_without_headland, set_up_render
from support.scenes import add_camera, add_light

DENSITIES = (0.0, 0.5, 1.0, 2.0, 2.0, 2.0)
PIXELS = 40  # For each metre.


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
def test_cubes_pass_what_beer_and_lambert_say(scene, tmp_path, display):
    """A row of cubes, one metre each and half a metre apart, under a red and a green sun."""
    (tmp_path / "shot").mkdir()
    row = np.zeros((24 * len(DENSITIES), 16, 16))
    for index, density in enumerate(DENSITIES):
        row[24 * index : 24 * index + 16] = density
    for frame, values in ((1, row * 0), (2, row)):
        smoke_scenes.write_box(tmp_path / "shot" / f"row_{frame}.vdb", values, corner=(-4.25, -0.5, 1.0))
    smoke = smoke_scenes.add_volume(tmp_path / "shot" / "row_1.vdb")
    smoke.data.is_sequence, smoke.data.frame_duration, scene.frame_end = True, 2, 2
    smoke_scenes.add_white_plate(12)
    smoke_scenes.add_white_plate(0.9, (2.25, 0, 2.2))  # Above the fifth cube.
    smoke_scenes.add_white_plate(0.9, (3.75, 0, 1.5))  # Half way through the sixth.
    red, green = add_light((0, 0, 5)).data, add_light((0, 5, 5), energy=np.pi * 2**0.5).data
    red.color, red.angle, green.color, green.angle = (1, 0, 0), 0.05, (0, 1, 0), 0.0
    # Not orthographic: that gets shadow maps so fine that a software renderer takes minutes.
    add_camera((0, -0.9, 54), (0, -0.9, 0), lens=216)
    red.shadow_maximum_resolution = green.shadow_maximum_resolution = 0.02
    smoke_scenes.bake(smoke, display=display, resolution=512)
    smoke.hide_render = True
    set_up_render("EEVEE", (9 * PIXELS, 3 * PIXELS), samples=8 if display == "CARDS" else 1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot" / "shot.blend"))
    shutil.move(tmp_path / "shot", tmp_path / "moved")

    picture = render_without_headland(tmp_path / "moved" / "shot.blend", frame=2)

    def mean(index, y, channel, depth=0.35):
        rows = slice(round((y + 2.4 - depth) * PIXELS), round((y + 2.4 + depth) * PIXELS))
        return picture[
            rows, round((1.5 * index + 0.4) * PIXELS) : round((1.5 * index + 1.1) * PIXELS), channel
        ].mean()

    assert [mean(index, 0, 0) for index in range(6)] == pytest.approx(
        [1, 0.607, 0.368, 0.135, 1, 0.368], abs=0.02
    )
    # Each sun is dimmed in its own shadow only. The green one's path is longest on a cube's diagonal.
    assert mean(2, 0, 1) == pytest.approx(1, abs=0.02)
    assert mean(2, -1.5, 0) == pytest.approx(1, abs=0.02)
    slanted = np.exp(-(2**0.5) * (1 - np.linspace(0, 0.35))).mean()
    assert mean(2, -1.5, 1) == pytest.approx(slanted, abs=0.02)
