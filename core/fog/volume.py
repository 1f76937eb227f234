"""One fog at one moment, as plain values: its extinction at any point, and as voxels."""

from typing import NamedTuple

import numpy as np

from ..errors import require_memory
from ..jobs import Job, Step
from . import field, noise

_POINTS_PER_STEP = 2**16
_BYTES_PER_VOXEL = 10  # The array, and OpenVDB's copy of it.


class FogVolume(NamedTuple):
    settings: field.Settings
    recipe: noise.Recipe
    origin: np.ndarray  # (3,) in the world
    to_footprint: np.ndarray  # (2, 3): an offset's (x, y, 1) to 0..1 across the box
    base: np.ndarray  # (k, k) heights above the origin, from side to side of the box

    def footprint_corners(self) -> np.ndarray:
        """(4, 2) offsets from the origin."""
        corners = np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])
        return (corners - self.to_footprint[:, 2]) @ np.linalg.inv(self.to_footprint[:, :2]).T

    def vertical_range(self) -> tuple[float, float]:
        """The lowest and highest fog, above the origin."""
        height = self.settings.height
        return float(self.base.min()) - field.UNDERLAP * height, float(self.base.max()) + height

    def place(self, points: np.ndarray) -> field.Place:
        """Where (n, 3) world positions are in the fog."""
        offset = points - self.origin
        footprint = (offset[:, :2] @ self.to_footprint[:, :2].T + self.to_footprint[:, 2]).clip(0.0, 1.0)
        samples = len(self.base)
        base = noise.sample(self.base[..., None], (footprint * (samples - 1) + 0.5) / samples)
        return field.Place(
            offset, np.pad(footprint, ((0, 0), (0, 1))), (offset[:, 2:] - base) / self.settings.height
        )

    def extinction(self, points: np.ndarray, tile: np.ndarray) -> np.ndarray:
        """Per Blender unit, at (n, 3) world positions. `tile` is the noise of `recipe`."""
        place = self.place(points)
        inside = (place.level[:, 0] > -field.UNDERLAP) & (place.level[:, 0] < 1.0)
        place = field.Place(*(part[inside] for part in place))
        values = np.zeros(len(points), np.float32)
        values[inside] = field.extinction(self.settings, place, lambda at: noise.sample(tile, at))[:, 0]
        return values


def voxelise(volume: FogVolume, voxel_size: float) -> Job[tuple[np.ndarray, np.ndarray]]:
    """Extinction as an [x, y, z] array, and the matrix from its indices to the world.

    Voxels are flattened where that is needed to put eight across the layer.
    """
    corners, (bottom, top) = volume.footprint_corners(), volume.vertical_range()
    low, high = np.append(corners.min(axis=0), bottom), np.append(corners.max(axis=0), top)
    sizes = np.array([voxel_size, voxel_size, min(voxel_size, volume.settings.height / 8)])
    counts = np.ceil((high - low) / sizes - 1e-4).clip(min=1)
    require_memory(counts.prod() * _BYTES_PER_VOXEL, f"{counts.prod():,.0f} voxels", "raise the voxel size")

    first_centre = volume.origin + low + sizes / 2
    tile = noise.tile(volume.recipe)
    voxels = np.empty(counts.astype(int), np.float32)
    for start in range(0, voxels.size, _POINTS_PER_STEP):
        yield Step(start / voxels.size, "Sampling the fog")
        part = voxels.reshape(-1)[start : start + _POINTS_PER_STEP]
        indices = np.column_stack(np.unravel_index(np.arange(start, start + len(part)), voxels.shape))
        part[:] = volume.extinction(first_centre + indices * sizes, tile)
    matrix = np.diag([*sizes, 1.0])
    matrix[:3, 3] = first_centre
    return voxels, matrix
