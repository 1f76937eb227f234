import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from mathutils.bvhtree import BVHTree

from headland.core.fog import ground

SEEDS = st.integers(0, 2**32 - 1)


def rough_map(seed, side=17):
    return np.random.default_rng(seed).normal(size=(side, side)).cumsum(axis=0)


@given(SEEDS)
def test_the_hull_is_closed_and_encloses_the_map(seed):
    base = rough_map(seed)
    hull = ground.hull_around(base)
    edges = {(quad[corner - 1], quad[corner]) for quad in hull.quads.tolist() for corner in range(4)}
    assert len(edges) == hull.quads.size
    assert edges == {edge[::-1] for edge in edges}

    points = np.column_stack([hull.footprint, hull.base + 1e-3 * (2 * hull.is_top - 1)])
    tree = BVHTree.FromPolygons(points.tolist(), hull.quads.tolist())
    for (row, column), height in np.ndenumerate(base[1:-1, 1:-1]):
        for sign in (-1, 1):
            normal = tree.ray_cast(((column + 1) / 16 + 1e-6, (row + 1) / 16 + 2e-6, height), (0, 0, sign))[1]
            assert normal.z * sign > 0


@given(SEEDS, st.integers(0, 20), st.integers(0, 20))
def test_valley_floors_lie_between_the_lowest_ground_and_the_ground(seed, rows, columns):
    heights = rough_map(seed)
    floors = ground.valley_floors(heights, (rows, columns))
    assert (heights.min() - 1e-9 <= floors).all()
    assert (floors <= heights + 1e-9).all()


@given(SEEDS, st.floats(0, 1))
def test_gaps_are_filled_from_the_ground_that_there_is(seed, missing):
    heights = rough_map(seed)
    known = np.random.default_rng(seed).random(heights.shape) > missing
    known[3, 5] = True
    result = ground.filled(np.where(known, heights, -np.inf))
    np.testing.assert_array_equal(result[known], heights[known])
    assert heights[known].min() - 1e-9 <= result.min() <= result.max() <= heights[known].max() + 1e-9
