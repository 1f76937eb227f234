"""The live preview, drawn offscreen."""

import bpy
import numpy as np
import pytest

from headland.addon.smoke.nodes.look import look_inputs
from support import smoke_scenes
from support.offscreen import draw_previews
from support.scenes import add_camera, add_light

pytestmark = pytest.mark.usefixtures("gpu_context")


def test_the_preview_follows_a_dragged_light_without_reading_the_file_again(tmp_path):
    smoke, sun = smoke_scenes.add_cube(tmp_path), add_light((0, 0, 5))
    sun.data.angle = 0.0
    solids = [smoke_scenes.add_white_plate(5), smoke_scenes.add_white_plate(0.3, (0.3, 0, 2.5))]
    add_camera((0, 0, 5), ortho_scale=6).data.clip_end = 10
    shadow = smoke_scenes.add_unbaked(smoke)

    def light_at(*places):
        bpy.context.view_layer.update()
        alpha = draw_previews((120, 120), solids=solids)[..., 3]
        return [1 - alpha[round(60 + 20 * y), round(60 + 20 * x)] for x, y in places]

    assert light_at((-0.2, 0), (0.3, 0), (0, 1.25), (2.8, 0)) == pytest.approx(
        [np.exp(-1), 1, 1, 1], abs=0.01
    )
    # Only the header still says that this is the same file.
    data = (tmp_path / "cube.vdb").read_bytes()
    (tmp_path / "cube.vdb").write_bytes(data[:57] + bytes(len(data) - 57))
    sun.rotation_euler.x = np.pi / 4
    assert light_at((-0.2, 0), (0, 1.25)) == pytest.approx([1, np.exp(-0.775 * 2**0.5)], abs=0.01)
    look_inputs(shadow)["Strength"].default_value = 0.5
    assert light_at((0, 1.25)) == pytest.approx([0.5 + 0.5 * np.exp(-0.775 * 2**0.5)], abs=0.01)
    shadow.headland_smoke.show_preview = False
    assert light_at((0, 1.25)) == [1]
