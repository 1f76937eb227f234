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


def _element_pointer(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def transpose_rows(_typing: Any, rows: Any, chosen: Any, first: Any, lanes: Any, at: Any, step: Any) -> Any:
    """`lanes[at + step * column + k] = rows[chosen[first + k], column]`, for 8 rows of 16 columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def pointer(argument: int, index: Any) -> Any:
            return _element_pointer(context, builder, signature.args[argument], arguments[argument], index)

        def shuffled(a: Any, b: Any, order: list[int]) -> Any:
            return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))

        word, row_type = arguments[2].type, ir.VectorType(context.get_data_type(rows.dtype), 16)
        vectors = []
        for lane in range(8):
            row = builder.zext(builder.load(pointer(1, builder.add(arguments[2], word(lane)))), word)
            start = builder.bitcast(pointer(0, builder.mul(row, word(16))), row_type.as_pointer())
            vectors.append(builder.load(start, align=4))
        zips = [[half + lane // 2 + 16 * (lane % 2) for lane in range(16)] for half in (0, 8)]
        for _ in range(3):  # Three perfect shuffles leave two columns in each vector.
            vectors = [shuffled(vectors[k], vectors[k + 4], order) for k in range(4) for order in zips]
        for column in range(16):
            pair, start = vectors[column // 2], 8 * (column % 2)
            values = shuffled(pair, pair, list(range(start, start + 8)))
            place = pointer(3, builder.add(arguments[4], builder.mul(arguments[5], word(column))))
            builder.store(values, builder.bitcast(place, values.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(rows, chosen, types.int64, lanes, types.int64, types.int64), generate


@intrinsic
def prefetch(_typing: Any, rows: Any, row: Any) -> Any:
    """Ask for `rows[row]` of a C-ordered array to be brought into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = arguments[1]
        for size in cgutils.unpack_tuple(
            builder, context.make_array(rows)(context, builder, arguments[0]).shape
        )[1:]:
            index = builder.mul(index, size)
        address = builder.bitcast(
            _element_pointer(context, builder, rows, arguments[0], index), cgutils.voidptr_t
        )
        hints = [cgutils.int32_t(each) for each in (0, 3, 1)]  # To read, into every level, as data.
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *hints]
        )
        return context.get_dummy_value()

    return types.none(rows, types.int64), generate


@intrinsic
def bits_at_most(_typing: Any, values: Any, first: Any, limit: Any) -> Any:
    """A bit for each of the 32 floats from `first` on, set if it is within the limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector_type = ir.VectorType(arguments[2].type, 32)
        start = _element_pointer(context, builder, values, arguments[0], arguments[1])
        limits = ir.Constant(vector_type, None)
        for lane in range(32):
            limits = builder.insert_element(limits, arguments[2], ir.IntType(32)(lane))
        vector = builder.load(builder.bitcast(start, vector_type.as_pointer()), align=4)
        bits = builder.bitcast(builder.fcmp_ordered("<=", vector, limits), ir.IntType(32))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(values, types.int64, values.dtype), generate
