import bpy
import numpy as np
import pytest

from headland.addon.fog import TOOL
from headland.addon.fog.find import set_inputs
from headland.core import jobs
from support.data import real_input
from support.scenes import add_terrain

POINTS = np.random.default_rng(0).uniform((-8, -8, 0), (8, 8, 2), (500, 3))


@pytest.mark.parametrize(("fps", "scale_length"), [(24, 1), (60, 0.1)])
def test_banks_drift_at_the_wind_speed(add_fog, extinction, scene, fps, scale_length):
    scene.render.fps, scene.unit_settings.scale_length = fps, scale_length
    wind = {"Wind Speed": 2.5, "Wind Direction": np.arctan2(3, 4)}
    fog = add_fog(wind | {"Evolution": 0, "Wisps": 0, "Soft Edges": 0})
    before = extinction(fog, POINTS / scale_length)
    scene.frame_set(1 + 2 * fps)
    np.testing.assert_allclose(extinction(fog, np.add(POINTS, (4, 3, 0)) / scale_length), before, rtol=1e-3)
    assert not np.allclose(extinction(fog, POINTS / scale_length), before, rtol=0.05)


def test_still_fog_evolves_and_keeps_its_mean_density(add_fog, extinction, scene):
    shape = {"Falloff": 0, "Decay": 0, "Billows": 0, "Soft Edges": 0, "Patchiness": 0.3, "Wisps": 0.3}
    fog = add_fog(shape | {"Wind Speed": 0, "Evolution": 1, "Noise Size": 0.5}, density=0.2)
    before = extinction(fog, POINTS)
    scene.frame_set(1 + 15 * 24)  # A quarter of a turn.
    after = extinction(fog, POINTS)
    assert np.corrcoef(before, after)[0, 1] < 0.2
    np.testing.assert_allclose([before.mean(), after.mean()], 0.2, rtol=0.07)


def test_a_loop_repeats_with_no_jump(add_fog, extinction, scene):
    fog = add_fog({"Loop": 2, "Wind Speed": 3})
    frames = []
    for frame in range(40, 90):
        scene.frame_set(frame)
        frames.append(extinction(fog, POINTS))
    np.testing.assert_allclose(frames[48], frames[0], atol=1e-5)
    changes = np.abs(np.diff(frames, axis=0)).mean(axis=1)
    assert changes.min() > 0
    assert changes.max() < 2 * np.median(changes)


def test_only_wisps_vary_with_height(add_fog, extinction):
    fog = add_fog({"Patchiness": 0.4}, preset="EVEN", height=4)
    raised = np.add(POINTS, (0, 0, 1.5))
    np.testing.assert_allclose(extinction(fog, raised), extinction(fog, POINTS), atol=1e-6)
    set_inputs(fog, {"Wisps": 0.7, "Patchiness": 0})
    assert np.corrcoef(extinction(fog, raised), extinction(fog, POINTS))[0, 1] < 0.2


def test_soft_edges_leave_no_fog_on_any_face_of_the_box(add_fog, extinction):
    fog = add_fog(height=3)
    inside = np.random.default_rng(1).uniform((-25, -25, -0.75), (25, 25, 3), (3000, 3))
    thickest = extinction(fog, inside).max()
    for axis, face in ((0, -24.95), (0, 24.95), (1, -24.95), (1, 24.95), (2, -0.745), (2, 2.99)):
        on_face = inside.copy()
        on_face[:, axis] = face
        assert extinction(fog, on_face).max() < 0.02 * thickest


def test_each_valley_pools_at_its_own_altitude(add_fog, extinction):
    add_terrain(200, lambda x, y: np.interp(x, (-70, -40, 0, 40, 70), (0, 0, 30, 12, 12)), vertices=41)
    fog = add_fog(preset="EVEN", height=2, density=1, lie="VALLEYS")
    low, above_low, high, above_high, ridge = (-70, 0, 1), (-70, 0, 3), (70, 0, 13), (70, 0, 15), (0, 0, 31)
    np.testing.assert_allclose(extinction(fog, [low, above_low, high, above_high, ridge]), [1, 0, 1, 0, 0])


def test_fog_follows_real_mountains(add_fog, extinction):
    heights = np.load(real_input("terrain/jacksboro_fault_dem.npz"))["elevation"][:129, :129].ravel()
    terrain = add_terrain(128 * 90, lambda x, y: heights, vertices=129)
    fog = add_fog(preset="EVEN", height=5, density=1, lie="FOLLOW")
    surface = np.array([vertex.co for vertex in terrain.data.vertices])
    surface = surface[np.abs(surface[:, :2]).max(axis=1) < 5700]
    np.testing.assert_allclose(extinction(fog, np.add(surface, (0, 0, 4))), 1)
    np.testing.assert_array_equal(extinction(fog, np.add(surface, (0, 0, 6))), 0)


def test_a_moved_box_or_changed_ground_is_stale_until_baked(add_fog, extinction, scene):
    terrain = add_terrain(100, lambda x, y: 0.2 * x)
    fog = add_fog(half_sides=(20, 20), preset="EVEN", height=1, density=1, lie="FOLLOW")
    for moved, shift in ((fog, (15, 0, 0)), (terrain, (0, 0, 4))):
        moved.location = np.add(moved.location, shift)
        bpy.context.view_layer.update()
        (bake,) = TOOL.pending_bakes(bpy.context, range(1, 2))
        jobs.run(bake.start())
        assert not TOOL.pending_bakes(bpy.context, range(1, 2))
    np.testing.assert_allclose(extinction(fog, [(30, 0, 10.5), (30, 0, 11.5)]), [1, 0])
    assert len([image for image in bpy.data.images if "Ground" in image.name]) == 1
