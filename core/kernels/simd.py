"""SIMD instructions and prefetching that Numba does not emit by itself. All arrays are in C order."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .decorators import inlined, outlined

_LINE_FLOATS = 16  # In a cache line.
_TILE = 8  # The rows that are transposed at once.


def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty float32 array that starts on a cache line, so that no SIMD load straddles two."""
    memory = np.empty(math.prod(shape) + _LINE_FLOATS, np.float32)
    start = -memory.ctypes.data // 4 % _LINE_FLOATS
    return memory[start : start + math.prod(shape)].reshape(shape)


def _pointer(
    context: Any, builder: ir.IRBuilder, array_type: Any, array: ir.Value, index: ir.Value
) -> ir.Value:
    """To an element, counted as if the array were flat."""
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _row_pointer(
    context: Any, builder: ir.IRBuilder, array_type: Any, array: ir.Value, row: ir.Value
) -> ir.Value:
    for size in cgutils.unpack_tuple(builder, context.make_array(array_type)(context, builder, array).shape)[
        1:
    ]:
        row = builder.mul(row, size)
    return _pointer(context, builder, array_type, array, row)


def _load(builder: ir.IRBuilder, pointer: ir.Value, lanes: int) -> ir.Value:
    vector_type = ir.VectorType(pointer.type.pointee, lanes)
    return builder.load(builder.bitcast(pointer, vector_type.as_pointer()), align=4)


def _store(builder: ir.IRBuilder, pointer: ir.Value, vector: ir.Value) -> None:
    builder.store(vector, builder.bitcast(pointer, vector.type.as_pointer()), align=4)


def _pack(builder: ir.IRBuilder, values: list[ir.Value]) -> ir.Value:
    vector = ir.Constant(ir.VectorType(values[0].type, len(values)), None)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
    return vector


def _shuffle(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(cgutils.int32_t, len(order)), order))


