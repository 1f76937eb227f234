"""Vectors as tuples of three numbers, which kernels keep in registers."""

from typing import Any, TypeAlias

import numpy as np

from .decorators import inlined

Real: TypeAlias = Any  # A float32 or a float64. Numba compiles a helper for each.
Vector: TypeAlias = tuple[Real, Real, Real]


@inlined
def load(rows: np.ndarray, row: Any) -> Vector:
    index = np.uint32(row)  # Spares the check for a negative index.
    return np.float64(rows[index, 0]), np.float64(rows[index, 1]), np.float64(rows[index, 2])


@inlined
def load_single(rows: np.ndarray, row: Any) -> Vector:
    """As `load`, where the array's own single precision is enough."""
    index = np.uint32(row)
    return rows[index, 0], rows[index, 1], rows[index, 2]


@inlined
def load_flat(values: np.ndarray, at: int) -> Vector:
    """Three numbers in a row from a flat array, in its own precision."""
    return values[at], values[at + 1], values[at + 2]


@inlined
def store(rows: np.ndarray, row: Any, value: Vector) -> None:
    index = np.uint32(row)
    rows[index, 0] = value[0]
    rows[index, 1] = value[1]
    rows[index, 2] = value[2]


@inlined
def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Vector, factor: Real) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def component_min(a: Vector, b: Vector) -> Vector:
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@inlined
def component_max(a: Vector, b: Vector) -> Vector:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])


@inlined
def dot(a: Vector, b: Vector) -> Real:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def unit(a: Vector) -> Vector:
    """Zero stays zero."""
    return scaled(a, 1.0 / np.sqrt(dot(a, a) + 1e-300))


@inlined
def area_normal(a: Vector, b: Vector, c: Vector) -> Vector:
    """A triangle's normal, as long as twice its area."""
    return cross(minus(b, a), minus(c, a))
