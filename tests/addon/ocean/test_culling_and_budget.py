"""What the viewport leaves out, and that renders keep it."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from headland.addon.blender import modifiers
from headland.core.ocean import budget
from support.ocean import add_box, add_sea, motion, place, rest, set_surface, set_trains
from support.rendering import render
from support.scenes import add_camera, add_light, evaluated, evaluated_attribute


def in_view(points):
    scene = bpy.context.scene
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point)) for point in points])
    return (abs(seen[:, :2] - 0.5) <= 0.5).all(axis=1) & (seen[:, 2] > 0)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"lens": 80, "shift_x": 0.2},
        {"sensor_fit": "VERTICAL", "lens": 30},
        {"type": "ORTHO", "ortho_scale": 150},
    ],
)
def test_culling_drops_unseen_boxes_and_moves_no_seen_vertex(settings):
    ocean, first = add_sea(size=600, resolution=61)
    centres = [(x, y) for x in (-240, -80, 80, 240) for y in (-240, -80, 80, 240)]
    for box, centre in zip([first, *(add_box(ocean) for _ in centres[1:])], centres, strict=True):
        place(box, centre, 0.3, (110, 110))
    camera = add_camera((0, -100, 70), (60, 0, 0))
    whole = motion(ocean)
    bpy.ops.headland.ocean_cull()
    for name, value in settings.items():  # Afterwards, as the drivers must follow.
        setattr(camera.data, name, value)
    culled = motion(ocean)
    seen = in_view(rest(ocean) + whole)
    assert whole[seen].any()
    np.testing.assert_array_equal(culled[seen], whole[seen])
    assert np.count_nonzero(culled[:, 2]) < 0.7 * np.count_nonzero(whole[:, 2])
    bpy.ops.headland.ocean_cull(enable=False)
    np.testing.assert_array_equal(motion(ocean), whole)


def test_boxes_that_reach_the_view_only_together_are_kept():
    ocean, first = add_sea(size=100, resolution=201)
    boxes = [first, *(add_box(ocean) for _ in range(3))]
    for box in boxes:
        set_trains(box, (3.0, 100, 0, 0))
        modifiers.set_inputs(box, {"Choppiness": 0.0})
    # The bottom of this level view is 10 m up, and each box alone rises 3 m.
    add_camera((0, -200, 10 + 0.5 * 100 * 9 / 16), (0, 0, 10 + 0.5 * 100 * 9 / 16), ortho_scale=100)
    bpy.context.scene.frame_set(0)
    bpy.ops.headland.ocean_cull()
    assert motion(ocean)[:, 2].max() == pytest.approx(12, abs=0.01)
    for box in boxes[1:]:
        box.show_viewport = False
    assert not motion(ocean).any()


def test_neither_culling_nor_a_budget_changes_a_render():
    ocean, box = add_sea(size=300, resolution=65, trains=8)
    place(box, (0, 80), size=(200, 120))
    place(add_box(ocean), (0, -100), size=(200, 80))
    add_camera((0, 0, 10), (0, 80, 0))
    add_light((0, 100, 40))
    whole, before = render(size=(32, 32), samples=2), motion(ocean)
    bpy.ops.headland.ocean_cull()
    bpy.ops.headland.ocean_budget(milliseconds=1e-3)
    assert abs(motion(ocean) - before).max() > 0.3
    assert whole[..., :3].std() > 1e-3
    np.testing.assert_array_equal(render(size=(32, 32), samples=2), whole)


def test_a_budget_drops_effects_first_and_then_the_weakest_trains_of_any_box():
    ocean, first = add_sea(size=100, resolution=50, trains=2)
    second = add_box(ocean, trains=2)
    trains = {first: [(0.1, 20, 0, 0), (0.4, 50, 0.2, 1)], second: [(0.3, 40, 1, 2), (0.2, 30, -1, 3)]}

    def sea(weakest=0.0, variation=False, noise=False, allowance=0.0):
        for box, own in trains.items():
            set_trains(box, *((amplitude * (amplitude > weakest), *others) for amplitude, *others in own))
            modifiers.set_inputs(box, {"Height Variation": variation})
        set_surface(
            ocean, {"Capillary Noise": noise, "Train Cost": 400.0, "Budget": allowance}
        )  # 1 ms a train.
        return motion(ocean)

    trains_only = budget.BASE_COST + 4
    shaded = trains_only + budget.SHADING_COST
    varied = shaded + 4 * budget.VARIATION_COST
    for allowance, is_shaded, kept in (
        (varied + budget.NOISE_COST, True, {"variation": True, "noise": True}),
        (varied, True, {"variation": True}),
        (shaded, True, {}),
        (trains_only, False, {}),
        (trains_only - 1, False, {"weakest": 0.1}),
        (trains_only - 2, False, {"weakest": 0.2}),
        (0.0, False, {"weakest": 0.3}),
    ):
        limited = sea(variation=True, noise=True, allowance=allowance + 0.1)
        assert ("ocean_foam" in evaluated(ocean).data.attributes) == is_shaded
        np.testing.assert_allclose(limited, sea(**kept), atol=1e-5)


def test_the_horizon_grid_is_densest_by_the_camera_and_follows_it():
    camera = add_camera((300, 50, 20), (300, 500, 0))
    ocean, _ = add_sea(size=400, resolution=65, horizon=True)
    for x in (300, -900):
        camera.location.x = x
        points, spacing = evaluated_attribute(ocean), evaluated_attribute(ocean, "ocean_spacing")
        distance = np.hypot(points[:, 0] - x, points[:, 1] - 50)
        border = np.pad(np.zeros((63, 63), bool), 1, constant_values=True).ravel()
        assert distance[border].min() > 19_000
        assert (distance < 200).mean() > 0.3
        assert distance[spacing.argmin()] < 60
        assert not points[spacing > 56 / 2.5, 2].any()  # Too coarse for the waves, which would alias.
        assert np.ptp(points[distance < 100, 2]) > 1.0
