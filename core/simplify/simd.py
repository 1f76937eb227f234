"""What Numba does not vectorise by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def add_to_row(_typing: Any, rows: Any, row: Any, values: Any, factor: Any) -> Any:
    """`rows[row] += factor * values` as one vector addition, for a C-ordered array as wide as the tuple."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector_type = ir.VectorType(context.get_data_type(rows.dtype), len(values))
        vector = ir.Constant(vector_type, None)
        for lane, value in enumerate(cgutils.unpack_tuple(builder, arguments[2])):
            element = context.cast(builder, value, values[lane], rows.dtype)
            vector = builder.insert_element(vector, element, ir.IntType(32)(lane))
        scale, scales = (
            context.cast(builder, arguments[3], factor, rows.dtype),
            ir.Constant(vector_type, None),
        )
        for lane in range(len(values)):
            scales = builder.insert_element(scales, scale, ir.IntType(32)(lane))
        vector = builder.fmul(vector, scales)
        data = context.make_array(rows)(context, builder, arguments[0]).data
        index = context.cast(builder, arguments[1], row, types.intp)
        start = builder.gep(data, [builder.mul(index, index.type(len(values)))])
        pointer = builder.bitcast(start, vector_type.as_pointer())
        builder.store(builder.fadd(builder.load(pointer, align=4), vector), pointer, align=4)
        return context.get_dummy_value()

    return types.none(rows, row, values, factor), generate


@intrinsic
def lowest_bit(_typing: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return bits(bits), generate
