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
headland("addon.blender.vdb").write_density(path, np.full((12, 12, 4), 2.0), np.diag([0.3, 0.3, 0.3, 1]))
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
    slider: str  # An expression that gives the end of its data path.
    drag: int  # Pixels.


TOOLS = {
    "grass": Tool(
        GROUND,
        "grass_add",
        "made.headland_grass",
        "headland('addon.blender.modifiers').input_path(made.modifiers[0], 'Height')",
        60,
    ),
    "ocean": Tool(
        "bpy.context.space_data.region_3d.view_distance = 150",
        "ocean_add",
        "made.headland_ocean",
        "headland('addon.blender.modifiers').input_path(made.modifiers['Wave Box'], 'Wind Speed')",
        60,
    ),
    "smoke": Tool(
        SMOKE,
        "smoke_shadow_add",
        "made.headland_smoke",
        "headland('addon.smoke.nodes.look').look_inputs(made)['Strength'].path_from_id('default_value')",
        -150,
    ),
    "fog": Tool(
        GROUND,
        "fog_add",
        "made.headland_fog",
        "headland('addon.fog.find').inputs_of(made)['Height'].path_from_id('default_value')",
        60,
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
    assert window.run("headland('addon.viewport.kernels').is_compiling('simplify')")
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
    window.wait_until(f"not headland('addon.viewport.kernels').is_compiling({name!r})")
    drawn = window.viewport()
    window.drag(window.run(tool.slider), tool.drag)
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
    assert (
        window.run("len(headland('addon.viewport.previews').live_previews(bpy.data.objects['Renamed']))") > 0
    )


@pytest.mark.parametrize("name", ["grass", "smoke", "fog"])
def test_the_ground_can_be_edited_under_a_preview(window, name):
    add_by_clicking(window, TOOLS[name])
    window.run("headland('addon.blender.parts').select_only(bpy.context, ground)")
    for edit in (
        "object.editmode_toggle()",
        "transform.resize(value=(0.5, 1, 1))",
        "object.editmode_toggle()",
    ):
        window.run(f"bpy.ops.{edit}")
        window.viewport()
    assert window.run("len(headland('addon.viewport.previews').live_previews(made))") == 1


def test_playing_bends_the_grass_and_escape_cancels_its_bake(window):
    window.run(BALL)
    window.run("bpy.context.scene.frame_end = 100_000")
    add_by_clicking(window, TOOLS["grass"])
    window.run("bpy.ops.screen.animation_play()")
    window.wait_until("bpy.context.scene.frame_current > 4")
    window.run("bpy.ops.screen.animation_cancel(restore_frame=False)")
    window.settle()
    (*_, active) = window.run("headland('addon.viewport.previews').live_previews(made)[0].counts(made)")
    assert not active.startswith("Active: 0 ")

    frames_on_disk = (
        "len(list(headland('addon.bakes.caches').cache_root(bpy.data.filepath).glob('grass*/*.exr')))"
    )
    window.click("grass_bake")
    window.wait_until(frames_on_disk)
    window.press("Escape")
    window.wait_for_jobs()
    assert window.run(frames_on_disk) == 0
    assert window.run("headland('addon.blender.modifiers').get_input(made.modifiers[0], 'Bake') is None")
    window.run("bpy.context.scene.frame_end = 250")


@pytest.mark.parametrize("name", TOOLS)
def test_a_preview_draws_in_both_viewports_and_only_in_its_own_scene(window, name):
    tool = TOOLS[name]
    add_by_clicking(window, tool)
    window.run("""
        other = next(area for area in bpy.context.screen.areas if area.type == "PROPERTIES")
        other.type = "VIEW_3D"
    """)
    window.settle()
    window.run("""
        view = bpy.context.space_data.region_3d
        other.spaces.active.region_3d.view_distance = view.view_distance
        other.spaces.active.region_3d.view_location = view.view_location
    """)

    def both_views():
        x, y, width, height = window.run("other.tag_redraw(); rectangle(region(other, 'WINDOW'))")
        return window.viewport(), window.screenshot()[y : y + height - 200, x + 60 : x + width] / 255.0

    drawn = both_views()
    window.run(f"{tool.preview_switch}.show_preview = False")
    assert min(map(changed_share, drawn, both_views())) > 0.002
    window.run("other.type = 'PROPERTIES'; own_scene = bpy.context.scene")
    window.run("bpy.context.window.scene = bpy.data.scenes.new('Other')")
    empty = window.viewport()
    window.run(f"{tool.preview_switch}.show_preview = True")
    assert changed_share(empty, window.viewport()) == 0
    window.run("bpy.context.window.scene = own_scene; bpy.data.scenes.remove(bpy.data.scenes['Other'])")
    assert changed_share(drawn[0], window.viewport()) < 0.001


def test_a_shader_that_does_not_compile_turns_its_preview_off_with_one_message(window):
    shader = "Path(headland('gpu_shaders').__file__).with_name('fog') / 'tea.glsl'"
    window.run(f"shader = {shader}; sound = shader.read_text(); shader.write_text('not GLSL')")
    try:
        add_by_clicking(window, TOOLS["fog"])
        clear, *_ = (window.viewport() for _ in range(3))
    finally:
        window.run("shader.write_text(sound)")
    output = window.new_output()
    assert output.count("Headland: the preview of 'Fog' is off. Its shader does not compile") == 1
    assert "Traceback" not in output
    window.click("preview_retry")
    assert changed_share(clear, window.viewport()) > 0.005


def test_the_scene_hierarchy_compiles_on_its_first_click_and_follows_the_view(window):
    window.run("bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=5, radius=4)")
    window.run("bpy.context.scene.headland_simplify.method = 'HIERARCHY'")
    plain = window.viewport()
    window.click("simplify_preview")
    window.wait_for_jobs()
    fitted = window.viewport()
    assert changed_share(plain, fitted) > 0.05
    window.drag("headland_simplify.ratio", -150)
    assert changed_share(fitted, window.viewport()) > 0.005
    window.run("bpy.context.scene.property_unset('headland_simplify')")


def test_a_progressive_mesh_follows_its_slider_and_has_a_redo_panel(window):
    window.run("bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=4)")
    window.run("bpy.context.scene.headland_simplify.method = 'PROGRESSIVE'")
    window.click("simplify")
    window.wait_for_jobs()
    window.run("bpy.ops.screen.redo_last('INVOKE_DEFAULT')")
    window.press("Escape")
    faces = "len(bpy.context.object.evaluated_get(bpy.context.view_layer.depsgraph).data.polygons)"
    assert window.run(faces) == 320
    window.drag(
        window.run(
            "headland('addon.blender.modifiers').input_path(bpy.context.object.modifiers[0], 'Detail')"
        ),
        150,
    )
    assert window.run(faces) > 400
    window.run("bpy.context.scene.property_unset('headland_simplify')")


def test_fog_is_pale_in_solid_view_under_the_dark_default_world(window):
    add_by_clicking(window, TOOLS["fog"])
    foggy = window.viewport()
    window.run("made.headland_fog.show_preview = False")
    difference = (foggy - window.viewport()).mean(axis=2)
    assert difference.max() > 0.1
    assert difference.min() > -0.03


def test_a_preset_is_saved_through_its_dialog(window):
    add_by_clicking(window, TOOLS["fog"])
    window.run("bpy.ops.headland.preset_save('INVOKE_DEFAULT', tool='FOG')")
    window.settle()
    for key in ("d", "a", "w", "n", "Return", "Return"):
        window.press(key)
    window.wait_until("'dawn' in headland('addon.presets.files').saved('FOG')")
    assert "HEADLAND_PT_fog_presets" in window.run("draw_every_panel()")
    window.press("Escape")


def test_disabling_while_a_preview_runs_leaves_a_clean_viewport(window):
    add_by_clicking(window, TOOLS["fog"])
    foggy = window.viewport()
    window.run(f"bpy.ops.preferences.addon_disable(module={MODULE!r})")
    assert changed_share(foggy, window.viewport()) > 0.005
    window.run(f"bpy.ops.preferences.addon_enable(module={MODULE!r})")
    assert changed_share(foggy, window.viewport()) == 0
