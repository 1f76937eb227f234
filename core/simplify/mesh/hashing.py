"""Open-addressing hash tables for kernels."""

import numpy as np

from ...kernels.decorators import inlined
from ..model import Index


@inlined
def hashed(key: Index) -> Index:
    """A 64-bit hash."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(20)


def table_size(entries: int) -> int:
    """A power of two that leaves a hash table at most two thirds full."""
    return 1 << (entries + entries // 2 + 1).bit_length()


@inlined
def find_slot(keys: np.ndarray, key: int) -> int:
    """The slot that holds a key, or else the empty one (-1) where it belongs, by linear probing."""
    slot = np.int64(hashed(key)) & (len(keys) - 1)
    while keys[slot] != key and keys[slot] != -1:
        slot = (slot + 1) & (len(keys) - 1)
    return int(slot)
