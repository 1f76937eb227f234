"""Reading one grid of an OpenVDB file, block by block."""

import functools
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.smoke.voxels import Block, Voxels, as_density, trimmed
from ..blender import versions

BLOCK = 128  # The span of a node in OpenVDB's tree, so that clearing a block drops the node whole.
_MOST_HELD = 2**25  # Voxels that may be in memory at once.
_MAGIC = b" BDV"
_UUID_END = 57
_HAS_OFFSETS = 20
_ARRAY_TYPES = {"bool": np.bool_, "int32": np.int32, "int64": np.int64, "double": np.float64}


def file_identity(path: Path) -> tuple[int, bytes]:
    """What tells one VDB file from another, and survives copying: OpenVDB puts a new UUID in each."""
    status = path.stat()
    return status.st_size, _header(path, status.st_mtime_ns, status.st_size)


def read_voxels(path: Path, names: Sequence[str]) -> Voxels | None:
    """The first of `names` that the file has, placed in the object's space. None if it holds no smoke."""
    openvdb: Any = versions.openvdb()
    damaged = HeadlandError(f"'{path}' is cut short or is not a VDB file; write or copy it again.")
    with path.open("rb") as file:
        if not _is_whole(file, path.stat().st_size):
            raise damaged
    try:
        present = _grid_names(path)
        if not present:
            return None
        name = next((name for name in names if name in present), None)
        if name is None:
            raise HeadlandError(
                f"'{path}' has no grid '{names[0]}'; use one of its grids: {', '.join(present)}."
            )
        grid = openvdb.read(str(path), name)
    except TypeError:
        raise HeadlandError(f"Python cannot read the grid '{name}' of '{path}'; save it as floats.") from None
    except (RuntimeError, OSError, KeyError):
        raise damaged from None
    if grid.valueTypeName not in {*_ARRAY_TYPES, "float", "vec3s", "vec3d", "vec3i"}:
        raise HeadlandError(f"The grid '{name}' of '{path}' holds no densities; use another grid.")
    if not grid.activeVoxelCount():
        return None
    low, high = (np.array(corner, np.int64) for corner in grid.evalActiveVoxelBoundingBox())
    shift = np.eye(4)
    shift[:3, 3] = versions.VOXEL_SHIFT
    voxels = Voxels(low, high, _placement(grid, path) @ shift, _blocks(grid, low, high))
    # Some solvers store the clear air too.
    is_dense = np.prod(high - low + 1.0) <= min(2 * grid.activeVoxelCount(), _MOST_HELD)
    return trimmed(voxels) if is_dense else voxels


def _blocks(grid: Any, low: np.ndarray, high: np.ndarray) -> Iterator[Block]:
    """Yield a grid's blocks. Python cannot list a tree's nodes, so each is cleared to find the next."""
    is_vector = grid.valueTypeName.startswith("vec")
    dtype = _ARRAY_TYPES.get(grid.valueTypeName, np.float32)
    while (active := next(iter(grid.citerOnValues()), None)) is not None:
        node = np.array(active.min, np.int64) // BLOCK * BLOCK
        del active  # It points into the node that is about to go.
        corner = np.maximum(node, low)
        shape = np.minimum(node + BLOCK, high + 1) - corner
        values: np.ndarray = np.empty((*shape, 3) if is_vector else shape, dtype)
        grid.copyToArray(values, ijk=tuple(corner.tolist()))
        grid.fill(tuple(node.tolist()), tuple((node + BLOCK - 1).tolist()), grid.background, False)
        # A shader that needs one number takes the mean of a vector.
        yield Block(corner, as_density(values.mean(axis=3) if is_vector else values))


def _placement(grid: Any, path: Path) -> np.ndarray:
    if not grid.transform.isLinear:
        # Blender draws a frustum grid without its perspective, and the shadow must match what it draws.
        with _blender_volume(path) as volume:
            return np.array(volume.grids[grid.name].matrix_object, float)
    origin, *ends = (
        np.array(grid.transform.indexToWorld(tuple(index))) for index in np.eye(4, 3, -1).tolist()
    )
    return np.vstack([np.column_stack([*(end - origin for end in ends), origin]), (0, 0, 0, 1)])


def _grid_names(path: Path) -> list[str]:
    try:
        return [grid.name for grid in versions.openvdb().readAllGridMetadata(str(path))]
    except TypeError:  # One grid of a type that Python lacks must not hide the others.
        with _blender_volume(path) as volume:
            return [grid.name for grid in volume.grids]


@contextmanager
def _blender_volume(path: Path) -> Iterator[Any]:
    temporary: Any = bpy.data.temp_data()
    with temporary as data:
        volume = data.volumes.new("Smoke")
        volume.filepath = str(path)
        volume.grids.load()
        yield volume


@functools.lru_cache(maxsize=8192)
def _header(path: Path, _modified: int, _size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(_UUID_END)


def _is_whole(file: IO[bytes], size: int) -> bool:
    """Whether every grid ends within the file. OpenVDB reads some cut files without a word."""

    def number(layout: str) -> int:
        return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]

    def skip_three_strings() -> None:
        for _ in range(3):
            file.seek(number("<I"), 1)

    header = file.read(_UUID_END)
    if len(header) < _UUID_END or not header.startswith(_MAGIC):
        return False
    if not header[_HAS_OFFSETS]:  # Written as a stream, which states no lengths.
        return True
    try:
        for _ in range(number("<I")):
            skip_three_strings()  # A metadata item's name, type and value.
        for _ in range(number("<I")):
            skip_three_strings()  # A grid's name, type and parent.
            *_, end = (number("<q") for _ in range(3))
            if not file.tell() <= end <= size:
                return False
            file.seek(end)
    except struct.error:
        return False
    return True
