"""Naming land, staleness, saved files and bad input."""

import shutil

import bpy
import numpy as np
import pytest

from headland.addon.bakes import caches
from headland.addon.bakes.status import State
from headland.addon.blender import modifiers
from headland.addon.blender.parts import select_only
from headland.addon.ocean import TOOL, find, land, status
from headland.addon.ocean import bake as coast_bake
from headland.core import jobs
from support.ocean import add_box, add_island, add_sea, add_wall, bake, go_to, motion, place, rest
from support.rendering import render, render_without_headland
from support.scenes import add, add_camera, add_light, add_terrain, data_block_counts, evaluated_attribute


@pytest.fixture
def baked():
    island = add_island()
    ocean, box = add_sea(trains=3)
    bake(ocean, 64)
    return ocean, box, island


def is_dry(ocean, point):
    return evaluated_attribute(ocean, "ocean_depth")[np.hypot(*(rest(ocean)[:, :2] - point).T).argmin()] < 0


def test_unnamed_land_is_what_stands_still_in_the_water(baked):
    ocean, _, island = baked
    assert land.land_of(ocean) == [island]
    bpy.data.objects.remove(ocean)
    add_terrain(5, name="Roof").location.z = 30
    add_wall().keyframe_insert("location")
    add_wall().hide_render = True
    bpy.ops.headland.fog_add()
    ocean, _ = add_sea()
    bake(ocean, 32)
    assert land.land_of(ocean) == [island]


def test_land_is_any_objects_collection_or_instances(scene):
    walls = [add_wall(30, 10, x) for x in (-60, -20, 20, 60)]
    rocks, kit = bpy.data.collections.new("Rocks"), bpy.data.collections.new("Kit")
    scene.collection.children.link(rocks)
    rocks.objects.link(walls[1])
    kit.objects.link(walls[2])
    instance = add("Instance", None)
    instance.instance_type, instance.instance_collection, instance.location.y = "COLLECTION", kit, 60
    ocean, _ = add_sea()
    select_only(bpy.context, walls[0], instance)
    bpy.ops.headland.coast_land_add()
    ocean.headland_ocean.land_collection = rocks
    bake(ocean)
    points = [(-60, 0), (-20, 0), (20, 60), (20, 0), (60, 0)]
    assert [is_dry(ocean, point) for point in points] == [True, True, True, False, False]
    walls[2].location.x = 5
    assert status.coast_status(bpy.context, ocean).state == State.STALE


def test_the_sea_level_and_the_units_are_respected():
    def waves(metres_per_unit, level):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.unit_settings.scale_length = metres_per_unit
        island = add_island()
        island.scale = [1 / metres_per_unit] * 3
        island.location = bpy.context.scene.cursor.location = (level, 0, level)
        ocean, _ = add_sea(trains=3)
        ocean.headland_ocean.coast_on_vertices = False
        bake(ocean, 64)
        return motion(ocean) * metres_per_unit

    np.testing.assert_allclose(waves(0.01, 500.0), waves(1.0, 0.0), atol=2e-3)


