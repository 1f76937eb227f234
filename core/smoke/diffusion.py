"""Implicit diffusion of the light buffer: the paper's equations 1 to 3.

Equation 2 is solved along each axis in turn, exactly, where the paper relaxes it once. The edges let nothing
out, so the sum is kept, and no value leaves the range of the input at any strength.
"""

import numpy as np

from ..kernels.decorators import allocating_outlined, inlined, kernel
from ..kernels.simd import transpose
from ..kernels.threads import in_parallel

# One implicit step has a sharp peak and long tails. A few shorter ones come close to a Gaussian.
_STEPS = 4
_ONE_STEP_VARIANCE = 0.5


def diffuse(layers: np.ndarray, variances: np.ndarray) -> None:
    """Blur (n, size, size) float32 layers in place, by (n, 2) variances along x and y in square pixels."""
    steps = np.where(variances > _ONE_STEP_VARIANCE, _STEPS, variances > 0.0).astype(np.int64)
    _diffuse(layers, variances / (2.0 * np.maximum(steps, 1)), steps)


@allocating_outlined
def _diffuse_layer(turn: int, layers: np.ndarray, strengths: np.ndarray, steps: np.ndarray) -> None:
    index = len(layers) - 1 - turn  # Late layers take the most steps, so they start first.
    layer = layers[index]
    for _ in range(steps[index, 1]):
        _implicit_step(layer, strengths[index, 1])
    if steps[index, 0]:
        transposed = np.empty(layer.shape, np.float32)  # Whole rows vectorise; a run along one does not.
        transpose(layer, transposed)
        for _ in range(steps[index, 0]):
            _implicit_step(transposed, strengths[index, 0])
        transpose(transposed, layer)


_diffuse_layers = in_parallel(_diffuse_layer)


@kernel
def _diffuse(layers: np.ndarray, strengths: np.ndarray, steps: np.ndarray) -> None:
    _diffuse_layers(len(layers), (layers, strengths, steps))


@allocating_outlined
def _implicit_step(values: np.ndarray, strength: float) -> None:
    """Solve (I - strength * second difference) new = old, by Thomas' algorithm.

    Every term is a weighted mean of two others, so nothing cancels however great the strength.
    """
    rows, columns = values.shape
    weights = np.ones(rows)  # Each row's pivot, less its tie to the next row.
    for row in range(1, rows):
        weights[row] = 1.0 + strength * weights[row - 1] / (strength + weights[row - 1])
        _blend_towards(values[row], values[row - 1], np.float32(1.0 - 1.0 / weights[row]), columns)
    for row in range(rows - 2, -1, -1):
        _blend_towards(
            values[row], values[row + 1], np.float32(strength / (strength + weights[row])), columns
        )


@inlined
def _blend_towards(row: np.ndarray, neighbour: np.ndarray, share: np.float32, columns: int) -> None:
    for column in range(columns):
        row[column] += share * (neighbour[column] - row[column])
