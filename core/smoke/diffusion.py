"""Implicit diffusion of the light buffer: the paper's equations 1 to 3.

Equation 2 is solved along each axis in turn, exactly, where the paper relaxes it once. The edges let nothing
out, so the sum is kept, and no value leaves the range of the input at any strength.
"""

import numpy as np
from numba import prange

from ..kernels.decorators import helper, kernel
from .transposing import transpose

# One implicit step has a sharp peak and long tails. A few shorter ones come close to a Gaussian.
_STEPS = 4
_ONE_STEP_VARIANCE = 0.5


def diffuse(layers: np.ndarray, variances: np.ndarray) -> None:
    """Blur (n, size, size) float32 layers in place, by (n, 2) variances along x and y in square pixels."""
    steps = np.where(variances > _ONE_STEP_VARIANCE, _STEPS, variances > 0.0).astype(np.int64)
    _diffuse(layers, variances / (2.0 * np.maximum(steps, 1)), steps)


@kernel(parallel=True)
def _diffuse(layers: np.ndarray, strengths: np.ndarray, steps: np.ndarray) -> None:
    count = len(layers)
    for turn in prange(count):
        # Late layers take more steps, so each thread gets some of both ends.
        index = np.int64(turn)
        index = index // 2 if index % 2 == 0 else count - 1 - index // 2
        _diffuse_layer(layers[index], strengths[index], steps[index])


@helper(forceinline=False)
def _diffuse_layer(layer: np.ndarray, strengths: np.ndarray, steps: np.ndarray) -> None:
    for _ in range(steps[1]):
        _step_between_rows(layer, strengths[1])
    if steps[0]:
        turned = np.empty(layer.shape, np.float32)  # Whole rows vectorise; a run along one does not.
        transpose(layer, turned)
        for _ in range(steps[0]):
            _step_between_rows(turned, strengths[0])
        transpose(turned, layer)


@helper(forceinline=False)
def _step_between_rows(values: np.ndarray, strength: float) -> None:
    """Solve (I - strength * second difference) new = old, by Thomas' algorithm.

    Every term is a weighted mean of two others, so nothing cancels however great the strength.
    """
    rows, columns = values.shape
    weights = np.ones(rows)  # Each row's pivot, less its tie to the next row.
    for row in range(1, rows):
        weights[row] = 1.0 + strength * weights[row - 1] / (strength + weights[row - 1])
        _pull(values[row], values[row - 1], np.float32(1.0 - 1.0 / weights[row]), columns)
    for row in range(rows - 2, -1, -1):
        _pull(values[row], values[row + 1], np.float32(strength / (strength + weights[row])), columns)


@helper
def _pull(row: np.ndarray, neighbour: np.ndarray, share: np.float32, columns: int) -> None:
    for column in range(columns):
        row[column] += share * (neighbour[column] - row[column])
