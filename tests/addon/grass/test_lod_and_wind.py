import itertools
import math

import bpy
import numpy as np
import pytest

from headland.addon.grass import find
from headland.core.grass.shading import lod
from support.grass import (
    EVERY_BLADE,
    add_ball,
    add_field,
    bake,
    keyframe_path,
    own_edges,
    own_knots,
    rendered_meshes,
    rendered_roots,
    set_inputs,
)
from support.rendering import render
from support.scenes import add_camera, add_mesh, add_terrain, evaluated

SHOWN = {"Render in Viewport": True}


def strip(length, width=1.0):
    return add_mesh(
        "Strip", [(-width, 0, 0), (width, 0, 0), (width, length, 0), (-width, length, 0)], [(0, 1, 2, 3)]
    )


def upright_area(field):
    """The blades' area above the ground, counting only their rise: what a low camera sees."""
    total = 0.0
    for vertices, along, _ in rendered_meshes(field):
        left, right, is_tip = vertices[::2], vertices[1::2], along[::2] == 1
        widths, heights = np.linalg.norm(left - right, axis=1), np.maximum(left[:, 2] + right[:, 2], 0.0) / 2
        total += ((widths[1:] + widths[:-1]) / 2 * np.abs(np.diff(heights)))[~is_tip[:-1]].sum()
    return total


def test_blades_thin_out_with_distance_and_follow_the_camera():
    camera = add_camera((0, 0, 1), (0, 10, 0))
    field = add_field(
        strip(40),
        {**SHOWN, "Camera Culling": False, "Detail Distance": 2.0, "Thinning Distance": 20.0},
        density=200,
    )
    bins = [1, 4, 30, 33, 36, 39]
    outward = np.histogram(rendered_roots(field)[:, 1], bins)[0] / (2 * 3 * 200)
    camera.location.y, camera.rotation_euler.z = 40, math.pi
    back = np.histogram(rendered_roots(field)[:, 1], bins)[0] / (2 * 3 * 200)
    assert (outward[0], outward[-1]) == (pytest.approx(1, abs=0.15), pytest.approx(1 / 8, abs=0.03))
    assert (back[0], back[-1]) == (pytest.approx(1 / 8, abs=0.03), pytest.approx(1, abs=0.15))


def test_nothing_pops_as_the_camera_backs_away():
    camera = add_camera((0, -1, 0.2), (0, 0, 0.2))
    field = add_field(
        add_terrain(0.3, vertices=2), {**SHOWN, "Detail Distance": 2.0, "Thinning Distance": 4.0}, density=100
    )
    assert len(field.data.vertices) == 1

    def look(distance):
        camera.location.y = -distance
        return upright_area(field), sum((along == 0).sum() for _, along, _ in rendered_meshes(field))

    def largest_jump(start, end, depth):
        """Bisect to where the count of blades changes."""
        (first, count), middle = start[1], (start[0] + end[0]) / 2
        if count == end[1][1]:
            return 0.0
        if depth == 0:
            return abs(end[1][0] - first)
        between = middle, look(middle)
        return max(largest_jump(start, between, depth - 1), largest_jump(between, end, depth - 1))

    stops = [(distance, look(distance)) for distance in (1.0, 4.3, 5.45, 7.0)]
    assert stops[0][1][1] > stops[1][1][1] > stops[-1][1][1]
    assert max(largest_jump(*pair, 11) for pair in itertools.pairwise(stops)) < 0.03 * stops[0][1][0]


