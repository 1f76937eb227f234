"""Fitting a result to its source, in the spirit of Hoppe and others' "Mesh Optimization".

Quadrics hold vertices to the source's planes, but say nothing of the faces between them, which cut through
whatever is convex. This moves vertices and turns edges to lower the distance from the whole surface.
"""

from typing import Any

import numpy as np

from ..jobs import Job, Step
from . import quadrics
from .compiled import inlined, serial
from .distance import areas_of, spread_samples
from .flips import flip_edges
from .model import LOCKED, ON_MIRROR, Mesh, Reduction
from .nearest import Tree, build_tree, closest
from .topology import vertices_of
from .tracking import Probes, Surface, surface_of, track
from .vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit

_ROUNDS = 8
_FLIP_ROUNDS = (0, 2, 4)
_PROBES_PER_TRIANGLE = (6, 40)  # The fewest and the most, for each triangle of the result.
_OVERSHOOT = 1.5  # Each vertex is solved alone, which falls short where neighbours pull apart.
_DAMPING = 3e-3
_GUIDED_DAMPING = 0.2  # Attributes chose where a vertex lies along the surface, so it hardly slides.
_VERTEX_AREA = 0.02  # A source vertex's weight beside a spread probe's. They find the peaks.
_BACK_AREA = 0.05
_PEAK = 0.6  # From this share of the largest distance on, a probe counts for more.
_PEAK_WEIGHT = 30.0
_LEAST_TURN_COSINE = 0.5


def fit(mesh: Mesh, result: Reduction, is_marked: np.ndarray) -> Job[Reduction]:
    """`is_marked` is true for the result's vertices on seams and creases, whose edges stay."""
    surface = surface_of(result.positions.copy(), result.triangles.copy())
    flags, source = mesh.flags[result.vertex_sources], build_tree(mesh.positions, mesh.triangles)
    probes = _probes(mesh, result, surface)
    is_guided = mesh.guides.channels is not None
    damping = np.where(is_marked | is_guided, _GUIDED_DAMPING, _DAMPING)
    is_free = ~is_marked & (flags & ON_MIRROR == 0) & (not is_guided)
    best, least = result, np.inf
    for round_number in range(_ROUNDS + 1):
        yield Step(round_number / (_ROUNDS + 1), "Fitting to the original")
        track(surface, probes)
        if round_number in _FLIP_ROUNDS and is_free.any():
            flip_edges(surface, probes, is_free)
            surface = surface_of(surface.positions, surface.triangles)
            track(surface, probes)
        positions, error = surface.positions.copy(), _step(surface, probes, mesh, source, flags, damping)
        if error < least:
            best, least = result._replace(positions=positions, triangles=surface.triangles.copy()), error
    return best


def _probes(mesh: Mesh, result: Reduction, surface: Surface) -> Probes:
    fewest, most = (each * len(result.triangles) for each in _PROBES_PER_TRIANGLE)
    count = min(max(len(mesh.triangles), fewest), most)
    spread = spread_samples(mesh.positions, mesh.triangles, areas_of(mesh.positions, mesh.triangles), count)
    vertices = np.concatenate([mesh.triangles[spread.triangles, 0], np.arange(len(mesh.positions))])
    points = np.concatenate([spread.points, mesh.positions])
    areas = np.concatenate(
        [np.ones(count, np.float32), np.full(len(mesh.positions), _VERTEX_AREA, np.float32)]
    )
    kept = np.flatnonzero(result.merged_into[vertices] >= 0)  # Parts that have gone pull on nothing.
    homes = surface.ring_corners[surface.ring_starts[result.merged_into[vertices[kept]]]] // 3
    return Probes(points.take(kept, axis=0), areas[kept], homes, np.empty((len(kept), 3), np.float32))


def _step(
    surface: Surface, probes: Probes, mesh: Mesh, source: Tree, flags: np.ndarray, damping: np.ndarray
) -> float:
    """Move every vertex once. Returns the error before that."""
    back = closest(source, surface.positions)
    worst = max(float(probes.found[:, 0].max()), float(back.distances.max()) ** 2, 1e-60)
    rows = np.zeros((len(surface.positions), quadrics.ROW_WIDTH))
    error = _add_pulls(surface, probes, worst, rows)
    back_area = _BACK_AREA * float(probes.areas.sum()) / len(rows)
    _add_back_pulls(surface.positions, mesh.positions, mesh.triangles, back, back_area, worst, rows)
    _move(surface, rows, flags, damping)
    return error * worst**0.25


