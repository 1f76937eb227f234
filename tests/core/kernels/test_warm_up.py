"""The check that ends each test process: see `kernels_were_all_warmed_up`."""

import numba

from headland.core.kernels import decorators, threads
from support.kernels import not_warmed_up


def test_a_kernel_that_no_warm_up_calls_is_named_and_the_others_are_not(monkeypatch):
    def forgotten(value):
        return value

    forgotten.__module__ = threads.__name__
    kernel = numba.njit(forgotten)
    monkeypatch.setattr(decorators, "kernels", [threads.start_workers, kernel])
    threads.start_workers(0, 0, 0)
    kernel(1.0)
    assert not_warmed_up() == [f"{threads.__name__}.forgotten(float64,)"]
