"""One least-squares step for a result's vertices, towards the probes, that folds no face."""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import triangle_points, vertices_of
from ...kernels.decorators import inlined, kernel
from ...kernels.threads import in_parallel
from ...kernels.vectors import Vector, area_normal, dot, load, minus, plus, scaled, store, unit
from ..geometry import quadrics
from ..model import LOCKED, ON_MIRROR
from .tracking import Probes, Surface

PEAK = 0.6  # From this share of the largest distance on, a probe counts for more.
_OVERSHOOT = 1.3  # Each vertex is solved alone, which falls short where neighbours pull apart.
_LEAST_COSINE = 0.5
_SHARES = 4  # Threads sum their quadrics apart. The last share is the probes that look back.


class Problem(NamedTuple):
    surface: Surface  # The result.
    source: Surface
    ahead: Probes  # From the source to the result.
    back: Probes
    emphasis: tuple[float, float]  # The largest squared distance, and the weight that a probe gains there.


def new_sums(vertex_count: int) -> np.ndarray:
    """Zeroed scratch for `fill_steps`, which leaves it zeroed."""
    return np.zeros((_SHARES, vertex_count, quadrics.ROW_WIDTH), np.float32)


@inlined
def _gap(
    surface: Surface, probes: Probes, probe: int, emphasis: tuple[float, float]
) -> tuple[Vector, float, float]:
    """The unit direction and the distance from the closest point to a probe, and the probe's weight."""
    squared, u, v = load(probes.found, probe)
    p, q, r = triangle_points(surface.positions, surface.triangles, probes.triangles[probe])
    worst, peak_weight = emphasis
    weight = probes.areas[probe] + peak_weight / (1 - PEAK**2) * max(squared * (1 / worst) - PEAK**2, 0.0)
    gap = minus(minus(load(probes.points, probe), p), plus(scaled(minus(q, p), u), scaled(minus(r, p), v)))
    if squared < 1e-14:  # The gap is only rounding, and has no direction.
        normal = unit(area_normal(p, q, r))
        return normal, dot(normal, gap), weight
    length = np.sqrt(squared)
    return scaled(gap, 1 / length), length, weight


@inlined
def _sum_quadrics(share: int, problem: Problem, sums: np.ndarray) -> None:
    """Add one thread's share of the probes to the quadrics of their closest triangles' vertices."""
    (surface, source, ahead, back, emphasis), rows = problem, sums[share]
    if share < _SHARES - 1:
        count = len(ahead.points)
        for probe in range(count * share // (_SHARES - 1), count * (share + 1) // (_SHARES - 1)):
            direction, length, weight = _gap(surface, ahead, probe, emphasis)
            _, u, v = load(ahead.found, probe)
            a, b, c = vertices_of(surface.triangles, ahead.triangles[probe])
            quadric = quadrics.of_plane(direction, -length, weight)
            quadrics.add_share(rows, a, quadric, 1.0 - u - v)
            quadrics.add_share(rows, b, quadric, u)
            quadrics.add_share(rows, c, quadric, v)
        return
    for probe in range(len(back.points)):
        direction, length, weight = _gap(source, back, probe, emphasis)
        quadric = quadrics.of_plane(direction, length, weight)
        if probe < len(rows):
            quadrics.add_share(rows, np.uint32(probe), quadric, 1.0)
        else:
            for vertex in vertices_of(surface.triangles, probe - len(rows)):
                quadrics.add_share(rows, vertex, quadric, 1 / 3)


_sum_all_quadrics = in_parallel(_sum_quadrics)


@kernel
def fill_steps(
    problem: Problem, flags: np.ndarray, damping: np.ndarray, sums: np.ndarray, steps: np.ndarray
) -> None:
    """Write each vertex's least-squares step to the (v, 3) `steps`."""
    _sum_all_quadrics(_SHARES, (problem, sums))
    for vertex in range(len(flags)):
        quadric = quadrics.read(sums[0], vertex)
        for share in range(1, _SHARES):
            quadric = quadrics.summed(quadric, quadrics.read(sums[share], vertex))
        for share in range(_SHARES):
            for column in range(quadrics.ROW_WIDTH):
                sums[share, vertex, column] = 0.0
        x, y, z = quadrics.minimiser(quadric, (0.0, 0.0, 0.0), damping[vertex])
        reach = 0.0 if flags[vertex] & LOCKED else _OVERSHOOT
        store(steps, vertex, scaled((0.0 if flags[vertex] & ON_MIRROR else x, y, z), reach))


@inlined
def _normal_with(surface: Surface, slot: int, point: Vector) -> Vector:
    """The area normal of a face of a vertex's ring, with that vertex at `point`."""
    corner = np.uint32(surface.ring_corners[slot])
    a, b, c = vertices_of(surface.triangles, corner // np.uint32(3))
    side = corner % np.uint32(3)
    second, third = (b, c) if side == 0 else (c, a) if side == 1 else (a, b)
    return area_normal(point, load(surface.positions, second), load(surface.positions, third))


@kernel
def move(surface: Surface, steps: np.ndarray) -> None:
    """Move each vertex by its step, or by part of it if a face would shrink or tip too far."""
    for vertex in range(len(steps)):
        step = load(steps, vertex)
        if dot(step, step) == 0:
            continue
        first, last = surface.ring_starts[vertex], surface.ring_starts[vertex + 1]
        start, facing = load(surface.positions, vertex), (0.0, 0.0, 0.0)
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
