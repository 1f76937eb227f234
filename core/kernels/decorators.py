"""Decorators that compile functions with Numba. Importing this takes 0.6 s, so `register` never does."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba.extending import register_jitable

from .. import maths
from . import cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Dividing by zero gives infinity, as in NumPy: Python's check would stop loops from vectorising.
_OPTIONS = {"nogil": True, "error_model": "numpy"}

kernels: list[Any] = []

for _formula in (maths.clamp, maths.mix, maths.fract, maths.smoothstep):
    register_jitable(**_OPTIONS)(_formula)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """A function that Python calls, kept in the kernel cache. Takes Numba's options, such as `parallel`."""
    if function is None:
        return functools.partial(kernel, **options)
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    _enable_caching(dispatcher, cache.folder(function.__code__.co_filename))
    kernels.append(dispatcher)
    return dispatcher


@overload
def helper(function: Function, /) -> Function: ...
@overload
def helper(**options: Any) -> Callable[[Function], Function]: ...
def helper(function: Any = None, /, **options: Any) -> Any:
    """A function that only kernels call, inlined into them by LLVM."""
    if function is None:
        return functools.partial(helper, **options)
    return numba.njit(**{"forceinline": True, "no_cfunc_wrapper": True, **_OPTIONS, **options})(function)


def signatures() -> list[str]:
    """Each kernel that this process has called, with the types of its arguments."""
    return [f"{each.__module__}.{each.__name__}{types}" for each in kernels for types in each.signatures]


def _enable_caching(dispatcher: Any, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return  # Numba would fall back on the extension's own folder; compile in memory instead.
    # Numba reads the setting once, here. Other add-ons may use Numba too, so it is put back.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous
