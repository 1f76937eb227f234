"""Small vector maths for loops over a tile's blades, which the compiler turns into SIMD.

A row is a flat float32 array of channels, each `TILE_BLADES` long. The channels' offsets are constants, so
the compiler can see that they do not overlap. Every literal is float32, lest a loop widen to double.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..kernels.decorators import helper
from .sizes import TILE_BLADES

Real: TypeAlias = Any
Vector: TypeAlias = tuple[Real, Real, Real]

f32 = np.float32
_LINE_FLOATS = 16  # In a cache line.
ZERO, HALF, ONE, TINY = f32(0.0), f32(0.5), f32(1.0), f32(1e-12)

# Without reference counts, which would cost more than the maths. Whatever uses fast maths must be inlined: a
# call would reach the function's first machine code in the process that compiles it, and a copy that was
# optimised again in a process that loads it, and the two would round differently.
inlined = helper(fastmath=True, _nrt=False, no_cpython_wrapper=True)
# Numba optimises a function again at each level of calls above it; splicing saves a level.
spliced = helper(inline="always", forceinline=False)
exact_routine = helper(fastmath=False, _nrt=False, no_cpython_wrapper=True, forceinline=False)
exactly_inlined = helper(fastmath=False, _nrt=False, no_cpython_wrapper=True)


def channels(*widths: int) -> list[int]:
    """The offset of each of a row's values, given how many channels each takes, then the row's length."""
    return [TILE_BLADES * sum(widths[:index]) for index in range(len(widths) + 1)]


def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """Floats that start on a cache line, so that no SIMD load straddles two."""
    memory = np.empty(math.prod(shape) + _LINE_FLOATS, np.float32)
    start = -memory.ctypes.data // 4 % _LINE_FLOATS
    return memory[start : start + math.prod(shape)].reshape(shape)


@intrinsic
def _prefetch_line(_context: Any, _address: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        word = ir.IntType(32)
        pointer = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [pointer, word(0), word(2), word(1)])  # To read, into level 2, as data.

    return types.void(types.uintp), generate


@inlined
def prefetch(row: np.ndarray, start: int, end: int) -> None:
    """Ask for part of a row ahead of use. Without this, half of a step is spent waiting for memory."""
    for index in range(start, end, _LINE_FLOATS):
        _prefetch_line(row.ctypes.data + np.uintp(4 * index))


@inlined
def load(row: np.ndarray, at: int) -> Vector:
    return row[at], row[at + TILE_BLADES], row[at + 2 * TILE_BLADES]


@inlined
def store(row: np.ndarray, at: int, value: Vector) -> None:
    row[at], row[at + TILE_BLADES], row[at + 2 * TILE_BLADES] = value


@inlined
def triple(values: np.ndarray, at: int) -> Vector:
    return values[at], values[at + 1], values[at + 2]


@inlined
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Vector, factor: Real) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def moved(start: Vector, direction: Vector, amount: Real) -> Vector:
    return (
        start[0] + direction[0] * amount,
        start[1] + direction[1] * amount,
        start[2] + direction[2] * amount,
    )


@inlined
def dot(a: Vector, b: Vector) -> Real:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def unit(a: Vector) -> Vector:
    return scaled(a, ONE / np.sqrt(dot(a, a) + TINY))


@inlined
def lesser(a: Real, b: Real) -> Real:
    return a if a < b else b


@inlined
def greater(a: Real, b: Real) -> Real:
    return a if a > b else b


@inlined
def limited(value: Real, low: Real, high: Real) -> Real:
    return lesser(greater(value, low), high)


@inlined
def chosen(condition: Any, a: Vector, b: Vector) -> Vector:
    return a[0] if condition else b[0], a[1] if condition else b[1], a[2] if condition else b[2]
