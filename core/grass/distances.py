"""Signed distances from knots to a posed shape. Outside a shape they may fall short, but never overshoot."""

import numpy as np

from ..kernels.decorators import fast_inlined
from ..kernels.fast_vectors import (
    HALF,
    ONE,
    TINY,
    ZERO,
    clamp,
    cross,
    dot,
    f32,
    maximum,
    minimum,
    minus,
    plus_scaled,
    scaled,
    select,
    unit,
)
from ..kernels.vectors import Real, Vector, load_flat
from .shapes import CONE, CYLINDER, HULL, LEAF_TRIANGLES, PLANE_RUN, ROUNDED_BOX, SHEET, SOLID, ShapeTable
from .sizes import TILE_BLADES
from .soa import channels, load, store

# A pose's floats: the body's axes, its origin, its travel since the last pose, and the share of the step.
AXES, ORIGIN, TRAVEL, MOMENT, POSE_FLOATS = 0, 9, 12, 15, 16
# `measure` reads POINT, and writes DISTANCE, and NORMAL where that is negative.
POINT, LOCAL, DISTANCE, NORMAL, PROBE_ROW = channels(3, 3, 1, 3)
STACK_DEPTH = 64
FAR = f32(1e12)


@fast_inlined
def to_local(pose: np.ndarray, offset: Vector) -> Vector:
    return (
        dot(load_flat(pose, AXES), offset),
        dot(load_flat(pose, AXES + 3), offset),
        dot(load_flat(pose, AXES + 6), offset),
    )


@fast_inlined
def box_distance(point: Vector, half_size: Vector) -> tuple[Real, Vector]:
    """The distance to a box about the origin, and the way out of it."""
    x, y, z = abs(point[0]) - half_size[0], abs(point[1]) - half_size[1], abs(point[2]) - half_size[2]
    deepest = maximum(x, maximum(y, z))
    beyond = maximum(x, ZERO), maximum(y, ZERO), maximum(z, ZERO)
    length = np.sqrt(dot(beyond, beyond) + TINY)
    face = select(z >= deepest, (ZERO, ZERO, ONE), select(y >= deepest, (ZERO, ONE, ZERO), (ONE, ZERO, ZERO)))
    way = select(deepest > f32(1e-5), scaled(beyond, ONE / length), face)
    signed = np.copysign(way[0], point[0]), np.copysign(way[1], point[1]), np.copysign(way[2], point[2])
    return length + minimum(deepest, ZERO), signed


@fast_inlined
def measure(
    table: ShapeTable,
    shape: int,
    pose: np.ndarray,
    centre: Vector,
    reach: Vector,
    is_thorough: bool | np.bool_,
    row: np.ndarray,
    stack: np.ndarray,
) -> None:
    """Fill in a row for points given from `centre`.

    `reach` holds the distance beyond which a bound will do, a sheet's half thickness, and the skin.
    Unless `is_thorough`, all points within the first of these get normals, and those deeper in a mesh
    count as outside.
    """
    kind, bounds = table.kinds[shape, 0], table.boxes[shape]
    middle, half_size, rounding = load_flat(bounds, 0), load_flat(bounds, 3), bounds[6]
    exact_within, padding = reach[0], reach[2] + (reach[1] if kind == SHEET else ZERO)
    origin = minus(load_flat(pose, ORIGIN), centre)
    first, second, third = load_flat(pose, AXES), load_flat(pose, AXES + 3), load_flat(pose, AXES + 6)
    # A box's distance is exact already, so only a contact needs more. Other shapes lie inside their boxes.
    wanted_within = padding if kind == ROUNDED_BOX and is_thorough else exact_within + padding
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
    if kind == ROUNDED_BOX:
        for lane in range(TILE_BLADES):
            store(row, NORMAL + lane, box_distance(minus(load(row, LOCAL + lane), middle), half_size)[1])
            row[DISTANCE + lane] += padding
    elif kind == CYLINDER or kind == CONE:  # noqa: SIM109 - Numba compiles `in` to a loop
        _measure_revolved(half_size[0], half_size[0] if kind == CYLINDER else ZERO, half_size[2], row)
    elif kind == HULL:
        _measure_hull(table.planes[table.kinds[shape, 1] :], table.kinds[shape, 2], row)
    else:
        for lane in range(TILE_BLADES):
            row[DISTANCE + lane] += padding
            if row[DISTANCE + lane] < wanted_within:
                distance, normal = mesh_distance(
                    table, shape, pose[MOMENT], load(row, LOCAL + lane), limit, stack
                )
                row[DISTANCE + lane] = distance
                store(row, NORMAL + lane, normal)
    for lane in range(TILE_BLADES):
        x, y, z = load(row, NORMAL + lane)
        store(row, NORMAL + lane, plus_scaled(plus_scaled(scaled(first, x), second, y), third, z))
        row[DISTANCE + lane] -= padding