EDITS = {
    "move land": lambda ocean, box, island: setattr(island.location, "x", 1),
    "sculpt land": lambda ocean, box, island: setattr(island.data.vertices[0].co, "z", 1),
    "delete land": lambda ocean, box, island: bpy.data.objects.remove(island),
    "move box": lambda ocean, box, island: place(box, (1, 0)),
    "turn box": lambda ocean, box, island: place(box, heading=0.1),
    "raise water": lambda ocean, box, island: setattr(ocean.location, "z", 1),
    "edit train": lambda ocean, box, island: modifiers.set_inputs(box, {"Train 2 Length": 7.0}),
    "add box": lambda ocean, box, island: add_box(ocean),
    "same trains again": lambda ocean, box, island: bpy.ops.headland.wave_trains_generate(),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edit_makes_the_bake_stale_until_it_is_baked_again(baked, edit):
    assert status.coast_status(bpy.context, baked[0]).state == State.FRESH
    edit(*baked)
    assert status.coast_status(bpy.context, baked[0]).state == State.STALE
    (pending,) = TOOL.pending_bakes(bpy.context, range(1, 2))
    jobs.run(pending.start())
    assert not TOOL.pending_bakes(bpy.context, range(1, 2))


def test_wind_speed_time_and_names_leave_it_fresh(baked):
    ocean, box, island = baked
    modifiers.set_inputs(box, {"Wind Speed": 3.0, "Train 1 Phase": 1.0})
    island.name = box.name = "Renamed"
    go_to(9)
    assert status.coast_status(bpy.context, ocean).state == State.FRESH


def test_lost_files_are_reported_and_read_as_open_water():
    add_island()
    ocean, _ = add_sea(trains=3)
    deep = motion(ocean)
    ocean.headland_ocean.coast_on_vertices = False
    bake(ocean, 32)
    assert abs(motion(ocean) - deep).max() > 0.3
    image = modifiers.get_input(find.surface_of(ocean), "Coast")
    shutil.rmtree(caches.cache_of(image).folder)
    image.reload()
    ocean.update_tag()
    assert status.coast_status(bpy.context, ocean)[:2] == (State.STALE, "The coast's files are missing.")
    np.testing.assert_array_equal(motion(ocean), deep)


def test_freeing_gives_deep_water_and_spares_a_duplicate():
    add_island()
    ocean, _ = add_sea(trains=3)
    deep = motion(ocean)
    bake(ocean, 32)
    coastal = motion(ocean)
    bpy.ops.object.duplicate(linked=True)
    duplicate = bpy.context.object
    bpy.ops.headland.coast_free()
    np.testing.assert_array_equal(motion(duplicate), deep)
    np.testing.assert_array_equal(motion(ocean), coastal)
    assert (
        status.coast_status(bpy.context, ocean).state,
        status.coast_status(bpy.context, duplicate).state,
    ) == (State.FRESH, State.NONE)
    assert status.coast_status(bpy.context, duplicate).needs_bake


def test_a_cancelled_bake_changes_nothing(baked):
    ocean, box, _ = baked
    place(box, heading=1.0)
    before, counts, folders = motion(ocean), data_block_counts(), set(caches.cache_root("").iterdir())
    job = coast_bake.bake(bpy.context, ocean)
    for _ in range(4):
        next(job)
    job.close()
    np.testing.assert_array_equal(motion(ocean), before)
    assert (data_block_counts(), set(caches.cache_root("").iterdir())) == (counts, folders)


def test_an_interrupted_command_line_bake_resumes_and_mends_a_damaged_layer(baked):
    ocean, box, _ = baked
    place(box, heading=1.0)
    earlier = set(caches.cache_root("").glob("*/*.exr"))
    job = TOOL.pending_bakes(bpy.context, range(1, 2))[0].start()
    while not (written := sorted(set(caches.cache_root("").glob("*/*.exr")) - earlier)):
        next(job)
    job.close()
    identity = written[0].stat().st_ino
    written[0].with_name("coast_0002.exr").write_bytes(b"damaged")
    jobs.run(TOOL.pending_bakes(bpy.context, range(1, 2))[0].start())
    assert caches.cache_of(modifiers.get_input(find.surface_of(ocean), "Coast")).folder == written[0].parent
    assert written[0].stat().st_ino == identity
    resumed = motion(ocean)
    bake(ocean, 64)
    np.testing.assert_array_equal(motion(ocean), resumed)


def test_a_moved_file_renders_the_same_without_headland(tmp_path, scene):
    add_island()
    add_camera((-70, -30, 15))
    add_light((50, 20, 30))
    ocean, _ = add_sea(resolution=97, trains=8, horizon=True)
    bake(ocean, 64)
    bpy.ops.mesh.primitive_cube_add(size=5, location=(-45, -20, 0))
    bpy.ops.headland.ocean_float()
    bpy.ops.headland.wake_add()
    scene.frame_set(70)
    here = render(size=(48, 32), samples=2)
    scene.frame_set(1)
    assert abs(render(size=(48, 32), samples=2) - here).mean() > 1e-3
    ocean.headland_ocean.show_preview = True
    (tmp_path / "here").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "here/sea.blend"))
    (tmp_path / "here").rename(tmp_path / "there")
    np.testing.assert_allclose(render_without_headland(tmp_path / "there/sea.blend", 70), here, atol=1e-4)


