"""Writing a result as binary STL or PLY, a batch at a time."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...geometry.triangles import face_normals
from ..file_headers import STL_FACE, STL_HEADER
from .streams import BATCH

_PLY_FACE = np.dtype([("corners", "u1"), ("vertices", "<i4", 3)])
_PLY_HEADER = """ply
format binary_little_endian 1.0
comment Simplified by Headland
element vertex {vertices}
property {kind} x
property {kind} y
property {kind} z
element face {faces}
property list uchar int vertex_indices
end_header
"""


def write(path: Path, positions: np.ndarray, triangles: np.ndarray, is_double: bool) -> None:
    """Write STL or PLY, as the path's suffix says. STL has only single precision."""
    with path.open("wb") as file:
        if path.suffix.lower() == ".stl":
            _write_stl(file, positions, triangles)
        else:
            _write_ply(file, positions, triangles, is_double)


def _write_stl(file: BinaryIO, positions: np.ndarray, triangles: np.ndarray) -> None:
    file.write(b"Simplified by Headland".ljust(STL_HEADER - 4) + len(triangles).to_bytes(4, "little"))
    for start in range(0, len(triangles), BATCH):
        corners = positions[triangles[start : start + BATCH]]
        faces = np.zeros(len(corners), STL_FACE)
        faces["points"], faces["normal"] = corners, face_normals(corners)
        file.write(faces.tobytes())


def _write_ply(file: BinaryIO, positions: np.ndarray, triangles: np.ndarray, is_double: bool) -> None:
    kind, code = ("double", "<f8") if is_double else ("float", "<f4")
    file.write(_PLY_HEADER.format(vertices=len(positions), faces=len(triangles), kind=kind).encode())
    file.write(positions.astype(code).tobytes())
    for start in range(0, len(triangles), BATCH):
        faces = np.empty(len(batch := triangles[start : start + BATCH]), _PLY_FACE)
        faces["corners"], faces["vertices"] = 3, batch
        file.write(faces.tobytes())
