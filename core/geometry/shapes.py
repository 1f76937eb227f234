"""The shapes that `sdf.py` gives signed distances to, each in its body's own unscaled axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .bvh import BVH, build_balanced_bvh
from .triangles import area_normals

ROUNDED_BOX, CYLINDER, CONE, HULL, SOLID, SHEET = range(6)
KIND, FIRST, COUNT, ROOT_NODE = range(4)  # The columns of `ShapeTable.kinds`.
MIDDLE, HALF_SIZE, ROUNDING = 0, 3, 6  # Those of `ShapeTable.boxes`.
PLANE_RUN = 4  # A hull's planes are tried this many at a time.
_MOST_PLANES = 3000  # A hull with more faces is quicker to search as a mesh.

_NO_PLANES = np.zeros((0, 4), np.float32)
_NO_BVH = BVH(
    np.zeros((0, 6, 3), np.float32),
    np.zeros(0, np.int32),
    np.zeros((0, 2, 3), np.float32),
    np.zeros((0, 2), np.int32),
)


class Shape(NamedTuple):
    """A SOLID is a closed mesh, and a SHEET an open one."""

    kind: int
    half_size: np.ndarray  # (3,) of the box that holds it, before rounding
    rounding: float = 0.0  # A radius that is added all round.
    middle: np.ndarray = np.zeros(3)  # of that box
    planes: np.ndarray = _NO_PLANES  # (n, 4): outward normal and offset
    bvh: BVH = _NO_BVH  # Each triangle has six corners: at the start of the step, then at its end.
    thickness: float = np.inf  # Of a mesh's typical part, where that is thinner than its box.
    deformation: float = 0.0  # The farthest that a corner moves during the step.


class ShapeTable(NamedTuple):
    """Shapes packed for the kernels."""

    kinds: np.ndarray  # (n, 4) int64: the kind, its first plane or triangle, their count, and its BVH's root
    boxes: np.ndarray  # (n, 7) float32: middle, half size, rounding
    planes: np.ndarray  # Those of all the hulls, end to end.
    triangles: np.ndarray  # (m, 18) float32. This and the next two are the meshes' BVHs, end to end.
    node_boxes: np.ndarray
    node_links: np.ndarray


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
    normals = area_normals(corners)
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
    return as_mesh._replace(kind=HULL, planes=planes, bvh=_NO_BVH)


def mesh(corners: np.ndarray, earlier: np.ndarray | None = None) -> Shape:
    """From (n, 3, 3) triangles, and where they were a step ago if they deform.

    A mesh that encloses nothing, such as a wall of one face, is a sheet: it pushes from both sides.
    """
    earlier = corners if earlier is None else earlier
    normals = area_normals(corners) / 2.0
    area = np.linalg.norm(normals, axis=1).sum()
    volume = np.einsum("ij,ij->", normals, corners[:, 0] - corners[:, 0].mean(axis=0)) / 3.0
    is_solid = np.linalg.norm(normals.sum(axis=0)) < 0.15 * area and abs(volume) > 1e-4 * area**1.5
    winding = slice(None, None, -1 if volume < 0.0 else 1)
    both = np.concatenate([earlier[:, winding], corners[:, winding]], axis=1).astype(np.float32)
    bvh = build_balanced_bvh(both, corners[:, 0] + corners[:, 1] + corners[:, 2])
    low, high = bvh.boxes[0].astype(float)
    return Shape(
        SOLID if is_solid else SHEET,
        (high - low) / 2.0,
        middle=(high + low) / 2.0,
        bvh=bvh,
        thickness=4.0 * abs(volume) / area if is_solid else 0.0,
        deformation=float(np.sqrt(np.square(corners - earlier).sum(axis=2).max())),
    )


def pack(shapes: Sequence[Shape]) -> ShapeTable:
    kinds = np.zeros((len(shapes), 4), np.int64)
    planes = triangles = nodes = 0
    for row, shape in zip(kinds, shapes, strict=True):
        run = (planes, len(shape.planes)) if shape.kind == HULL else (triangles, len(shape.bvh.corners))
        row[:] = shape.kind, *run, nodes
        planes, triangles = planes + len(shape.planes), triangles + len(shape.bvh.corners)
        nodes += len(shape.bvh.links)
    boxes = np.array([(*each.middle, *each.half_size, each.rounding) for each in shapes], np.float32)
    joined = BVH(*map(np.concatenate, zip(_NO_BVH, *(each.bvh for each in shapes), strict=True)))
    all_planes = np.concatenate([_NO_PLANES, *(each.planes for each in shapes)])
    return ShapeTable(
        kinds, boxes.reshape(-1, 7), all_planes, joined.corners.reshape(-1, 18), joined.boxes, joined.links
    )


def axes_of(rotations: np.ndarray) -> np.ndarray:
    """Where each of (n, 4) quaternions, w first, takes the x, y and z axes: the rows of (n, 3, 3)."""
    w, x, y, z = (rotations / np.linalg.norm(rotations, axis=1, keepdims=True)).T
    halved = [
        *(0.5 - y * y - z * z, x * y + w * z, x * z - w * y),
        *(x * y - w * z, 0.5 - x * x - z * z, y * z + w * x),
        *(x * z + w * y, y * z - w * x, 0.5 - x * x - y * y),
    ]
    return 2.0 * np.column_stack(halved).reshape(-1, 3, 3)
