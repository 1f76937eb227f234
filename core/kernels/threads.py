"""All of `core`'s threading: `in_parallel` for a loop in a kernel, and `map_in_threads` for one in Python.

A `prange` compiles its body several times over, so one tiny `prange` here calls every body through a pointer.
Numba's threads may not be started from two threads at once: no task may reach `in_parallel`.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import prange, types
from numba.core import cgutils
from numba.extending import intrinsic

from .decorators import kernel_with

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORD = ir.IntType(64)
_WORKER = ir.FunctionType(ir.VoidType(), [_WORD])

numba.get_num_threads()  # Starts the pool, whose symbols a cached kernel needs before it can load.


def thread_count() -> int:
    """One for each core, unless `NUMBA_NUM_THREADS` or `numba.set_num_threads` asks for fewer."""
    return numba.get_num_threads()


def map_in_threads(task: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """`task` of each item, in order, on at most `threads` threads. Kernels and NumPy release the GIL."""
    if min(threads, len(items)) <= 1:
        return [task(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(task, items))


@intrinsic
def _call(_typing: Any, worker: Any, shared: Any, _turn: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], _WORKER.as_pointer()), [arguments[1]])
        return context.get_dummy_value()

    return types.none(worker, shared, _turn), generate


@kernel_with(parallel=True, _nrt=True)
def start_workers(worker: int, shared: int, count: int) -> None:
    """Call the function at one address with the other address, `count` times."""
    for turn in prange(count):
        _call(worker, shared, turn)


def in_parallel(task: Any) -> Callable[[int, tuple[Any, ...]], None]:
    """From `task(index, *arguments)`, a function `(count, arguments)` that runs it for each index.

    A thread takes the next index when it is free, so tasks must not depend on each other. The only error
    that a task may raise is running out of memory.
    """

    @intrinsic
    def run(typing: Any, _count: Any, arguments: Any) -> Any:
        task_types = typing.resolve_function_type(numba.typeof(task), (types.int64, *arguments), {}).args
        start_type = numba.typeof(start_workers)
        start_signature = typing.resolve_function_type(start_type, (types.int64,) * 3, {})

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            count, packed = values
            state = cgutils.make_anonymous_struct(builder, [_WORD(0), count, packed, _WORD(0)])
            place = cgutils.alloca_once_value(builder, state)
            shared = builder.ptrtoint(place, _WORD)
            worker = _new_worker(context, builder.module, task.overloads[task_types], state.type)
            with builder.if_else(builder.icmp_signed(">", count, _WORD(1))) as (several, alone):
                with several:
                    start = context.get_function(start_type, start_signature)
                    start(builder, [builder.ptrtoint(worker, _WORD), shared, count])
                with alone:
                    builder.call(worker, [shared])
            failures = builder.load(cgutils.gep_inbounds(builder, place, 0, 3))
            with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, failures)):
                context.call_conv.return_user_exc(builder, MemoryError, ("A parallel task has failed.",))
            return context.get_dummy_value()

        return types.none(types.int64, arguments), generate

    return run


def _new_worker(context: Any, module: Any, task: Any, state_type: Any) -> Any:
    """A function of the address of (next, count, arguments, failed), which runs tasks until none is left."""
    worker = ir.Function(module, _WORKER, module.get_unique_name(f"worker.{task.fndesc.mangled_name}"))
    worker.linkage = "internal"
    entry, claim, work, leave = map(worker.append_basic_block, ("entry", "claim", "work", "leave"))
    builder = ir.IRBuilder(entry)
    state = builder.inttoptr(worker.args[0], state_type.as_pointer())
    following, count, packed, failed = (cgutils.gep_inbounds(builder, state, 0, field) for field in range(4))
    builder.branch(claim)
    builder.position_at_end(claim)
    index = builder.atomic_rmw("add", following, _WORD(1), "monotonic")
    builder.cbranch(builder.icmp_signed("<", index, builder.load(count)), work, leave)
    builder.position_at_end(work)
    arguments = cgutils.unpack_tuple(builder, builder.load(packed), len(task.signature.args) - 1)
    context.add_linking_libs([task.library])
    status, _ = context.call_internal_no_propagate(builder, task.fndesc, task.signature, [index, *arguments])
    with cgutils.if_unlikely(builder, status.is_error):
        builder.store(_WORD(1), failed)
    builder.branch(claim)
    builder.position_at_end(leave)
    builder.ret_void()
    return worker
