import bpy
import numpy as np
import pytest

from headland.addon.blender import versions
from headland.addon.blender.parts import select_only
from headland.addon.fog import presets, render_settings, status
from headland.addon.fog.find import inputs_of, set_inputs, settings_node
from headland.addon.fog.reading import read_volume
from support.scenes import add_light, add_mesh, add_terrain, data_block_counts, evaluated

POINTS = np.random.default_rng(0).uniform((-8, -8, 0), (8, 8, 1), (200, 3))


def current(fog):
    return read_volume(fog, bpy.context.evaluated_depsgraph_get()).settings


def add_sky(colour):
    world = bpy.context.scene.world = bpy.data.worlds.new("Sky")
    background = versions.node_tree_of(world).nodes["Background"]
    background.inputs["Color"].default_value = (*colour, 1)
    return background


def test_fog_covers_the_bounds_of_the_active_mesh(add_fog):
    terrain = add_terrain(10, lambda x, y: 0.1 * x)
    terrain.location, terrain.scale = (100, 50, 7), (2, 3, 4)
    fog = add_fog(height=2)
    assert fog.select_get()
    np.testing.assert_allclose([fog.location, fog.dimensions], [(100, 50, 5), (20, 30, 2.5)], atol=1e-4)
    np.testing.assert_allclose(add_fog(height=2).location, fog.location)  # A second click.


def test_without_a_mesh_fog_lies_at_the_cursor(add_fog, scene):
    scene.cursor.location = (1, 2, 3)
    assert tuple(add_fog().location) == (1, 2, 3)


@pytest.mark.parametrize("size", [0.5, 50, 5000])
def test_one_click_suits_any_scale(add_fog, size):
    add_terrain(size, lambda x, y: 0.3 * np.abs(x))
    settings = current(add_fog())
    assert 0.03 * size < settings.height < 0.15 * size
    assert 0.3 < settings.density * settings.height < 2


def test_presets_differ_and_keep_the_height(add_fog, extinction):
    fog, looks = add_fog(height=2), set()
    for name in presets.PRESETS:
        bpy.ops.headland.fog_preset(preset=name)
        looks.add(extinction(fog, POINTS).tobytes())
        assert current(fog).height == 2
    assert len(looks) == len(presets.PRESETS)


def test_visibility_and_density_are_one_setting(add_fog):
    fog = add_fog(density=0.1)
    assert fog.headland_fog.visibility == pytest.approx(39.12, rel=1e-3)
    fog.headland_fog.visibility = 1000
    assert current(fog).density == pytest.approx(0.003912, rel=1e-3)


def test_a_keyframed_height_moves_the_hull(add_fog, scene):
    fog = add_fog()
    height = inputs_of(fog)["Height"]
    for frame, value in ((1, 2), (10, 8)):
        height.default_value = value
        height.keyframe_insert("default_value", frame=frame)
    for frame, value in ((1, 2), (10, 8)):
        scene.frame_set(frame)
        assert max(vertex.co.z for vertex in evaluated(fog).data.vertices) == pytest.approx(value)


def test_no_driver_needs_python(add_fog):
    add_light((1, 1, 1))
    fog = add_fog()
    owners = (fog, fog.active_material, fog.active_material.node_tree)
    drivers = [curve.driver for owner in owners for curve in owner.animation_data.drivers]
    assert len(drivers) > 10
    assert all(driver.is_simple_expression and driver.is_valid for driver in drivers)


def test_cycles_samples_lights_only_for_full_scattering(add_fog):
    fog = add_fog()
    assert evaluated(fog).active_material.cycles.volume_sampling == "DISTANCE"
    set_inputs(fog, {"Full Scattering": True})
    assert evaluated(fog).active_material.cycles.volume_sampling == "MULTIPLE_IMPORTANCE"


def test_fast_fog_takes_the_sky_and_follows_the_sun(add_fog, scene):
    background = add_sky((0.1, 0.2, 0.4))
    sun = add_light((3, 0, 4), energy=2)
    add_light((0, 1, 1), energy=1)
    fog = add_fog()
    assert list(bpy.data.scenes) == [scene]
    np.testing.assert_allclose(current(fog).sky_light, (0.1, 0.2, 0.4), rtol=0.02)
    np.testing.assert_allclose(current(fog).sun_direction, (0.6, 0, 0.8), atol=1e-5)

    sun.data.color, sun.rotation_euler = (1, 0.5, 0), (0, 0, 0)
    np.testing.assert_allclose([current(fog).sun_light, current(fog).sun_direction], [(2, 1, 0), (0, 0, 1)])
    assert not status.light_status(bpy.context, fog).needs_bake

    background.inputs["Strength"].default_value = 3
    assert status.light_status(bpy.context, fog).needs_bake
    bpy.ops.headland.fog_match_light()
    np.testing.assert_allclose(current(fog).sky_light, (0.3, 0.6, 1.2), rtol=0.02)

    fog.headland_fog.match_light = False
    set_inputs(fog, {"Sun Light": (5, 5, 5, 1)})
    scene.frame_set(2)
    np.testing.assert_allclose(current(fog).sun_light, 5)


