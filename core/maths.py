"""The maths in which a formula is written once.

A formula that uses only arithmetic, NumPy's ufuncs (`np.sin`, `np.maximum`, ...) and these helpers runs on
floats and arrays, builds nodes when it is given node sockets, and compiles inside a kernel.
"""

from typing import Any, TypeAlias

import numpy as np

# A float, an array or a node socket.
Value: TypeAlias = Any

GRAVITY = 9.81  # m/s²
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])  # Of linear Rec. 709 red, green and blue.


def clamp(value: Value, low: Value, high: Value) -> Value:
    return np.minimum(np.maximum(value, low), high)


def mix(start: Value, end: Value, share: Value) -> Value:
    return start + (end - start) * share


def fract(value: Value) -> Value:
    return value - np.floor(value)


def smoothstep(low: Value, high: Value, value: Value) -> Value:
    share = clamp((value - low) / (high - low), 0.0, 1.0)
    return share * share * (3.0 - 2.0 * share)
