"""The progressive mesh: its splits, its slider, and its refinement for a camera."""

import bpy
import igl
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from hypothesis import given
from hypothesis import strategies as st
from mathutils import Vector

from headland.addon.blender import meshes
from headland.addon.blender.modifiers import get_input, input_property, set_inputs
from headland.addon.blender.parts import select_only
from headland.core import jobs
from headland.core.simplify.mesh.welding import weld
from headland.core.simplify.methods import simplify
from headland.core.simplify.model import Guides
from headland.core.simplify.options import Goal, Options
from support.data import real_input
from support.rendering import render_without_headland, set_up_render
from support.scenes import add, add_camera, add_mesh, evaluated, evaluated_attribute
from support.simplify import shapes
from support.simplify.shapes import simplified


def progressive(**keywords):
    return simplified(method="PROGRESSIVE", **keywords)


def imported(name):
    load = bpy.ops.wm.obj_import if name.endswith(".obj") else bpy.ops.import_scene.gltf
    load(filepath=str(real_input(name)))
    obj = max(
        (each for each in bpy.data.objects if each.type == "MESH"), key=lambda each: len(each.data.loops)
    )
    select_only(bpy.context, obj)
    return obj


def shown(obj, **inputs):
    set_inputs(obj.modifiers[0], {name.replace("_", " "): value for name, value in inputs.items()})
    return shapes.surface(obj)


def textured_triangles(mesh):
    """Each triangle's three positions and UVs, as sorted rows."""
    loops = meshes.read_array(mesh.loop_triangles, "loops", np.int32, 3)
    points = meshes.read_attribute(mesh, "position")[meshes.read_attribute(mesh, ".corner_vert")]
    rows = np.hstack([points, meshes.read_attribute(mesh, mesh.uv_layers[0].name)])[loops].reshape(-1, 15)
    return rows[np.lexsort(rows.T)]


def gaps(points, surface):
    return np.sqrt(igl.point_mesh_squared_distance(points, surface[0], surface[1].astype(np.int64))[0])


def splits_facing_away(obj, camera):
    """How many of the splits that are made have every normal of their cone turned from the camera."""
    stored = get_input(obj.modifiers[0], "Splits").data
    centres, radii, axes, angles, counts = (
        meshes.read_attribute(stored, f"headland_split_{name}")
        for name in ("centre", "radius", "axis", "angle", "count")
    )
    there = {tuple(point) for point in evaluated_attribute(obj)}
    is_made = np.array([tuple(point) in there for point in meshes.read_attribute(stored, "position")])
    pose = np.array(obj.matrix_world.inverted() @ camera.matrix_world)
    sights = np.broadcast_to(-pose[:3, 2], centres.shape)
    if camera.data.type == "PERSP":
        sights = centres - pose[:3, 3]
        angles = angles + np.arcsin(np.minimum(radii / np.linalg.norm(sights, axis=1), 1))
    turns = np.arccos(np.clip((axes * sights).sum(axis=1) / np.linalg.norm(sights, axis=1), -1, 1))
    return np.count_nonzero(is_made & (counts > 0) & (turns + angles < np.pi / 2))


def test_all_the_splits_give_back_the_original_exactly():
    source = imported("meshes/spot.obj")
    result = progressive(ratio=0.1)
    original = textured_triangles(source.data)
    shown(result, Detail=1.0)
    assert np.array_equal(textured_triangles(evaluated(result).data), original)
    # At full detail the modifier passes the mesh on, so ask the splits themselves too.
    add_camera((0, -3, 0))
    everywhere = {"Coarsen_Outside_View": False, "Coarsen_Back_Faces": False}
    result.scale = (1e6,) * 3
    shown(result, Follow_Camera=True, Pixel_Error=0.01, **everywhere)
    assert np.array_equal(textured_triangles(evaluated(result).data), original)
    assert set(evaluated(result).data.attributes.keys()) <= set(source.data.attributes.keys())


