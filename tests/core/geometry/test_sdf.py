"""Signed distances, against geometry and against trying every triangle."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.geometry import sdf, shapes
from headland.core.geometry.bvh import new_stack
from support.triangles import distances_to

seeds = st.integers(0, 10**6)
f32 = np.float32


@numba.njit
def mesh_distance(table, shape, moment, point, limit, stack):
    return sdf.mesh_distance(table, shape, moment, point, limit, stack)


@numba.njit
def box_distance(point, half_size):
    return sdf.box_distance(point, half_size)


@numba.njit
def cone_distance(point, radii, half_height):
    return sdf.cone_distance(point, radii, half_height, sdf.cone_slant(radii, half_height))


def measured(table, shape, points, moment=1.0, limit=sdf.FAR):
    found = [
        mesh_distance(table, shape, f32(moment), tuple(each), f32(limit), new_stack()) for each in points
    ]
    return tuple(np.array(each) for each in zip(*found, strict=True))


def prism(sides, radii, half_height):
    """The (n, 3, 3) outward triangles of a capped cone with a regular polygon for a base."""
    angles = np.arange(sides + 1) * 2 * np.pi / sides
    low, high = (
        np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(sides + 1, z)])
        for radius, z in zip(radii, (-half_height, half_height), strict=True)
    )
    bottom, top = (np.tile((0.0, 0.0, z), (sides, 1)) for z in (-half_height, half_height))
    a, b, c, d = low[:-1], low[1:], high[1:], high[:-1]
    return np.vstack([np.stack(each, axis=1) for each in ((a, b, c), (a, c, d), (bottom, b, a), (top, d, c))])


def is_inside_convex(corners, points):
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return (np.einsum("ti,qti->qt", normals, points[:, None] - corners[:, 0]) <= 0).all(axis=1)


@given(seeds, st.integers(3, 30), st.floats(0, 1), st.booleans())
def test_a_deforming_solid_has_the_signed_distance_of_its_triangles(seed, sides, moment, is_inside_out):
    points = np.random.default_rng(seed).uniform(-1, 1, (30, 3)).astype(f32)
    earlier = prism(sides, (0.7, 0.5), 0.6)
    later, winding = earlier * (1.2, 0.9, 1.1) + 0.1, slice(None, None, -1 if is_inside_out else 1)
    solid = shapes.mesh(later[:, winding], earlier[:, winding])
    # Shapes before it move its part of the table away from the start.
    table = shapes.pack([shapes.mesh(prism(5, (2.0, 2.0), 1.0)), shapes.sphere(1.0), solid])
    distances, normals = measured(table, 2, points, moment)
    now = earlier + (later - earlier) * moment
    signs = np.where(is_inside_convex(now, points), -1, 1)
    # Squared distances within 0.1% count as equal, and a fan's triangles can tie one after another.
    np.testing.assert_allclose(distances, signs * distances_to(now, points).min(axis=1), rtol=2e-3, atol=1e-5)
    assert distances_to(now, points - normals * distances[:, None]).min(axis=1).max() < 1e-4


@given(seeds, st.floats(0.05, 1))
def test_a_sheet_has_no_inside_and_nothing_is_farther_than_the_limit(seed, limit):
    points = np.random.default_rng(seed).uniform(-1, 1, (30, 3)).astype(f32)
    disc = prism(12, (0.8, 0.8), 0.1)[-12:]
    sheet = shapes.mesh(disc)
    assert sheet.kind == shapes.SHEET
    expected = np.minimum(distances_to(disc, points).min(axis=1), limit)
    found = measured(shapes.pack([sheet]), 0, points, limit=limit)[0]
    np.testing.assert_allclose(found, expected, rtol=2e-3, atol=1e-5)


@given(seeds)
def test_a_box_has_its_exact_distance_and_normal(seed):
    random = np.random.default_rng(seed)
    half_size = random.uniform(0.1, 1, 3).astype(f32)
    for point in random.uniform(-1, 1, (20, 3)).astype(f32):
        outside = np.linalg.norm(point - np.clip(point, -half_size, half_size))
        distance, normal = box_distance(tuple(point), tuple(half_size))
        assert distance == pytest.approx(outside or -(half_size - np.abs(point)).min(), abs=1e-5)
        assert (np.abs(point - distance * np.array(normal)) - half_size).max() == pytest.approx(0, abs=1e-5)


@given(seeds, st.sampled_from([(0.7, 0.7), (0.7, 0.0)]))
def test_a_cone_is_exact_inside_and_never_overshoots_outside(seed, radii):
    points = np.random.default_rng(seed).uniform(-0.8, 0.8, (30, 3)).astype(f32)
    corners = prism(128, np.add(radii, 1e-6), 0.6)
    facet = 0.7 * (1 - np.cos(np.pi / 128)) + 1e-5  # How far the polygon falls short of the circle.
    true, is_inside = distances_to(corners, points).min(axis=1), is_inside_convex(corners, points)
    found = np.array([cone_distance(tuple(each), tuple(map(f32, radii)), f32(0.6))[0] for each in points])
    np.testing.assert_allclose(found[is_inside], -true[is_inside], atol=facet)
    assert ((found > -facet) & (found < true + facet))[~is_inside].all()
