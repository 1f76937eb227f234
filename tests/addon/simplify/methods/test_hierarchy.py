"""The scene hierarchy: one budget, one tree and one view for all the objects, and its live preview."""

import itertools
import json

import bpy
import igl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from headland.addon import cli
from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only
from headland.addon.simplify import find
from headland.addon.viewport import previews
from headland.core import jobs
from headland.core.simplify import pipeline
from headland.core.simplify.mesh.welding import weld
from headland.core.simplify.methods import simplify
from headland.core.simplify.methods.hierarchy import fit
from headland.core.simplify.model import Guides
from headland.core.simplify.options import Goal, Options
from headland.core.simplify.vertex_hierarchy.refinement import Criteria, eye_of
from headland.core.simplify.vertex_hierarchy.vertex_tree import build_vertex_tree
from support.data import real_input
from support.offscreen import camera_view, draw_previews
from support.scenes import add, add_camera, add_mesh, data_block_counts
from support.simplify import shapes


def fitted(*objects, **keywords):
    """Each object's result, as a surface in the world."""
    for obj in objects:
        obj.hide_set(False)
    select_only(bpy.context, *objects)
    assert bpy.ops.headland.simplify(method="HIERARCHY", **keywords) == {"FINISHED"}
    results = {each["headland_source"]: each for each in bpy.context.selected_objects}
    assert not any(each.data.copy().validate() for each in results.values())
    return [shapes.surface(results[obj.name]) for obj in objects]


def balls(*locations, subdivisions=5):
    """They share one mesh."""
    objects = [add_mesh("Ball", *shapes.sphere(subdivisions))]
    objects += [add("Ball", objects[0].data) for _ in locations[1:]]
    for obj, location in zip(objects, locations, strict=True):
        obj.location = location
    return objects


def on_screen(points, view):
    clip = np.column_stack([points, np.ones(len(points))]) @ view.view_projection.T
    return (clip[:, :2] / clip[:, 3:] + 1) / 2 * view.size


def test_the_budget_is_never_exceeded_and_nearly_spent_on_an_assembly():
    bpy.ops.import_scene.gltf(filepath=str(real_input("meshes/2CylinderEngine.glb")))
    parts = sorted((obj for obj in bpy.data.objects if obj.type == "MESH"), key=lambda obj: obj.name)[::4]
    add_camera((600, -700, 400))
    for budget in (37, 3000):
        assert 0.85 * budget <= sum(len(each[1]) for each in fitted(*parts, triangles=budget)) <= budget


def test_triangles_go_to_what_is_near_and_in_view_and_are_shared_alike_with_no_camera():
    objects = balls((-1.2, 5, 0), (8, 40, 0), (0, -5, 0))
    alike = [len(each[1]) for each in fitted(*objects, triangles=1500)]
    assert max(alike) < 1.3 * min(alike)
    add_camera((0, 0, 0), (0, 1, 0))
    near, far, behind = (len(each[1]) for each in fitted(*objects, triangles=1500))
    assert near > 4 * far > 0
    assert near > 4 * behind > 0


def test_the_silhouette_gets_its_share_of_the_error():
    (ball,), camera = balls((0, 0, 0), subdivisions=6), add_camera((0, -5, 0), ortho_scale=3)
    assert camera.data.type == "ORTHO"

    def outline_error(share):
        ((positions, _),) = fitted(ball, triangles=800, silhouette_share=share)
        angles = np.linspace(0, 2 * np.pi, 500)
        return np.abs((positions[:, [0, 2]] @ [np.cos(angles), np.sin(angles)]).max(axis=0) - 1).mean()

    assert outline_error(0.1) < 0.5 * outline_error(1.0)


@pytest.mark.parametrize("ortho_scale", [None, 2.0])
def test_no_vertex_in_view_moves_further_than_the_pixel_error(scene, ortho_scale):
    bpy.ops.wm.obj_import(filepath=str(real_input("meshes/cow.obj")))
    cow = bpy.context.object
    cow.scale, scene.render.resolution_x, scene.render.resolution_y = (0.2,) * 3, 320, 240
    add_camera((1.2, -1.2, 0.3), (0.3, 0, 0), lens=24, ortho_scale=ortho_scale)
    view, (points, triangles) = camera_view((320, 240)), shapes.surface(cow)
    welded = weld(points, triangles)
    mesh = pipeline.prepare(welded, Guides(), Goal())
    tree = jobs.run(build_vertex_tree(mesh))
    eye = eye_of(view.matrix, view.projection, view.size, welded.centre, welded.size)
    result = pipeline.restored(
        fit(mesh, tree, eye, Criteria(len(triangles), 8, 0.25)), mesh, welded, Options()
    )
    places = on_screen(points, view)
    is_seen = ((places > 0) & (places < view.size)).all(axis=1) & (result.merged_into >= 0)
    moves = np.linalg.norm(on_screen(result.positions[result.merged_into], view) - places, axis=1)
    assert 4 < moves[is_seen].max() <= 8
    # The faces on either side of a silhouette's edge face opposite ways.
    eye = np.linalg.inv(view.matrix)[:3, 3]
    sights = view.matrix[2, :3] if ortho_scale else eye - points[triangles[:, 0]]
    is_front = (shapes.area_normals(points, triangles) * sights).sum(axis=1) > 0
    outline = np.intersect1d(triangles[is_front], triangles[~is_front])
    assert moves[outline[is_seen[outline]]].max() <= 2
    assert len(fitted(cow, pixels=8)[0][1]) == len(result.triangles) < 0.9 * len(triangles)


