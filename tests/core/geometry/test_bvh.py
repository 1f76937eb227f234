"""The BVH's builder and its queries, against trying every triangle."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.geometry import bvh_search
from headland.core.geometry.bvh import build_balanced_bvh, build_bvh, new_stack
from support.triangles import distances_to


@st.composite
def soups(draw):
    """(n, 3, 3) float32 triangles, and a generator. The tightest share one Morton code."""
    random, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 200))
    spread = draw(st.sampled_from([1.0, 0.05, 1e-4]))
    corners = spread * (random.uniform(-1, 1, (count, 1, 3)) + random.uniform(-0.3, 0.3, (count, 3, 3)))
    return corners.astype(np.float32), random


def linear(corners):
    return build_bvh(corners.reshape(-1, 3), np.arange(3 * len(corners), dtype=np.int32).reshape(-1, 3))


def balanced(corners):
    return build_balanced_bvh(corners, corners.mean(axis=1))


builders = st.sampled_from([linear, balanced])


@numba.njit
def nearest_facing(bvh, point, facing, stack):
    return bvh_search.nearest_facing(bvh, point, facing, 0.0, np.inf, np.int64(0), stack)


@numba.njit
def near_box(bvh, low, high, reach, stack, found):
    return found[: bvh_search.near_box(bvh, low, high, reach, stack, found)]


def slots_near(bvh, low, high, reach):
    return near_box(
        bvh, tuple(low), tuple(high), reach, new_stack(), np.empty(len(bvh.numbers) + 1, np.int64)
    )


@given(soups(), builders)
def test_each_triangle_is_in_one_leaf_and_each_box_is_tight(soup, build):
    corners, bvh = soup[0], build(soup[0])

    def slots_under(node):
        first, end = bvh.links[node]
        slots = list(range(first, end)) if end else slots_under(first) + slots_under(first + 1)
        points = bvh.corners[slots].reshape(-1, 3)
        np.testing.assert_array_equal(bvh.boxes[node], [points.min(axis=0), points.max(axis=0)])
        assert not end or len(slots) <= 4
        return slots

    assert slots_under(0) == sorted(bvh.numbers) == list(range(len(corners)))
    np.testing.assert_array_equal(bvh.corners, corners[bvh.numbers])


@given(soups(), builders)
def test_the_closest_point_is_that_of_all_the_triangles(soup, build):
    corners, random = soup
    size = np.abs(corners).max()
    points = (random.uniform(-2, 2, (20, 3)) * size).astype(np.float32)
    hits = bvh_search.closest(build(corners), points)
    np.testing.assert_allclose(hits.distances, distances_to(corners, points).min(axis=1), atol=1e-9 * size)
    reached = np.einsum("qk,qki->qi", hits.weights, corners[hits.triangles])
    np.testing.assert_allclose(np.linalg.norm(reached - points, axis=1), hits.distances, atol=1e-6 * size)


@given(soups(), builders)
def test_the_nearest_facing_triangle_skips_those_that_are_turned_away_or_gone(soup, build):
    corners, random = soup[0].astype(float), soup[1]
    bvh, size = build(soup[0]), np.abs(corners).max()
    bvh.numbers[random.random(len(corners)) < 0.3] = -1
    point, facing = random.uniform(-2, 2, 3) * size, random.normal(size=3)
    counts = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) @ facing >= 0
    counts &= np.isin(np.arange(len(corners)), bvh.numbers)
    expected = distances_to(corners, point[None])[0, counts].min(initial=np.inf)
    assert nearest_facing(bvh, tuple(point), tuple(facing), new_stack())[1] == pytest.approx(expected)


@given(soups(), builders, st.sampled_from([0.0, 0.2]))
def test_a_box_query_lists_every_triangle_in_reach_once_and_only_their_leaves(soup, build, share):
    corners, random = soup
    bvh, reach = build(corners), share * float(np.abs(corners).max())
    low, high = np.sort(corners[random.integers(len(corners), size=2), 0].astype(float), axis=0)

    def in_reach(points):
        gaps = np.maximum(np.maximum(points.min(axis=-2) - high, low - points.max(axis=-2)), 0.0)
        return np.linalg.norm(gaps, axis=-1) <= reach

    slots = slots_near(bvh, low, high, reach)
    assert len(set(slots)) == len(slots)
    assert set(bvh.numbers[slots]) >= set(np.flatnonzero(in_reach(corners)))
    # A leaf is a run of at most four slots, so one that is listed lies in such a run that is in reach.
    assert all(in_reach(bvh.corners[max(slot - 3, 0) : slot + 4].reshape(-1, 3)) for slot in slots)


def test_a_bvh_of_no_triangles_finds_nothing():
    bvh = build_bvh(np.eye(3, dtype=np.float32), np.array([[0, 0, 1]], np.int32))
    assert not len(slots_near(bvh, np.full(3, -9.0), np.full(3, 9.0), 1.0))
    with pytest.raises(ValueError, match="no triangles"):
        bvh_search.closest(bvh, np.zeros((1, 3)))
