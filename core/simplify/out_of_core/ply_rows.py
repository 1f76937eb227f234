"""Walking through the rows of a binary PLY element, whose lists make them differ in length."""

from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

import numpy as np

from ...kernels.decorators import inlined, kernel
from ..file_headers import Element, damaged
from ..model import Index

MOST_CORNERS = 2**16  # Of one face, and entries of any other list.
_BYTES_A_TRIANGLE = 16
# The columns of a layout, which has a row for each property.
_LENGTH_SIZE, _ENTRY_SIZE, _IS_CORNERS, _IS_SIGNED = range(4)
_WENT_WELL, _TOO_MANY, _TOO_FEW = range(3)


def read_into(file: BufferedReader, offset: int, array: np.ndarray) -> None:
    file.seek(offset)
    if file.readinto(array.view(np.uint8).data) < array.nbytes:
        raise damaged(Path(file.name), "is cut short")


def walk(
    file: BufferedReader, offset: int, element: Element, batch: int
) -> Iterator[tuple[np.ndarray, int, int]]:
    """Yield batches of (n, 3) triangles, each with the count of rows done and the offset where they end.

    A polygon becomes a fan. Other elements than faces give no triangles. The array is used again.
    """
    path, corners = Path(file.name), element.corner_list
    layout = np.empty((len(element.properties), 4), np.int64)
    for index, each in enumerate(element.properties):
        length_size = 0 if each.length_dtype is None else each.length_dtype.itemsize
        layout[index] = length_size, each.dtype.itemsize, each is corners, each.dtype.kind == "i"
    dtypes = [dtype for each in element.properties for dtype in each[1:] if dtype is not None]
    is_big_endian = any(dtype.str[0] == ">" for dtype in dtypes)
    data = np.empty(batch * _BYTES_A_TRIANGLE, np.uint8)
    triangles, done = np.empty((batch + MOST_CORNERS, 3), np.int64), 0
    while done < element.rows:
        file.seek(offset)
        available = file.readinto(data.data)
        rows_left = element.rows - done
        rows, used, count, outcome = _parse(data[:available], layout, is_big_endian, rows_left, triangles)
        if outcome != _WENT_WELL:
            problem = "fewer than 3 corners" if outcome == _TOO_FEW else f"over {MOST_CORNERS:,} entries"
            raise damaged(path, f"has a {element.name} with {problem}, or a header with wrong counts")
        if not rows:
            if available < len(data):
                raise damaged(path, "is cut short")
            data = np.empty(2 * len(data), np.uint8)  # One row is longer than a batch.
            continue
        done, offset = done + rows, offset + used
        yield triangles[:count], done, offset


@inlined
def _integer(data: np.ndarray, at: Index, size: Index, is_big_endian: bool) -> Index:
    if size == 4 and not is_big_endian:  # The usual case, which becomes one load.
        first = np.uint64(at)
        low = np.int64(data[first]) | np.int64(data[first + np.uint64(1)]) << 8
        return low | np.int64(data[first + np.uint64(2)]) << 16 | np.int64(data[first + np.uint64(3)]) << 24
    value: Index = 0
    for byte in range(size):
        value = value << 8 | np.int64(data[at + (byte if is_big_endian else size - 1 - byte)])
    return value


@kernel
def _parse(
    data: np.ndarray, layout: np.ndarray, is_big_endian: bool, most_rows: int, triangles: np.ndarray
) -> tuple[int, int, int, int]:
    """Parse the whole rows in `data`. Returns the counts of rows, bytes and triangles, and an outcome."""
    rows = used = count = 0
    while rows < most_rows and count + MOST_CORNERS < len(triangles):  # Any face must still fit.
        at, reached = used, count
        for index in range(len(layout)):
            length, size = 1, layout[index, _ENTRY_SIZE]
            length_size = layout[index, _LENGTH_SIZE]
            if length_size:
                if at + length_size > len(data):
                    return rows, used, count, _WENT_WELL
                length = _integer(data, at, length_size, is_big_endian)
                at += length_size
                if length > MOST_CORNERS:
                    return rows, used, count, _TOO_MANY
            if at + length * size > len(data):
                return rows, used, count, _WENT_WELL
            if layout[index, _IS_CORNERS]:
                if length < 3:
                    return rows, used, count, _TOO_FEW
                sign = layout[index, _IS_SIGNED] << (8 * size - 1)
                first = previous = 0
                for corner in range(length):
                    vertex = (_integer(data, at + corner * size, size, is_big_endian) ^ sign) - sign
                    if corner == 0:
                        first = vertex
                    elif corner > 1:
                        triangles[reached, 0], triangles[reached, 1] = first, previous
                        triangles[reached, 2] = vertex
                        reached += 1
                    previous = vertex
            at += length * size
        rows, used, count = rows + 1, at, reached
    return rows, used, count, _WENT_WELL
