"""Signed distance functions (SDFs) in float32, for kernels. Each gives a distance and an outward normal.

The distance is negative inside. Outside it may fall short of the true one, but never overshoots.
"""

import numpy as np

from ..kernels.decorators import fast_inlined, widened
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
from .bvh import next_leaf, start_traversal
from .shapes import FIRST, KIND, ROOT_NODE, SOLID, ShapeTable

FAR = f32(1e12)  # As a limit, none.
# Triangles whose squared distances lie between these shares of each other are equally near.
_TIE_LOW, _TIE_HIGH = f32(0.999), f32(1.001)


@fast_inlined
def box_distance(point: Vector, half_size: Vector) -> tuple[Real, Vector]:
    """To a box centred on the origin. It is exact."""
    x, y, z = abs(point[0]) - half_size[0], abs(point[1]) - half_size[1], abs(point[2]) - half_size[2]
    deepest = maximum(x, maximum(y, z))
    beyond = maximum(x, ZERO), maximum(y, ZERO), maximum(z, ZERO)
    length = np.sqrt(dot(beyond, beyond) + TINY)
    face = select(z >= deepest, (ZERO, ZERO, ONE), select(y >= deepest, (ZERO, ONE, ZERO), (ONE, ZERO, ZERO)))
    way = select(deepest > f32(1e-5), scaled(beyond, ONE / length), face)
    signed = np.copysign(way[0], point[0]), np.copysign(way[1], point[1]), np.copysign(way[2], point[2])
    return length + minimum(deepest, ZERO), signed


@fast_inlined
def cone_slant(radii: tuple[Real, Real], half_height: Real) -> Vector:
    """The normal of a capped cone's side, as (outward, upward, 0). `radii` are its base's and its top's."""
    return unit((half_height + half_height, radii[0] - radii[1], ZERO))


@fast_inlined
def cone_distance(
    point: Vector, radii: tuple[Real, Real], half_height: Real, slant: Vector
) -> tuple[Real, Vector]:
    """To a capped cone along z, given its `cone_slant`. Equal radii make a cylinder."""
    outward, upward, _ = slant
    x, y, z = point
    x += f32(1e-6)  # A point on the axis needs a normal too.
    radius = np.sqrt(x * x + y * y + TINY)
    side = (radius - HALF * (radii[0] + radii[1])) * outward + z * upward
    cap = abs(z) - half_height
    sideways = x * outward / radius, y * outward / radius, upward
    return maximum(side, cap), select(side > cap, sideways, (ZERO, ZERO, np.copysign(ONE, z)))


@fast_inlined
def mesh_distance(
    table: ShapeTable, shape: int, moment: Real, point: Vector, limit: Real, stack: np.ndarray
) -> tuple[Real, Vector]:
    """To one of a table's meshes, `moment` (0 to 1) through its deformation. A sheet has no inside.

    With no triangle within `limit`, that is the distance. `stack` is from `bvh.new_stack`.
    """
    triangles, root = table.triangles[table.kinds[shape, FIRST] :], table.kinds[shape, ROOT_NODE]
    boxes, links = table.node_boxes[root:], table.node_links[root:]
    best, best_facing, away, face = limit * limit, ZERO, (ZERO, ZERO, ONE), (ZERO, ZERO, ONE)
    depth, end = start_traversal(boxes, point, point, stack), widened(1)
    while end:
        first, end, depth = next_leaf(
            boxes, links, point, point, best * _TIE_HIGH, np.bool_(True), stack, depth
        )
        for slot in range(first, end):
            offset, normal = _from_triangle(triangles[slot], moment, point)
            squared, facing = dot(offset, offset), dot(offset, normal)
            # Of the triangles that share the nearest edge, the one that faces the point most tells the side.
            if squared < best * _TIE_LOW or (squared < best * _TIE_HIGH and abs(facing) > abs(best_facing)):
                best, best_facing, away, face = squared, facing, offset, normal
    sign = -ONE if best_facing < ZERO and table.kinds[shape, KIND] == SOLID else ONE
    return sign * np.sqrt(best), select(best > f32(1e-10), scaled(unit(away), sign), face)


@fast_inlined
def _from_triangle(corners: np.ndarray, moment: Real, point: Vector) -> tuple[Vector, Vector]:
    """The vector to a point from the nearest point of a moving triangle, and the triangle's normal."""
    a = minus(point, _corner_at(corners, widened(0), moment))
    b = minus(point, _corner_at(corners, widened(3), moment))
    c = minus(point, _corner_at(corners, widened(6), moment))
    normal = cross(minus(a, b), minus(a, c))
    area = np.sqrt(dot(normal, normal))
    normal = scaled(normal, ONE / (area + f32(1e-30)))
    if minimum(dot(cross(a, b), normal), minimum(dot(cross(b, c), normal), dot(cross(c, a), normal))) > ZERO:
        return scaled(normal, dot(a, normal)), normal
    return _shorter(_from_edge(a, b), _shorter(_from_edge(b, c), _from_edge(c, a))), normal


@fast_inlined
def _corner_at(corners: np.ndarray, at: int, moment: Real) -> Vector:
    start = load_flat(corners, at)
    return plus_scaled(start, minus(load_flat(corners, at + 9), start), moment)


@fast_inlined
def _from_edge(from_start: Vector, from_end: Vector) -> Vector:
    edge = minus(from_start, from_end)
    return plus_scaled(
        from_start, edge, -clamp(dot(from_start, edge) / (dot(edge, edge) + f32(1e-30)), ZERO, ONE)
    )


@fast_inlined
def _shorter(a: Vector, b: Vector) -> Vector:
    return select(dot(a, a) < dot(b, b), a, b)
