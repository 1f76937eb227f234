"""A progressive mesh: a base, and the vertex splits that lead from it back to the source.

A split is known by the vertex that it brings back. It ends some faces and makes others, so each face that any
level has is listed once, with those two splits. A level is then a selection from that list.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import kernel
from ...kernels.vectors import area_normal, load, unit
from ..geometry.bounding_volumes import empty_bounds, grow_cone, grow_sphere

NO_SPLIT = -1
# A split's bounds exceed those of what waits on it by more than single precision can blur.
_LENGTH_MARGIN = 2e-6  # Of the largest coordinate.
_ANGLE_MARGIN = 1e-4
_ERROR_MARGIN = 1.00001


class Faces(NamedTuple):
    """The faces of all levels, in the order in which collapses did away with them."""

    vertices: np.ndarray  # (f, 3) int32
    wedges: np.ndarray  # (f, 3) int32: the guides' wedges, or the vertices if there are none
    sources: np.ndarray  # (f,) the source triangle that each is a later form of, corner for corner
    made_by: np.ndarray  # (f,) NO_SPLIT for the base's
    ended_by: np.ndarray  # (f,) NO_SPLIT for the source's


class Splits(NamedTuple):
    faces: Faces
    parents: np.ndarray  # (n,) int32: the vertex from which each splits, or itself
    wedge_parents: np.ndarray  # (w,) int32: likewise
    counts: np.ndarray  # (n,) int32: how many triangles there are once a vertex is back; 0 in the base
    errors: np.ndarray  # (n,) how far the source is from the faces that the split ends

    @property
    def fewest(self) -> int:
        return int(np.count_nonzero(self.faces.made_by == NO_SPLIT))

    def lifetimes(self) -> tuple[np.ndarray, np.ndarray]:
        """For each face, the first triangle count at which it is there, and the first at which it is not."""
        made_by, ended_by = self.faces.made_by, self.faces.ended_by
        first = np.where(made_by == NO_SPLIT, 0, self.counts[made_by])
        return first, np.where(ended_by == NO_SPLIT, np.iinfo(np.int32).max, self.counts[ended_by])

    def faces_at(self, count: int) -> np.ndarray:
        """The faces of the finest level that has at most `count` triangles, or else of the base."""
        first, end = self.lifetimes()
        return np.flatnonzero((first <= count) & (count < end))

    def ancestors_at(self, count: int) -> np.ndarray:
        """For each vertex, the one that stands for it in the level of `count` triangles."""
        ancestors = np.where(self.counts > count, self.parents, np.arange(len(self.parents), dtype=np.int32))
        while not np.array_equal(further := ancestors[ancestors], ancestors):
            ancestors = further
        return ancestors


class Bounds(NamedTuple):
    """Each split's sphere, normal cone and error, which enclose those of all the splits that wait on it.

    So whenever a view calls for a split, it also calls for those that must come first, and each can be
    decided by itself.
    """

    spheres: np.ndarray  # (n, 4) centre and radius
    cones: np.ndarray  # (n, 4) axis and half-angle of the normals
    errors: np.ndarray  # (n,)


def nested_bounds(splits: Splits, positions: np.ndarray) -> Bounds:
    """The splits' bounds in the space of (n, 3) `positions`. The errors stay in the units of the `Mesh`."""
    points = np.array(positions, np.float64, order="C")
    bounds = Bounds(empty_bounds(len(points)), empty_bounds(len(points)), splits.errors.copy())
    _nest(splits.faces, points, _LENGTH_MARGIN * float(np.abs(points).max()), bounds)
    return bounds


@kernel
def _nest(faces: Faces, points: np.ndarray, margin: float, bounds: Bounds) -> None:
    spheres, cones, errors = bounds
    for face in range(len(faces.sources)):
        a, b, c = faces.vertices[face, 0], faces.vertices[face, 1], faces.vertices[face, 2]
        normal = unit(area_normal(load(points, a), load(points, b), load(points, c)))
        for split in (faces.made_by[face], faces.ended_by[face]):
            if split != NO_SPLIT:
                grow_cone(cones, split, normal, 0.0)
                for vertex in (a, b, c):
                    grow_sphere(spheres, split, load(points, vertex), 0.0)
    for face in range(len(faces.sources)):
        earlier, later = faces.made_by[face], faces.ended_by[face]
        if later != NO_SPLIT and cones[later, 3] < 0:  # Faces of no area might face any way.
            cones[later, 2], cones[later, 3] = 1.0, np.pi
        if earlier != NO_SPLIT and later != NO_SPLIT:
            grow_sphere(spheres, earlier, load(spheres, later), spheres[later, 3] + margin)
            grow_cone(cones, earlier, load(cones, later), cones[later, 3] + _ANGLE_MARGIN)
            errors[earlier] = max(errors[earlier], errors[later] * _ERROR_MARGIN)
