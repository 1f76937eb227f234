"""Loops on all cores from inside a kernel.

A `prange` compiles its body several times over. Here one tiny `prange` calls every body through a pointer.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import prange, types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiled import parallel

_WORD = ir.IntType(64)
_WORKER = ir.FunctionType(ir.VoidType(), [_WORD])

numba.get_num_threads()  # Starts the pool, whose symbols a cached kernel needs before it can load.


@intrinsic
def _call(_typing: Any, worker: Any, shared: Any, _turn: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], _WORKER.as_pointer()), [arguments[1]])
        return context.get_dummy_value()

    return types.none(worker, shared, _turn), generate


@parallel
def start_workers(worker: int, shared: int, count: int) -> None:
    """Call the function at one address with the other address, `count` times."""
    for turn in prange(count):
        _call(worker, shared, turn)


def in_parallel(task: Any) -> Callable[[int, tuple[Any, ...]], None]:
    """From `task(index, *arguments)`, a function `(count, arguments)` that runs it for each index.

    A thread takes the next index when it is free, so tasks must not depend on each other, nor raise.
    """

    @intrinsic
    def run(typing: Any, _count: Any, arguments: Any) -> Any:
        task_types = typing.resolve_function_type(numba.typeof(task), (types.int64, *arguments), {}).args
        start_type = numba.typeof(start_workers)
        start_signature = typing.resolve_function_type(start_type, (types.int64,) * 3, {})

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            count, packed = values
            state = cgutils.make_anonymous_struct(builder, [_WORD(0), count, packed])
            shared = builder.ptrtoint(cgutils.alloca_once_value(builder, state), _WORD)
            worker = _new_worker(context, builder.module, task.overloads[task_types], state.type)
            with builder.if_else(builder.icmp_signed(">", count, _WORD(1))) as (several, alone):
                with several:
                    start = context.get_function(start_type, start_signature)
                    start(builder, [builder.ptrtoint(worker, _WORD), shared, count])
                with alone:
                    builder.call(worker, [shared])
            return context.get_dummy_value()

        return types.none(types.int64, arguments), generate

    return run


def _new_worker(context: Any, module: Any, task: Any, state_type: Any) -> Any:
    """A function of the address of (next index, count, arguments), which runs tasks until none is left."""
    worker = ir.Function(module, _WORKER, module.get_unique_name(f"worker.{task.fndesc.mangled_name}"))
    worker.linkage = "internal"
    entry, claim, work, leave = map(worker.append_basic_block, ("entry", "claim", "work", "leave"))
    builder = ir.IRBuilder(entry)
    state = builder.inttoptr(worker.args[0], state_type.as_pointer())
    following, count, packed = (cgutils.gep_inbounds(builder, state, 0, field) for field in range(3))
    builder.branch(claim)
    builder.position_at_end(claim)
    index = builder.atomic_rmw("add", following, _WORD(1), "monotonic")
    builder.cbranch(builder.icmp_signed("<", index, builder.load(count)), work, leave)
    builder.position_at_end(work)
    arguments = cgutils.unpack_tuple(builder, builder.load(packed), len(task.signature.args) - 1)
    context.add_linking_libs([task.library])
    context.call_internal_no_propagate(builder, task.fndesc, task.signature, [index, *arguments])
    builder.branch(claim)
    builder.position_at_end(leave)
    builder.ret_void()
    return worker
