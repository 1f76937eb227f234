"""Garland and Heckbert's quadric: the weighted sum of squared distances to planes, x·Ax + 2b·x + c.

It is a tuple (Axx, Axy, Axz, Ayy, Ayz, Azz, bx, by, bz, c). Each is kept about its own vertex and not about
the origin, so single precision is enough to store it however fine the mesh.
"""

import numpy as np

from ...kernels.decorators import inlined
from ...kernels.simd import add_to_row
from ...kernels.vectors import Real, Vector, cross, dot, minus, plus, scaled
from ..model import Index

Quadric = tuple[Real, ...]

COLUMN = 3  # In a row, the quadric follows the position that it is kept about.
RESIDUAL = COLUMN + 9  # c, the error at that position.
ROW_WIDTH = 16  # One cache line.


@inlined
def of_plane(normal: Vector, offset: Real, weight: Real) -> Quadric:
    """The quadric weight * (normal·x + offset)²."""
    x, y, z = scaled(normal, weight)
    return (
        x * normal[0], x * normal[1], x * normal[2], y * normal[1], y * normal[2], z * normal[2],
        x * offset, y * offset, z * offset, weight * offset * offset,
    )  # fmt: skip


@inlined
def summed(p: Quadric, q: Quadric) -> Quadric:
    return (
        p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3], p[4] + q[4],
        p[5] + q[5], p[6] + q[6], p[7] + q[7], p[8] + q[8], p[9] + q[9],
    )  # fmt: skip


@inlined
def read(rows: np.ndarray, row: Index) -> Quadric:
    q = rows[np.uint32(row)]
    return (
        np.float64(q[3]), np.float64(q[4]), np.float64(q[5]), np.float64(q[6]), np.float64(q[7]),
        np.float64(q[8]), np.float64(q[9]), np.float64(q[10]), np.float64(q[11]), np.float64(q[12]),
    )  # fmt: skip


@inlined
def write(rows: np.ndarray, row: Index, quadric: Quadric) -> None:
    q = rows[np.uint32(row)]
    q[3], q[4], q[5], q[6], q[7], q[8], q[9], q[10], q[11], q[12] = quadric


@inlined
def accumulate(rows: np.ndarray, row: Index, quadric: Quadric) -> None:
    write(rows, row, summed(read(rows, row), quadric))


@inlined
def add_share(rows: np.ndarray, row: Index, q: Quadric, share: Real) -> None:
    """Add `share` times a quadric to a row, as one SIMD addition."""
    add_to_row(rows, row, (0.0, 0.0, 0.0, *q, 0.0, 0.0, 0.0), share)


@inlined
def trace(q: Quadric) -> Real:
    """The total weight of the quadric's planes, which is an area."""
    return q[0] + q[3] + q[5]


@inlined
def times(q: Quadric, x: Vector) -> Vector:
    """The product Ax."""
    return dot((q[0], q[1], q[2]), x), dot((q[1], q[3], q[4]), x), dot((q[2], q[4], q[5]), x)


@inlined
def recentred(q: Quadric, centre: Vector) -> Quadric:
    """The same quadric about a new origin, which lies at `centre`. Its last term is the error there."""
    linear = (q[6], q[7], q[8])
    moved = plus(linear, times(q, centre))
    constant = q[9] + dot(plus(linear, moved), centre)
    return q[0], q[1], q[2], q[3], q[4], q[5], moved[0], moved[1], moved[2], constant


@inlined
def minimiser(q: Quadric, anchor: Vector, pull: Real) -> Vector:
    """The point where q is least. A spring to `anchor`, of `pull` times the trace, settles flat ways."""
    spring = pull * trace(q) + 1e-60
    rows = (q[0] + spring, q[1], q[2]), (q[1], q[3] + spring, q[4]), (q[2], q[4], q[5] + spring)
    return solved(rows, minus(scaled(anchor, spring), (q[6], q[7], q[8])))


@inlined
def solved(rows: tuple[Vector, Vector, Vector], right: Vector) -> Vector:
    """The solution of a symmetric 3 by 3 system, by Cramer's rule."""
    first, second, third = rows
    x, y, z = cross(second, third), cross(third, first), cross(first, second)
    return scaled((dot(x, right), dot(y, right), dot(z, right)), 1.0 / dot(first, x))
