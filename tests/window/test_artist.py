"""An artist's first hour, in one window and in this order: the kernels compile during the first test."""

from typing import NamedTuple

import numpy as np
import pytest

from support.window import MODULE

pytestmark = pytest.mark.window

GROUND = "bpy.ops.mesh.primitive_grid_add(size=8); ground = bpy.context.object"
SMOKE = f"""
{GROUND}
import numpy as np
bpy.ops.object.light_add(type="SUN", rotation=(0.7, 0, 0.8))
path = FOLDER / "smoke.vdb"
headland("addon.vdb").write_density(path, np.full((12, 12, 4), 2.0), np.diag([0.3, 0.3, 0.3, 1]))
bpy.ops.object.volume_import(filepath=str(path), location=(0, -3, 4))
bpy.context.scene.view_layers[0].objects.active = bpy.context.selected_objects[0]
"""
BALL = """
bpy.ops.mesh.primitive_uv_sphere_add(location=(0, 0, 1))
bpy.ops.rigidbody.object_add()
bpy.context.object.rigid_body.collision_shape = "SPHERE"
"""


class Tool(NamedTuple):
    scene: str
    button: str
    preview_switch: str
    slider: str


TOOLS = {
    "grass": Tool(
        GROUND,
        "grass_add",
        "made.headland_grass",
        "headland('addon.modifiers').set_inputs(made.modifiers[0], {'Height': 1.2})",
    ),
    "ocean": Tool(
        "bpy.context.space_data.region_3d.view_distance = 150",
        "ocean_add",
        "made.headland_ocean",
        "headland('addon.modifiers').set_inputs(made.modifiers['Wave Box'], {'Wind Speed': 18})",
    ),
    "smoke": Tool(
        SMOKE,
        "smoke_shadow_add",
        "made.headland_smoke",
        "headland('addon.smoke.look').look_inputs(made)['Strength'].default_value = 0.2",
    ),
    "fog": Tool(
        GROUND,
        "fog_add",
        "made.headland_fog",
        "made.active_material.node_tree.nodes['Fog'].inputs['Height'].default_value = 4",
    ),
}


def add_by_clicking(window, tool):
    window.run(tool.scene)
    window.run("bpy.ops.ed.undo_push(); before = set(bpy.data.objects)")
    window.click(tool.button)
    window.wait_for_jobs()
    assert window.run("made = bpy.context.object; made not in before")
    window.run(f"{tool.preview_switch}.show_preview = True; bpy.ops.ed.undo_push()")


def changed_share(before, after):
    return (np.abs(after - before).max(axis=2) > 0.03).mean()


def test_a_first_click_waits_for_the_kernels_without_freezing(window):
    window.run("bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4)")
    assert window.run("headland('addon.kernels').is_compiling('simplify')")
    window.click("simplify")
    window.settle()
    # Blender answers while the job waits, and has compiled nothing itself.
    assert window.run("len(bpy.context.window.modal_operators)") == 1
    assert not window.run("import sys; 'numba' in sys.modules")
    window.wait_for_jobs()
    assert window.run("len(bpy.context.object.data.polygons)") < 1280
    assert window.run("[obj.visible_get() for obj in bpy.data.objects]").count(False) == 1


@pytest.mark.parametrize("name", TOOLS)
def test_a_preview_draws_and_follows_its_slider(window, name):
    tool = TOOLS[name]
    add_by_clicking(window, tool)
    window.wait_until(f"not headland('addon.kernels').is_compiling({name!r})")
    drawn = window.viewport()
    window.run(tool.slider)
    moved = window.viewport()
    window.run(f"{tool.preview_switch}.show_preview = False")
    assert changed_share(drawn, moved) > 0.005
    assert changed_share(moved, window.viewport()) > 0.005


@pytest.mark.parametrize("name", TOOLS)
def test_a_tool_survives_everyday_edits(window, name):
    add_by_clicking(window, TOOLS[name])
    made = window.run("made.name")
    assert sum(name in panel for panel in window.run("draw_every_panel()")) > 2
    window.press("Escape")
    for edit in (
        "bpy.ops.ed.undo(); bpy.ops.ed.undo()",
        f"assert {made!r} not in bpy.data.objects; bpy.ops.ed.redo(); bpy.ops.ed.redo()",
        f"bpy.data.objects[{made!r}].name = 'Renamed'",
        "bpy.ops.object.duplicate()",
        "bpy.ops.object.mode_set.poll() and bpy.context.object.data and bpy.ops.object.editmode_toggle()",
        "bpy.context.mode == 'OBJECT' or bpy.ops.object.editmode_toggle()",
        "bpy.ops.object.delete()",
        f"bpy.ops.wm.save_as_mainfile(filepath=str(FOLDER / '{name}.blend'))",
        "bpy.ops.wm.revert_mainfile()",
    ):
        window.run(edit)
        window.viewport()
    assert window.run("len(headland('addon.previews').live_previews(bpy.data.objects['Renamed']))") > 0


@pytest.mark.parametrize("name", ["grass", "smoke", "fog"])
def test_the_ground_can_be_edited_under_a_preview(window, name):
    add_by_clicking(window, TOOLS[name])
    window.run("headland('addon.objects').select_only(bpy.context, ground)")
    for edit in (
        "object.editmode_toggle()",
        "transform.resize(value=(0.5, 1, 1))",
        "object.editmode_toggle()",
    ):
        window.run(f"bpy.ops.{edit}")
        window.viewport()
    assert window.run("len(headland('addon.previews').live_previews(made))") == 1


def test_playing_bends_the_grass_and_escape_cancels_its_bake(window):
    window.run(BALL)
    window.run("bpy.context.scene.frame_end = 100_000")
    add_by_clicking(window, TOOLS["grass"])
    window.run("bpy.ops.screen.animation_play()")
    window.wait_until("bpy.context.scene.frame_current > 4")
    window.run("bpy.ops.screen.animation_cancel(restore_frame=False)")
    window.settle()
    (*_, active) = window.run("headland('addon.previews').live_previews(made)[0].counts(made)")
    assert not active.startswith("Active: 0 ")

    frames_on_disk = "len(list(headland('addon.caches').cache_root(bpy.data.filepath).glob('grass*/*.exr')))"
    window.click("grass_bake")
    window.wait_until(frames_on_disk)
    window.press("Escape")
    window.wait_for_jobs()
    assert window.run(frames_on_disk) == 0
    assert window.run("headland('addon.modifiers').get_input(made.modifiers[0], 'Bake') is None")
    window.run("bpy.context.scene.frame_end = 250")


def test_disabling_while_a_preview_runs_leaves_a_clean_viewport(window):
    add_by_clicking(window, TOOLS["fog"])
    foggy = window.viewport()
    window.run(f"bpy.ops.preferences.addon_disable(module={MODULE!r})")
    assert changed_share(foggy, window.viewport()) > 0.005
    window.run(f"bpy.ops.preferences.addon_enable(module={MODULE!r})")
    assert changed_share(foggy, window.viewport()) == 0
