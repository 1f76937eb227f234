"""Dropping the degenerate and duplicate triangles that merging vertices leaves."""

import numpy as np

from ...geometry.triangles import is_present, vertices_of
from ...kernels.decorators import inlined, kernel
from ...kernels.simd import prefetch
from ..model import Index
from .hashing import hashed, table_size

_AHEAD = 16  # Triangles, between asking for a slot of the table and reading it.


def distinct_triangles(triangles: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The int32 numbers of the triangles with three different int64 labels, without repeats of a triple."""
    kept = np.empty(len(triangles), np.int32)
    kept = kept[: _list_spanning(triangles, labels, kept)]
    hashes, table = np.empty(len(kept) + _AHEAD, np.uint32), np.zeros(table_size(len(kept)), np.uint32)
    return kept[: _drop_repeats(triangles, labels, kept, hashes, table)]


@kernel
def _list_spanning(triangles: np.ndarray, labels: np.ndarray, kept: np.ndarray) -> int:
    count = 0
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        kept[np.uint32(count)] = triangle
        count += is_present(labels[a], labels[b], labels[c])
    return count


@inlined
def _sorted_labels(triangles: np.ndarray, labels: np.ndarray, triangle: Index) -> tuple[int, int, int]:
    a, b, c = vertices_of(triangles, triangle)
    x, y, z = labels[a], labels[b], labels[c]
    return min(x, y, z), max(min(x, y), min(max(x, y), z)), max(x, y, z)


@kernel
def _drop_repeats(
    triangles: np.ndarray, labels: np.ndarray, kept: np.ndarray, hashes: np.ndarray, table: np.ndarray
) -> int:
    """Drop duplicates from `kept` in place, and count the rest. The table holds places in `kept`, from 1."""
    for place in range(len(kept)):
        x, y, z = _sorted_labels(triangles, labels, kept[place])
        hashes[place] = hashed(x * 0x2545F491 + y * 0x9E3779B1 + z)
    mask, count = len(table) - 1, 0
    for place in range(len(kept)):
        prefetch(table, hashes[place + _AHEAD] & mask)
        triangle, code = kept[place], hashes[place]
        slot = np.uint32(code & mask)
        while table[slot]:
            other = np.uint32(table[slot] - 1)
            if hashes[other] == code and (
                _sorted_labels(triangles, labels, kept[other]) == _sorted_labels(triangles, labels, triangle)
            ):
                break
            slot = np.uint32((slot + 1) & mask)
        else:
            kept[np.uint32(count)], hashes[np.uint32(count)] = triangle, code
            count += 1
            table[slot] = count
    return count
