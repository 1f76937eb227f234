"""View frustum tests. The planes come from the rows of the view-projection matrix (Gribb and Hartmann)."""

import numpy as np


def planes_of(view_projection: np.ndarray) -> np.ndarray:
    """Six planes (a, b, c, d) with unit normals that point inwards: left, right, bottom, top, near, far."""
    rows = np.asarray(view_projection, np.float64)
    planes = np.array([rows[3] + sign * rows[axis] for axis in range(3) for sign in (1.0, -1.0)])
    # A very distant far plane rounds to no plane at all, which then keeps everything.
    return planes / np.maximum(np.linalg.norm(planes[:, :3], axis=1, keepdims=True), 1e-30)


def spheres_visible(planes: np.ndarray, centres: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    """For (n, 3) centres, False where the sphere lies wholly outside a plane."""
    distances = centres @ planes[:, :3].T + planes[:, 3]
    return distances.min(axis=1) >= -radii
