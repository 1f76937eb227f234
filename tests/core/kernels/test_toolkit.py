"""The toolkit against NumPy. These kernels are the tests' own, and stay out of the kernel cache."""

import threading

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.kernels import fast_vectors, simd, vectors
from headland.core.kernels.decorators import allocating_outlined
from headland.core.kernels.threads import in_parallel, map_in_threads

seeds = st.integers(0, 10**6)


@allocating_outlined
def _visit(index, visits, room):
    visits[index] += len(np.empty(room, np.int8))


_visit_each = in_parallel(_visit)


@numba.njit
def visit_all(visits, room):
    _visit_each(len(visits), (visits, room))


@numba.njit
def transpose(source, target):
    simd.transpose(source, target)


@numba.njit
def transpose_rows(rows, chosen, lanes):
    simd.transpose_rows(rows, chosen, 1, lanes, 0, 8)


@given(st.integers(0, 300))
def test_a_parallel_loop_runs_each_task_once(count):
    visits = np.zeros(count, np.int64)
    visit_all(visits, 1)
    assert (visits == 1).all()


@pytest.mark.parametrize("count", [1, 5])
def test_a_task_that_runs_out_of_memory_is_not_passed_over(count):
    with pytest.raises(MemoryError):
        visit_all(np.zeros(count, np.int64), 2**62)


def test_mapping_in_threads_runs_tasks_together_keeps_their_order_and_raises_their_errors():
    both_running = threading.Barrier(2, timeout=30)
    assert map_in_threads(lambda item: (both_running.wait(), item)[1], range(6), 2) == list(range(6))
    with pytest.raises(ZeroDivisionError):
        map_in_threads(lambda item: 1 / item, [1, 0], 2)


@given(seeds, st.integers(1, 27), st.integers(1, 27), st.integers(0, 3))
def test_transposing_in_tiles_is_numpys_transpose(seed, rows, columns, spare):
    source = np.random.default_rng(seed).random((rows, columns), np.float32)
    target = np.zeros((columns, rows + spare), np.float32)
    transpose(source, target)
    np.testing.assert_array_equal(target, np.pad(source.T, ((0, 0), (0, spare))))


@given(seeds)
def test_gathered_rows_become_lanes(seed):
    random = np.random.default_rng(seed)
    rows, chosen = random.random((20, 16), np.float32), random.integers(0, 20, 9, np.uint32)
    lanes = np.empty((16, 8), np.float32)
    transpose_rows(rows, chosen, lanes.ravel())
    np.testing.assert_array_equal(lanes, rows[chosen[1:]].T)


def test_a_strict_helper_stays_strict_when_fastmath_calls_it_first():
    @numba.njit(fastmath=True)
    def fast_caller(a):
        return vectors.dot(a, a), fast_vectors.dot(a, a)

    fast_caller((np.float32(1),) * 3)
    signature = (numba.types.UniTuple(numba.float32, 3),) * 2
    assert "fmul fast" not in vectors.dot.inspect_llvm(signature)
    assert "fmul fast" in fast_vectors.dot.inspect_llvm(signature)