def test_a_budget_makes_the_error_look_alike_on_near_and_far_ground():
    tiles = [add_mesh("Tile", *shapes.grid(41, shapes.hills, left)) for left in (-3, -1, 1)]
    add_camera((-4.5, 0, 2), (-1.5, 0, 0), lens=20)
    view = camera_view((1920, 1080))

    def magnification(tile):
        points = shapes.surface(tile)[0]
        assert (np.abs(on_screen(points, view) / view.size - 0.5) < 0.5).all()
        from_eye = meshes.transformed(points, view.matrix)
        return np.mean(np.linalg.norm(from_eye, axis=1) / from_eye[:, 2] ** 2)

    # The near tile may have 1 / zoom of the far one's error. Where the ground curves, the error goes as an
    # edge squared, so the count goes as zoom. Where it is flat, as an edge, and the count as zoom squared.
    # That holds only if both tiles are wholly in view, and silhouettes count no more than the rest.
    zoom = magnification(tiles[0]) / magnification(tiles[2])
    near, _, far = (len(each[1]) for each in fitted(*tiles, triangles=900, silhouette_share=1))
    assert 2 < zoom < near / far < zoom**2


def test_tiles_of_a_terrain_part_nowhere():
    """One is mirrored and one turned, so that their borders agree only in the world."""
    tiles = []
    for left, matrix in (
        (-3, Matrix.Scale(-1, 4, (1, 0, 0))),
        (-1, Matrix()),
        (1, Matrix.Rotation(1, 4, "Z")),
    ):
        positions, triangles = shapes.grid(41, shapes.hills, left)
        flipped = triangles[:, :: -1 if matrix.is_negative else 1]
        tiles.append(add_mesh("Tile", meshes.transformed(positions, matrix.inverted()), flipped))
        tiles[-1].matrix_world = matrix
    add_camera((-3.5, -1, 0.8))
    results = fitted(*tiles, triangles=900)
    assert all(len(triangles) for _, triangles in results)
    positions, triangles = shapes.joined(*results)
    # Rays fall densely along both joins, where a crack would be.
    tree = BVHTree.FromPolygons(positions.tolist(), triangles.tolist())
    across, along = np.linspace(-0.15, 0.15, 61), np.linspace(-0.7, 0.7, 15)
    rays = [(join + x, y, 1) for join in (-1, 1) for x in across + 1e-3 for y in along + 1e-3]
    assert all(tree.ray_cast(ray, (0, 0, -1))[0] for ray in rays)
    for (left, _), (right, _) in itertools.pairwise(results):
        assert (np.linalg.norm(left[:, None] - right, axis=2) < 1e-5).sum() > 4


def test_locks_hold_exactly_and_a_budget_that_cannot_hold_them_is_refused():
    hills = add_mesh("Hills", *shapes.grid(33, shapes.hills))
    hills.location = (0.1, 0.2, 0.3)
    hills.vertex_groups.new(name="Peak").add([544], 1.0, "REPLACE")
    before = shapes.surface(hills)
    (after,) = fitted(hills, triangles=400, lock_borders=True, protect="Peak")
    assert len(after[1]) <= 400
    assert shapes.border_points(*after) == shapes.border_points(*before)
    assert (after[0] == before[0][544]).all(axis=1).any()
    counts = data_block_counts()
    with pytest.raises(RuntimeError, match=r"Locked borders and protected vertices need .* not 50"):
        fitted(hills, triangles=50, lock_borders=True)
    assert data_block_counts() == counts


def test_what_cannot_be_fitted_is_refused():
    (ball,) = balls((0, 0, 0), subdivisions=3)
    add_camera((0, -5, 0)).data.type = "PANO"
    with pytest.raises(RuntimeError, match="'Camera' is panoramic"):
        fitted(ball)
    ball.scale.z = 0
    with pytest.raises(RuntimeError, match="'Ball' has a scale of 0"):
        fitted(ball)


