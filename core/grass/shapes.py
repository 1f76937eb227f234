"""The shapes that push grass aside, each in its body's own unscaled axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

ROUNDED_BOX, CYLINDER, CONE, HULL, SOLID, SHEET = range(6)
LEAF_TRIANGLES = 4
PLANE_RUN = 4  # A hull's planes are tried this many at a time.
_MOST_PLANES = 3000  # A hull with more faces is quicker to search as a mesh.

_NO_PLANES = np.zeros((0, 4), np.float32)
_NO_TRIANGLES = np.zeros((0, 18), np.float32)
_NO_NODES = np.zeros((0, 6), np.float32)


class Shape(NamedTuple):
    kind: int
    half_size: np.ndarray  # (3,) of the box that holds it, before rounding
    rounding: float = 0.0
    middle: np.ndarray = np.zeros(3)  # of that box
    planes: np.ndarray = _NO_PLANES  # (n, 4): outward normal and offset
    triangles: np.ndarray = _NO_TRIANGLES  # (n, 18): corners at the start of the step, then at its end
    nodes: np.ndarray = _NO_NODES  # (n, 6) bounds of a complete binary tree, whose root is node 1
    thickness: float = np.inf  # Of a mesh's typical part, where that is thinner than its box.
    deformation: float = 0.0  # The farthest that a corner moves during the step.


class ShapeTable(NamedTuple):
    """Shapes packed for the kernels."""

    kinds: np.ndarray  # (n, 5) int64: kind, first plane or triangle, their count, first node, node count
    boxes: np.ndarray  # (n, 7) float32: middle, half size, rounding
    planes: np.ndarray
    triangles: np.ndarray
    nodes: np.ndarray


def sphere(radius: float) -> Shape:
    return Shape(ROUNDED_BOX, np.zeros(3), radius)


def box(half_size: Sequence[float]) -> Shape:
    return Shape(ROUNDED_BOX, np.array(half_size, float))


def capsule(radius: float, half_height: float) -> Shape:
    """Along z. The height includes the caps."""
    return Shape(ROUNDED_BOX, np.array([0.0, 0.0, max(half_height - radius, 0.0)]), radius)


def cylinder(radius: float, half_height: float) -> Shape:
    return Shape(CYLINDER, np.array([radius, radius, half_height]))


def cone(radius: float, half_height: float) -> Shape:
    """With its apex at +z."""
    return Shape(CONE, np.array([radius, radius, half_height]), thickness=min(radius, half_height))


def hull(corners: np.ndarray) -> Shape:
    """From the (n, 3, 3) triangles of a convex hull, which may face either way."""
    points = corners.reshape(-1, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    heights = np.einsum("ij,ij->i", normals, corners[:, 0] - points.mean(axis=0))
    as_mesh = mesh(np.where((heights < 0.0)[:, None, None], corners[:, ::-1], corners))
    areas = np.linalg.norm(normals, axis=1)
    is_sound = areas > 1e-6 * areas.max()
    normals = (normals * np.sign(heights)[:, None])[is_sound] / areas[is_sound, None]
    normals = normals[np.unique(normals.round(4) + 0.0, axis=0, return_index=True)[1]]
    if as_mesh.kind == SHEET or len(normals) > _MOST_PLANES:
        return as_mesh
    planes = np.column_stack([normals, (np.unique(points, axis=0) @ normals.T).max(axis=0)]).astype(
        np.float32
    )
    planes = np.pad(planes, ((0, -len(planes) % PLANE_RUN), (0, 0)), "edge")
    return as_mesh._replace(kind=HULL, planes=planes, triangles=_NO_TRIANGLES, nodes=_NO_NODES)


def mesh(corners: np.ndarray, earlier: np.ndarray | None = None) -> Shape:
    """From (n, 3, 3) triangles, and where they were a step ago if they deform.

    A mesh that encloses nothing, such as a wall of one face, is a sheet: it pushes from both sides.
    """
    earlier = corners if earlier is None else earlier
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2.0
    area = np.linalg.norm(normals, axis=1).sum()
    volume = np.einsum("ij,ij->", normals, corners[:, 0] - corners[:, 0].mean(axis=0)) / 3.0
    is_solid = np.linalg.norm(normals.sum(axis=0)) < 0.15 * area and abs(volume) > 1e-4 * area**1.5
    winding = slice(None, None, -1 if volume < 0.0 else 1)
    both = np.concatenate([earlier[:, winding], corners[:, winding]], axis=1).astype(np.float32)
    both = both[_spatial_order(corners[:, 0] + corners[:, 1] + corners[:, 2])]
    nodes = _bounds_tree(both)
    low, high = nodes[1, :3].astype(float), nodes[1, 3:].astype(float)
    return Shape(
        SOLID if is_solid else SHEET,
        (high - low) / 2.0,
        middle=(high + low) / 2.0,
        triangles=both.reshape(-1, 18),
        nodes=nodes,
        thickness=4.0 * abs(volume) / area if is_solid else 0.0,
        deformation=float(np.sqrt(np.square(corners - earlier).sum(axis=2).max())),
    )


def pack(shapes: Sequence[Shape]) -> ShapeTable:
    kinds = np.zeros((len(shapes), 5), np.int64)
    planes = triangles = nodes = 0
    for row, shape in zip(kinds, shapes, strict=True):
        run = (planes, len(shape.planes)) if shape.kind == HULL else (triangles, len(shape.triangles))
        row[:] = shape.kind, *run, nodes, len(shape.nodes)
        planes, triangles = planes + len(shape.planes), triangles + len(shape.triangles)
        nodes += len(shape.nodes)
    return ShapeTable(
        kinds,
        np.array([(*each.middle, *each.half_size, each.rounding) for each in shapes], np.float32).reshape(
            -1, 7
        ),
        np.concatenate([_NO_PLANES, *(each.planes for each in shapes)]),
        np.concatenate([_NO_TRIANGLES, *(each.triangles for each in shapes)]),
        np.concatenate([_NO_NODES, *(each.nodes for each in shapes)]),
    )


def axes_of(rotations: np.ndarray) -> np.ndarray:
    """Where each quaternion takes the x, y and z axes, as the rows of (n, 3, 3)."""
    w, x, y, z = (rotations / np.linalg.norm(rotations, axis=1, keepdims=True)).T
    halved = [
        *(0.5 - y * y - z * z, x * y + w * z, x * z - w * y),
        *(x * y - w * z, 0.5 - x * x - z * z, y * z + w * x),
        *(x * z + w * y, y * z - w * x, 0.5 - x * x - y * y),
    ]
    return 2.0 * np.column_stack(halved).reshape(-1, 3, 3)


def _spatial_order(points: np.ndarray) -> np.ndarray:
    """The order of points along a Morton curve."""
    shifted = points - points.min(axis=0)
    cells = (shifted * (1023.0 / max(shifted.max(), 1e-30))).astype(np.int64)
    for shift, mask in ((16, 0x030000FF), (8, 0x0300F00F), (4, 0x030C30C3), (2, 0x09249249)):
        cells = (cells | cells << shift) & mask
    return np.argsort(cells[:, 0] | cells[:, 1] << 1 | cells[:, 2] << 2, kind="stable")


def _bounds_tree(corners: np.ndarray) -> np.ndarray:
    starts = np.arange(0, len(corners), LEAF_TRIANGLES) * corners.shape[1]
    leaves = 1 << (len(starts) - 1).bit_length()
    nodes = np.tile(np.repeat(np.array([1e15, -1e15], np.float32), 3), (2 * leaves, 1))
    for bound, columns in ((np.minimum, slice(0, 3)), (np.maximum, slice(3, 6))):
        nodes[leaves : leaves + len(starts), columns] = bound.reduceat(corners.reshape(-1, 3), starts)
        width = leaves
        while width > 1:
            children = nodes[width : 2 * width, columns]
            nodes[width // 2 : width, columns] = bound(children[::2], children[1::2])
            width //= 2
    return nodes