def _columns_of(builder: ir.IRBuilder, rows: list[ir.Value]) -> list[ir.Value]:
    """Transpose 8 vectors by three perfect shuffles. Each result is one column, of 8 lanes."""
    width, half = rows[0].type.count, _TILE // 2
    zips = [[start + lane // 2 + width * (lane % 2) for lane in range(width)] for start in (0, width // 2)]
    for _ in range(3):
        rows = [_shuffle(builder, rows[k], rows[k + half], order) for k in range(half) for order in zips]
    parts = [list(range(start, start + _TILE)) for start in range(0, width, _TILE)]
    return [_shuffle(builder, row, row, part) for row in rows for part in parts]


@intrinsic
def add_to_row(_typing: Any, rows: Any, row: Any, values: Any, factor: Any) -> Any:
    """`rows[row] += factor * values` as one vector addition, for an array as wide as the tuple."""

    def generate(context: Any, builder: ir.IRBuilder, _signature: Any, arguments: Any) -> None:
        typed = zip(cgutils.unpack_tuple(builder, arguments[2]), values, strict=True)
        vector = _pack(builder, [context.cast(builder, value, kind, rows.dtype) for value, kind in typed])
        scale = _pack(builder, [context.cast(builder, arguments[3], factor, rows.dtype)] * len(values))
        index = context.cast(builder, arguments[1], row, types.intp)
        start = _pointer(context, builder, rows, arguments[0], builder.mul(index, index.type(len(values))))
        _store(builder, start, builder.fadd(_load(builder, start, len(values)), builder.fmul(vector, scale)))

    return types.none(rows, row, values, factor), generate


@intrinsic
def lowest_bit(_typing: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set: count trailing zeros."""

    def generate(_context: Any, builder: ir.IRBuilder, _signature: Any, arguments: Any) -> ir.Value:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return bits(bits), generate


@intrinsic
def bits_at_most(_typing: Any, values: Any, first: Any, limit: Any) -> Any:
    """A mask with a bit for each of the 32 floats from `first` on, set if it is within the limit."""

    def generate(context: Any, builder: ir.IRBuilder, _signature: Any, arguments: Any) -> ir.Value:
        vector = _load(builder, _pointer(context, builder, values, arguments[0], arguments[1]), 32)
        is_within = builder.fcmp_ordered("<=", vector, _pack(builder, [arguments[2]] * 32))
        return builder.zext(builder.bitcast(is_within, ir.IntType(32)), ir.IntType(64))

    return types.int64(values, types.int64, values.dtype), generate


@intrinsic
def transpose_rows(_typing: Any, rows: Any, chosen: Any, first: Any, lanes: Any, at: Any, step: Any) -> Any:
    """`lanes[at + step * column + k] = rows[chosen[first + k], column]`, for 8 rows of 16 columns."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> None:
        def pointer(argument: int, index: ir.Value) -> ir.Value:
            return _pointer(context, builder, signature.args[argument], arguments[argument], index)

        word, vectors = arguments[2].type, []
        for lane in range(_TILE):
            row = builder.zext(builder.load(pointer(1, builder.add(arguments[2], word(lane)))), word)
            vectors.append(_load(builder, pointer(0, builder.mul(row, word(16))), 16))
        for column, values in enumerate(_columns_of(builder, vectors)):
            _store(
                builder,
                pointer(3, builder.add(arguments[4], builder.mul(arguments[5], word(column)))),
                values,
            )

    return types.none(rows, chosen, types.int64, lanes, types.int64, types.int64), generate


@intrinsic
def _transpose_tile(_typing: Any, source: Any, target: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> None:
        def pointers(which: int, first: ir.Value, along: ir.Value) -> list[ir.Value]:
            rows = (builder.add(first, first.type(step)) for step in range(_TILE))
            starts = (
                _row_pointer(context, builder, signature.args[which], arguments[which], each) for each in rows
            )
            return [builder.gep(start, [along]) for start in starts]

        lines = [_load(builder, each, _TILE) for each in pointers(0, arguments[2], arguments[3])]
        for pointer, line in zip(
            pointers(1, arguments[3], arguments[2]), _columns_of(builder, lines), strict=True
        ):
            _store(builder, pointer, line)

    is_supported = all(each.dtype == types.float32 and each.layout == "C" for each in (source, target))
    return (types.none(source, target, types.intp, types.intp), generate) if is_supported else None


@outlined
def transpose(source: np.ndarray, target: np.ndarray) -> None:
    """Copy (rows, columns) float32 into (columns, at least rows), 8 by 8 in vector registers."""
    rows, columns = source.shape
    whole_rows, whole_columns = rows - rows % _TILE, columns - columns % _TILE
    for row in range(0, whole_rows, _TILE):
        for column in range(0, whole_columns, _TILE):
            _transpose_tile(source, target, row, column)
    for row in range(rows):
        for column in range(whole_columns if row < whole_rows else 0, columns):
            target[column, row] = source[row, column]


def _prefetch_into(cache_level: int) -> Any:
    @intrinsic
    def fetch(_typing: Any, rows: Any, row: Any) -> Any:
        def generate(context: Any, builder: ir.IRBuilder, _signature: Any, arguments: Any) -> None:
            address = builder.bitcast(_row_pointer(context, builder, rows, *arguments), cgutils.voidptr_t)
            hints = [cgutils.int32_t(each) for each in (0, 4 - cache_level, 1)]  # To read, locality, as data.
            kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [address, *hints])

        return types.none(rows, types.int64), generate

    return fetch


# `prefetch(rows, row)` asks for `rows[row]` ahead of its use. Any index is safe.
prefetch, _prefetch_to_level_2 = _prefetch_into(1), _prefetch_into(2)


@inlined
def prefetch_range(values: np.ndarray, start: int, end: int) -> None:
    """Ask for `values[start:end]` of a flat float32 array, without crowding the first-level cache."""
    for index in range(start, end, _LINE_FLOATS):
        _prefetch_to_level_2(values, index)