def test_an_error_target_and_a_chains_levels_do_not_depend_on_the_camera():
    objects = balls((0, 5, 0), (0, -50, 0), subdivisions=4)
    add_camera((0, 0, 0), (0, 1, 0))
    for obj, result in zip(objects, fitted(*objects, error=0.05), strict=True):
        obj.hide_set(False)
        assert len(result[1]) < 640
        assert shapes.hausdorff(shapes.surface(obj), result) <= 0.05
    select_only(bpy.context, *objects)
    bpy.ops.headland.simplify_lods(method="HIERARCHY", levels=1)
    near, far = (len(bpy.data.objects[f"{obj.name}_LOD1"].data.polygons) for obj in objects)
    assert near == pytest.approx(far, rel=0.2)


def test_a_file_keeps_its_uvs_and_reports_an_object_that_has_gone(tmp_path):
    whole = shapes.surface(shapes.add_monkey(1))
    add_mesh("Speck", *shapes.cube((0, 0, 3), 1e-3))
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "in.obj"))
    paths = tmp_path / "in.obj", tmp_path / "out.glb"
    flags = ["--method", "hierarchy", "--triangles", "1000", "--report", str(tmp_path / "report.json")]
    assert cli.run(["simplify", *map(str, paths), *flags]) == 0
    (report,) = json.loads((tmp_path / "report.json").read_text())["files"]
    entries, warnings = report["meshes"], report["warnings"]
    assert 980 <= entries[0]["triangles_after"] <= 1000
    assert entries[1]["triangles_after"] == 0
    gap = np.sqrt(
        igl.point_mesh_squared_distance(np.array([[0, 0, 3.0]]), whole[0], whole[1].astype(np.int64))[0][0]
    )
    assert entries[1]["hausdorff"] == pytest.approx(gap, abs=0.05)
    assert warnings == ["'Speck' has no faces left, as it counts least; raise the target to keep it."]
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(paths[1]))
    assert np.ptp(meshes.read_attribute(bpy.data.objects["Monkey"].data, "UVMap")) > 0.5


@given(st.integers(0, 2**32), st.integers(4, 300))
def test_any_soup_stays_within_its_budget_and_each_face_joins_its_corners_clusters(seed, budget):
    generator = np.random.default_rng(seed)
    positions = generator.normal(size=(80, 3)).round(1) * generator.choice([1e-3, 1.0, 50.0], (80, 1))
    triangles = np.array([generator.choice(80, 3, replace=False) for _ in range(200)])
    job = simplify(weld(positions, triangles), Guides(), Goal(budget, options=Options(method="HIERARCHY")))
    result = jobs.run(job)
    assert 0 < len(result.triangles) <= budget
    assert np.isfinite(result.positions).all()
    assert np.array_equal(result.merged_into[triangles[result.triangle_sources]], result.triangles)


def test_the_preview_follows_the_view_and_shows_what_simplify_makes(scene, gpu_context):
    objects, size = balls((-1.5, 0, 0), (1.5, 0, 0)), (160, 120)
    camera = add_camera((0, -5, 0), ortho_scale=6)
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.headland_simplify.target, scene.headland_simplify.triangles = "TRIANGLES", 600
    select_only(bpy.context, *objects)
    bpy.ops.headland.simplify_preview()
    y, x = (np.indices((480, 640)) + 0.5 - np.reshape((240, 320), (2, 1, 1))) * 6 / 640
    from_centre = np.hypot(np.abs(x) - 1.5, y)

    pixels = draw_previews((640, 480), solids=objects)
    assert pixels[from_centre < 0.93, 3].all()
    assert not pixels[from_centre > 1.07].any()
    is_orange = pixels[..., 0] > pixels[..., 2]
    # Each vertex of the source's outline is in an orange node, so the orange is a ring with no gap. How much
    # of the rim it fills depends on the size of the nodes, which nothing promises.
    degrees = np.degrees(np.arctan2(y, np.abs(x) - 1.5)) % 360 + 360 * (x > 0)
    assert len(np.unique(degrees[is_orange & (from_centre > 0.95)].astype(int))) == 720
    assert not is_orange[from_centre < 0.5].any()

    objects[1].location.z, camera.location.x, camera.data.ortho_scale = 9, -1.5, 3
    bpy.context.view_layer.update()
    pixels = draw_previews(size)
    assert pixels[..., 3].mean() * 3 * 2.25 == pytest.approx(np.pi, rel=0.02)
    (preview,) = previews.live_previews(find.preview_of(scene))
    seen, unseen = fitted(*objects, triangles=600)
    assert preview.triangle_count == len(seen[1]) + len(unseen[1])
    assert len(seen[1]) > 4 * len(unseen[1])
    assert find.preview_of(scene) is None
    assert not draw_previews(size).any()


def test_the_preview_turns_off_and_leaves_nothing():
    balls((0, 0, 0), subdivisions=2)
    counts = data_block_counts()
    bpy.ops.headland.simplify_preview()
    assert data_block_counts() != counts
    select_only(bpy.context)
    bpy.ops.headland.simplify_preview()
    assert data_block_counts() == counts
    assert not bpy.ops.headland.simplify_preview.poll()
