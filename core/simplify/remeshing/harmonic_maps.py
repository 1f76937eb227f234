"""A parametrisation of a surface over the dual of its tiles, by harmonic maps.

Each tile is laid flat on a convex polygon, with positive spring constants, so that by Tutte's theorem it does
not fold. The polygon is also the part of the base mesh that is nearest to one base vertex. Neighbours both
measure their cut by its length, so the whole map is continuous. Points of the plane are complex numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from ...geometry.bvh import build_bvh
from ...jobs import Job, Step, portion
from ...kernels.decorators import kernel
from ..distance import areas_of
from ..mesh.adjacency import edges_of, following_corners
from ..mesh.manifolds import connectivity_of
from .anchoring import blend_at, closest_in_steps
from .voronoi import Manifold, Partition

_STIFFNESS = (0.02, 20.0)  # The bounds of a spring constant.
_STRETCH_ROUNDS = 4
_MOST_STRETCH = 4.0  # That one round corrects.
_TOLERANCE = 1e-5
_MOST_ITERATIONS = 2000
_ITERATIONS_PER_STEP = 50


class Charts(NamedTuple):
    base: np.ndarray  # (f, 3) int32
    landmarks: np.ndarray  # (f, 3, 4): in a corner's chart, itself and the middles of its edges and face
    positions: np.ndarray  # (k, 3) the nodes of the surface, cut into its tiles
    flat: np.ndarray  # (k,) where they lie in their charts
    pieces: np.ndarray  # (p, 3) int32
    tiles: np.ndarray  # (k,) the base vertex of each node


class _Cut(NamedTuple):
    """The surface, cut along the middles of the edges between tiles."""

    positions: np.ndarray
    pieces: np.ndarray
    owners: np.ndarray  # (k,) the vertex that each node belongs to. The vertices themselves come first.
    meetings: np.ndarray  # (f, 3) the node at the middle of a meeting, for each of its tiles
    is_border_end: np.ndarray  # (k,) a cut ends on a border here


def charts_of(surface: Manifold, partition: Partition) -> Job[Charts]:
    yield Step(0.0, "Flattening tiles")
    sites, tile_of = np.unique(partition.tiles, return_inverse=True)
    cut = _cut(surface, partition)
    tiles = tile_of[cut.owners]
    flat, is_free, landmarks, border_middles = _polygons(cut, tiles)
    yield from portion(_flatten(cut, tiles, flat, is_free), 0.1, 1.0)
    base = tiles[cut.meetings].astype(np.int32)
    centres = np.where(np.isnan(border_middles), flat[sites], border_middles)
    return Charts(base, np.dstack([centres[base], landmarks]), cut.positions, flat, cut.pieces, tiles)


def points_at(charts: Charts, faces: np.ndarray, weights: np.ndarray) -> Job[np.ndarray]:
    """The (p, 3) points of the surface that lie over (p, 3) barycentric points of base faces."""
    corners, rows = weights.argmax(axis=1), np.arange(len(faces))
    own, following, preceding = (weights[rows, (corners + turn) % 3] for turn in range(3))
    vertex, ahead, behind, middle = charts.landmarks[faces, corners].T
    more, less = np.maximum(following, preceding), np.minimum(following, preceding)
    edge = np.where(following >= preceding, ahead, behind)
    flat = (own - more) * vertex + 2 * (more - less) * edge + 3 * less * middle
    columns = math.isqrt(int(charts.base.max())) + 1

    def side_by_side(points: np.ndarray, tiles: np.ndarray) -> np.ndarray:
        spread = (0.45 * points + tiles % columns + 1j * (tiles // columns)) / columns
        return np.column_stack([spread.real, spread.imag, np.zeros(len(points))]).astype(np.float32)

    tree = build_bvh(side_by_side(charts.flat, charts.tiles), charts.pieces)
    hits = yield from closest_in_steps(tree, side_by_side(flat, charts.base[faces, corners]), "Resampling")
    return blend_at(hits, charts.pieces)(charts.positions).astype(np.float32)


def _cut(surface: Manifold, partition: Partition) -> _Cut:
    count, vertices = len(surface.positions), surface.triangles.reshape(-1)
    corners = np.arange(len(vertices))
    following = following_corners(corners)
    preceding = following[following]
    # A corner may add three nodes: the middle of its edge, on either side, and that of its face.
    near, middle = count + 3 * corners, count + 3 * corners + 2
    far = np.where(surface.twins < 0, near + 1, near[surface.twins])
    tiles, arriving = partition.tiles[vertices], far[preceding]
    leaves, arrives = tiles != tiles[following], tiles != tiles[preceding]
    is_meeting = leaves & arrives & leaves[following]
    is_alone, is_first_of_two = leaves & arrives & ~is_meeting, arrives & ~leaves
    kinds = (
        (~leaves & ~arrives & (corners % 3 == 0), (vertices, vertices[following], vertices[preceding])),
        (is_meeting, (vertices, near, middle)),
        (is_meeting, (vertices, middle, arriving)),
        (is_alone, (vertices, near, arriving)),
        (is_first_of_two, (vertices, vertices[following], near[following])),
        (is_first_of_two, (vertices, near[following], arriving)),
    )
    pieces = np.concatenate([np.column_stack([each[chosen] for each in nodes]) for chosen, nodes in kinds])
    used = np.unique(pieces)
    corner, kind = np.divmod(used[count:] - count, 3)
    a, b, c = (surface.positions[vertices[each]] for each in (corner, following[corner], preceding[corner]))
    middles = np.where(kind[:, None] == 2, (a + b + c) / 3, (a + b) / 2)
    return _Cut(
        np.concatenate([surface.positions, middles]).astype(float),
        np.searchsorted(used, pieces).astype(np.int32),
        np.concatenate([np.arange(count), vertices[np.where(kind == 1, following[corner], corner)]]),
        np.searchsorted(used, middle[is_meeting]).reshape(-1, 3),
        np.concatenate([np.zeros(count, np.bool_), (kind < 2) & (surface.twins[corner] < 0)]),
    )


def _polygons(cut: _Cut, tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Lay each tile's rim on a polygon in the unit circle, whose sides' angles are as their lengths.

    Returns the nodes' places, which are still free, all but the first landmark of each base corner, and the
    middle of each tile's stretch of border, or NaN.
    """
    count = len(tiles)
    starts, ends = edges_of(cut.pieces)[connectivity_of(cut.pieces, count).twins < 0].T
    following, is_corner = np.zeros(count, np.int32), cut.is_border_end.copy()
    following[starts], is_corner[cut.meetings] = ends, True
    corners, rim = np.flatnonzero(is_corner), np.empty(len(starts), np.int32)
    _trace_rims(following, corners[np.unique(tiles[corners], return_index=True)[1]], rim)

    lengths = np.linalg.norm(cut.positions[following[rim]] - cut.positions[rim], axis=1) + 1e-9
    side_of, corners = np.cumsum(is_corner[rim]) - 1, rim[is_corner[rim]]
    owners, sides = tiles[corners], np.arange(len(corners))
    places = np.exp(2j * np.pi * _shares_before(np.bincount(side_of, lengths), owners))
    is_last = np.diff(owners, append=-1) != 0
    after = np.where(is_last, np.searchsorted(owners, owners), sides + 1)
    flat, is_free = np.zeros(count, np.complex128), np.ones(count, np.bool_)
    flat[rim] = places[side_of] + _shares_before(lengths, side_of) * (places[after] - places)[side_of]
    is_free[rim] = False

    from_border, to_border = cut.is_border_end[corners], cut.is_border_end[corners[after]]
    middles, is_border = (places + places[after]) / 2, from_border & to_border
    border_middles = np.full(owners[-1] + 1, np.nan, np.complex128)
    border_middles[owners[is_border]] = middles[is_border]
    # A cut that ends on a border crosses the base's edge there, and any other at its middle.
    crossings = np.where(from_border, places, np.where(to_border, places[after], middles))
    side_from = np.zeros(count, np.int64)
    side_from[corners] = sides
    leaving = side_from[cut.meetings]
    landmarks = np.dstack([crossings[np.argsort(after)[leaving]], crossings[leaving], places[leaving]])
    return flat, is_free, landmarks, border_middles


