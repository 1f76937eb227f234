"""Binary STL and PLY files as batches of triangles. Nothing is mapped, as mapped pages count as memory."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from .. import file_headers
from ..file_headers import STL_FACE, STL_HEADER, damaged, require_finite
from . import ply_rows
from .vertex_cache import VertexCache

SUFFIXES = (".ply", ".stl")
BATCH = 2**18  # Triangles.
_CACHE_BYTES = 96 * 2**20
_PLY_PADDING = 2  # Some writers end the file with a line break.

# (n, 3, 3) corners, and the share of the file that has been read with them.
Batch = tuple[np.ndarray, float]


class Stream(NamedTuple):
    path: Path
    batches: Callable[[], Iterator[Batch]]  # Each call reads the file anew. Corners are finite float64.
    is_double: bool  # Whether the file has more than single precision.


def open_stream(path: Path, batch: int = BATCH, cache_bytes: int = _CACHE_BYTES) -> Stream:
    """Open a binary STL or PLY file. One that is not as long as its header says is refused at once."""
    if path.suffix.lower() not in SUFFIXES:
        raise _not_binary(path)
    with path.open("rb") as file:
        start = file.read(file_headers.LONGEST_HEADER)
    version = _version_of(path)
    size = version[0]
    if path.suffix.lower() == ".stl":
        stream = _open_stl(path, start, size, batch)
    else:
        stream = _open_ply(path, start, size, batch, cache_bytes)

    def batches() -> Iterator[Batch]:
        for each in stream.batches():
            if _version_of(path) != version:
                raise HeadlandError(f"'{path}' changed while it was read; run this again when it is written.")
            yield each

    return stream._replace(batches=batches)


def _version_of(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _not_binary(path: Path) -> HeadlandError:
    return HeadlandError(
        f"'{path}' is not binary STL or PLY, as --out-of-core needs; convert it, or leave that flag out."
    )


def _no_faces(path: Path) -> HeadlandError:
    return HeadlandError(f"'{path}' has no faces; give a file with a surface.")


def _open_stl(path: Path, start: bytes, size: int, batch: int) -> Stream:
    if file_headers.is_text_stl(start, size):
        raise _not_binary(path)
    count = file_headers.stl_face_count(path, start, size)
    if not count:
        raise _no_faces(path)

    def batches() -> Iterator[Batch]:
        faces = np.empty(min(batch, count), STL_FACE)
        with path.open("rb") as file:
            for first in range(0, count, batch):
                read = faces[: count - first]
                ply_rows.read_into(file, STL_HEADER + first * STL_FACE.itemsize, read)
                with np.errstate(invalid="ignore"):
                    corners = read["points"].astype(np.float64)
                require_finite(path, [corners.min(), corners.max()])
                yield corners, (first + len(read)) / count

    return Stream(path, batches, is_double=False)


def _open_ply(path: Path, start: bytes, size: int, batch: int, cache_bytes: int) -> Stream:
    header = file_headers.ply_header(path, start, size)
    if header.encoding == "ascii":
        raise _not_binary(path)
    named = {element.name: element for element in header.elements}
    if len(named) < len(header.elements):
        raise damaged(path, "has a damaged PLY header")
    vertices, faces = named.get("vertex"), named.get("face")
    if not (vertices and faces and faces.rows and faces.corner_list):
        raise _no_faces(path)
    if vertices.has_lists or faces.corner_list.dtype.kind == "f":
        raise HeadlandError(
            f"'{path}' has lists on its vertices, or fractions as corners; export it without them."
        )
    starts = _element_starts(path, header, size)
    cache = VertexCache(path, starts["vertex"], vertices, cache_bytes)

    def batches() -> Iterator[Batch]:
        with path.open("rb") as file:
            for triangles, rows, _ in ply_rows.walk(file, starts["face"], faces, batch):
                if len(triangles):
                    yield cache.gather(file, triangles.reshape(-1)).reshape(-1, 3, 3), rows / faces.rows

    return Stream(path, batches, cache.is_double)


def _element_starts(path: Path, header: file_headers.PlyHeader, size: int) -> dict[str, int]:
    """The offset in bytes of each element. One with lists has to be walked to find its end."""
    starts, reached = {}, header.length
    with path.open("rb") as file:
        for element in header.elements:
            starts[element.name] = reached
            if element.has_lists:
                for _, _, end in ply_rows.walk(file, reached, element, BATCH):
                    reached = end
            else:
                reached += element.rows * element.shortest_row
            if reached > size:
                raise damaged(path, "is cut short")
        file.seek(reached)
        if size - reached > _PLY_PADDING or file.read().strip():
            raise damaged(path, "holds more than its header says")
    return starts
