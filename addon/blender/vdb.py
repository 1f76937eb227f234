"""Writing OpenVDB files."""

from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import HeadlandError
from ...core.storage.files import written_aside
from ...core.storage.formats import FORMAT_VERSION
from . import versions
from .parts import FORMAT


def write_density(path: Path, density: np.ndarray, index_to_object: np.ndarray) -> None:
    """Write an [x, y, z] array as the sparse grid "density". The 4 by 4 matrix places voxel centres."""
    openvdb: Any = versions.openvdb()
    grid = openvdb.FloatGrid()
    grid.name = "density"
    grid.gridClass = openvdb.GridClass.FOG_VOLUME
    grid.transform = openvdb.createLinearTransform(np.asarray(index_to_object, float).T.tolist())
    grid.copyFromArray(np.ascontiguousarray(density, np.float32))
    with written_aside(path) as aside:
        aside.touch()  # Python's error for a bad folder says more than OpenVDB's.
        try:
            openvdb.write(str(aside), grids=[grid], metadata={FORMAT: FORMAT_VERSION})
        except RuntimeError:
            raise HeadlandError(f"Cannot write '{path}'; check the free space on its disk.") from None
