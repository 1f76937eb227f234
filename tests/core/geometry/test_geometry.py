import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from mathutils.bvhtree import BVHTree

from headland.core.geometry import frustum
from headland.core.geometry.heightfield import Lattice, top_heights
from support.offscreen import camera_view
from support.scenes import add_camera


@given(seed=st.integers(0, 10**6))
def test_top_heights_agree_with_blenders_ray_casts(seed):
    positions = np.random.default_rng(seed).uniform(-3, 3, (18, 3))
    triangles = np.arange(18).reshape(6, 3)
    heights = top_heights(positions, triangles, Lattice(-2.0, -1.0, 0.37, 0.21, 11, 13))
    tree = BVHTree.FromPolygons(positions.tolist(), triangles.tolist())
    for (row, column), height in np.ndenumerate(heights):
        hit = tree.ray_cast((-2 + 0.37 * column, -1 + 0.21 * row, 9), (0, 0, -1))[0]
        np.testing.assert_allclose(height, hit.z if hit else -np.inf, atol=2e-3)


def test_samples_on_edges_and_corners_are_covered():
    square = np.array([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]) * 0.3
    heights = top_heights(square, np.array([(0, 1, 2), (0, 2, 3)]), Lattice(0.0, 0.0, 0.1, 0.1, 4, 4))
    np.testing.assert_allclose(heights, 0.3)


def test_nothing_that_shows_is_culled_and_most_else_is():
    add_camera((4, -6, 3), lens=50)
    matrix = camera_view((160, 90)).view_projection
    random = np.random.default_rng(2)
    centres, half_axes = random.uniform(-15, 15, (2000, 3)), random.uniform(-0.5, 0.5, (2000, 3, 3))
    inner_points = centres[:, None] + random.uniform(-1, 1, (64, 3)) @ half_axes
    clip = inner_points @ matrix[:, :3].T + matrix[:, 3]
    shows = (np.abs(clip[..., :3]) <= clip[..., 3:]).all(axis=2).any(axis=1)
    planes = frustum.planes_of(matrix)
    radii = np.linalg.norm(half_axes, axis=2).sum(axis=1)
    kept = frustum.spheres_visible(planes, centres, radii)
    assert kept[shows].all()
    assert kept.sum() < 2 * shows.sum()
