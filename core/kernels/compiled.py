"""Kernels that allocate nothing. Without reference counts they run and compile much faster."""

from typing import Any

from .decorators import Function, helper, kernel

# No `fastmath`: it rounds differently from one processor to the next, which would reorder the collapses.
_OPTIONS: dict[str, Any] = {"_nrt": False}


def serial(function: Function) -> Function:
    return kernel(**_OPTIONS, no_cfunc_wrapper=True)(function)


def parallel(function: Function) -> Function:
    return kernel(parallel=True, no_cfunc_wrapper=True)(function)


def inlined(function: Function) -> Function:
    return helper(**_OPTIONS, no_cpython_wrapper=True)(function)


def outlined(function: Function) -> Function:
    """A large or rarely used helper, which is called and not copied into its callers."""
    return helper(**_OPTIONS, no_cpython_wrapper=True, forceinline=False)(function)


def pasted(function: Function) -> Function:
    """A large helper with one caller. It is compiled only as part of that, and not once more by itself."""
    return helper(**_OPTIONS, no_cpython_wrapper=True, inline="always")(function)
