import math
import subprocess
import sys

import bpy
import numpy as np
import pytest

from headland.addon.bakes.status import State
from headland.addon.blender import modifiers
from headland.addon.blender.parts import select_only
from headland.addon.fog.find import inputs_of
from headland.addon.ocean import status
from support.scenes import add_terrain

_PLAIN_READ = """
import sys, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
bpy.context.scene.frame_set(11)
fog = bpy.data.objects["Fog"].active_material.node_tree.nodes["Fog"]
print("speed", fog.inputs["Wind Speed"].default_value)
"""


def add_tools():
    ground = add_terrain(4.0, lambda x, y: x / 4, vertices=3)
    bpy.ops.headland.grass_add(density=30)
    select_only(bpy.context, ground)
    bpy.ops.headland.fog_add()
    bpy.ops.headland.ocean_add(size=40, resolution=8, trains=1)
    return [bpy.data.objects[name] for name in ("Grass", "Fog", "Ocean")]


def winds(field, fog, ocean):
    """Each tool's speed and direction."""
    bpy.context.view_layer.update()
    grass, waves = (modifiers.get_inputs(obj.modifiers[0]) for obj in (field, ocean))
    ahead = waves["Box"].matrix_world.col[0]
    return np.array(
        [
            (grass["Wind Speed"], grass["Wind Direction"]),
            [inputs_of(fog)[name].default_value for name in ("Wind Speed", "Wind Direction")],
            (waves["Wind Speed"], math.atan2(ahead.y, ahead.x) + waves["Wind Direction"]),
        ]
    )


@pytest.mark.parametrize("wind_comes_first", [False, True])
@pytest.mark.parametrize("direction", [0.6, -2.5])
def test_one_wind_drives_grass_fog_and_waves(wind_comes_first, direction):
    if wind_comes_first:
        bpy.ops.headland.wind_add()
    tools = add_tools()
    if not wind_comes_first:
        bpy.ops.headland.wind_add()
    np.testing.assert_allclose(winds(*tools), [(3, 0), (0.8, 0), (8, 0)], atol=1e-5)
    arrow = bpy.data.objects["Wind"]
    arrow["Wind Speed"], arrow.rotation_euler.z = 16.0, direction
    np.testing.assert_allclose(winds(*tools), [(6, direction), (1.6, direction), (16, direction)], atol=1e-5)
    box = modifiers.get_input(tools[2].modifiers[0], "Box")
    np.testing.assert_allclose(box.matrix_world.col[2], (0, 0, 1, 0), atol=1e-5)


def test_a_new_wind_is_the_seas_and_removing_it_changes_nothing():
    tools = add_tools()
    waves = tools[2].modifiers[0]
    modifiers.set_inputs(waves, {"Wind Speed": 12})
    modifiers.get_input(waves, "Box").rotation_euler.z = 1.0
    bpy.ops.headland.wind_add()
    np.testing.assert_allclose(winds(*tools)[2], (12, 1), atol=1e-5)
    bpy.context.object.rotation_euler.z = 2.0
    followed = winds(*tools)
    bpy.ops.headland.wind_remove()
    assert "Wind" not in bpy.data.objects
    np.testing.assert_allclose(winds(*tools), followed, atol=1e-5)
    modifiers.set_inputs(waves, {"Wind Speed": 5})
    assert winds(*tools)[2, 0] == 5


def test_an_animated_wind_is_kept_and_one_tool_can_leave():
    field, fog, _ = tools = add_tools()
    inputs_of(fog)["Wind Speed"].keyframe_insert("default_value")
    bpy.ops.headland.wind_add(speed=20)
    select_only(bpy.context, field)
    bpy.ops.headland.wind_follow(tool="GRASS", enable=False)
    bpy.data.objects["Wind"]["Wind Speed"] = 4.0
    bpy.data.objects["Wind"].update_tag()
    np.testing.assert_allclose(winds(*tools)[:, 0], (7.5, 0.8, 4), atol=1e-5)
    select_only(bpy.context, fog)
    with pytest.raises(RuntimeError, match="'Fog' keeps its own wind, which is animated"):
        bpy.ops.headland.wind_follow(tool="FOG")
    with pytest.raises(RuntimeError, match="already has the wind 'Wind'"):
        bpy.ops.headland.wind_add()


def test_turning_the_wind_makes_the_coast_stale_and_its_speed_does_not():
    add_terrain(10.0, lambda x, y: x / 2, vertices=3)
    bpy.ops.headland.wind_add()
    arrow = bpy.context.object
    bpy.ops.headland.ocean_add(size=40, resolution=8, trains=1)
    ocean = bpy.context.object
    ocean.headland_ocean.coast_resolution = 32
    bpy.ops.headland.coast_bake()
    arrow["Wind Speed"] = 12.0
    assert status.coast_status(bpy.context, ocean).state == State.FRESH
    arrow.rotation_euler.z = 1.0
    assert status.coast_status(bpy.context, ocean).state == State.STALE


def test_a_keyframed_wind_blows_without_headland(tmp_path):
    bpy.ops.headland.fog_add()
    bpy.ops.headland.wind_add()
    for frame, speed in ((1, 0.0), (21, 30.0)):
        bpy.context.object["Wind Speed"] = speed
        bpy.context.object.keyframe_insert('["Wind Speed"]', frame=frame)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "wind.blend"))
    printed = subprocess.check_output([sys.executable, "-c", _PLAIN_READ, tmp_path / "wind.blend"], text=True)
    assert float(printed.partition("speed")[2].split()[0]) == pytest.approx(1.5)
