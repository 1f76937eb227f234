"""How height and colour drift across a field. Its twin is `gpu_shaders/grass/colour.glsl`."""

import numpy as np

from ...maths import Value


def drift(x: Value, y: Value) -> Value:
    """Smooth patches about one unit across, from -1 to 1, that never repeat."""
    bent_x = x * 2.1 + 1.3 * np.sin(y * 1.37 + 0.7) + 0.45 * np.sin(y * 4.3 + x * 2.9)
    bent_y = y * 1.9 + 1.3 * np.sin(x * 1.13 + 2.1) + 0.45 * np.sin(x * 4.7 - y * 2.3)
    return 0.6 * np.sin(bent_x) * np.sin(bent_y) + 0.4 * np.sin(bent_x * 0.31 + bent_y * 0.43)


def height_factor(stature: Value, weight: Value, variation: Value) -> Value:
    """A tile's height over the field's. Grass is shorter where it thins out."""
    return (1.0 + 0.6 * variation * stature) * (0.55 + 0.45 * weight)
