"""Wedges: dividing each vertex's corners along the seams of attributes, such as UVs and materials."""

from collections.abc import Iterable

import numpy as np

from ...kernels.decorators import kernel
from .welding import Welded

_MOST_WEDGES_COMPARED = 64  # Keeps a vertex with thousands of distinct corners from taking quadratic time.
_MOST_CHANNELS = 8
_SAME = 1e-4  # Of an attribute's range.


def mixed_down(layers: Iterable[np.ndarray], width: int = _MOST_CHANNELS) -> np.ndarray | None:
    """Reduce (n, k) arrays to one of at most `width` columns, or None if every column is constant.

    A random projection keeps squared distances on average, so any number of shape keys costs the same.
    """
    generator = np.random.default_rng(0)
    mixed, waiting = None, []
    for layer in layers:
        columns = np.array(layer.reshape(len(layer), -1).T, np.float32, order="C")
        columns[~np.isfinite(columns)] = 0
        waiting += [column for column in columns if column.min() < column.max()]
        if waiting and (mixed is not None or len(waiting) > width):
            directions = generator.normal(size=(len(waiting), width))
            directions /= np.linalg.norm(directions, axis=1, keepdims=True)
            projected = np.column_stack(waiting) @ directions.astype(np.float32)
            mixed, waiting = projected if mixed is None else mixed + projected, []
    return np.column_stack(waiting) if waiting else mixed


def corner_seams(source: Welded, values: np.ndarray, tolerance: float) -> np.ndarray:
    """The wedges of (3m, k) corner values, or the welded triangles themselves if there is no seam."""
    wedges = split_wedges(source.triangles, values, tolerance)
    vertex_count = np.count_nonzero(np.bincount(source.triangles.reshape(-1)))
    return wedges if wedges.max() >= vertex_count else source.triangles


def vertex_seams(source: Welded, triangles: np.ndarray, layers: Iterable[np.ndarray]) -> np.ndarray:
    """The (m, 3) wedges of per-vertex layers, whose values can differ between vertices that were welded.

    `triangles` are those from before welding. With no seam, it returns the welded triangles themselves.
    """
    if source.joined_to is None:
        return source.triangles
    signatures = mixed_down((layer / max(float(np.abs(layer).max()), 1e-30) for layer in layers), width=4)
    if signatures is None:
        return source.triangles
    return corner_seams(source, signatures[triangles.reshape(-1)], _SAME)


def common_wedges(source: Welded, seams: Iterable[np.ndarray]) -> np.ndarray:
    """The (m, 3) wedges that result from cutting along the seams of all of several attributes."""
    cut = [each for each in seams if each is not source.triangles]
    wedges = cut[0] if cut else split_wedges(source.triangles, np.zeros(source.triangles.size, np.float32))
    for each in cut[1:]:
        wedges = split_wedges(wedges, each.view(np.uint16))  # Single precision holds each half exactly.
    return wedges


def split_wedges(wedges: np.ndarray, values: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
    """Divide (m, 3) vertices or wedges wherever their corners' (3m, k) values differ."""
    finer = np.empty(wedges.size, np.int32)
    newest = np.full(int(wedges.max()) + 1, -1, np.int32)
    rows = np.ascontiguousarray(values, np.float32).reshape(wedges.size, -1)
    _split_wedges(wedges.reshape(-1), rows, float(tolerance), newest, np.empty_like(finer), finer)
    return finer.reshape(-1, 3)


@kernel
def _split_wedges(
    wedges: np.ndarray,
    values: np.ndarray,
    tolerance: float,
    newest: np.ndarray,
    older: np.ndarray,
    finer: np.ndarray,
) -> None:
    count = 0
    for corner in range(len(wedges)):
        finer[corner] = count
        known = newest[wedges[corner]]
        for _ in range(_MOST_WEDGES_COMPARED):
            if known < 0:
                break
            differs = False
            for column in range(values.shape[1]):
                differs |= abs(values[corner, column] - values[known, column]) > tolerance
            if not differs:
                finer[corner] = finer[known]
                break
            known = older[known]
        if finer[corner] == count:
            older[corner] = newest[wedges[corner]]
            newest[wedges[corner]] = corner
            count += 1


def first_corners(wedges: np.ndarray) -> np.ndarray:
    """The first corner of each wedge, or 0 for a number that is unused."""
    flat = wedges.reshape(-1)
    firsts = np.zeros(int(flat.max()) + 1, np.int32)
    _fill_firsts(np.ascontiguousarray(flat, np.int32), firsts)
    return firsts


@kernel
def _fill_firsts(wedges: np.ndarray, firsts: np.ndarray) -> None:
    for corner in range(len(wedges) - 1, -1, -1):
        firsts[wedges[corner]] = corner


def wedge_vertices(triangles: np.ndarray, wedges: np.ndarray) -> np.ndarray:
    """The vertex of each wedge, from (m, 3) triangles and their (m, 3) wedges."""
    return triangles.reshape(-1)[first_corners(wedges)]
