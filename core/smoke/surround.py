"""Projection for a light in or beside the smoke, where one voxel can cover half the buffer.

Each pixel gathers along its ray instead.
"""

import math

import numpy as np

from ..kernels.decorators import inlined, kernel, outlined, spliced
from ..kernels.threads import in_parallel
from .projector import SURROUND_RADIUS, Projector, inverse
from .voxels import Block

_STEP = 0.7  # In voxels.


class SurroundProjection:
    """Projects one grid's blocks through a surround projector, into (layers, size, size) sums of density."""

    def __init__(self, projector: Projector, placement: np.ndarray, buffer: np.ndarray) -> None:
        self._buffer = buffer
        self._radius = 1.0 / float(np.linalg.norm(projector.row_w))
        to_index = inverse(placement[:3, :3])
        self._light = to_index @ (projector.origin - placement[:3, 3])
        size = buffer.shape[1]
        x, y = np.meshgrid(*[((np.arange(size) + 0.5) / size - 0.5) * np.pi / SURROUND_RADIUS] * 2)
        angle = np.hypot(x, y)
        shrink = np.sinc(angle / np.pi)
        directions = np.stack([x * shrink, y * shrink, np.cos(angle)], axis=-1)
        self._rays = directions @ (to_index @ inverse(projector.rows)).T

    def add(self, block: Block) -> None:
        _march(np.pad(block.values, 1), self._light - block.corner + 1.0, self._rays, self._buffer)

    def path_lengths(self) -> float:
        """How far a ray travels in one unit of depth, in the world's units."""
        return self._radius


@outlined
def _march_row(row: int, values: np.ndarray, light: np.ndarray, rays: np.ndarray, buffer: np.ndarray) -> None:
    for column in range(len(rays)):
        _march_ray(values, light, rays[row, column], buffer[:, row, column])


_march_rows = in_parallel(_march_row)


@kernel
def _march(values: np.ndarray, light: np.ndarray, rays: np.ndarray, buffer: np.ndarray) -> None:
    _march_rows(len(rays), (values, light, rays, buffer))


@spliced
def _march_ray(values: np.ndarray, light: np.ndarray, ray: np.ndarray, layers: np.ndarray) -> None:
    enter, leave = 0.0, 1.0
    for axis in range(3):
        speed = ray[axis] if ray[axis] != 0.0 else 1e-30
        one, other = -light[axis] / speed, (values.shape[axis] - 1 - light[axis]) / speed
        enter, leave = max(enter, min(one, other)), min(leave, max(one, other))
    if enter >= leave:
        return
    # Steps count from the light, so that neighbouring blocks share their samples.
    step = min(_STEP / math.sqrt(ray[0] ** 2 + ray[1] ** 2 + ray[2] ** 2), 0.25 / len(layers))
    for number in range(math.ceil(enter / step - 0.5), math.ceil(leave / step - 0.5)):
        depth = (number + 0.5) * step
        x, y, z = light[0] + ray[0] * depth, light[1] + ray[1] * depth, light[2] + ray[2] * depth
        layers[min(int(depth * len(layers)), len(layers) - 1)] += step * _trilinear(values, x, y, z)


@inlined
def _trilinear(values: np.ndarray, x: float, y: float, z: float) -> float:
    i, j, k = (
        min(int(x), values.shape[0] - 2),
        min(int(y), values.shape[1] - 2),
        min(int(z), values.shape[2] - 2),
    )
    total = 0.0
    for step_x in range(2):
        for step_y in range(2):
            low, high = values[i + step_x, j + step_y, k], values[i + step_x, j + step_y, k + 1]
            weight = (1.0 - abs(x - i - step_x)) * (1.0 - abs(y - j - step_y))
            total += weight * (low + (z - k) * (high - low))
    return max(total, 0.0)
