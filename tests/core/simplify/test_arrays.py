"""QEM and clustering on plain arrays."""

import bmesh
import igl
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.core.errors import HeadlandError
from headland.core.simplify import cluster, qem
from support.simplify import shapes

CLUSTERINGS = [
    {"cells": cells, "placement": placement}
    for cells in ("GRID", "FLOATING")
    for placement in ("QUADRIC", "VERTEX")
]
both_methods = pytest.mark.parametrize("method", [qem, cluster])
both_qualities = pytest.mark.parametrize("quality", ["FAST", "BEST"])


def arrays(result):
    return result.positions, result.triangles


def assert_sound(result):
    assert len(result.triangles)
    assert np.isfinite(result.positions).all()
    assert set(result.triangles.flat) | set(result.edges.flat) == set(range(len(result.positions)))
    assert all(len(set(triangle)) == 3 for triangle in result.triangles.tolist())


@both_qualities
def test_a_sphere_reaches_its_target_closed_and_facing_out(quality):
    source = shapes.sphere(5)
    result = qem(*source, 500, quality=quality)
    assert len(result.triangles) == 500
    assert shapes.is_closed(result.triangles)
    centres = result.positions[result.triangles].mean(axis=1)
    assert (np.sum(shapes.area_normals(*arrays(result)) * centres, axis=1) > 0).all()
    assert result.error == pytest.approx(shapes.hausdorff(source, arrays(result)), rel=0.1)


@pytest.mark.parametrize(("quality", "allowance"), [("FAST", 1.7), ("BEST", 1.5)])
def test_a_sphere_comes_close_to_the_least_possible_error(quality, allowance):
    """An equilateral triangle of side h lies h² / (8 √15) RMS from the unit sphere that fits it best.

    Quadrics put its corners 5h²/72 outside and not h²/8, which doubles that unless volume is kept.
    """
    source = shapes.sphere(6)
    side_squared = 4 * np.pi / 400 / (np.sqrt(3) / 4)
    least = side_squared / (8 * np.sqrt(15))
    assert shapes.rms(source, arrays(qem(*source, 400, quality=quality))) < allowance * least


@both_qualities
def test_a_plane_keeps_its_outline_exactly(quality):
    result = qem(*shapes.grid(41), 8, quality=quality)
    assert len(result.triangles) <= 8
    assert shapes.area_normals(*arrays(result))[:, 2].sum() == pytest.approx(4, rel=1e-3)
    assert result.error < 1e-3


def test_a_leaf_with_two_sides_keeps_its_outline():
    positions, triangles = shapes.grid(17, shapes.hills)
    both_sides = np.concatenate([triangles, triangles[:, ::-1]])
    for source in (
        (positions, both_sides),
        shapes.joined((positions, triangles), (positions, triangles[:, ::-1])),
    ):
        assert qem(*source, 200).error < 0.05


def test_optimal_placement_finds_corners_that_no_vertex_was_on():
    """A cube's face grids, with the triangles at its eight corners cut off."""
    editable = bmesh.new()
    bmesh.ops.create_cube(editable, size=2)
    bmesh.ops.bevel(editable, geom=editable.verts[:], offset=0.05, affect="VERTICES")
    bmesh.ops.triangulate(editable, faces=editable.faces[:])
    positions = np.array([vertex.co for vertex in editable.verts])
    triangles = np.array([[vertex.index for vertex in face.verts] for face in editable.faces])
    assert np.abs(qem(positions, triangles, 12).positions) == pytest.approx(1, abs=0.005)


@both_qualities
@pytest.mark.parametrize("target", [4000, 1000, 200, 40])
def test_a_gentle_terrain_has_no_flipped_face(quality, target):
    result = qem(*shapes.grid(65, shapes.hills), target, quality=quality)
    assert len(result.triangles) in {target, target - 1}
    assert (shapes.area_normals(*arrays(result))[:, 2] > 0).all()


