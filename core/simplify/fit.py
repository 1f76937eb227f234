"""Fitting a result to its source, in the spirit of Hoppe and others' "Mesh Optimization".

Quadrics hold vertices to the source's planes, but say nothing of the faces between them, which cut through
whatever is convex. This moves the vertices to lower the distance between the whole surfaces, both ways.
"""

from typing import Any

import numpy as np

from ..jobs import Job, Step
from . import quadrics
from .compiled import inlined, serial
from .distance import areas_of, spread_samples
from .model import LOCKED, ON_MIRROR, Mesh, Reduction
from .topology import present, vertices_of
from .tracking import Probes, Surface, place_probes, surface_of, track
from .vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit

_ROUNDS = (5, 8)  # Where the result is fine, each round costs more and there is less to gain.
_FINE = 0.25  # Of the source's triangles.
_LEAST_GAIN = 0.03  # Of the squared error, in a round.
_PROBES_PER_TRIANGLE = (6, 24)  # The fewest and the most, for each triangle of the result.
_OVERSHOOT = 1.3  # Each vertex is solved alone, which falls short where neighbours pull apart.
_DAMPING = 3e-3
_GUIDED_DAMPING = 0.2  # Attributes chose where a vertex lies along the surface, so it hardly slides.
_BACK_SHARE = 0.3  # How much looking back from the result counts beside looking at it.
_PEAK = 0.6  # From this share of the largest distance on, a probe counts for more.
_PEAK_WEIGHT = 0.03  # Of what a vertex stands for.
_WORST_POWER = 0.25  # How much the largest distance counts in choosing the best round.
_LEAST_COSINE = 0.5


def fit(mesh: Mesh, result: Reduction, is_marked: np.ndarray) -> Job[Reduction]:
    """`is_marked` is true for the result's vertices on seams and creases."""
    source = surface_of(mesh.positions, mesh.triangles.compress(present(mesh.triangles), axis=0))
    surface = surface_of(result.positions.copy(), result.triangles)
    flags = mesh.flags[result.vertex_sources]
    damping = np.where(is_marked | (mesh.guides.channels is not None), _GUIDED_DAMPING, _DAMPING)
    ahead = _probes_ahead(source, surface, result)
    back = _probes_back(source, surface, result, float(ahead.areas.sum()))
    rounds = _ROUNDS[len(result.triangles) < _FINE * len(source.triangles)]
    best, least = result, np.inf
    for round_number in range(rounds):
        yield Step(round_number / rounds, "Fitting to the original")
        worst = max(float(ahead.found[:, 0].max()), float(back.found[:, 0].max()), 1e-30)
        emphasis = worst, _PEAK_WEIGHT * float(ahead.areas.sum()) / len(flags)
        rows = np.zeros((len(flags), quadrics.ROW_WIDTH), np.float32)
        error = _add_pulls(surface, ahead, emphasis, rows) + _add_back_pulls(
            surface, source, back, emphasis, rows
        )
        error *= worst**_WORST_POWER
        has_stalled = round_number > 2 and error > (1 - _LEAST_GAIN) * least
        if error < least:
            best, least = result._replace(positions=surface.positions.copy()), error
        if has_stalled or round_number == rounds - 1:
            break
        _move(surface, rows, flags, damping)
        _fill_back_points(surface, back.points)
        track(surface, ahead)
        track(source, back)
    return best


def _probes_ahead(source: Surface, surface: Surface, result: Reduction) -> Probes:
    """Points spread over the source, and those of its vertices that stand furthest from the result."""
    fewest, most = (each * len(result.triangles) for each in _PROBES_PER_TRIANGLE)
    count = min(max(len(source.triangles), fewest), most)
    spread = spread_samples(*source[:2], areas_of(*source[:2]), count)
    near = np.concatenate([source.triangles[spread.triangles, 0], np.arange(len(source.positions))])
    near = result.merged_into.take(near)
    kept = np.flatnonzero(near >= 0)  # Parts that have gone pull on nothing.
    points = np.concatenate([spread.points, source.positions]).take(kept, axis=0)
    probes = place_probes(surface, points, (kept < count).astype(np.float32), near.take(kept))
    squared = probes.found[:, 0]
    kept = np.flatnonzero((kept < count) | (squared > 4 * squared.mean()))
    return Probes(*(array.take(kept, axis=0) for array in probes))


def _probes_back(source: Surface, surface: Surface, result: Reduction, weight_ahead: float) -> Probes:
    """The result's vertices and the middles of its faces, which notice what stands out from the source."""
    points = np.empty((len(surface.positions) + len(surface.triangles), 3), np.float32)
    _fill_back_points(surface, points)
    areas = areas_of(*surface[:2])
    areas *= _BACK_SHARE * weight_ahead / max(areas.sum(), 1e-60)
    at_vertices = np.bincount(surface.triangles.reshape(-1), np.repeat(areas, 3))
    # These weights integrate a quadratic over a triangle exactly.
    weights = np.concatenate([at_vertices / 12, 0.75 * areas]).astype(np.float32)
    near = np.concatenate([result.vertex_sources, result.vertex_sources[surface.triangles[:, 0]]])
    return place_probes(source, points, weights, near)


