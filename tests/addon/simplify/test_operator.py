"""What the Simplify operator does to the scene, its targets, and what it refuses."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from headland.addon.blender import meshes
from headland.addon.blender.parts import new_data_removed_on_failure, select_only
from headland.addon.simplify.reduction import simplify_meshes
from headland.addon.simplify.request import Request
from headland.addon.simplify.settings import button_keywords
from support.scenes import add, add_camera, add_mesh, data_block_counts
from support.simplify import shapes
from support.simplify.shapes import simplified


def snapshot(obj):
    return {each.name: meshes.read_attribute(obj.data, each.name).tobytes() for each in obj.data.attributes}


@pytest.mark.parametrize("method", shapes.METHODS)
def test_the_result_stands_in_for_a_source_that_is_hidden_and_unchanged(scene, method):
    parent = add("Parent", None)
    parent.location = (5, 0, 0)
    source = shapes.add_monkey()
    source.parent, source.rotation_euler, source.scale = parent, (1, 2, 3), (2, -1, 3)
    source.modifiers.new("Weld", "DISPLACE").strength = 0.01
    rocks = bpy.data.collections.new("Rocks")
    scene.collection.children.link(rocks)
    rocks.objects.link(source)
    before, seen = snapshot(source), shapes.surface(source)
    result = simplified(ratio=0.1, method=method)
    assert bpy.context.selected_objects == [result]
    assert (source.hide_get(), source.hide_render, result.hide_get(), result.hide_render) == (
        True,
        True,
        False,
        False,
    )
    assert snapshot(source) == before
    assert (result.parent, result.matrix_world) == (parent, source.matrix_world)
    assert set(result.users_collection) == set(source.users_collection)
    assert [modifier.strength for modifier in result.modifiers] == [source.modifiers[0].strength]
    assert 0.09 * 15744 < len(result.data.polygons) <= 0.1 * 15744
    assert shapes.rms(seen, shapes.surface(result)) < 0.03


@pytest.mark.parametrize("is_proxy", [False, True])
def test_a_second_try_renders_if_the_source_once_did(is_proxy):
    source = add_mesh("Ball", *shapes.sphere(3))
    source.hide_render = is_proxy
    bpy.data.objects.remove(simplified())
    source.hide_set(False)
    select_only(bpy.context, source)
    assert simplified().hide_render == is_proxy


def test_shared_meshes_stay_shared_and_families_stay_together():
    first = add_mesh("First", *shapes.sphere(4))
    second = add("Second", first.data)
    second.parent, second.location = first, (3, 0, 0)
    second.matrix_parent_inverse.translation = (0, 1, 0)
    lamp = add("Lamp", bpy.data.lights.new("Lamp", "SUN"))
    select_only(bpy.context, lamp, first, second)
    active = simplified(ratio=0.25)
    assert active.name == "Second_simplified"
    assert active.parent.name == "First_simplified"
    assert active.data == active.parent.data != first.data
    assert active.matrix_world.translation[:] == (3, 1, 0)
    assert not lamp.hide_get()


def test_a_stretched_object_is_simplified_as_it_looks():
    positions, triangles = shapes.grid(49, shapes.hills)
    stretch = (20, 1, 5)
    errors = []
    for points, scale in ((positions, stretch), (positions * stretch, (1, 1, 1))):
        add_mesh("Hills", points, triangles).scale = scale
        errors.append(shapes.rms((positions * stretch, triangles), shapes.surface(simplified(ratio=0.1))))
    assert errors[0] == pytest.approx(errors[1], rel=0.1)


def test_a_triangle_count_is_shared_among_the_selection():
    select_only(bpy.context, add_mesh("Large", *shapes.sphere(5)), add_mesh("Small", *shapes.sphere(4)))
    simplified(triangles=500)
    assert sorted(len(obj.data.polygons) for obj in bpy.context.selected_objects) == [100, 400]


@pytest.mark.parametrize("method", shapes.METHODS)
@pytest.mark.parametrize(("unit", "scale"), [(1.0, 1.0), (0.01, 100.0)])
def test_an_error_in_metres_is_kept_and_used(scene, method, unit, scale):
    scene.unit_settings.scale_length = unit
    source = add_mesh("Ball", *shapes.sphere(5))
    source.scale = (scale,) * 3
    error = unit * shapes.hausdorff(
        shapes.surface(source), shapes.surface(simplified(error=0.02, method=method))
    )
    assert 0.014 < error <= 0.02


def test_an_error_too_small_to_allow_anything_keeps_every_triangle():
    add_mesh("Ball", *shapes.sphere(3))
    assert len(simplified(error=1e-9).data.polygons) == 320


def test_pixels_at_a_distance_are_pixels_of_the_scenes_camera(scene):
    camera = add_camera((0, -30, 0), lens=80)
    scene.render.resolution_x, scene.render.resolution_y = 600, 1000
    source = add_mesh("Ball", *shapes.sphere(5))
    error = shapes.hausdorff(shapes.surface(source), shapes.surface(simplified(pixels=2, distance=30)))
    pixels = (world_to_camera_view(scene, camera, Vector((error, 0, 0))).x - 0.5) * 600
    assert 1.4 < pixels <= 2


@pytest.mark.parametrize("method", shapes.METHODS)
@pytest.mark.parametrize("target", [{"ratio": 1e-9}, {"triangles": 1}, {"error": 1e6}, {"pixels": 1e6}])
def test_no_target_gives_an_empty_mesh(method, target):
    for shape in (shapes.sphere(3), shapes.grid(9), shapes.cube()):
        add_mesh("Thing", *shape)
        assert 1 <= len(simplified(method=method, **target).data.polygons) <= 12


def test_a_missed_target_is_reported_with_the_count_and_the_reason(capfd):
    add_mesh("Crates", *shapes.joined(*(shapes.cube((3 * place, 0, 0)) for place in range(50))))
    simplified(triangles=20, keep_topology=True)
    assert "'Crates' stopped at 200 triangles, not 20: Keep Topology" in capfd.readouterr().out


def test_a_hidden_source_that_would_still_collide_is_reported(capfd):
    add_mesh("Ball", *shapes.sphere(3))
    bpy.ops.rigidbody.object_add()
    assert simplified().rigid_body
    assert "'Ball' is a rigid body, and still collides" in capfd.readouterr().out


def test_a_modifier_that_is_tied_to_the_old_vertices_is_reported(capfd):
    add_mesh("Ball", *shapes.sphere(3)).modifiers.new("Pin", "HOOK").vertex_indices_set([300])
    simplified()
    assert "The modifier 'Pin' of 'Ball' is tied to the old vertices" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"ratio": 0}, "above 0 and at most 1"),
        ({"ratio": 1.5}, "The ratio is 1.5"),
        ({"triangles": -3}, "'triangles' is -3"),
        ({"error": 0}, "'error' is 0"),
        ({"ratio": 0.5, "error": 1}, "give only one"),
        ({"protect": "Nose"}, "vertex group 'Nose'"),
        ({"symmetry": "X"}, "'Hills' is not symmetric along X"),
        ({"method": "CLUSTER", "keep_topology": True}, "cannot be used with Keep Topology"),
        ({"merge_distance": 1, "keep_topology": True}, "Merging changes topology"),
    ],
)
def test_a_bad_request_is_one_sentence_and_changes_nothing(keywords, message):
    source = add_mesh("Hills", *shapes.grid(17, shapes.hills))
    before = data_block_counts()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.headland.simplify(**keywords)
    assert data_block_counts() == before
    assert source.visible_get()


def test_one_broken_mesh_leaves_the_whole_selection_alone():
    good, broken = add_mesh("A", *shapes.sphere(3)), add_mesh("B", *shapes.sphere(3))
    good.shape_key_add()
    broken.data.vertices[5].co.x = np.nan
    select_only(bpy.context, good, broken)
    before = data_block_counts()
    with pytest.raises(RuntimeError, match="'B' has a vertex that is not a finite number"):
        bpy.ops.headland.simplify()
    assert data_block_counts() == before
    assert good.visible_get()


def test_cancelling_at_any_step_leaves_nothing():
    objects = [add_mesh(name, *shapes.sphere(3)) for name in "AB"]
    before = data_block_counts()

    def guarded():
        with new_data_removed_on_failure():
            yield from simplify_meshes(bpy.context, objects, Request(), is_measured=True)

    progress = [step.done for step in guarded()]
    assert progress == sorted(progress)
    assert data_block_counts() != before
    before = data_block_counts()
    for steps in range(1, len(progress) + 1):
        job = guarded()
        for _ in range(steps):
            next(job)
        job.close()
        assert data_block_counts() == before


def test_the_button_is_greyed_out_without_faces():
    add_mesh("Points", np.eye(3))
    with pytest.raises(RuntimeError, match="Select a mesh that has faces"):
        bpy.ops.headland.simplify()


def test_the_panel_passes_metres_and_only_its_methods_options(scene):
    scene.unit_settings.scale_length = 0.01
    settings = scene.headland_simplify
    settings.target, settings.error, settings.keep_topology, settings.method = "ERROR", 5, True, "CLUSTER"
    keywords = button_keywords(scene, "target", "error")
    assert keywords["error"] == pytest.approx(0.05)
    add_mesh("Ball", *shapes.sphere(4)).scale = (100,) * 3
    assert len(simplified(**keywords).data.polygons) < 640