def _shares_before(lengths: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """For each length, the share of its run that comes before it. `runs` numbers them in order."""
    before = np.cumsum(lengths) - lengths
    return (before - before[np.searchsorted(runs, runs)]) / np.bincount(runs, lengths)[runs]


@kernel
def _trace_rims(following: np.ndarray, firsts: np.ndarray, rim: np.ndarray) -> None:
    count = 0
    for first in firsts:
        node = first
        while count < len(rim):
            rim[count], node = node, following[node]
            count += 1
            if node == first:
                break


def _flatten(cut: _Cut, tiles: np.ndarray, flat: np.ndarray, is_free: np.ndarray) -> Job[None]:
    """Flatten the tiles by harmonic maps. Those shrink a limb to a speck, so crowded springs slacken."""
    corners, areas = cut.positions[cut.pieces], areas_of(cut.positions.astype(np.float32), cut.pieces) + 1e-18
    apexes = corners[:, [2, 0, 1]]
    products = np.einsum("pki,pki->pk", corners - apexes, corners[:, [1, 2, 0]] - apexes)
    cotangents = products / (2 * areas[:, None])
    springs, edges, owners = np.clip(cotangents, *_STIFFNESS), edges_of(cut.pieces), tiles[cut.pieces[:, 0]]
    for done in range(_STRETCH_ROUNDS):
        job = _solve_springs(edges, springs.reshape(-1), flat, is_free)
        yield from portion(job, done / _STRETCH_ROUNDS, (done + 1) / _STRETCH_ROUNDS)
        a, b, c = flat[cut.pieces.T]
        flat_areas = np.abs(((b - a).conj() * (c - a)).imag) + 1e-18
        flat_areas *= (np.bincount(owners, areas) / np.bincount(owners, flat_areas))[owners]
        around, flat_around = (np.bincount(edges[:, 0], np.repeat(each, 3)) for each in (areas, flat_areas))
        stretches = np.clip(np.sqrt(around / flat_around), 1 / _MOST_STRETCH, _MOST_STRETCH)
        springs /= stretches[cut.pieces].mean(axis=1, keepdims=True)


def _solve_springs(
    edges: np.ndarray, springs: np.ndarray, flat: np.ndarray, is_free: np.ndarray
) -> Job[None]:
    """Move the free nodes to where their springs balance, by conjugate gradients."""
    compliance = is_free / np.bincount(edges.reshape(-1), np.repeat(springs, 2))

    def forces(places: np.ndarray) -> np.ndarray:
        totals = np.zeros_like(places)
        _add_forces(edges, springs, places, totals)
        return totals

    def product(first: np.ndarray, second: np.ndarray) -> float:
        return float(np.einsum("i,i", first.view(float), second.view(float)))

    residual, direction, energy = forces(flat), np.zeros_like(flat), 1.0
    for iteration in range(_MOST_ITERATIONS):
        if iteration % _ITERATIONS_PER_STEP == 0:
            yield Step(iteration / _MOST_ITERATIONS, "Flattening tiles")
        move = compliance * residual
        if np.abs(move.view(float)).max() < _TOLERANCE:
            return
        before, energy = energy, product(residual, move)
        direction = move + energy / before * direction
        response = forces(direction)
        step = -energy / product(direction, response)
        flat += step * direction
        residual += step * response


@kernel
def _add_forces(edges: np.ndarray, springs: np.ndarray, places: np.ndarray, totals: np.ndarray) -> None:
    for edge in range(len(edges)):
        start, end = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1])
        pull = springs[edge] * (places[end] - places[start])
        totals[start] += pull
        totals[end] -= pull
