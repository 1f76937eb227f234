"""A short digest of a bake's inputs, to tell later whether it is stale."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np


def fingerprint(*inputs: Any) -> str:
    """Sixteen hex digits for nested numbers, strings, arrays, mappings, sets and sequences.

    Floats count at single precision, as Blender stores them.
    """
    digest = hashlib.sha256()
    for chunk in _chunks(inputs):
        digest.update(chunk)
    return digest.hexdigest()[:16]


def _chunks(value: Any) -> Iterator[Any]:
    if value is None or isinstance(value, str | bytes):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray | np.generic | int | float):
        array = np.asarray(value)
        if array.dtype.kind == "f":
            array = array.astype("<f4") + np.float32(0)  # Adding zero turns -0.0 into 0.0.
        yield f"{array.dtype.kind}{array.shape}".encode()
        yield np.ascontiguousarray(array)
    elif isinstance(value, Mapping):
        yield from _chunks(sorted(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _chunks(sorted(value))
    elif isinstance(value, Iterable) or hasattr(value, "__getitem__"):
        yield b"["
        for item in value:
            yield from _chunks(item)
        yield b"]"
    else:
        raise TypeError(f"Cannot fingerprint a {type(value).__name__}")
