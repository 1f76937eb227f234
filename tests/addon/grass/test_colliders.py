import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from headland.addon.grass import find
from headland.addon.scene import objects
from support.data import real_input
from support.grass import (
    EVERY_BLADE,
    add_ball,
    add_field,
    bake,
    keyframe_path,
    lengths_of,
    make_rigid,
    own_knots,
    set_inputs,
)
from support.scenes import add_mesh, add_terrain

WIDTH = 0.008
PINCHED = 0.03  # A flat blade lies up to this far above the ground.


def depths_in(obj, points):
    """How deep each point is in an object's mesh, by Blender's own search tree; 0 outside."""
    positions, triangles = objects.world_surface(obj, bpy.context.evaluated_depsgraph_get())
    tree = BVHTree.FromPolygons(positions.tolist(), triangles.tolist())
    depths = np.zeros(len(points))
    for index in np.flatnonzero(
        ((points > positions.min(axis=0)) & (points < positions.max(axis=0))).all(axis=1)
    ):
        point = points[index].tolist()
        exits = (tree.ray_cast(point, way) for way in ((0.1, 0.2, 1), (1, 0.1, -0.2), (-0.7, -1, 0.1)))
        if all(hit[0] is not None and hit[1].dot(hit[0] - type(hit[0])(point)) > 0 for hit in exits):
            depths[index] = tree.find_nearest(point)[3]
    return depths


def deepest_knot(field, obj, frames):
    deepest = 0.0
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        knots = own_knots(field).reshape(-1, 3)
        deepest = max(deepest, depths_in(obj, knots[knots[:, 2] > PINCHED]).max())
    return deepest


def windy_field():
    return add_field(
        add_terrain(2.4, vertices=2), {**EVERY_BLADE, "Width": WIDTH, "Wind Speed": 5.0}, density=200
    )


def capsule():
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.16, segments=24, ring_count=15)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z += np.copysign(0.2, vertex.co.z)


PRIMITIVES = {
    "SPHERE": lambda: bpy.ops.mesh.primitive_uv_sphere_add(radius=0.25),
    "BOX": lambda: bpy.ops.mesh.primitive_cube_add(size=0.4),
    "CAPSULE": capsule,
    "CYLINDER": lambda: bpy.ops.mesh.primitive_cylinder_add(radius=0.2, depth=0.5),
    "CONE": lambda: bpy.ops.mesh.primitive_cone_add(radius1=0.3, depth=0.5),
    "CONVEX_HULL": lambda: bpy.ops.mesh.primitive_ico_sphere_add(radius=0.28, subdivisions=1),
    "MESH": lambda: bpy.ops.mesh.primitive_torus_add(
        major_radius=0.25, minor_radius=0.1, major_segments=16, minor_segments=8
    ),
}


def tumble(obj):
    obj.scale = (1.2, 1.2, 1.2)
    for frame, turn in ((1, (0.3, 0, 0)), (16, (0.9, 2.0, 0.5))):
        obj.rotation_euler = turn
        obj.keyframe_insert("rotation_euler", frame=frame)
    keyframe_path(obj, {1: (-0.7, 0, 0.7), 6: (-0.4, 0, 0.3), 16: (0.5, 0.1, 0.3)})


@pytest.mark.parametrize("shape", PRIMITIVES)
def test_no_knot_is_deeper_in_a_rigid_body_than_a_blade_is_wide(shape):
    field = windy_field()
    PRIMITIVES[shape]()
    body = make_rigid(bpy.context.object, shape)
    tumble(body)
    assert deepest_knot(field, body, [12]) > 0.05
    bake(field, 20)
    assert deepest_knot(field, body, (5, 8, 12, 15, 20)) < WIDTH


@pytest.mark.parametrize("shape", ["BOX", "MESH"])
def test_a_gale_that_starts_after_the_bake_blows_no_blade_into_a_body(scene, shape):
    field = add_field(
        add_terrain(2.0, vertices=2), {**EVERY_BLADE, "Width": WIDTH, "Height Variation": 1.0}, density=400
    )
    bpy.ops.mesh.primitive_cube_add(size=0.8)
    crate = make_rigid(bpy.context.object, shape)
    keyframe_path(crate, {1: (-0.3, 0, 0.4), 8: (0, 0, 0.4)})
    bake(field, 24)
    scene.frame_set(24)
    calm, deepest = own_knots(field), 0.0
    for turn, frame in zip((0, 4, 5, 6, 7), (3, 16, 20, 22, 24), strict=True):
        set_inputs(field, {"Wind Speed": 60.0, "Wind Direction": 0.8 * turn, "Gusts": 1.0, "Flutter": 1.0})
        deepest = max(deepest, deepest_knot(field, crate, [frame]))
    assert deepest < WIDTH
    assert np.linalg.norm(own_knots(field) - calm, axis=2)[:, -1].mean() > 0.08  # The gale still blows.


