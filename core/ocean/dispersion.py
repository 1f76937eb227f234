"""Linear wave theory: how a wave of one frequency shortens and slows over a depth."""

import numpy as np


def wavenumber(deep_number: float, depth: np.ndarray) -> np.ndarray:
    """The paper's equation 4 solved for k, for the wave whose wavenumber in deep water is given."""
    target = deep_number * depth
    relative = target / np.sqrt(np.tanh(target))  # Eckart's estimate, then Newton's method.
    for _ in range(4):
        tanh = np.tanh(relative)
        relative -= (relative * tanh - target) / (tanh + relative * (1.0 - tanh * tanh))
    return relative / depth


def shoaling(deep_number: float, depth: np.ndarray) -> np.ndarray:
    """The factor on the height that keeps the flow of energy the same as in deep water."""
    number = wavenumber(deep_number, depth)
    twice = np.minimum(2.0 * number * depth, 50.0)
    return np.sqrt(number / deep_number / (1.0 + twice / np.sinh(twice)))
