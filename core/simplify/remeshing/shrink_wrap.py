"""Shrink-wrapping a shell that stands about a voxel off a model back onto it. Lengths are in voxels."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import BVH
from ...geometry.bvh_search import closest
from ...jobs import Job, Step, portion
from ...maths import smoothstep
from ..mesh.adjacency import edges_of, summed_at
from ..model import Mesh
from ..resample import Blend
from .anchoring import blend_at, closest_in_steps
from .voxelisation import Grid, interpolated

_LEAST_CLEARANCE = 0.03  # The shell comes this close,
_SHEET_CLEARANCE = 0.25  # or this close where both sides of a wall would otherwise meet.
_PROBE_DEPTH = 1.5
_FREE = (1.15, 1.9)  # Between these distances from the model, the shell comes to span a gap.
_TORN = (0.25, 0.8)  # As it does where drawing it back lengthens an edge by this much.
_VALLEY_COSINES = (-0.5, 0.85)
_VALLEY_TOLERANCE = 0.03
_LONGEST_SLIDE = 3.0
_SMOOTHING_ROUNDS = 12


class Model(NamedTuple):
    mesh: Mesh
    tree: BVH
    grid: Grid
    distances: np.ndarray  # From each node to the surface, and 0 deep inside.


def shrink_wrapped(model: Model, points: np.ndarray, faces: np.ndarray) -> Job[tuple[np.ndarray, Blend]]:
    """The shell's new (v, 3) points, and the blend of the model's closest points. Gaps are smoothed over."""
    mesh, tree, grid, distances = model
    hits = yield from portion(closest_in_steps(tree, grid.in_mesh(points), "Fitting the shell"), 0.0, 0.6)
    on_model = blend_at(hits, mesh.triangles)
    feet = grid.in_voxels(on_model(mesh.positions))
    heights = np.linalg.norm(points - feet, axis=1)
    outward = (points - feet) / np.maximum(heights[:, None], 1e-9)
    thickness = _PROBE_DEPTH - interpolated(distances, feet - _PROBE_DEPTH * outward)
    clearance = np.clip(_SHEET_CLEARANCE - thickness / 2, _LEAST_CLEARANCE, _SHEET_CLEARANCE)
    drawn, freedom = feet + clearance[:, None] * outward, smoothstep(*_FREE, heights)

    yield Step(0.7, "Fitting the shell")
    edges = edges_of(faces)
    is_over_face = (hits.weights.min(axis=1) > 0) & (freedom < 1)
    slid, slides = _into_valleys(model, feet, outward, edges[is_over_face[edges].all(axis=1)])
    drawn[slid] += slides
    yield Step(0.8, "Fitting the shell")
    is_slid = np.bincount(slid, minlength=len(points)) > 0
    starts, ends = edges[~is_slid[edges].any(axis=1)].T
    after, before = (np.linalg.norm(each[starts] - each[ends], axis=1) for each in (drawn, points))
    drawn += (freedom * ~is_slid)[:, None] * (points - drawn)
    np.maximum.at(freedom, starts, smoothstep(*_TORN, after - before))
    freedom[slid] = 0
    yield from portion(_smooth(drawn, edges, freedom), 0.9, 1.0)
    return drawn, on_model


def _into_valleys(
    model: Model, feet: np.ndarray, normals: np.ndarray, edges: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The vertices beside a concave edge, which projection never reaches, and their (s, 3) slides to it."""
    cosines = np.einsum("ei,ei->e", normals[edges[:, 0]], normals[edges[:, 1]])
    is_bent = (cosines > _VALLEY_COSINES[0]) & (cosines < _VALLEY_COSINES[1])
    (starts, ends), cosines = edges[is_bent].T, cosines[is_bent]
    heights = np.einsum("ei,ei->e", feet[starts] - feet[ends], normals[ends])
    slides = (cosines[:, None] * normals[starts] - normals[ends]) * (heights / (1 - cosines**2))[:, None]
    misses = closest(model.tree, model.grid.in_mesh(feet[starts] + slides)).distances / model.grid.spacing
    is_valley = (heights > 0) & (misses < _VALLEY_TOLERANCE)
    is_valley &= np.linalg.norm(slides, axis=1) < _LONGEST_SLIDE
    slid, firsts = np.unique(starts[is_valley], return_index=True)
    return slid, slides[is_valley][firsts]


def _smooth(points: np.ndarray, edges: np.ndarray, freedom: np.ndarray) -> Job[None]:
    starts, ends = edges[freedom[edges[:, 0]] > 0].T
    free, starts, valences = np.unique(starts, return_inverse=True, return_counts=True)
    for done in range(_SMOOTHING_ROUNDS):
        yield Step(done / _SMOOTHING_ROUNDS, "Fitting the shell")
        middles = summed_at(starts, points[ends], len(free)) / valences[:, None]
        points[free] += np.sqrt(freedom[free, None]) * (middles - points[free])
