"""Vector maths in float32 with fastmath, free of branches, for loops that the compiler turns into SIMD.

Every literal in such a loop must be float32, or the loop widens to double.
"""

from typing import Any

import numpy as np

from . import vectors
from .decorators import Function, fast_inlined
from .vectors import Real, Vector

f32 = np.float32
ZERO, HALF, ONE, TINY = f32(0.0), f32(0.5), f32(1.0), f32(1e-12)


def _with_fastmath(helper: Function) -> Function:
    """An inlined instruction keeps the flags that it was compiled with, so this compiles a helper again."""
    return fast_inlined(helper.py_func)  # type: ignore[attr-defined]


minus = _with_fastmath(vectors.minus)
scaled = _with_fastmath(vectors.scaled)
dot = _with_fastmath(vectors.dot)
cross = _with_fastmath(vectors.cross)


@fast_inlined
def plus_scaled(a: Vector, b: Vector, factor: Real) -> Vector:
    """`a + b * factor`, by fused multiply-add."""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


@fast_inlined
def unit(a: Vector) -> Vector:
    """Zero stays zero."""
    return scaled(a, ONE / np.sqrt(dot(a, a) + TINY))


@fast_inlined
def minimum(a: Real, b: Real) -> Real:
    return a if a < b else b


@fast_inlined
def maximum(a: Real, b: Real) -> Real:
    return a if a > b else b


@fast_inlined
def clamp(value: Real, low: Real, high: Real) -> Real:
    return minimum(maximum(value, low), high)


@fast_inlined
def select(condition: Any, a: Vector, b: Vector) -> Vector:
    """`a if condition else b`, as a SIMD blend."""
    return a[0] if condition else b[0], a[1] if condition else b[1], a[2] if condition else b[2]
