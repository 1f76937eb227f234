"""From the world to a light's buffer: the projective texturing of the paper's equation 4.

A position becomes (u, v, depth). Light travels along depth, and the smoke lies within 0 to 1 on all three.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..maths import Value, mix
from .lights import Light, towards
from .voxels import Voxels

SURROUND_RADIUS = 0.48  # Where in a surround buffer the direction opposite its pole lies.
BLUR_REACH = 3.0  # Standard deviations of blur that a buffer leaves room for.
# Past either limit one perspective would spend nearly all its pixels on a small part of the smoke.
_MAX_SHEAR = 3.0
_MIN_NEARNESS = 0.15


class Projector(NamedTuple):
    """With p = position - origin: (u, v, depth) = offset + (row_u·p, row_v·p, row_w·p) / (1 + row_q·p).

    A light in or beside the smoke has a surround projector instead, which no matrix expresses: (u, v) is the
    direction in an azimuthal equidistant map about row_w, and depth is the distance.
    """

    origin: np.ndarray
    row_u: np.ndarray
    row_v: np.ndarray
    row_w: np.ndarray
    row_q: np.ndarray
    offset: np.ndarray
    is_surround: float = 0.0

    @property
    def rows(self) -> np.ndarray:
        return np.array([self.row_u, self.row_v, self.row_w])

    def matrix(self) -> np.ndarray:
        """Equation 4's texture matrix, from world (x, y, z, 1) to (s, t, r, q). Not for a surround."""
        linear = np.vstack([self.rows + np.outer(self.offset, self.row_q), self.row_q])
        return np.column_stack([linear, np.append(self.offset, 1.0) - linear @ self.origin])


_ZERO = np.zeros(3)
NO_SMOKE = Projector(_ZERO, _ZERO, _ZERO, _ZERO, _ZERO, np.array([0.5, 0.5, -1.0]))


def locate(projector: Projector | Value, position: Value) -> tuple[Value, Value, Value]:
    """(u, v, depth) for (n, 3) positions or a node socket. Behind a local light the depth is negative."""
    relative = position - projector.origin
    x, y, z = (relative.dot(row) for row in (projector.row_u, projector.row_v, projector.row_w))
    q = np.maximum(1.0 + relative.dot(projector.row_q), 1e-6)
    flat = [each / q + projector.offset.dot(axis) for each, axis in zip((x, y, z), np.eye(3), strict=True)]
    sideways = np.hypot(x, y)
    stretch = np.arctan2(sideways, z) * (SURROUND_RADIUS / np.pi) / np.maximum(sideways, 1e-9)
    around = (0.5 + x * stretch, 0.5 + y * stretch, np.hypot(sideways, z))
    u, v, depth = (mix(*pair, projector.is_surround) for pair in zip(flat, around, strict=True))
    return u, v, depth


def fit(voxels: Voxels, light: Light, margin: float) -> Projector:
    """The projector that just holds the voxels, with a `margin` as a share of the buffer on each side.

    Its planes of equal depth are slices of the grid, so each slice lands on the buffer as a regular lattice.
    """
    linear, shift = voxels.placement[:3, :3], voxels.placement[:3, 3]
    to_index = inverse(linear)
    centre = (voxels.low + voxels.high) / 2
    corners = np.array(list(itertools.product(*zip(voxels.low - 1, voxels.high + 1, strict=True)))) - centre
    origin = linear @ centre + shift
    ray = to_index @ towards(light, origin)
    axis = _slicing_axis(ray - corners * light.is_local)
    if axis is None:
        radius = np.linalg.norm(corners @ linear.T + origin - light.place, axis=1).max()
        row_u, row_v, row_w = np.diag([1.0, -1.0, -1.0]) / radius  # The pole, where it is finest, is down.
        return Projector(light.place, row_u, row_v, row_w, _ZERO, _ZERO, is_surround=1.0)

    unit = np.eye(3)
    rows = np.array([unit[each] - unit[axis] * ray[each] / ray[axis] for each in buffer_axes(axis)])
    rows = np.vstack([rows, -np.sign(ray[axis]) * unit[axis]])
    row_q = -light.is_local * unit[axis] / ray[axis]
    projected = corners @ rows.T / (1.0 + corners @ row_q)[:, None]
    size = np.ptp(projected, axis=0)
    row_u, row_v, row_w = rows / size[:, None] @ to_index
    tight = Projector(origin, row_u, row_v, row_w, row_q @ to_index, -projected.min(axis=0) / size)

    with_penumbra = 1.0 + BLUR_REACH * penumbra(tight, light)  # Half a depth of blur, on two sides.
    scale = np.append((1.0 - 2.0 * margin) / with_penumbra, 1.0)
    return tight._replace(
        row_u=row_u * scale[0], row_v=row_v * scale[1], offset=0.5 + (tight.offset - 0.5) * scale
    )


def inverse(matrix: np.ndarray) -> np.ndarray:
    """A 3 by 3 inverse. NumPy's wakes the BLAS threads, which then spin on the cores that kernels need."""
    cofactors = np.cross(matrix[[1, 2, 0]], matrix[[2, 0, 1]])
    return cofactors.T / (cofactors[0] @ matrix[0])


def buffer_axes(slicing_axis: int) -> tuple[int, int]:
    """The grid's axes along u and along v. U takes the one that is faster in memory."""
    slower, faster = (axis for axis in range(3) if axis != slicing_axis)
    return faster, slower


def penumbra(projector: Projector, light: Light) -> np.ndarray:
    """How fast the light's size blurs a shadow: standard deviations of u and v for each unit of depth."""
    if projector.is_surround:
        angle = np.sqrt(np.square(light.extent @ projector.rows.T).sum() / 2)
        return np.full(2, angle * SURROUND_RADIUS / np.pi)
    ray = towards(light, projector.origin)
    slopes = light.extent @ projector.rows[:2].T / (ray @ projector.row_w)
    return np.linalg.norm(slopes, axis=0)


def _slicing_axis(rays: np.ndarray) -> int | None:
    """The axis that the (8, 3) rays from the grid's corners to the light follow best, if any will do."""
    shears = {}
    for axis in range(3):
        along = rays[:, axis] * np.sign(rays[0, axis])
        sideways = np.abs(np.delete(rays, axis, axis=1)).max(axis=1)
        if along.min() > _MIN_NEARNESS * along.max() and (sideways <= _MAX_SHEAR * along).all():
            shears[axis] = (sideways / along).max()
    return min(shears, key=shears.__getitem__, default=None)