def test_a_body_pushes_with_its_collision_shape_and_not_its_mesh():
    def tallest_in_the_hole(shape):
        torus.rigid_body.collision_shape = shape
        bake(field, 10)
        bpy.context.scene.frame_set(10)
        knots = own_knots(field).reshape(-1, 3)
        return knots[(np.hypot(*knots.T[:2]) < 0.2) & (knots[:, 2] < 0.5), 2].max()

    field = windy_field()
    bpy.ops.mesh.primitive_torus_add(major_radius=0.7, minor_radius=0.3, major_segments=12, minor_segments=4)
    torus = make_rigid(bpy.context.object, "MESH")
    keyframe_path(torus, {1: (0, 0, 1.0), 9: (0, 0, 0.38)})
    assert tallest_in_the_hole("MESH") > 0.25
    assert tallest_in_the_hole("CONVEX_HULL") < 0.09


def test_a_compound_pushes_with_its_children():
    field = windy_field()
    parent = make_rigid(add_mesh("Compound", [(-1, -1, 0), (1, 1, 0), (0, 0, 1)], [(0, 1, 2)]), "COMPOUND")
    children = []
    for shape, y in (("SPHERE", -0.8), ("BOX", 0.8)):
        PRIMITIVES[shape]()
        children.append(make_rigid(bpy.context.object, shape, animated=False))
        children[-1].parent, children[-1].location.y = parent, y
    keyframe_path(parent, {1: (-0.8, 0, 0.25), 10: (0.3, 0, 0.25)})
    bake(field, 10)
    assert [deepest_knot(field, child, (6, 10)) < WIDTH for child in children] == [True, True]
    knots = own_knots(field)
    assert knots[(np.abs(knots[:, 0, :2] - (0.3, 0)) < 0.15).all(axis=1), :, 2].max() > 0.25


def test_a_falling_body_is_followed_through_blenders_physics():
    field = windy_field()
    ground = make_rigid(find.setting(field, "Ground"), "MESH", animated=False)
    ground.rigid_body.type = "PASSIVE"
    bpy.ops.mesh.primitive_cube_add(size=0.5, location=(0, 0, 1.2))
    crate = make_rigid(bpy.context.object, "BOX", animated=False)
    bake(field, 24)
    assert deepest_knot(field, crate, (9, 10, 11, 24)) < WIDTH
    assert crate.matrix_world.translation.z < 0.32


def test_a_wall_of_one_face_sweeps_the_grass_before_it():
    field = windy_field()
    wall = add_mesh("Wall", [(0, -2, -0.1), (0, 2, -0.1), (0, 2, 1), (0, -2, 1)], [(0, 1, 2, 3)])
    keyframe_path(wall, {1: (-1.5, 0, 0), 12: (0, 0, 0)})
    field.headland_grass.colliders = bpy.data.collections.new("Walls")
    field.headland_grass.colliders.objects.link(wall)
    bake(field, 12)
    bpy.context.scene.frame_set(12)
    knots = own_knots(field)
    ahead = knots[knots[:, 0, 0] > 0.03]
    assert ahead[..., 0].min() > -WIDTH


def test_a_walking_character_parts_the_grass(scene):
    field = add_field(add_terrain(1.6, vertices=2), {**EVERY_BLADE, "Width": WIDTH}, density=400, height=0.5)
    bpy.ops.import_scene.gltf(filepath=str(real_input("assets/CesiumMan.glb")))
    walker = next(obj for obj in scene.objects if obj.find_armature())
    field.headland_grass.colliders = bpy.data.collections.new("Walkers")
    field.headland_grass.colliders.objects.link(walker)
    frames = (8, 14, 20)
    assert deepest_knot(field, walker, frames) > 0.03
    bake(field, 20)
    assert deepest_knot(field, walker, frames) < WIDTH


def test_blades_keep_their_length_through_500_frames_of_wind_and_contact(scene):
    field = add_field(
        add_terrain(1.0, lambda x, y: 0.3 * x + 0.2 * y * y, vertices=5),
        {**EVERY_BLADE, "Wind Speed": 0.0},
        density=200,
    )
    at_rest = own_knots(field)
    set_inputs(field, {"Wind Speed": 12.0, "Flutter": 1.0})
    corners = [(-0.8, -0.3, 0.1), (0.7, 0.2, 0.45), (0.0, 0.9, 0.3), (0.1, -0.7, 0.25)]
    add_ball({1 + 20 * step: corners[step % 4] for step in range(26)})
    bake(field, 500)
    worst = travel = 0.0
    for frame in (*range(1, 500, 7), 500):
        scene.frame_set(frame)
        knots = own_knots(field)
        worst = max(worst, np.abs(lengths_of(knots) / lengths_of(at_rest) - 1).max())
        travel = max(travel, np.linalg.norm(knots - at_rest, axis=2)[:, -1].mean())
    assert worst < 0.01
    assert travel > 0.15
