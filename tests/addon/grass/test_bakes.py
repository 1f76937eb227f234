import shutil

import bpy
import numpy as np
import pytest

from headland.addon import grass
from headland.addon.bakes import caches
from headland.addon.bakes.status import State
from headland.addon.blender.parts import select_only
from headland.addon.grass import bake as bakes
from headland.addon.grass import find, layout, status
from headland.addon.grass.live import LiveFrames
from headland.core import jobs
from headland.core.errors import HeadlandError
from support.grass import EVERY_BLADE, add_ball, add_field, bake, own_knots, set_inputs, simulated_knots
from support.rendering import render, render_without_headland
from support.scenes import add_camera, add_light


@pytest.fixture
def field(scene):
    shutil.rmtree(caches.cache_root(""), ignore_errors=True)
    made = add_field(inputs={**EVERY_BLADE, "Wind Speed": 0.0, "Height Variation": 0.0})
    add_ball({1: (-1, 0, 0.25), 10: (1, 0, 0.25)}).name = "Ball"
    scene.frame_end = 10
    return made


def play(field, live, frames):
    shown = {}
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        shown[frame] = live.current(bpy.context, field).packed()
    return shown


def same(first, second):
    return np.array_equal(first.cells, second.cells) and np.array_equal(first.knots, second.knots)


def run_pending(frames):
    pending = grass.TOOL.pending_bakes(bpy.context, frames)
    for each in pending:
        jobs.run(each.start())
    return len(pending)


def test_a_frame_from_the_bake_equals_the_live_one_in_any_order(field, scene):
    live = play(field, LiveFrames(), range(1, 11))
    bake(field, 10)
    for frame, baked in play(field, LiveFrames(), (9, 2, 10, 1, 5)).items():
        assert np.abs(baked.knots[:, 1:]).max() > 0.3
        assert same(baked, live[frame])
        scene.frame_set(frame)
        expected = simulated_knots(layout.read(field), live[frame], 0.3) + field.location
        np.testing.assert_allclose(own_knots(field), expected, atol=2e-5)


def test_scrubbing_leaves_no_trace_in_the_next_playback(field):
    live = LiveFrames()
    first = play(field, live, range(1, 8))
    scrubbed = play(field, live, (200, 3, 3, -5, 9, 6))
    again = play(field, live, range(1, 8))
    assert all(same(first[frame], again[frame]) for frame in first)
    assert same(scrubbed[6], play(field, LiveFrames(), [6])[6])


def test_the_live_grass_follows_a_collider_that_is_moved_while_paused(field):
    live, ball = LiveFrames(), bpy.data.objects["Ball"]
    ball.animation_data_clear()
    for x in (-0.8, 0.8):
        ball.location = (x, 0, 0.2)
        bpy.context.view_layer.update()
        assert live.current(bpy.context, field).packed().cells[:, 0].mean() * find.setting(
            field, "Tile Size"
        ) == pytest.approx(x, abs=0.25)


def test_a_missing_or_damaged_frame_is_named_and_baked_again(field):
    bake(field, 10)
    cache = find.cache_of(field)
    whole = {frame: bakes.read_frame(cache, frame) for frame in (4, 7)}
    cache.path("knots", 4).unlink()
    cache.path("knots", 7).write_bytes(cache.path("knots", 7).read_bytes()[:-50])
    assert "knots_0004.exr" in status.collisions_status(bpy.context, field).message
    with pytest.raises(HeadlandError, match=r"knots_0004\.exr' is missing"):
        bakes.read_frame(cache, 4)
    with pytest.raises(HeadlandError, match=r"knots_0007\.exr' is damaged"):
        play(field, LiveFrames(), [7])
    assert run_pending(range(1, 11)) == 1
    assert all(same(bakes.read_frame(find.cache_of(field), frame), whole[frame]) for frame in whole)


def test_the_modifier_warns_of_a_frame_that_it_cannot_read(field, scene):
    def warnings(frame):
        scene.frame_set(frame)
        return [warning.message for warning in find.modifier_of(field).node_warnings]

    assert warnings(2) == []
    bake(field, 10)
    find.cache_of(field).path("knots", 4).unlink()
    assert warnings(3) == []
    assert any("frame 4 " in message for message in warnings(4))


def test_parts_of_the_range_bake_apart_and_add_up_to_the_whole(field):
    live = play(field, LiveFrames(), range(1, 11))
    assert run_pending(range(6, 11)) == 1
    cache = find.cache_of(field)
    assert cache.missing("knots", range(1, 11)) == [1, 2, 3, 4, 5]
    written = cache.path("knots", 8).stat().st_ino
    assert [run_pending(range(6, 11)), run_pending(range(1, 11)), run_pending(range(1, 11))] == [0, 1, 0]
    assert cache.path("knots", 8).stat().st_ino == written
    assert all(same(bakes.read_frame(cache, frame), live[frame]) for frame in live)