@inlined
def _emphasis(squared: Any, worst: float) -> Any:
    excess = max(squared / worst - _PEAK**2, 0.0) / (1 - _PEAK**2)
    return 1.0 + _PEAK_WEIGHT * excess


@inlined
def _pull(gap: Vector, normal: Vector) -> tuple[Vector, Any]:
    """The direction in which a gap closes, and its length. The normal stands in for no gap at all."""
    length = np.sqrt(dot(gap, gap))
    return (scaled(gap, 1 / length), length) if length > 1e-9 else (unit(normal), 0.0)


@serial
def _add_pulls(surface: Surface, probes: Probes, worst: float, rows: np.ndarray) -> float:
    """Each probe asks the corners of its triangle to move as far as it is away."""
    error = 0.0
    for probe in range(len(probes.points)):
        squared, u, v = load(probes.found, probe)
        a, b, c = vertices_of(surface.triangles, probes.triangles[probe])
        p, q, r = load(surface.positions, a), load(surface.positions, b), load(surface.positions, c)
        reached = plus(p, plus(scaled(minus(q, p), u), scaled(minus(r, p), v)))
        direction, length = _pull(minus(load(probes.points, probe), reached), area_normal(p, q, r))
        weight = probes.areas[probe] + (_emphasis(squared, worst) - 1.0)
        error += probes.areas[probe] * squared
        for vertex, share in ((a, 1.0 - u - v), (b, u), (c, v)):
            quadrics.accumulate(rows, vertex, quadrics.of_plane(direction, -length, weight * share))
    return error


@serial
def _add_back_pulls(
    points: np.ndarray,
    positions: np.ndarray,
    triangles: np.ndarray,
    hits: Any,
    area: float,
    worst: float,
    rows: np.ndarray,
) -> None:
    """Probes cannot see a vertex that stands far out from the source, so each vertex looks back."""
    for vertex in range(len(points)):
        a, b, c = vertices_of(triangles, hits.triangles[vertex])
        p, q, r = load(positions, a), load(positions, b), load(positions, c)
        _, u, v = load(hits.weights, vertex)
        reached = plus(p, plus(scaled(minus(q, p), u), scaled(minus(r, p), v)))
        direction, length = _pull(minus(reached, load(points, vertex)), area_normal(p, q, r))
        weight = area + (_emphasis(length * length, worst) - 1.0)
        quadrics.accumulate(rows, vertex, quadrics.of_plane(direction, -length, weight))


@serial
def _move(surface: Surface, rows: np.ndarray, flags: np.ndarray, damping: np.ndarray) -> None:
    positions, starts, triangles = surface.positions, surface.ring_starts, surface.triangles
    for vertex in range(len(positions)):
        if flags[vertex] & LOCKED:
            continue
        step = quadrics.minimiser(quadrics.read(rows, vertex), (0.0, 0.0, 0.0), damping[vertex])
        step = scaled((0.0 if flags[vertex] & ON_MIRROR else step[0], step[1], step[2]), _OVERSHOOT)
        start = load(positions, vertex)
        for _ in range(3):
            facing, is_sound = (0.0, 0.0, 0.0), True
            for check in range(2):
                for slot in range(starts[vertex], starts[vertex + 1]):
                    triangle, side = divmod(surface.ring_corners[slot], 3)
                    b = load(positions, triangles[triangle, (side + 1) % 3])
                    c = load(positions, triangles[triangle, (side + 2) % 3])
                    old, new = area_normal(start, b, c), area_normal(plus(start, step), b, c)
                    if check == 0:
                        facing = plus(facing, old)
                        is_sound &= dot(old, new) >= _LEAST_TURN_COSINE * max(dot(old, old), dot(new, new))
                    else:  # Small turns add up, so a face that already leans may not lean further.
                        lean = dot(unit(new), unit(facing))
                        is_sound &= lean > _LEAST_TURN_COSINE or lean >= dot(unit(old), unit(facing)) - 0.02
            if is_sound:
                store(positions, vertex, plus(start, step))
                break
            step = scaled(step, 0.35)