@both_qualities
@pytest.mark.parametrize("thickness", [0.1, 0.02])
def test_a_thin_torus_stays_a_manifold_of_genus_one(quality, thickness):
    positions, triangles = shapes.torus(thickness)
    result = qem(positions, triangles, round(0.02 * len(triangles)), quality=quality)
    assert len(result.triangles) == 82
    assert shapes.is_closed(result.triangles)
    assert shapes.euler_number(result.triangles) == 0


def test_keep_topology_stops_at_a_torus_and_says_why():
    result = qem(*shapes.torus(0.3, 32, 12), 4, keep_topology=True)
    assert len(result.triangles) >= 14  # Császár's polyhedron is the smallest torus.
    assert shapes.is_closed(result.triangles)
    assert shapes.euler_number(result.triangles) == 0
    assert "Keep Topology" in result.obstacle


@pytest.mark.parametrize(
    ("method", "options"), [(qem, {}), (qem, {"quality": "BEST"}), *((cluster, each) for each in CLUSTERINGS)]
)
def test_neighbouring_tiles_with_locked_borders_still_meet(method, options):
    for left, target in ((-2.0, 1200), (0.0, 400)):
        tile = shapes.grid(41, shapes.hills, left)
        result = method(*tile, target, lock_borders=True, **options)
        assert len(result.triangles) <= target
        assert shapes.border_points(*arrays(result)) >= shapes.border_points(*tile)
        edges = [result.positions[list(edge)] for edge in shapes.edge_uses(result.triangles)]
        along_join = [abs(a[1] - b[1]) for a, b in edges if a[0] == b[0] == 0]
        assert along_join == pytest.approx([2 / 40] * 40)


@both_methods
def test_locked_borders_that_exceed_the_target_are_named(method):
    result = method(*shapes.grid(21, shapes.hills), 10, lock_borders=True)
    assert len(result.triangles) >= 78  # A polygon of 80 sides.
    assert "locked borders" in result.obstacle


def loose_cubes():
    generator = np.random.default_rng(3)
    places = np.indices((10, 10, 5)).reshape(3, -1).T * 3.0
    return shapes.joined(*(shapes.cube(place, generator.uniform(0.3, 1.5)) for place in places))


@both_methods
def test_500_loose_cubes_reach_200_triangles(method):
    result = method(*loose_cubes(), 200)
    assert 100 < len(result.triangles) <= 200
    assert not result.obstacle


def test_500_loose_cubes_that_must_all_stay_report_their_count():
    result = qem(*loose_cubes(), 200, keep_topology=True)
    assert len(result.triangles) == 500 * 4
    assert "Keep Topology" in result.obstacle


@both_methods
def test_pruning_drops_small_parts_but_never_all(method):
    source = shapes.joined(shapes.sphere(3), shapes.cube((3, 0, 0), 0.1), shapes.cube((-3, 0, 0), 0.5))
    whole = len(source[1])
    assert len(method(*source, whole, prune_size=0.2).triangles) == whole - 12
    assert len(method(*source, whole, prune_size=100).triangles) == whole - 24


def test_parts_fuse_within_the_merge_distance_only():
    source = shapes.joined(shapes.grid(21, shapes.hills, -2.01), shapes.grid(21, shapes.hills, 0.01))
    for distance, parts in ((0.0, 2), (0.01, 2), (0.03, 1)):
        result = qem(*source, 400, merge_distance=distance)
        assert shapes.part_count(result.triangles) == parts
        assert shapes.euler_number(result.triangles) == parts  # Discs, with no slit left.


def test_solids_fuse_into_one_closed_solid():
    source = shapes.joined(shapes.cube(), shapes.cube((1.01, 0, 0)))
    result = qem(*source, 12, merge_distance=0.05)
    assert shapes.part_count(result.triangles) == 1
    assert result.positions[:, 0].max() - result.positions[:, 0].min() == pytest.approx(2.01, abs=0.02)
    assert np.linalg.det(result.positions[result.triangles]).sum() / 6 == pytest.approx(2.01, abs=0.02)


def test_a_hole_closes_within_the_merge_distance_only():
    positions, triangles = shapes.sphere(5)
    holed = triangles[positions[triangles, 2].min(axis=1) < 0.985]  # About 0.35 wide.
    assert not shapes.is_closed(qem(positions, holed, 2500, merge_distance=0.1).triangles)
    assert shapes.is_closed(qem(positions, holed, 2500, merge_distance=0.45).triangles)