@pytest.mark.parametrize("x", [0.0, 0.5, 1.0])  # Tiles whose windows are turned in different ways.
def test_near_blades_become_exactly_their_instance(x):
    camera = add_camera((0, -3, 1))
    field = add_field(
        add_terrain(4.0, lambda x, y: 0.4 * x, vertices=2),
        {**SHOWN, "Wind Speed": 8.0, "Thinning Distance": 1e6, "Camera Culling": False},
    )
    bpy.context.scene.frame_set(13)
    middle = min(
        (vertex.co for vertex in field.data.vertices), key=lambda centre: math.hypot(centre.x - x, centre.y)
    )
    distance, small = (camera.location - middle).length, lod.bend_distance(1.0, len(field.data.vertices))
    set_inputs(field, {"Detail Distance": (distance - 1e-4) / small})
    instance = min(
        (mesh for mesh, _, is_instance in rendered_meshes(field) if is_instance),
        key=lambda mesh: np.abs(mesh[::12, :2].mean(axis=0) - middle.xy).sum(),
    )
    set_inputs(field, {"Detail Distance": (distance + 1e-4) / small})
    own = next(mesh for mesh, _, is_instance in rendered_meshes(field) if not is_instance)
    gaps = np.linalg.norm(instance[::25, None] - own, axis=2).min(axis=1)
    assert gaps.max() < 5e-4


def test_blades_lose_their_knots_without_a_jump():
    camera = add_camera((0, -2, 0))
    field = add_field(
        add_terrain(0.3, vertices=2), {**SHOWN, "Wind Speed": 8.0, "Detail Distance": 2.0}, density=100
    )
    distances = np.linspace(1.0, 2.0, 10_001)
    change = distances[np.argmax(lod.smoothness(distances, 2.0) == 0.0)]
    shapes = []
    for camera.location.y in (1e-3 - change, -1e-3 - change):
        shapes.append(rendered_meshes(field)[0][0])
    assert len(shapes[0]) * 6 == len(shapes[1]) * 16
    np.testing.assert_allclose(shapes[0].reshape(-1, 16, 6)[:, ::3], shapes[1].reshape(-1, 6, 6), atol=1e-4)


def blade_lengths(field):
    """Each rendered blade's root in x and y and its length."""
    found = []
    for vertices, along, _ in rendered_meshes(field):
        knots, starts = vertices.reshape(-1, 2, 3).mean(axis=1), np.flatnonzero(along[::2] == 0)
        segments = np.linalg.norm(np.diff(knots, axis=0, prepend=0.0), axis=1) * (along[::2] > 0)
        found.append(np.column_stack([knots[starts, :2], np.add.reduceat(segments, starts)]))
    return np.vstack(found)


def test_a_small_field_keeps_its_lengths_in_the_wind_at_any_distance(scene):
    add_camera((0, -30, 5))
    field = add_field(inputs={**SHOWN, "Wind Speed": 0.0, "Thinning Distance": 1e6})
    calm = blade_lengths(field)
    set_inputs(field, {"Wind Speed": 12.0})
    np.testing.assert_allclose(blade_lengths(field), calm, rtol=0.01, atol=1e-4)


def test_a_large_field_keeps_its_lengths_near_the_camera_and_on_average_beyond(scene):
    add_camera((0, 0, 0.5), (0, 9, 0), lens=50)
    field = add_field(
        add_terrain(16.0, vertices=2),
        {**SHOWN, "Wind Speed": 0.0, "Detail Distance": 4.0, "Thinning Distance": 1e6, "Shadow Margin": 0.0},
    )
    assert len(field.data.vertices) > lod.SMALL_FIELD
    calm = blade_lengths(field)
    set_inputs(field, {"Wind Speed": 3.0})
    stretch = blade_lengths(field)[:, 2] / calm[:, 2] - 1.0
    is_near = np.hypot(*calm.T[:2]) * lod.zoom_factor(18 / 50) < 0.8 * 4.0 - 0.3
    assert np.abs(stretch[is_near]).max() < 0.01
    assert abs(stretch[~is_near].mean()) < 0.01
    assert 0.01 < np.abs(stretch[~is_near]).max() < 0.25


