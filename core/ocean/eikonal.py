"""The eikonal equation on a grid, by fast sweeping (Zhao 2005). It gives phases, distances and slopes."""

import math

import numpy as np

from ..kernels.decorators import allocating_kernel, kernel

UNREACHED = 1e30
_MOST_ROUNDS = 12


def fast_sweep(
    values: np.ndarray, cost: np.ndarray | float, free: np.ndarray, tolerance: float = 1e-3
) -> None:
    """Lower (rows, columns) float64 `values` in place where `free`, until no gradient exceeds `cost`."""
    costs = np.ascontiguousarray(cost) if isinstance(cost, np.ndarray) else np.full(values.shape, cost)
    if free.any():
        _sweep(values, costs, np.ascontiguousarray(free), tolerance)


@allocating_kernel
def _sweep(values: np.ndarray, cost: np.ndarray, free: np.ndarray, tolerance: float) -> None:
    rows, columns = values.shape
    # A row needs another look in a direction only if it or a neighbour has changed since the last one.
    changed_in = np.zeros(rows + 2, np.int64)
    for sweep in range(4 * _MOST_ROUNDS):
        upwards, rightwards = sweep % 4 < 2, sweep % 2 == 0
        for row_step in range(rows):
            row = row_step if upwards else rows - 1 - row_step
            if max(changed_in[row], changed_in[row + 1], changed_in[row + 2]) < sweep - 3:
                continue
            below, above = row - 1 if row else 1, row + 1 if row < rows - 1 else row - 1
            for column_step in range(columns):
                column = column_step if rightwards else columns - 1 - column_step
                if not free[row, column]:
                    continue
                left = column - 1 if column else 1
                right = column + 1 if column < columns - 1 else column - 1
                a = min(values[below, column], values[above, column])
                b = min(values[row, left], values[row, right])
                step, old = cost[row, column], values[row, column]
                # Most samples are settled, and this tells so without a square root.
                rise_a, rise_b = max(old - a, 0.0), max(old - b, 0.0)
                if rise_a * rise_a + rise_b * rise_b <= step * step * (1.0 + tolerance):
                    continue
                if abs(a - b) >= step:
                    values[row, column] = min(a, b) + step
                else:
                    values[row, column] = 0.5 * (a + b + math.sqrt(2.0 * step * step - (a - b) ** 2))
                changed_in[row + 1] = sweep


@kernel
def travel_directions(arrival: np.ndarray, sideways: np.ndarray, forwards: np.ndarray) -> None:
    """Fill in the normalised gradient of `arrival`, along columns and rows, by upwind differences."""
    rows, columns = arrival.shape
    for row in range(rows):
        for column in range(columns):
            here = arrival[row, column]
            left = here - arrival[row, column - 1] if column else arrival[row, 1] - here
            right = here - arrival[row, column + 1] if column < columns - 1 else -left
            below = here - arrival[row - 1, column] if row else arrival[1, column] - here
            above = here - arrival[row + 1, column] if row < rows - 1 else -below
            x = max(left, 0.0) if left > right else -max(right, 0.0)
            y = max(below, 0.0) if below > above else -max(above, 0.0)
            length = math.sqrt(x * x + y * y)
            known = 0.0 < length < 0.1 * UNREACHED
            sideways[row, column] = x / length if known else 0.0
            forwards[row, column] = y / length if known else 1.0