def test_a_merge_distance_larger_than_the_model_does_no_harm():
    source = shapes.sphere(6)
    assert qem(*source, 1000, merge_distance=100).error < 1.5 * qem(*source, 1000).error


@pytest.mark.parametrize("options", CLUSTERINGS)
@pytest.mark.parametrize("target", [2000, 300])
def test_clustering_finds_its_cell_size_and_leaves_no_bad_face(options, target):
    source = shapes.joined(shapes.sphere(5), shapes.torus(0.01))
    result = cluster(*source, target, **options)
    assert 0.85 * target <= len(result.triangles) <= target
    assert len({frozenset(each) for each in result.triangles.tolist()}) == len(result.triangles)
    assert np.linalg.norm(shapes.area_normals(*arrays(result)), axis=1).min() > 1e-9
    assert_sound(result)


@pytest.mark.parametrize("cells", ["GRID", "FLOATING"])
def test_vertex_placement_keeps_a_subset_that_has_the_spike(cells):
    positions, triangles = shapes.sphere(5)
    positions[700] *= 1.05
    result = cluster(positions, triangles, 200, cells=cells, placement="VERTEX")
    assert {tuple(positions[700])} < set(map(tuple, result.positions)) < set(map(tuple, positions))


def test_quadric_placement_beats_vertex_placement():
    source = shapes.sphere(6)
    quadric, vertex = (arrays(cluster(*source, 400, placement=each)) for each in ("QUADRIC", "VERTEX"))
    assert shapes.rms(source, quadric) < 0.7 * shapes.rms(source, vertex)


def test_floating_cells_do_not_depend_on_the_models_orientation():
    positions, triangles = shapes.grid(41, shapes.hills)
    positions += np.random.default_rng(0).normal(0, 0.004, positions.shape)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]

    def kept(points, cells):
        result = cluster(points, triangles, 300, cells=cells, placement="VERTEX")
        return {np.linalg.norm(points - each, axis=1).argmin() for each in result.positions}

    def overlap(cells):
        straight, turned = kept(positions, cells), kept(positions @ turn, cells)
        return len(straight & turned) / len(straight | turned)

    assert overlap("FLOATING") > 0.9 > overlap("GRID")


def test_clustering_can_keep_a_thin_part_as_edges():
    ring = shapes.torus(0.002)
    source = shapes.joined(shapes.sphere(4), (ring[0] * 2, ring[1]))
    assert not len(cluster(*source, 100).edges)
    result = cluster(*source, 100, keep_edges=True)
    length = np.linalg.norm(np.subtract(*result.positions[result.edges.T]), axis=1).sum()
    assert length == pytest.approx(4 * np.pi, rel=0.15)
    assert not set(map(frozenset, result.edges.tolist())) & set(shapes.edge_uses(result.triangles))


@both_methods
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e12, 0), (1, 1e7)])
def test_size_and_place_do_not_matter(method, scale, offset):
    positions, triangles = shapes.grid(33, shapes.hills)
    plain, moved = method(positions, triangles, 300), method(positions * scale + offset, triangles, 300)
    back = (moved.positions - offset) / scale, moved.triangles
    errors = [shapes.rms((positions, triangles), each) for each in (back, arrays(plain))]
    assert errors[0] == pytest.approx(errors[1], rel=0.25)


def test_a_sphere_keeps_its_volume():
    """Quadrics alone lose h²/18 of the radius, which is 1.2% of the volume here."""
    positions, triangles = arrays(qem(*shapes.sphere(6), 400))
    assert np.linalg.det(positions[triangles]).sum() / 6 == pytest.approx(4 * np.pi / 3, rel=0.003)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(200, 30_000))
