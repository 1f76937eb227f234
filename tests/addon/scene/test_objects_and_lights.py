import bpy
import numpy as np

from headland.addon.scene import lights, objects
from support.scenes import add, add_light, add_terrain


def test_a_surface_and_its_bounds_have_the_modifiers_and_the_transform():
    ground = add_terrain(2.0, vertices=2)
    ground.modifiers.new("Array", "ARRAY").count = 3
    ground.location.z = 5.0
    depsgraph = bpy.context.evaluated_depsgraph_get()
    positions, triangles = objects.world_surface(ground, depsgraph)
    assert len(triangles) == 6
    for points in (positions, objects.world_bounds(ground, depsgraph)):
        np.testing.assert_allclose([points.min(axis=0), points.max(axis=0)], [(-1, -1, 5), (5, 1, 5)])
    assert not len(objects.world_surface(add("Empty", None), depsgraph).triangles)


def test_an_owners_instances_are_found_and_no_one_elses():
    rocks = bpy.data.collections.new("Rocks")
    rocks.objects.link(add_terrain(1.0, vertices=2, name="Rock"))
    ours, theirs = add("Ours", None), add("Theirs", None)
    for empty in (ours, theirs):
        empty.instance_type, empty.instance_collection = "COLLECTION", rocks
    found = objects.instances_of({ours}, bpy.context.evaluated_depsgraph_get())
    assert sorted(each.object.name for each in found) == ["Ours", "Rock"]


def test_an_object_may_move_once_its_parent_is_animated():
    parent, child = add("Parent", None), add("Child", None)
    child.parent = parent
    assert not objects.may_move(child)
    parent.keyframe_insert("location")
    assert objects.may_move(child)


def test_a_light_that_does_not_render_counts_only_if_it_is_keyed_to(scene):
    dim, bright, hidden = (add_light((0, 0, 5), energy=energy) for energy in (1.0, 2.0, 9.0))
    hidden.hide_render, dim.data.use_shadow = True, False
    assert lights.brightest_sun(scene) == bright
    assert lights.shadow_casting_lights(bpy.context.view_layer) == [bright]
    hidden.keyframe_insert("hide_render")
    assert lights.shadow_casting_lights(bpy.context.view_layer) == [bright, hidden]