@serial
def _fill_back_points(surface: Surface, points: np.ndarray) -> None:
    positions = surface.positions
    for vertex in range(len(positions)):
        store(points, vertex, load(positions, vertex))
    for triangle in range(len(surface.triangles)):
        a, b, c = vertices_of(surface.triangles, triangle)
        total = plus(plus(load(positions, a), load(positions, b)), load(positions, c))
        store(points, len(positions) + triangle, scaled(total, 1 / 3))


@inlined
def _gap(surface: Surface, probes: Probes, probe: int, emphasis: Any) -> tuple[Vector, Any, Any]:
    """The direction and the distance from the closest point to a probe, and how much that matters."""
    squared, u, v = load(probes.found, probe)
    a, b, c = vertices_of(surface.triangles, probes.triangles[probe])
    p, q, r = load(surface.positions, a), load(surface.positions, b), load(surface.positions, c)
    worst, peak_weight = emphasis
    weight = probes.areas[probe] + peak_weight / (1 - _PEAK**2) * max(squared * (1 / worst) - _PEAK**2, 0.0)
    gap = minus(minus(load(probes.points, probe), p), plus(scaled(minus(q, p), u), scaled(minus(r, p), v)))
    if squared < 1e-14:  # The gap is only rounding, and has no direction.
        normal = unit(area_normal(p, q, r))
        return normal, dot(normal, gap), weight
    length = np.sqrt(squared)
    return scaled(gap, 1 / length), length, weight


@serial
def _add_pulls(surface: Surface, probes: Probes, emphasis: Any, rows: np.ndarray) -> float:
    """Each probe asks the corners of its triangle to move as far as it is away. Returns the error."""
    error = 0.0
    for probe in range(len(probes.points)):
        direction, length, weight = _gap(surface, probes, probe, emphasis)
        squared, u, v = load(probes.found, probe)
        a, b, c = vertices_of(surface.triangles, probes.triangles[probe])
        pull = quadrics.of_plane(direction, -length, weight)
        quadrics.add_share(rows, a, pull, 1.0 - u - v)
        quadrics.add_share(rows, b, pull, u)
        quadrics.add_share(rows, c, pull, v)
        error += probes.areas[probe] * squared
    return error


@serial
def _add_back_pulls(
    surface: Surface, source: Surface, probes: Probes, emphasis: Any, rows: np.ndarray
) -> float:
    error = 0.0
    for probe in range(len(probes.points)):
        direction, length, weight = _gap(source, probes, probe, emphasis)
        pull = quadrics.of_plane(direction, length, weight)
        if probe < len(rows):
            quadrics.add_share(rows, probe, pull, 1.0)
        else:
            for vertex in vertices_of(surface.triangles, probe - len(rows)):
                quadrics.add_share(rows, vertex, pull, 1 / 3)
        error += probes.areas[probe] * probes.found[probe, 0]
    return error


@inlined
def _normal_with(surface: Surface, slot: int, point: Vector) -> Vector:
    """The area normal of a face of a vertex's ring, with that vertex at `point`."""
    corner = np.uint32(surface.ring_corners[slot])
    a, b, c = vertices_of(surface.triangles, corner // np.uint32(3))
    side = corner % np.uint32(3)
    second, third = (b, c) if side == 0 else (c, a) if side == 1 else (a, b)
    return area_normal(point, load(surface.positions, second), load(surface.positions, third))


@serial
def _move(surface: Surface, rows: np.ndarray, flags: np.ndarray, damping: np.ndarray) -> None:
    """Each vertex goes where it is pulled, or part of the way if a face would shrink or tip too far."""
    for vertex in range(len(flags)):
        if flags[vertex] & LOCKED:
            continue
        x, y, z = quadrics.minimiser(quadrics.read(rows, vertex), (0.0, 0.0, 0.0), damping[vertex])
        step = scaled((0.0 if flags[vertex] & ON_MIRROR else x, y, z), _OVERSHOOT)
        start, first, last = (
            load(surface.positions, vertex),
            surface.ring_starts[vertex],
            surface.ring_starts[vertex + 1],
        )
        facing = (0.0, 0.0, 0.0)
        for slot in range(first, last):
            facing = plus(facing, _normal_with(surface, slot, start))
        facing = unit(facing)
        for _ in range(3):
            is_sound = True
            for slot in range(first, last):
                old, new = _normal_with(surface, slot, start), _normal_with(surface, slot, plus(start, step))
                is_sound &= dot(old, new) >= _LEAST_COSINE * max(dot(old, old), dot(new, new))
                # Small turns add up, so a face that already leans may hardly lean further.
                if dot(new, facing) * abs(dot(new, facing)) < _LEAST_COSINE**2 * dot(new, new):
                    is_sound &= dot(unit(new), facing) >= dot(unit(old), facing) - 0.02
            if is_sound:
                store(surface.positions, vertex, plus(start, step))
                break
            step = scaled(step, 0.35)