def test_a_shuffled_torus_that_threads_share_stays_a_torus(seed, target):
    positions, triangles = shapes.torus(0.3, 256, 64)
    generator = np.random.default_rng(seed)
    order = generator.permutation(len(positions))
    result = qem(positions[order], np.argsort(order)[generator.permutation(triangles)], target)
    assert len(result.triangles) == target - target % 2 == 2 * len(result.positions)
    assert igl.is_edge_manifold(result.triangles.astype(np.int64))[0]
    assert igl.is_vertex_manifold(result.triangles.astype(np.int64)).all()
    x, y, z = result.positions.T
    assert np.hypot(np.hypot(x, y) - 1, z) == pytest.approx(0.3, abs=20 / target)


@both_qualities
def test_the_thread_count_does_not_change_the_result(quality):
    source, threads = shapes.grid(161, shapes.hills), numba.get_num_threads()
    first = qem(*source, 900, quality=quality)
    numba.set_num_threads(1)
    try:
        second = qem(*source, 900, quality=quality)
    finally:
        numba.set_num_threads(threads)
    assert np.array_equal(first.positions, second.positions)
    assert np.array_equal(first.triangles, second.triangles)


@st.composite
def tangles(draw):
    """Any triangles at all on a coarse lattice: doubled, flat, non-manifold and wound both ways."""
    generator = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = draw(st.integers(3, 40))
    positions = np.vstack([np.eye(3), generator.integers(0, draw(st.integers(2, 9)), (count, 3))])
    return positions, np.vstack([[0, 1, 2], generator.integers(0, count + 3, (draw(st.integers(0, 200)), 3))])


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *(
            (qem, each)
            for each in ({}, {"quality": "BEST"}, {"merge_distance": 2.0}, {"keep_topology": True})
        ),
        *((cluster, each | {"keep_edges": True}) for each in CLUSTERINGS[::3]),
    ],
)
@given(tangles(), st.integers(1, 60), st.booleans())
def test_any_triangles_give_a_sound_mesh_or_a_reason(method, options, source, target, lock_borders):
    before = [array.copy() for array in source]
    result = method(*source, target, lock_borders=lock_borders, **options)
    assert_sound(result)
    assert len(result.triangles) <= target or result.obstacle
    assert all(map(np.array_equal, before, source))


@given(st.integers(0, 10**6), st.integers(4, 300))
def test_a_lumpy_ball_of_soup_stays_a_ball(seed, target):
    positions, triangles = shapes.sphere(3)
    positions *= np.random.default_rng(seed).uniform(0.9, 1.1, (len(positions), 1))
    result = qem(*shapes.soup(positions, triangles), target)
    assert len(result.triangles) == target - target % 2
    assert shapes.is_closed(result.triangles)
    assert shapes.euler_number(result.triangles) == 2


@both_methods
@pytest.mark.parametrize(
    ("positions", "triangles", "target", "options", "message"),
    [
        ([[0, 0, 0], [1, 0, 0], [0, np.nan, 0]], [[0, 1, 2]], 1, {}, "not a finite number"),
        ([[0, 0, 0], [1, 0, 0], [0, np.inf, 0]], [[0, 1, 2]], 1, {}, "not a finite number"),
        (np.eye(3), [[0, 1, 3]], 1, {}, "does not exist"),
        (np.eye(3), [[0, 1, -1]], 1, {}, "does not exist"),
        (np.eye(3), [], 1, {}, "no faces"),
        (np.eye(3), [[0, 1, 1]], 1, {}, "points or lines"),
        (np.eye(4), [[0, 1, 2]], 1, {}, "wrong shape"),
        (np.eye(3), [[0.0, 1.0, 2.0]], 1, {}, "wrong shape"),
        (np.eye(3), [[0, 1, 2]], 0, {}, "1 or more"),
        (np.eye(3), [[0, 1, 2]], 0.5, {}, "whole number"),
        (np.eye(3), [[0, 1, 2]], 1, {"symmetry": "W"}, "no symmetry 'W'"),
        (np.eye(3), [[0, 1, 2]], 1, {"prune_size": -1}, "0 or more"),
    ],
)
def test_bad_arrays_are_refused(method, positions, triangles, target, options, message):
    with pytest.raises(HeadlandError, match=message):
        method(positions, triangles, target, **options)
