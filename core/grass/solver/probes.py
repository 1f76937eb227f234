"""The narrow phase: the signed distances from a row of knots to one pose of a collider, in SIMD."""

from typing import NamedTuple

import numpy as np

from ...geometry import shapes
from ...geometry.sdf import FAR, box_distance, cone_distance, cone_slant, mesh_distance
from ...kernels.decorators import fast_inlined
from ...kernels.fast_vectors import ZERO, dot, f32, maximum, minus, plus_scaled, scaled
from ...kernels.vectors import Real, Vector, load_flat
from ..sizes import TILE_BLADES
from .soa import channels, load, store
from .sweeps import AXES, MOMENT, ORIGIN, SHAPE, Colliders

# `measure` reads POINT, and writes DISTANCE, and NORMAL where that is negative.
POINT, LOCAL, DISTANCE, NORMAL, PROBE_ROW = channels(3, 3, 1, 3)


class Reach(NamedTuple):
    exact: Real  # Beyond this distance, that to the shape's box will do.
    sheet: Real  # Half the thickness that a sheet is given.
    skin: Real  # Taken off every distance.


@fast_inlined
def measure(
    colliders: Colliders,
    number: int,
    centre: Vector,
    reach: Reach,
    is_thorough: bool | np.bool_,
    row: np.ndarray,
) -> None:
    """Measure the row's points, which are relative to `centre`, against pose `number`.

    If `is_thorough`, depths in a mesh are exact. If not, a point that is deeper than the reach counts as
    outside, and every point within the reach gets a normal.
    """
    table, poses = colliders.table, colliders.poses
    pose, shape = poses.floats[number], poses.labels[number, SHAPE]
    kind, bounds = table.kinds[shape, shapes.KIND], table.boxes[shape]
    middle, half_size = load_flat(bounds, shapes.MIDDLE), load_flat(bounds, shapes.HALF_SIZE)
    rounding = bounds[shapes.ROUNDING]
    exact_within, padding = reach.exact, reach.skin + (reach.sheet if kind == shapes.SHEET else ZERO)
    origin = minus(load_flat(pose, ORIGIN), centre)
    first, second, third = load_flat(pose, AXES), load_flat(pose, AXES + 3), load_flat(pose, AXES + 6)
    # A box's distance is exact already, so only a contact needs more. Other shapes lie inside their boxes.
    wanted_within = padding if kind == shapes.ROUNDED_BOX and is_thorough else exact_within + padding
    close, limit = ZERO, FAR if is_thorough else wanted_within
    for lane in range(TILE_BLADES):
        offset = minus(load(row, POINT + lane), origin)
        local = dot(first, offset), dot(second, offset), dot(third, offset)
        distance = box_distance(minus(local, middle), half_size)[0] - rounding
        store(row, LOCAL + lane, local)
        row[DISTANCE + lane] = distance - padding
        close += f32(distance < wanted_within)
    if not close:
        return
    if kind == shapes.ROUNDED_BOX:
        for lane in range(TILE_BLADES):
            store(row, NORMAL + lane, box_distance(minus(load(row, LOCAL + lane), middle), half_size)[1])
            row[DISTANCE + lane] += padding
    elif kind == shapes.CYLINDER or kind == shapes.CONE:  # Numba compiles `in` to a loop.
        radii = half_size[0], half_size[0] if kind == shapes.CYLINDER else ZERO
        slant = cone_slant(radii, half_size[2])
        for lane in range(TILE_BLADES):
            row[DISTANCE + lane], normal = cone_distance(load(row, LOCAL + lane), radii, half_size[2], slant)
            store(row, NORMAL + lane, normal)
    elif kind == shapes.HULL:
        _measure_hull(table.planes[table.kinds[shape, shapes.FIRST] :], table.kinds[shape, shapes.COUNT], row)
    else:
        for lane in range(TILE_BLADES):
            row[DISTANCE + lane] += padding
            if row[DISTANCE + lane] < wanted_within:
                distance, normal = mesh_distance(
                    table, shape, pose[MOMENT], load(row, LOCAL + lane), limit, colliders.stack
                )
                row[DISTANCE + lane] = distance
                store(row, NORMAL + lane, normal)
    for lane in range(TILE_BLADES):
        x, y, z = load(row, NORMAL + lane)
        store(row, NORMAL + lane, plus_scaled(plus_scaled(scaled(first, x), second, y), third, z))
        row[DISTANCE + lane] -= padding


@fast_inlined
def _measure_hull(planes: np.ndarray, count: int, row: np.ndarray) -> None:
    """A convex hull's distance is that to its farthest plane. `count` is a multiple of `PLANE_RUN`."""
    # Until the last loop, NORMAL holds the number of that plane.
    for lane in range(TILE_BLADES):
        row[DISTANCE + lane], row[NORMAL + lane] = -FAR, ZERO
    for first in range(0, count, shapes.PLANE_RUN):
        run = (
            _plane(planes, first),
            _plane(planes, first + 1),
            _plane(planes, first + 2),
            _plane(planes, first + 3),
        )
        for lane in range(TILE_BLADES):
            point, best = load(row, LOCAL + lane), (row[DISTANCE + lane], row[NORMAL + lane])
            best = _farther(_farther(best, run[0], point), run[1], point)
            row[DISTANCE + lane], row[NORMAL + lane] = _farther(_farther(best, run[2], point), run[3], point)
    for lane in range(TILE_BLADES):
        store(row, NORMAL + lane, _plane(planes, int(row[NORMAL + lane]))[0])


@fast_inlined
def _plane(planes: np.ndarray, number: int) -> tuple[Vector, Real, Real]:
    return (planes[number, 0], planes[number, 1], planes[number, 2]), planes[number, 3], f32(number)


@fast_inlined
def _farther(best: tuple[Real, Real], plane: tuple[Vector, Real, Real], point: Vector) -> tuple[Real, Real]:
    distance = dot(plane[0], point) - plane[1]
    return maximum(distance, best[0]), plane[2] if distance > best[0] else best[1]