def test_motion_blur_smears_the_grass_only_as_far_as_it_moves(scene):
    """Tiles come and go as the camera moves. Paired wrongly, they would streak across the picture."""
    camera = add_camera((0, -6, 1.2), (0, 0, 1.2), lens=24)
    keyframe_path(camera, {0: (-0.02, -6.4, 1.2), 2: (0.02, -5.6, 1.2)})
    terrain = add_terrain(12.0, vertices=2)
    add_field(terrain, {"Detail Distance": 3.0, "Thinning Distance": 8.0, "Shadow Margin": 0.5}, density=500)
    terrain.hide_render = scene.render.film_transparent = True
    scene.cycles.max_bounces = 0
    sharp = render(size=(64, 48), samples=8)[..., 3]
    scene.render.use_motion_blur = True
    blurred = render(size=(64, 48), samples=8)[..., 3]
    assert 0.002 < np.abs(blurred - sharp).mean() < 0.1
    np.testing.assert_allclose(blurred.mean(axis=1), sharp.mean(axis=1), atol=0.08)
    assert not blurred[24:].any()


def test_grass_just_out_of_frame_is_kept_and_the_rest_is_left_out():
    camera = add_camera((0, 0, 30), lens=180)
    field = add_field(add_terrain(24.0, vertices=2), {**SHOWN, "Shadow Margin": 2.0}, density=30)

    def reach():
        return np.abs(rendered_roots(field)[:, :2]).max()

    half_frame = 30 * 18 / 180
    assert half_frame + 2.0 < reach() < half_frame + 2.0 + 3.5
    camera.data.lens = 110
    assert 30 * 18 / 110 + 2.0 < reach() < 11.0
    camera.data.type = "ORTHO"
    assert reach() > 11.9
    assert all(curve.driver.is_simple_expression for curve in field.animation_data.drivers)


def test_an_instance_keeps_its_identity_as_the_view_changes():
    def places():
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        return {
            each.persistent_id[:2]: each.matrix_world.translation.xy[:]
            for each in instances
            if each.is_instance
        }

    camera = add_camera((0, 0, 1), (0, 9, 0))
    add_field(add_terrain(20.0, vertices=2), {**SHOWN, "Detail Distance": 0.0}, density=50)
    before = places()
    camera.rotation_euler.z = 0.6
    after = places()
    assert 50 < len(before.keys() & after.keys()) < len(before)
    assert all(before[identity] == after[identity] for identity in before.keys() & after.keys())


def test_a_field_needs_no_camera():
    field = add_field(inputs=SHOWN)
    assert len(rendered_roots(field)) == pytest.approx(9 * 300, rel=0.05)
    add_camera((0, -3, 1), lens=36)
    assert find.setting(evaluated(field), "View Slope") == pytest.approx(0.5)


def test_far_trails_are_rendered_too(scene):
    add_camera((0, -60, 5))
    field = add_field(inputs={**SHOWN, "Wind Speed": 0.0})
    upright = upright_area(field)
    add_ball({1: (-1.5, 0, 0.6), 10: (1.5, 0, 0.6)}, radius=0.7)
    bake(field, 10)
    scene.frame_set(10)
    assert upright_area(field) < 0.85 * upright


def test_rendered_wind_bends_blades_its_way_and_loops(scene):
    field = add_field(inputs={**EVERY_BLADE, "Wind Speed": 0.0})
    calm = own_knots(field)
    set_inputs(field, {"Wind Speed": 6.0, "Wind Direction": math.pi / 2, "Loop": 2.0})
    shapes = {}
    for frame in (5, 17, 53):
        scene.frame_set(frame)
        shapes[frame] = own_edges(field)
    np.testing.assert_allclose(shapes[5], shapes[53], atol=1e-4)
    assert np.abs(shapes[5] - shapes[17]).mean() > 0.005
    east, north, _ = (shapes[5].mean(axis=2) - calm).mean(axis=0).T
    assert abs(north[0]) < 1e-6
    assert north[-1] > max(
        2.2 * north[7], 5 * abs(east[-1]), 0.05
    )  # A blade that only tilted would give 2.1.
