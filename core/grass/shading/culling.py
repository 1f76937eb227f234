"""Frustum culling of the preview's tiles, and the LOD band, or draw call, that each falls in."""

from typing import NamedTuple

import numpy as np

from ...geometry.frustum import planes_of, spheres_visible
from ..placement.tiles import BLADES, SPAN, Tiles
from ..sizes import KNOTS, TILE_BLADES
from . import lod

MOST_TILES = 400_000  # The nearest are drawn.
MOST_ROOTED_TILES = 16_384  # The nearest on uneven ground have each root put on it.
_RUN = 32  # Neighbouring tiles that are first culled together.


class Band(NamedTuple):
    """A draw call's mesh. The shader trims the blades that a tile has no need of."""

    blades: int
    knots: int


BANDS = (Band(TILE_BLADES, KNOTS), Band(TILE_BLADES, 6), Band(TILE_BLADES // 2, 4), Band(TILE_BLADES // 4, 3))


class Selection(NamedTuple):
    tiles: np.ndarray
    distances: np.ndarray  # As the level of detail counts them.
    bands: np.ndarray  # Into `BANDS`.
    blades: int


class TileFinder:
    def __init__(self, tiles: Tiles) -> None:
        self._tiles = tiles
        starts = np.arange(0, len(tiles.centres), _RUN)
        low, high = (bound.reduceat(tiles.centres, starts) for bound in (np.minimum, np.maximum))
        self._run_centres, self._run_radii = (low + high) / 2.0, np.linalg.norm(high - low, axis=1) / 2.0
        self._spans = tiles.windows[:, SPAN]
        self._run_spans = np.maximum.reduceat(self._spans, starts)
        self._keys = _keys(tiles.cells)

    def in_view(
        self, view: np.ndarray, projection: np.ndarray, reach: float, near: float, far: float
    ) -> Selection:
        """The tiles in a view. The 4 by 4 `view` starts from the field's space.

        `reach` is how far a blade gets from its tile's centre; `near` and `far` are those of `blade_share`.
        """
        planes, centres = planes_of(projection @ view), self._tiles.centres
        runs = np.flatnonzero(
            spheres_visible(planes, self._run_centres, self._run_radii + reach * self._run_spans)
        )
        tiles = (runs[:, None] * _RUN + np.arange(_RUN)).ravel()
        tiles = tiles[tiles < len(centres)]
        tiles = tiles[spheres_visible(planes, centres[tiles], reach * self._spans[tiles])]
        half_width = 1.0 / min(abs(projection[0, 0]), abs(projection[1, 1]))
        if projection[3, 3] == 0.0:
            eye = np.linalg.inv(view)[:3, 3]
            distances = np.linalg.norm(centres[tiles] - eye, axis=1) * lod.zoom_factor(half_width)
        else:  # As far as a standard lens would be, to see as much.
            distances = np.full(len(tiles), 2.0 * half_width)
        if len(tiles) > MOST_TILES:
            nearest = np.argpartition(distances, MOST_TILES)[:MOST_TILES]
            tiles, distances = tiles[nearest], distances[nearest]
        shares = lod.blade_share(distances / self._spans[tiles], near, far)
        bands = (distances >= near).astype(np.int64) + (shares <= 0.5) + (shares <= 0.25)
        return Selection(
            tiles, distances, bands, int(np.ceil(shares * self._tiles.windows[tiles, BLADES]).sum())
        )

    def uneven(self, selection: Selection, tolerance: float) -> np.ndarray:
        """The tiles whose roots are worth moving off their plane. All of them, if there are not too many."""
        is_uneven = self._tiles.planes[:, 2] > tolerance
        if np.count_nonzero(is_uneven) <= MOST_ROOTED_TILES:
            return np.flatnonzero(is_uneven)
        seen = np.flatnonzero(is_uneven[selection.tiles])
        if len(seen) > MOST_ROOTED_TILES:
            seen = seen[np.argpartition(selection.distances[seen], MOST_ROOTED_TILES)[:MOST_ROOTED_TILES]]
        return np.sort(selection.tiles[seen])

    def rows_of(self, cells: np.ndarray) -> np.ndarray:
        """For every tile, its index among the (n, 2) `cells`, or -1."""
        rows, keys = np.full(len(self._keys), -1, np.int32), _keys(cells)
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        is_known = self._keys[places] == keys
        rows[places[is_known]] = np.flatnonzero(is_known)
        return rows


def _keys(cells: np.ndarray) -> np.ndarray:
    """Numbers that rise in the order in which tiles are laid: row by row."""
    return cells[:, 1] * 2**32 + cells[:, 0]