@fast_inlined
def _measure_revolved(base_radius: Real, top_radius: Real, half_height: Real, row: np.ndarray) -> None:
    outward, upward, _ = unit((half_height + half_height, base_radius - top_radius, ZERO))
    for lane in range(TILE_BLADES):
        x, y, z = load(row, LOCAL + lane)
        x += f32(1e-6)  # A point on the axis needs a way out too.
        radius = np.sqrt(x * x + y * y + TINY)
        side = (radius - HALF * (base_radius + top_radius)) * outward + z * upward
        cap = abs(z) - half_height
        sideways = x * outward / radius, y * outward / radius, upward
        store(row, NORMAL + lane, select(side > cap, sideways, (ZERO, ZERO, np.copysign(ONE, z))))
        row[DISTANCE + lane] = maximum(side, cap)


@fast_inlined
def _measure_hull(planes: np.ndarray, count: int, row: np.ndarray) -> None:
    """`count` is a multiple of `PLANE_RUN`. Until the end, NORMAL holds the number of the farthest plane."""
    for lane in range(TILE_BLADES):
        row[DISTANCE + lane], row[NORMAL + lane] = -FAR, ZERO
    for first in range(0, count, PLANE_RUN):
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


@fast_inlined
def mesh_distance(
    table: ShapeTable, shape: int, moment: Real, point: Vector, limit: Real, stack: np.ndarray
) -> tuple[Real, Vector]:
    """The distance to the nearest triangle, negative inside a solid, and the way out; at most `limit`."""
    first_triangle, triangle_count = table.kinds[shape, 1], table.kinds[shape, 2]
    nodes, leaves = table.nodes[table.kinds[shape, 3] :], table.kinds[shape, 4] // 2
    best, best_facing, away, face = limit * limit, ZERO, (ZERO, ZERO, ONE), (ZERO, ZERO, ONE)
    stack[0], depth = 1, 1
    while depth:
        depth -= 1
        node = stack[depth]
        if _bounds_gap(nodes[node], point) > best * f32(1.001):
            continue
        if node < leaves:
            nearer = int(_bounds_gap(nodes[2 * node + 1], point) < _bounds_gap(nodes[2 * node], point))
            stack[depth], stack[depth + 1] = 2 * node + 1 - nearer, 2 * node + nearer
            depth += 2
            continue
        start = (node - leaves) * LEAF_TRIANGLES
        for triangle in range(start, min(start + LEAF_TRIANGLES, triangle_count)):
            offset, normal = _from_triangle(table.triangles[first_triangle + triangle], moment, point)
            squared, facing = dot(offset, offset), dot(offset, normal)
            # Of the triangles that share the nearest edge, the one that faces the point most tells the side.
            if squared < best * f32(0.999) or (
                squared < best * f32(1.001) and abs(facing) > abs(best_facing)
            ):
                best, best_facing, away, face = squared, facing, offset, normal
    sign = -ONE if best_facing < ZERO and table.kinds[shape, 0] == SOLID else ONE
    return sign * np.sqrt(best), select(best > f32(1e-10), scaled(unit(away), sign), face)


@fast_inlined
def _bounds_gap(bounds: np.ndarray, point: Vector) -> Real:
    """The squared distance to a node's box."""
    x = maximum(maximum(bounds[0] - point[0], point[0] - bounds[3]), ZERO)
    y = maximum(maximum(bounds[1] - point[1], point[1] - bounds[4]), ZERO)
    z = maximum(maximum(bounds[2] - point[2], point[2] - bounds[5]), ZERO)
    return x * x + y * y + z * z


@fast_inlined
def _from_triangle(corners: np.ndarray, moment: Real, point: Vector) -> tuple[Vector, Vector]:
    """The vector to a point from the nearest point of a moving triangle, and the triangle's normal."""
    a = minus(
        point, plus_scaled(load_flat(corners, 0), minus(load_flat(corners, 9), load_flat(corners, 0)), moment)
    )
    b = minus(
        point,
        plus_scaled(load_flat(corners, 3), minus(load_flat(corners, 12), load_flat(corners, 3)), moment),
    )
    c = minus(
        point,
        plus_scaled(load_flat(corners, 6), minus(load_flat(corners, 15), load_flat(corners, 6)), moment),
    )
    normal = cross(minus(a, b), minus(a, c))
    area = np.sqrt(dot(normal, normal))
    normal = scaled(normal, ONE / (area + f32(1e-30)))
    if minimum(dot(cross(a, b), normal), minimum(dot(cross(b, c), normal), dot(cross(c, a), normal))) > ZERO:
        return scaled(normal, dot(a, normal)), normal
    return _shorter(_from_edge(a, b), _shorter(_from_edge(b, c), _from_edge(c, a))), normal


@fast_inlined
def _from_edge(from_start: Vector, from_end: Vector) -> Vector:
    edge = minus(from_start, from_end)
    return plus_scaled(
        from_start, edge, -clamp(dot(from_start, edge) / (dot(edge, edge) + f32(1e-30)), ZERO, ONE)
    )


@fast_inlined
def _shorter(a: Vector, b: Vector) -> Vector:
    return select(dot(a, a) < dot(b, b), a, b)