@pytest.mark.parametrize(
    ("change", "is_stale"),
    [
        (lambda field: set_inputs(field, {"Wind Speed": 9.0, "Detail Distance": 2.0}), False),
        (lambda field: bpy.context.scene.frame_set(7), False),
        (lambda field: setattr(bpy.data.objects["Ball"], "name", "Renamed"), False),
        (lambda field: set_inputs(field, {"Height": 0.5}), True),
        (lambda field: setattr(field.headland_grass, "recovery", 1.0), True),
        (lambda field: setattr(field.headland_grass, "density", 200), True),
        (lambda field: setattr(bpy.data.objects["Ball"].rigid_body, "collision_shape", "BOX"), True),
        (lambda field: bpy.data.objects["Ball"].keyframe_insert("location", frame=5), True),
        (lambda field: setattr(find.setting(field, "Ground").location, "z", 0.1), True),
        (lambda field: setattr(bpy.context.scene.render, "fps", 60), True),
    ],
)
def test_a_bake_is_stale_only_after_a_change_that_it_depends_on(field, change, is_stale):
    bake(field, 3)
    change(field)
    bpy.context.view_layer.update()
    assert status.collisions_status(bpy.context, field).state == (State.STALE if is_stale else State.FRESH)
    assert run_pending(range(1, 4)) == is_stale
    bpy.context.view_layer.update()
    assert status.collisions_status(bpy.context, field).state == State.FRESH


def test_a_cancelled_bake_leaves_the_old_one_and_the_frame(field, scene):
    bake(field, 10)
    scene.frame_set(6)
    before, folders = own_knots(field), set(caches.cache_root("").iterdir())
    field.headland_grass.trail = 0.0
    job = bakes.bake(bpy.context, field, range(1, 11))
    assert "Frame 3" in (step.label for step in job)
    job.close()
    assert (scene.frame_current, set(caches.cache_root("").iterdir())) == (6, folders)
    assert np.array_equal(own_knots(field), before)


def test_freeing_a_bake_stands_the_grass_up_and_spares_a_duplicate(field, scene):
    upright = own_knots(field)
    bake(field, 10)
    scene.frame_set(8)
    bent = own_knots(field)
    bpy.ops.object.duplicate()
    duplicate = bpy.context.object
    select_only(bpy.context, field)
    bpy.ops.headland.grass_free_bake()
    assert not bpy.ops.headland.grass_free_bake.poll()
    np.testing.assert_allclose(own_knots(field), upright, atol=1e-6)
    assert np.abs(bent - upright).max() > 0.1
    assert np.array_equal(own_knots(duplicate), bent)


def test_a_field_without_colliders_bakes_to_standing_grass(field):
    upright = own_knots(field)
    bpy.data.objects.remove(bpy.data.objects["Ball"])
    assert run_pending(range(1, 4)) == 0
    bake(field, 3)
    assert np.array_equal(own_knots(field), upright)


def test_frames_before_zero_are_refused(field):
    with pytest.raises(HeadlandError, match="before frame 0"):
        jobs.run(bakes.bake(bpy.context, field, range(-3, 4)))


def test_a_moved_file_renders_the_same_without_headland(field, scene, tmp_path):
    set_inputs(
        field,
        {"Wind Speed": 4.0, "Detail Distance": 3.0, "Camera Culling": True, "Render in Viewport": False},
    )
    add_camera((0, -2.5, 1.8), lens=60)
    add_light((1, -1, 3))
    scene.frame_set(8)
    upright = render(size=(48, 48), samples=2)
    bake(field, 10)
    bent = render(size=(48, 48), samples=2)
    (tmp_path / "here").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "here" / "shot.blend"))
    shutil.move(tmp_path / "here", tmp_path / "there")
    assert np.abs(bent - upright).mean() > 0.003
    assert np.abs(render_without_headland(tmp_path / "there" / "shot.blend", 8) - bent).mean() < 1e-5


def test_the_panel_offers_the_cost_of_a_bake_only_if_one_can_be_made(field):
    bake(field, 10)
    find.cache_of(field).delete()
    missing = status.collisions_status(bpy.context, field)
    assert "missing" in missing.message
    assert missing.cost
    bpy.data.objects.remove(find.setting(field, "Ground"))
    impossible = status.collisions_status(bpy.context, field)
    assert (impossible.message, impossible.cost) == ("Cannot bake until that is mended.", "")