def test_the_slider_gives_any_count_as_a_closed_surface_with_the_sources_own_corners():
    source = imported("meshes/spot.obj")
    whole, corners = (
        shapes.surface(source),
        {tuple(row) for row in textured_triangles(source.data).reshape(-1, 5)},
    )
    result = progressive(triangles=600)
    assert len(shapes.surface(result)[1]) == 600
    # Even triangles of edge e with their corners on a surface of curvature k are on average k e² / 8 off it,
    # and n of them have e² = 4 A / (√3 n). Collapses that go by the error must do no worse than even ones.
    faces = whole[1].astype(np.int64)
    areas = igl.massmatrix(whole[0], faces).diagonal()
    bending = areas @ np.abs(igl.principal_curvature(whole[0], faces, 2)[2:4]).mean(axis=0)
    errors = []
    for count in (401, 1000, 2500, 5855):
        level = shown(result, Detail=(count + 0.5) / 5856)
        assert len(level[1]) == count // 2 * 2
        assert shapes.is_closed(level[1])
        assert shapes.euler_number(level[1]) == 2
        rows = textured_triangles(evaluated(result).data).reshape(-1, 5)
        assert np.mean([tuple(row) in corners for row in rows]) > 0.99
        errors.append(np.average(gaps(whole[0], level), weights=areas))
        assert errors[-1] < bending / (2 * np.sqrt(3) * count)
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize("name", ["Detail", "Pixel_Error"])
def test_a_geomorph_leaves_no_pop(name):
    source = imported("meshes/spot.obj")
    result = progressive()
    add_camera((4, -4, 1))
    start, end = (0.02, 0.024) if name == "Detail" else (60, 50)
    shown(result, Follow_Camera=name != "Detail", Coarsen_Back_Faces=False)

    def largest_jumps(morphs):
        jumps, before = [], None
        for value in np.linspace(start, end, 60):
            level = shown(result, Geomorph=morphs, **{name: value})
            uvs = np.pad(evaluated_attribute(result, source.data.uv_layers[0].name), ((0, 0), (0, 1)))
            now = level, (uvs.astype(float), np.arange(len(uvs)).reshape(-1, 3))
            if before and len(level[1]) > len(before[0][1]):
                uv_jump = np.linalg.norm(now[1][0][:, None] - before[1][0], axis=2).min(axis=1).max()
                jumps.append((gaps(level[0], before[0]).max(), uv_jump))
            before = now
        assert len(jumps) > 3
        return np.median(jumps, axis=0)

    assert (largest_jumps(True) < 0.15 * largest_jumps(False)).all()


