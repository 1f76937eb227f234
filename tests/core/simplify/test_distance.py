"""Closest points and surface distances, against geometry and Blender's own tree."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mathutils.bvhtree import BVHTree

from headland.core import jobs
from headland.core.geometry.bvh import build_bvh
from headland.core.geometry.bvh_search import closest
from headland.core.simplify.distance import measure
from support.simplify import shapes


@given(st.integers(0, 10**6), st.integers(1, 300), st.sampled_from([1.0, 0.01]))
def test_closest_points_match_blenders_tree(seed, count, spread):
    generator = np.random.default_rng(seed)
    positions = generator.uniform(-spread, spread, (3 * count, 3)).astype(np.float32)
    triangles = np.arange(3 * count, dtype=np.int32).reshape(-1, 3)
    points = generator.uniform(-2 * spread, 2 * spread, (40, 3))
    hits = closest(build_bvh(positions, triangles), points)
    tree = BVHTree.FromPolygons(positions.tolist(), triangles.tolist())
    assert hits.distances == pytest.approx(
        [tree.find_nearest(point)[3] for point in points], abs=1e-4 * spread
    )
    reached = np.einsum("qk,qki->qi", hits.weights, positions[triangles[hits.triangles]])
    assert np.linalg.norm(reached - points, axis=1) == pytest.approx(hits.distances, abs=1e-5)


def test_a_tilted_plane_has_the_mean_and_rms_of_a_ramp():
    found = jobs.run(measure(shapes.grid(5), shapes.grid(9, lambda x, y: 0.01 * x)))
    assert found[:3] == pytest.approx((0.01, 0.01 / 2, 0.01 / np.sqrt(3)), rel=0.01)


def test_the_distance_is_two_sided():
    one, two = shapes.cube(), shapes.joined(shapes.cube(), shapes.cube((5, 0, 0)))
    assert jobs.run(measure(one, two)).hausdorff == pytest.approx(5)
    assert jobs.run(measure(two, one)).hausdorff == pytest.approx(5)


def test_the_largest_distance_is_found_inside_a_face():
    """Every vertex of a regular icosahedron is on its sphere, and its faces are 0.7947 from the centre."""
    found = jobs.run(measure(shapes.sphere(1), shapes.sphere(6), samples=500))
    assert found.hausdorff == pytest.approx(1 - 0.79465, rel=0.01)
