"""Pictures of meshes by libigl's ray caster, which shares nothing with Headland's rasteriser."""

import igl
import numpy as np

from support.simplify import shapes


def pictures(surface, frame, colours=None, views=8, side=128):
    """Flat-shaded, in perspective from random sides of `frame`, lit from beside the camera."""
    centre = (frame.min(axis=0) + frame.max(axis=0)) / 2
    radius = np.linalg.norm(frame - centre, axis=1).max()
    # libigl's rays miss faces that are tiny in its units.
    positions, triangles = (surface[0] - centre) * 1000 / radius, np.array(surface[1], np.int64)
    tree = igl.AABB()
    tree.init(positions, triangles)
    normals = shapes.area_normals(positions, triangles)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    x, y = (axis.reshape(-1, 1) for axis in np.meshgrid(*[np.linspace(-0.25, 0.25, side)] * 2))
    taken = []
    for turn in np.random.default_rng(5).normal(size=(views, 3, 3)):
        right, up, back = np.linalg.qr(turn)[0] * np.sign(turn[0, 0])
        rays = x * right + y * up - back
        faces, _, weights = tree.intersect_ray_first(
            positions, triangles, np.tile(4000 * back, (len(rays), 1)), rays
        )
        light = np.abs(normals[faces] @ (0.8 * back + 0.6 * up))[:, None]
        if colours is not None:
            weights = np.column_stack([1 - weights.sum(axis=1), weights])
            light = light * np.einsum("pk,pkc->pc", weights, colours[triangles[faces]])
        taken.append(np.where(faces[:, None] >= 0, 0.2 + 0.8 * light, 0.0))
    return np.array(taken)


def difference(first, second):
    return np.sqrt(np.mean(np.square(first - second)))
