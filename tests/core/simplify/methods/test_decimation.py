"""Vertex decimation: it only removes, flat regions cost nothing, and seams and flaws stay."""

import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mathutils import Euler

from headland.addon.blender import meshes
from headland.core.simplify.model import Guides
from support.scenes import add_mesh
from support.simplify import bounds, shapes


def decimated(mesh, **keywords):
    return bounds.reduced(mesh, "DECIMATION", **keywords)


def divided_cube():
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.modifiers.new("Divide", "SUBSURF").subdivision_type = "SIMPLE"
    bpy.context.object.modifiers[0].levels = 4
    return shapes.surface(bpy.context.object)


def test_the_bunny_keeps_its_own_vertices_and_its_holes():
    source = bounds.real_mesh("stanford-bunny")
    result = decimated(source, triangles=3500)
    assert len(result.triangles) in (3499, 3500)
    assert bounds.is_subset(result, source)
    bounds.assert_same_topology(result, source)
    assert bounds.furthest(result, source) < 0.01 * bounds.diagonal(source)


@pytest.mark.parametrize("goal", [{"triangles": 12}, {"error": 1e-5}])
def test_a_tilted_box_comes_down_to_its_corners(goal):
    positions, triangles = divided_cube()
    source = positions @ np.array(Euler((0.3, 0.7, 1.1)).to_matrix()), triangles
    result = decimated(source, **goal)
    assert len(result.triangles) == 12
    assert bounds.hausdorff(result, source) < 1e-6


def test_the_flat_faces_of_a_machined_part_go_first():
    source = bounds.real_mesh("fandisk")
    result = decimated(source, triangles=10_000)
    assert len(result.triangles) == 10_000
    assert bounds.hausdorff(result, source) < 1e-6 * bounds.diagonal(source)


def test_an_error_target_holds():
    source = bounds.real_mesh("spot")
    error = 0.004 * bounds.diagonal(source)
    result = decimated(source, error=error)
    assert 0.8 * error < bounds.hausdorff(result, source) <= error
    assert len(result.triangles) < 0.3 * len(source[1])


def test_non_manifold_vertices_and_edges_stay():
    source = bounds.real_mesh("beetle")
    result = decimated(source, triangles=20)

    def flaws(mesh):
        uses = shapes.edge_uses(mesh[1])
        return {frozenset(tuple(mesh[0][end]) for end in edge): n for edge, n in uses.items() if n > 2}

    assert len(flaws(source)) == 47
    assert flaws(result) == flaws(source)
    assert len(result.triangles) < 500
    assert "non-manifold" in result.obstacle


def test_two_solids_that_share_a_vertex_keep_it():
    positions, triangles = shapes.sphere(3)
    both = shapes.joined((positions, triangles), (2 * positions[0] - positions, triangles[:, ::-1]))
    both[1][both[1] == len(positions)] = 0
    result = decimated(both, triangles=8)
    assert len(result.triangles) == 8
    assert (result.positions[np.bincount(result.triangles.ravel()).argmax()] == positions[0]).all()


def test_the_feature_angle_decides_whether_a_low_peak_is_a_corner():
    """It is lower than the error, and its faces meet at 9 to 18 degrees."""
    positions, triangles = shapes.grid(9)
    positions[40, 2] = 0.04
    keeps = [
        decimated((positions, triangles), error=0.05, feature_angle=np.radians(angle)).positions[:, 2].max()
        for angle in (5, 60)
    ]
    assert keeps == [0.04, 0]


@pytest.mark.parametrize("method", ["DECIMATION", "ENVELOPES"])
def test_no_face_crosses_a_material_border_or_a_seam(method):
    positions, triangles = shapes.grid(33)
    mesh = add_mesh("Floor", positions, triangles).data
    centres = positions[triangles].mean(axis=1)
    is_inlay, is_right = np.abs(centres[:, :2]).max(axis=1) < 0.5, centres[:, 0] > 0.25
    for name in ("Floor", "Inlay"):
        mesh.materials.append(bpy.data.materials.new(name))
    meshes.write_attribute(mesh, "material_index", "INT", "FACE", is_inlay)
    uvs = positions[triangles][..., :2] + 5 * is_right[:, None, None]
    meshes.write_attribute(mesh, "UVMap", "FLOAT2", "CORNER", uvs)

    result = shapes.simplified(method=method, error=1e-3)
    positions, triangles = shapes.surface(result)
    areas = shapes.area_normals(positions, triangles)[:, 2]
    assert len(triangles) <= 20
    assert areas.min() > 0
    assert np.bincount(meshes.read_attribute(result.data, "material_index"), areas) == pytest.approx([3, 1])
    shifts = meshes.read_attribute(result.data, "UVMap").reshape(-1, 3, 2) - positions[triangles][..., :2]
    is_right = positions[triangles].mean(axis=1)[:, 0] > 0.25
    assert np.abs(shifts - 5 * is_right[:, None, None]).max() < 1e-5


@pytest.mark.parametrize("method", ["DECIMATION", "ENVELOPES"])
def test_a_flat_grid_keeps_the_bump_of_its_shape_key(method):
    positions, triangles = shapes.grid(41)
    obj = add_mesh("Sheet", positions, triangles)
    obj.shape_key_add()
    positions[:, 2] = 0.5 * np.exp(-8 * np.square(positions[:, :2]).sum(axis=1))
    key = obj.shape_key_add()
    key.points.foreach_set("co", positions.ravel())
    key.value = 1
    result = shapes.simplified(method=method, ratio=0.2)
    assert bounds.hausdorff(shapes.surface(result), (positions, triangles), 5000) < 0.05 * 0.5


@pytest.mark.parametrize("method", ["DECIMATION", "ENVELOPES", "APPEARANCE"])
def test_locked_borders_and_protection_hold(method):
    source = shapes.grid(25, shapes.hills)
    protection = np.where(source[0][:, 0] > 0, 0.6, 0.0)
    protection[300] = 1
    result = bounds.reduced(source, method, 400, guides=Guides(protection=protection), lock_borders=True)
    assert shapes.border_points(*result[:2]) == shapes.border_points(*source)
    assert tuple(source[0][300]) in set(map(tuple, result.positions))
    assert (result.positions[:, 0] > 0).sum() > 1.5 * (result.positions[:, 0] < 0).sum()
    assert (shapes.area_normals(*result[:2])[:, 2] > 0).all()
    assert "locked" in bounds.reduced(source, method, 20, lock_borders=True).obstacle


def test_a_symmetric_result_is_closed():
    result = decimated(shapes.sphere(4), triangles=100, symmetry="X")
    assert 90 <= len(result.triangles) <= 100
    assert shapes.is_closed(result.triangles)
    assert bounds.is_subset((result.positions * (-1, 1, 1),), result)


@given(bounds.rough_meshes(), st.floats(0.02, 0.9), st.floats(0, np.pi))
def test_any_mesh_keeps_its_vertices_and_topology(source, ratio, angle):
    target = max(int(ratio * len(source[1])), 4)
    result = decimated(source, triangles=target, feature_angle=angle)
    assert bounds.is_subset(result, source)
    bounds.assert_same_topology(result, source)
    assert (len(result.triangles) > target) == bool(result.obstacle)
