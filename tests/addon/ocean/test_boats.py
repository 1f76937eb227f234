"""Floating objects and wakes."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from headland.addon.blender import modifiers, versions
from headland.addon.blender.parts import select_only
from headland.addon.ocean import find
from support.ocean import GRAVITY, add_sea, go_to, motion, rest, set_surface, set_trains
from support.scenes import data_block_counts, evaluated, evaluated_attribute


def add_boat(velocity=(0, 0), start=(0, 0), heading=0.0):
    """6 m by 2 m, and moving steadily from second 0 to second 10."""
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_cube_add(size=1, rotation=(0, 0, heading))
    boat = bpy.context.object
    boat.scale = (6, 2, 1)
    scene.frame_start, scene.frame_end = 0, 10 * scene.render.fps
    for seconds in (0, 10):
        boat.location.xy = np.add(start, np.multiply(velocity, seconds))
        boat.keyframe_insert("location", frame=seconds * scene.render.fps)
    for curve in versions.fcurves_of(boat):
        for key in curve.keyframe_points:
            key.interpolation = "LINEAR"
    return boat


def water_under(ocean, point):
    is_hit, place, normal, _ = evaluated(ocean).ray_cast(
        Vector((*point[:2], 100)) - ocean.location, (0, 0, -1)
    )
    assert is_hit
    return place.z + ocean.location.z, normal


@pytest.mark.parametrize("horizon", [False, True])
def test_a_floater_rides_the_true_surface_along_its_own_course(horizon):
    ocean, box = add_sea(resolution=129, trains=8, wind_speed=10, horizon=horizon)
    modifiers.set_inputs(box, {"Choppiness": 3.0})
    boat = add_boat((3, 1), (-20, 5), heading=0.7)
    bpy.ops.headland.ocean_float()
    heights = []
    for seconds in (6.5, 0.0, 2.25, 9.0, 4.0):
        go_to(seconds)
        place = boat.matrix_world.translation
        assert place.xy[:] == pytest.approx((-20 + 3 * seconds, 5 + seconds), abs=1e-3)
        assert place.z == pytest.approx(water_under(ocean, place)[0], abs=0.02 * 2.14)
        assert boat.matrix_world.to_euler().z == pytest.approx(0.7, abs=0.05)
        assert boat.matrix_world.to_scale()[:] == pytest.approx((6, 2, 1), abs=1e-3)
        heights.append(place.z)
    assert np.ptp(heights) > 0.5


def test_a_floater_leans_with_a_long_wave():
    ocean, box = add_sea(resolution=129)
    set_trains(box, (2.0, 90, 0.6, 1.5))
    boat = add_boat(heading=2.0)
    bpy.ops.headland.ocean_float()
    go_to(0)
    normal = water_under(ocean, (0.3, 0.2))[1]
    assert normal.angle((0, 0, 1)) > 0.1
    assert boat.matrix_world.col[2].xyz.angle(normal) < 0.015


def test_stopping_leaves_the_object_as_it_was():
    add_sea()
    boat = add_boat((3, 0))
    go_to(2)
    before, placed = data_block_counts()["objects"], np.array(boat.matrix_world)
    bpy.ops.headland.ocean_float()
    assert not bpy.ops.headland.ocean_float.poll()
    bpy.ops.headland.ocean_float_remove()
    go_to(2)
    assert data_block_counts()["objects"] == before
    assert not boat.constraints
    np.testing.assert_allclose(boat.matrix_world, placed, atol=1e-6)


def test_a_rigid_body_is_refused():
    add_sea()
    add_boat()
    bpy.ops.rigidbody.object_add()
    before = data_block_counts()
    with pytest.raises(RuntimeError, match="'Cube' is a rigid body"):
        bpy.ops.headland.ocean_float()
    assert data_block_counts() == before


def test_a_wake_has_kelvins_angle_and_length_behind_its_boat():
    ocean, box = add_sea(size=160, resolution=321)
    modifiers.set_inputs(box, {"Wind Speed": 0.0})
    add_boat((0, 5), (0, 20), heading=np.pi / 2)
    bpy.ops.headland.wake_add()
    go_to(8)
    x, y, _ = rest(ocean).T
    heights, foam, behind = motion(ocean)[:, 2], evaluated_attribute(ocean, "ocean_foam"), 63 - y
    assert not heights[behind < 0].any()

    track = (abs(x) < 0.01) & (behind > 5) & (behind < 90)
    crossings = y[track][1:][np.diff(np.sign(heights[track])) != 0]
    assert 2 * np.diff(crossings).mean() == pytest.approx(2 * np.pi * 5**2 / GRAVITY, rel=0.02)
    far, angle = (behind > 50) & (behind < 80), np.degrees(np.arctan2(abs(x), behind))
    assert angle[far][abs(heights[far]).argmax()] == pytest.approx(19.47, abs=3)
    assert not heights[far & (angle > 25)].any()
    assert foam[track][-1] > 0.5 > 0.2 > foam[track][0] > 0


@pytest.mark.parametrize("wake_first", [False, True])
def test_a_boat_floats_on_its_own_wake_without_a_cycle(wake_first, capfd):
    ocean, _ = add_sea(resolution=129, trains=3)
    boat = add_boat((4, 0), (-20, 0))
    steps = [bpy.ops.headland.ocean_float, bpy.ops.headland.wake_add]
    for step in reversed(steps) if wake_first else steps:
        select_only(bpy.context, boat)
        step()
    go_to(7)
    place = boat.matrix_world.translation
    assert place.z == pytest.approx(water_under(ocean, place)[0], abs=1e-3)
    wake = modifiers.get_input(find.boxes_of(ocean)[1], "Box")
    assert (wake.matrix_world @ Vector((0.5, 0, 0))).xy[:] == pytest.approx((8 + 3, 0), abs=1e-3)
    assert "cycle" not in "".join(capfd.readouterr()).lower()


def test_wakes_and_foam_match_at_every_frame_rate():
    def at_four_seconds(fps):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.render.fps = fps
        ocean, _ = add_sea(size=100, resolution=101, trains=8, wind_speed=7)
        set_surface(ocean, {"Crest Foam": 3.0})
        add_boat((4, 2), heading=0.46)
        bpy.ops.headland.wake_add()
        bpy.context.scene.frame_set(4 * fps)
        return [evaluated_attribute(ocean, name) for name in ("position", "ocean_foam", "ocean_foam_crest")]

    film = at_four_seconds(24)
    assert film[2].max() > 0.5
    assert (film[1] - film[2]).max() > 0.5  # The wake's own foam.
    for fps in (30, 60):
        for expected, actual in zip(film, at_four_seconds(fps), strict=True):
            np.testing.assert_allclose(actual, expected, atol=1e-4)