def test_bad_input_gets_a_sentence_and_changes_nothing(baked):
    ocean, _, island = baked

    def refused(operator, reason, **keywords):
        before, modifier_count = data_block_counts(), len(bpy.context.object.modifiers)
        with pytest.raises(RuntimeError, match=reason) as error:
            operator(**keywords)
        assert "Traceback" not in str(error.value)
        assert (data_block_counts(), len(bpy.context.object.modifiers)) == (before, modifier_count)

    refused(bpy.ops.headland.ocean_add, "GB of memory", resolution=200_000)
    refused(bpy.ops.headland.ocean_add, "size is not a finite", size=float("nan"))
    refused(bpy.ops.headland.ocean_add, "wind speed is not a finite", wind_speed=float("nan"), resolution=4)
    refused(bpy.ops.headland.ocean_cull, "no camera")
    refused(bpy.ops.headland.wave_trains_generate, "no such box", box="Nothing")
    refused(bpy.ops.headland.coast_land_add, "Nothing selected can be new land")
    refused(bpy.ops.headland.coast_land_remove, "no land at place 5", index=5)
    island.data.vertices[0].co.z = float("nan")
    refused(bpy.ops.headland.coast_bake, "'Island' has a vertex that is not a finite number")
    add("Nothing", bpy.data.meshes.new("Nothing"))
    refused(bpy.ops.headland.wave_box_add, "'Nothing' has no vertices")
    bpy.ops.mesh.primitive_plane_add(rotation=(np.pi / 2, 0, 0))
    refused(bpy.ops.headland.wave_box_add, "no area seen from above")
    ocean["headland_format"] = 99
    refused(bpy.ops.headland.coast_bake, "update Headland")


def test_the_buttons_say_what_to_select():
    add("Empty", None)
    with pytest.raises(RuntimeError, match="Select an ocean or a mesh"):
        bpy.ops.headland.wave_box_add()
    with pytest.raises(RuntimeError, match="Select an ocean or one of its boxes"):
        bpy.ops.headland.coast_bake()


def test_a_beaufort_preset_sets_the_wind_and_keeps_other_settings_and_keys(scene):
    ocean, box = add_sea(size=2000, resolution=200, trains=3)
    for frame, choppiness in ((1, 0.5), (11, 1.5)):
        modifiers.set_inputs(box, {"Choppiness": choppiness, "Margin": 0.05})
        ocean.keyframe_insert(modifiers.input_path(box, "Choppiness"), frame=frame)
    bpy.ops.headland.wave_trains_generate(beaufort=6, trains=8)
    scene.frame_set(1)
    inputs = modifiers.get_inputs(box)
    assert 10.8 < inputs["Wind Speed"] < 13.8  # The scale's own range for a strong breeze,
    assert 3 < 4 * motion(ocean)[:, 2].std() < 4  # and its wave height.
    assert (find.train_count(box), inputs["Choppiness"], inputs["Margin"]) == pytest.approx((8, 0.5, 0.05))


def test_bake_all_brings_back_a_coast_whose_image_was_deleted(baked):
    ocean = baked[0]
    before = motion(ocean)
    bpy.data.images.remove(modifiers.get_input(find.surface_of(ocean), "Coast"))
    assert status.coast_status(bpy.context, ocean).needs_bake
    bpy.ops.headland.bake_all()
    assert status.coast_status(bpy.context, ocean).state == State.FRESH
    np.testing.assert_array_equal(motion(ocean), before)
