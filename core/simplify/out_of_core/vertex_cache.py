"""Looking up the vertices of a PLY file in a fixed amount of memory."""

from io import BufferedReader
from pathlib import Path

import numpy as np

from ..file_headers import Element, damaged, require_finite
from .ply_rows import read_into

_BLOCK_BITS = 14
_MOST_BYTES_READ = 2**24  # At once, however wide the rows.


class VertexCache:
    """Holds blocks of vertices, each in the slot that is its number modulo the number of slots.

    Faces that follow their vertices' order read each block once. Faces in any order are still right, and
    read at most every block for each batch.
    """

    def __init__(self, path: Path, start: int, vertices: Element, most_bytes: int) -> None:
        self._path, self._start, self._count = path, start, vertices.rows
        self._row = vertices.point_dtype()
        precision = np.result_type(np.float32, *(self._row[axis] for axis in "xyz"))
        self.is_double = precision.itemsize > 4
        capacity = max(most_bytes // (3 * precision.itemsize), 1)
        widest = max(_MOST_BYTES_READ // self._row.itemsize, 1)
        self._bits = min(_BLOCK_BITS, max(capacity.bit_length() - 3, 0), widest.bit_length() - 1)
        slots = min(capacity >> self._bits, (self._count >> self._bits) + 1)
        self._points = np.empty((slots << self._bits, 3), precision.type)
        self._held = np.full(slots, -1)

    def gather(self, file: BufferedReader, numbers: np.ndarray) -> np.ndarray:
        """The (n, 3) float64 positions of the vertices with these numbers."""
        lowest, highest, span = int(numbers.min()), int(numbers.max()), len(self._points)
        if lowest < 0 or highest >= self._count:
            raise damaged(self._path, "has a face with a vertex that does not exist")
        if lowest // span == highest // span:
            return self._gather_within(file, numbers, lowest // span).astype(np.float64, copy=False)
        points, windows = np.empty((len(numbers), 3)), numbers // span
        for window in np.flatnonzero(np.bincount(windows)).tolist():
            chosen = np.flatnonzero(windows == window)
            points[chosen] = self._gather_within(file, numbers[chosen], window)
        return points

    def _gather_within(self, file: BufferedReader, numbers: np.ndarray, window: int) -> np.ndarray:
        """Gather from one window, which is a run of blocks that fit in the slots together."""
        places, first_block = numbers - window * len(self._points), window * len(self._held)
        is_needed = np.zeros(len(self._held), np.bool_)
        is_needed[places >> self._bits] = True
        is_needed &= self._held != first_block + np.arange(len(self._held))
        for slot in np.flatnonzero(is_needed).tolist():
            self._load(file, slot, first_block + slot)
        return self._points.take(places, axis=0)

    def _load(self, file: BufferedReader, slot: int, block: int) -> None:
        first = block << self._bits
        data = np.empty(min(1 << self._bits, self._count - first) * self._row.itemsize, np.uint8)
        read_into(file, self._start + first * self._row.itemsize, data)
        rows = data.view(self._row)
        points = self._points[slot << self._bits :][: len(rows)]
        self._held[slot] = -1
        with np.errstate(invalid="ignore"):
            for column, axis in enumerate("xyz"):
                points[:, column] = rows[axis]
        require_finite(self._path, points)
        self._held[slot] = block