def test_deleting_the_sun_makes_the_light_stale(add_fog, scene):
    sun = add_light((1, 1, 1))
    fog = add_fog()
    bpy.data.objects.remove(sun)
    assert status.light_status(bpy.context, fog).needs_bake
    bpy.ops.headland.fog_match_light()
    assert not current(fog).sun_light.any()


def test_a_duplicate_can_be_changed_apart_from_its_original(add_fog, extinction):
    add_terrain(50, lambda x, y: 0.02 * x)
    original = add_fog(height=3, lie="FOLLOW")
    before = extinction(original, POINTS)
    bpy.ops.object.duplicate()
    duplicate = bpy.context.object
    duplicate.location.y += 9
    bpy.ops.headland.fog_fit()
    duplicate.active_material.headland_fog.seed = 5
    set_inputs(duplicate, {"Height": 8})
    np.testing.assert_array_equal(extinction(original, POINTS), before)
    assert duplicate.dimensions.z - original.dimensions.z == pytest.approx(5 * 1.25, abs=0.1)
    groups = [settings_node(fog.active_material).node_tree for fog in (original, duplicate)]
    assert groups[0].nodes["Noise Tile"].image != groups[1].nodes["Noise Tile"].image


def test_a_new_seed_replaces_the_noise_image(add_fog):
    settings = add_fog().active_material.headland_fog
    counts, pixel = data_block_counts(), bpy.data.images[0].pixels[0]
    settings.stream = 1
    assert data_block_counts() == counts
    assert bpy.data.images[0].pixels[0] != pixel


def test_appended_fog_is_the_same_fog(add_fog, extinction, tmp_path):
    add_terrain(50, lambda x, y: 0.02 * x)
    before = extinction(add_fog(seed=3, lie="FOLLOW"), POINTS)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.append(directory=str(tmp_path / "a.blend" / "Object"), filename="Fog")
    np.testing.assert_array_equal(extinction(bpy.data.objects["Fog"], POINTS), before)
    assert len(bpy.data.scenes) == 1


def test_render_settings_are_tuned_unless_refused(add_fog, scene):
    scene.eevee.use_volume_custom_range = True
    add_fog(tune_render=False)
    assert render_settings.problems(scene)
    add_fog()
    assert not scene.eevee.use_volume_custom_range
    assert getattr(scene.cycles, "volume_biased", True)


@pytest.mark.parametrize(
    ("vertices", "keywords", "words"),
    [
        (None, {"lie": "FOLLOW"}, "needs ground"),
        (None, {"density": 1, "visibility": 3}, "only one"),
        (None, {"height": float("nan")}, "height nan is out of range"),
        (None, {"density": float("inf")}, "density .* is out of range"),
        (None, {"visibility": float("nan")}, "out of range"),
        (np.empty((0, 3)), {}, "'Thing' covers no ground"),
        ([(0, 0, 0), (0, 1, 1)], {}, "'Thing' covers no ground"),
        ([(0, 0, 0), (1, 1, np.nan)], {}, "'Thing' has a vertex that is not"),
        ([(0, 0, 0), (1, 1, 1)], {"lie": "VALLEYS"}, "'Thing' has no faces under"),
    ],
)
def test_bad_input_is_a_sentence_and_leaves_nothing(vertices, keywords, words):
    if vertices is not None:
        add_mesh("Thing", vertices)
    counts = data_block_counts()
    with pytest.raises(RuntimeError, match=words) as raised:
        bpy.ops.headland.fog_add(**keywords)
    assert "Traceback" not in str(raised.value)
    assert data_block_counts() == counts


def test_a_failed_fit_keeps_the_last_one(add_fog, extinction):
    terrain = add_terrain(50, lambda x, y: 0.02 * x)
    fog = add_fog(lie="FOLLOW")
    before = extinction(fog, POINTS)
    terrain.location.x = 500
    with pytest.raises(RuntimeError, match="move the fog over it"):
        bpy.ops.headland.fog_fit()
    np.testing.assert_array_equal(extinction(fog, POINTS), before)


def test_the_other_operators_need_whole_fog(add_fog):
    terrain, fog = add_terrain(10), add_fog()
    fog.data.materials.clear()
    for obj in (terrain, fog):
        select_only(bpy.context, obj)
        with pytest.raises(RuntimeError, match="Select a fog object"):
            bpy.ops.headland.fog_fit()
