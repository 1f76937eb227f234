"""Turning a mesh's attributes into the seams and channels that steer simplification."""

from collections.abc import Iterable

import numpy as np

from .adjacency import split_wedges
from .welding import Welded

_MOST_CHANNELS = 8
_SAME = 1e-4  # Of an attribute's range.


def mixed_down(layers: Iterable[np.ndarray], width: int = _MOST_CHANNELS) -> np.ndarray | None:
    """The columns of several (n, k) arrays, less those that are constant, as at most `width` columns.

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
    """The same for values at the vertices of `triangles`, which can differ where those were welded."""
    if source.joined_to is None:
        return source.triangles
    signatures = mixed_down((layer / max(float(np.abs(layer).max()), 1e-30) for layer in layers), width=4)
    if signatures is None:
        return source.triangles
    return corner_seams(source, signatures[triangles.reshape(-1)], _SAME)


def common_wedges(source: Welded, seams: Iterable[np.ndarray]) -> np.ndarray:
    """The wedges that no seam of any of several attributes runs through."""
    cut = [each for each in seams if each is not source.triangles]
    wedges = cut[0] if cut else split_wedges(source.triangles, np.zeros(source.triangles.size, np.float32))
    for each in cut[1:]:
        wedges = split_wedges(
            wedges, each.view(np.uint16)
        )  # In halves, which single precision holds exactly.
    return wedges
