"""Finding the triangles that remain when vertices are merged."""

from typing import Any

import numpy as np

from .compiled import inlined, serial
from .topology import is_present, scrambled, table_size, vertices_of


def distinct_triangles(triangles: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The triangles that have three int64 labels, and only the first of those that have the same three."""
    kept = np.empty(len(triangles), np.int32)
    kept = kept[: _list_spanning(triangles, labels, kept)]
    return kept[: _drop_repeats(triangles, labels, kept, np.zeros(2 * table_size(len(kept)), np.uint32))]


@serial
def _list_spanning(triangles: np.ndarray, labels: np.ndarray, kept: np.ndarray) -> int:
    count = 0
    for triangle in range(len(triangles)):
        a, b, c = vertices_of(triangles, triangle)
        kept[np.uint32(count)] = triangle
        count += is_present(labels[a], labels[b], labels[c])
    return count


@inlined
def _sorted_labels(triangles: np.ndarray, labels: np.ndarray, triangle: Any) -> tuple[int, int, int]:
    a, b, c = vertices_of(triangles, triangle)
    x, y, z = labels[a], labels[b], labels[c]
    return min(x, y, z), max(min(x, y), min(max(x, y), z)), max(x, y, z)


@serial
def _drop_repeats(triangles: np.ndarray, labels: np.ndarray, kept: np.ndarray, table: np.ndarray) -> int:
    mask, count = len(table) - 1, 0
    for triangle in kept:
        spanned = _sorted_labels(triangles, labels, triangle)
        slot = np.int64(scrambled(spanned[0] * 0x2545F491 + spanned[1] * 0x9E3779B1 + spanned[2])) & mask
        while table[slot] and _sorted_labels(triangles, labels, np.int32(table[slot] - 1)) != spanned:
            slot = (slot + 1) & mask
        if not table[slot]:
            table[slot] = triangle + 1
            kept[count] = triangle
            count += 1
    return count
