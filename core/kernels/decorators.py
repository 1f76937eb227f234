"""Decorators that compile functions with Numba. Importing this takes 0.6 s, so `register` never does.

Python calls a kernel, which is kept in the kernel cache. The other functions are called by kernels only.

Fastmath is on only where the name starts with `fast_`. It rounds differently from one processor to the next,
which would, for one, reorder Simplify's collapses. Reference counts are on only where the name starts with
`allocating_`, because code without them runs and compiles much faster.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from .. import maths
from . import cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Dividing by zero gives infinity, as in NumPy: Python's check would stop loops from vectorising.
_COMMON = {"nogil": True, "error_model": "numpy"}
# An option that is left out would be inherited from whichever caller compiles first.
_STRICT = {**_COMMON, "fastmath": False, "_nrt": False, "forceinline": False, "no_cfunc_wrapper": True}

kernels: list[Any] = []

for _formula in (maths.clamp, maths.mix, maths.fract, maths.smoothstep):
    register_jitable(**_COMMON)(_formula)


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(**_STRICT | options)(function)
        _enable_caching(dispatcher, cache.folder(function.__code__.co_filename))
        kernels.append(dispatcher)
        return dispatcher

    return decorate


def _helper_with(**options: Any) -> Callable[[Function], Function]:
    return numba.njit(**_STRICT | options, no_cpython_wrapper=True)


kernel = kernel_with()
allocating_kernel = kernel_with(_nrt=True)
fast_kernel = kernel_with(fastmath=True)

inlined = _helper_with(forceinline=True)
# A large or rarely used helper, which is called and not copied into its callers.
outlined = _helper_with()
allocating_outlined = _helper_with(_nrt=True)
# Fastmath has no outlined form. A call would reach the function's first machine code in the process that
# compiles it, and a copy that was optimised again in one that loads it. The two would round differently.
fast_inlined = _helper_with(forceinline=True, fastmath=True)
# A large helper with one caller, whose options it takes. It is compiled only as part of that.
spliced = _helper_with(inline="always")

# A helper compiles again for each narrower or literal integer that it is given, unless that is widened first.
widened: Callable[[Any], int] = np.int64  # type: ignore[assignment]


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