@pytest.mark.parametrize("ortho_scale", [None, 1.2])
def test_following_the_camera_keeps_the_pixel_error_and_spares_what_is_unseen(scene, ortho_scale):
    source = imported("meshes/spot.obj")
    positions, triangles = meshes.local_surface(source.data)
    source = add_mesh("Fine", *igl.loop(positions.astype(float), triangles.astype(np.int64)))
    source.location, source.rotation_euler, source.scale = (30, 0, 0), (1.5, 0, 0.4), (1, -1.3, 0.8)
    whole, result = shapes.surface(source), progressive()
    camera = add_camera((32.5, -1, 0.6), (30, -0.3, 0.4), lens=80, ortho_scale=ortho_scale)
    camera.data.shift_x, scene.render.resolution_x, scene.render.resolution_y = 0.1, 400, 300
    assert get_input(result.modifiers[0], "Coarsen Back Faces")

    def on_screen(points):
        return np.array([world_to_camera_view(scene, camera, Vector(each))[:2] for each in points]) * (
            400,
            300,
        )

    # The object is mirrored, which turns its faces' winding inside out.
    points, normals = whole[0][whole[1][::13, 0]], -shapes.area_normals(*whole)[::13]
    sights = np.array(camera.matrix_world.col[2][:3]) if ortho_scale else np.array(camera.location) - points
    places = on_screen(points)
    is_seen = ((places > 0) & (places < (400, 300))).all(axis=1) & ((normals * sights).sum(axis=1) > 0)
    counts = []
    for pixels, outside, backs in ((4, False, False), (1, False, False), (1, True, False), (1, True, True)):
        inputs = {"Pixel_Error": pixels, "Coarsen_Outside_View": outside, "Coarsen_Back_Faces": backs}
        level = shown(result, Follow_Camera=True, **inputs)
        assert shapes.is_closed(level[1])
        assert shapes.euler_number(level[1]) == 2
        nearest = igl.point_mesh_squared_distance(points[is_seen], level[0], level[1].astype(np.int64))[2]
        assert pixels / 10 < np.linalg.norm(on_screen(nearest) - places[is_seen], axis=1).max() < pixels
        counts.append(len(level[1]))
    assert counts[0] < 0.6 * counts[1]
    assert counts[2] < 0.9 * counts[1]
    # Coarsen Back Faces leaves out just the splits whose whole cone faces away, and each is two triangles.
    shown(result, Coarsen_Back_Faces=False)
    assert counts[2] - counts[3] == 2 * splits_facing_away(result, camera) > 0
    # Of cones with half-angle a, a share (1 - sin a) / 2 face away: a tenth at 53 degrees. Cones hold
    # all that waits on a split, and are narrower than that only in the finer levels.
    both, front = (len(shown(result, Pixel_Error=0.25, Coarsen_Back_Faces=on)[1]) for on in (False, True))
    assert front < 0.9 * both
    scene.camera = None
    assert len(shown(result)[1]) == len(whole[1]) // 4


def test_a_keyframed_slider_renders_from_the_saved_file_without_headland(scene, tmp_path):
    source = add_mesh("Ball", *shapes.sphere(4))
    result = progressive()
    bpy.data.batch_remove([source, source.data])
    add_camera((0, -5, 0), ortho_scale=2.5)
    data, path = input_property(result.modifiers[0], "Detail")
    for frame, detail in ((5, 0.01), (1, 0.9)):
        set_inputs(result.modifiers[0], {"Detail": detail})
        data.keyframe_insert(path, frame=frame)
    scene.frame_set(5)
    # A closed surface's faces cover its outline twice.
    outline = np.abs(shapes.area_normals(*shapes.surface(result))[:, 1]).sum() / 2
    assert outline < 0.8 * np.pi
    scene.frame_set(1)
    set_up_render(samples=4)
    scene.render.film_transparent = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "ball.blend"))
    covered = render_without_headland(tmp_path / "ball.blend", 5)[..., 3].mean() * 2.5**2
    assert covered == pytest.approx(outline, rel=0.05)


def test_bones_keys_and_a_new_material_reach_the_level(scene):
    source = imported("assets/CesiumMan.glb")
    source.shape_key_add()
    source.shape_key_add(name="Stout", from_mix=False).points.foreach_set(
        "co", (meshes.read_attribute(source.data, "position") * 1.2).ravel()
    )
    result = progressive(ratio=0.3)
    paint = result.material_slots[0].material = bpy.data.materials.new("Paint")
    source.hide_set(False)
    for obj in (source, result):
        obj.data.shape_keys.key_blocks["Stout"].value = 1.0
    scene.frame_set(20)
    level, whole = shapes.surface(result), shapes.surface(source)
    assert len(level[1]) == 1402
    assert gaps(level[0], whole).max() < 1e-5
    assert gaps(whole[0], level).mean() < 0.005
    assert evaluated(result).material_slots[0].material.original == paint


def test_custom_normals_are_kept_on_a_rigid_mesh():
    source = add_mesh("Crown", *shapes.grid(17, shapes.hills))
    source.data.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * 17**2)
    normals = meshes.read_array(evaluated(progressive()).data.corner_normals, "vector", np.float32, 3)
    assert len(normals) <= 3 * 128
    assert np.abs(normals - (0.6, 0, 0.8)).max() < 0.01


def test_sharp_edges_and_materials_are_where_they_were_at_every_level():
    source = add_mesh("Roof", *shapes.grid(17, lambda x, y: -abs(x) + 0.05 * np.sin(3 * y)))
    mesh = source.data
    is_ridge = ~meshes.read_attribute(mesh, "position")[meshes.read_attribute(mesh, ".edge_verts"), 0].any(
        axis=1
    )
    meshes.write_attribute(mesh, "sharp_edge", "BOOLEAN", "EDGE", is_ridge)
    meshes.write_attribute(
        mesh, "material_index", "INT", "FACE", [face.center.x > 0 for face in mesh.polygons]
    )
    result = progressive()
    for detail in (0.05, 0.6):
        positions, triangles = shown(result, Detail=detail)
        assert not evaluated(result).data.copy().validate()
        on_ridge = ~positions[evaluated_attribute(result, ".edge_verts"), 0].any(axis=1)
        assert np.array_equal(evaluated_attribute(result, "sharp_edge"), on_ridge)
        assert np.array_equal(
            evaluated_attribute(result, "material_index"), positions[triangles, 0].sum(axis=1) > 0
        )


def test_linked_duplicates_share_their_splits_and_each_has_its_own_slider():
    first = add_mesh("Ball", *shapes.sphere(3))
    select_only(bpy.context, first, add("Twin", first.data))
    progressive()
    one, other = bpy.context.selected_objects
    assert one.data == other.data != first.data
    assert get_input(one.modifiers[0], "Splits") == get_input(other.modifiers[0], "Splits")
    assert (len(shown(one, Detail=0.5)[1]), len(shapes.surface(other)[1])) == (160, 80)


def test_an_edited_mesh_shows_whole_with_a_warning_and_can_be_simplified_again():
    add_mesh("Ball", *shapes.sphere(3))
    result = progressive()
    result.data.vertices.add(1)
    result.data.update()
    assert len(shapes.surface(result)[1]) == 320
    assert "simplify the mesh again" in result.modifiers[0].node_warnings[0].message
    again = simplified(ratio=0.5)
    assert not again.modifiers
    assert not again.animation_data.drivers
    assert len(shapes.surface(again)[1]) == 160


def test_an_error_target_and_locked_borders_hold_at_every_level():
    hills = shapes.grid(33, shapes.hills)
    add_mesh("Hills", *hills)
    result = progressive(error=0.01, lock_borders=True)
    assert 0.005 < shapes.hausdorff(hills, shapes.surface(result)) <= 0.01
    border = shapes.border_points(hills[0].astype(np.float32), hills[1])
    assert shapes.border_points(*shown(result, Detail=0.0)) == border


@given(st.integers(0, 2**32), st.floats(0, 0.5), st.integers(0, 4))
def test_every_level_of_a_ragged_mesh_has_its_topology_and_the_last_is_the_mesh(seed, holes, fins):
    generator = np.random.default_rng(seed)
    positions, triangles = shapes.joined(shapes.grid(7), shapes.cube((0, 0, 2)))
    positions += generator.normal(0, 0.05, positions.shape)
    extra = [(*triangles[generator.integers(72), :2], len(positions) + fin) for fin in range(fins)]
    positions = np.vstack([positions, generator.normal(0, 1, (fins, 3))])
    triangles = np.array([*triangles[generator.random(len(triangles)) >= holes], *extra])
    job = simplify(weld(positions, triangles), Guides(), Goal(4, options=Options(method="PROGRESSIVE")))
    splits = jobs.run(job).extra
    for count in range(splits.fewest, len(triangles) + 1, 3):
        level = splits.faces.vertices[splits.faces_at(count)]
        assert len(level) <= count
        assert len({frozenset(face) for face in level.tolist()}) == len(level)
        assert shapes.euler_number(level) == shapes.euler_number(triangles)
        assert shapes.part_count(level) == shapes.part_count(triangles)
    assert splits.fewest < len(triangles)
    assert sorted(splits.faces.vertices[splits.faces_at(len(triangles))].tolist()) == sorted(
        triangles.tolist()
    )
