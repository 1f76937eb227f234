"""Turning an array inside a kernel, so that the loop after it runs along memory."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..kernels.decorators import helper

_TILE = 8


@helper(forceinline=False)
def transpose(source: np.ndarray, target: np.ndarray) -> None:
    """Both are float32 in C order. The target's rows may be longer than they need be."""
    rows, columns = source.shape
    whole_rows, whole_columns = rows - rows % _TILE, columns - columns % _TILE
    for row in range(0, whole_rows, _TILE):
        for column in range(0, whole_columns, _TILE):
            _transpose_tile(source, target, row, column)
    for row in range(rows):
        for column in range(whole_columns if row < whole_rows else 0, columns):
            target[column, row] = source[row, column]


@intrinsic
def _transpose_tile(_typing: Any, source: Any, target: Any, row: Any, column: Any) -> Any:
    """Shuffles a tile in vector registers. LLVM would move a plain loop's values one by one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), _TILE)

        def rows_of(which: int, first: Any, along: Any) -> list[Any]:
            kind = signature.args[which]
            array = context.make_array(kind)(context, builder, arguments[which])
            indices = ([builder.add(first, first.type(step)), along] for step in range(_TILE))
            items = (cgutils.get_item_pointer(context, builder, kind, array, each) for each in indices)
            return [builder.bitcast(item, vector.as_pointer()) for item in items]

        half = _TILE // 2
        zips = [
            ir.Constant(
                ir.VectorType(ir.IntType(32), _TILE),
                [start + each // 2 + each % 2 * _TILE for each in range(_TILE)],
            )
            for start in (0, half)
        ]
        lines = [builder.load(each, align=4, typ=vector) for each in rows_of(0, arguments[2], arguments[3])]
        for _ in range(half.bit_length()):  # Each round interleaves the upper lines with the lower.
            lines = [
                builder.shuffle_vector(lines[each], lines[each + half], mask)
                for each in range(half)
                for mask in zips
            ]
        for line, pointer in zip(lines, rows_of(1, arguments[3], arguments[2]), strict=True):
            builder.store(line, pointer, align=4)

    is_supported = all(each.dtype == types.float32 and each.layout == "C" for each in (source, target))
    return (types.void(source, target, types.intp, types.intp), generate) if is_supported else None
