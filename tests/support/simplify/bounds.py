"""Measuring what the bounded methods promise, with libigl and Blender's own tree."""

import igl
import numpy as np
from hypothesis import strategies as st
from mathutils.bvhtree import BVHTree

from headland.core import jobs
from headland.core.simplify.mesh.welding import weld
from headland.core.simplify.methods import simplify
from headland.core.simplify.model import Guides
from headland.core.simplify.options import Goal, Options
from support.data import real_input
from support.simplify import shapes


def real_mesh(name):
    return igl.read_triangle_mesh(str(real_input(f"meshes/{name}.obj")))


def diagonal(mesh):
    return float(np.linalg.norm(np.ptp(mesh[0], axis=0)))


def reduced(mesh, method, triangles=None, error=None, guides=Guides(), **options):  # noqa: B008
    goal = Goal(triangles) if triangles else Goal(error=error)
    return jobs.run(simplify(weld(*mesh), guides, goal._replace(options=Options(method=method, **options))))


def lattice(steps):
    """Barycentric weights that cover a triangle, its edges and corners too."""
    return np.array([(i, j, steps - i - j) for i in range(steps + 1) for j in range(steps + 1 - i)]) / steps


def furthest(start, end, samples=60_000):
    positions, triangles = start[:2]
    weights = lattice(min(max(int(np.sqrt(2 * samples / len(triangles))), 2), 40))
    points = (weights @ positions[triangles]).reshape(-1, 3)
    return np.sqrt(igl.point_mesh_squared_distance(points, end[0], end[1].astype(np.int64))[0].max())


def hausdorff(first, second, samples=60_000):
    return max(furthest(first, second, samples), furthest(second, first, samples))


def border_gap(first, second):
    """The Hausdorff distance between two meshes' borders."""

    def one_way(start, end):
        points = (np.linspace((1, 0), (0, 1), 9) @ start).reshape(-1, 1, 3)
        along, offsets = end[:, 1] - end[:, 0], points - end[:, 0]
        shares = np.clip((offsets * along).sum(-1) / (along * along).sum(-1), 0, 1)
        return np.linalg.norm(offsets - shares[..., None] * along, axis=-1).min(axis=1).max()

    a, b = (mesh[0][igl.boundary_facets(mesh[1].astype(np.int64))[0]] for mesh in (first, second))
    return max(one_way(a, b), one_way(b, a))


def crossings(mesh):
    """How many pairs of faces cut through each other."""
    tree = BVHTree.FromPolygons(mesh[0].tolist(), mesh[1].tolist())
    return sum(not set(mesh[1][a]) & set(mesh[1][b]) for a, b in tree.overlap(tree))


def is_subset(result, source):
    return set(map(tuple, result[0].tolist())) <= set(map(tuple, source[0].tolist()))


@st.composite
def rough_meshes(draw):
    """Noisy solids and sheets, with holes punched in them, at any size and place."""
    generator = np.random.default_rng(draw(st.integers(0, 1000)))
    makers = [lambda: shapes.sphere(3), lambda: shapes.grid(11, shapes.hills), lambda: shapes.grid(9)]
    positions, triangles = draw(st.sampled_from(makers))()
    positions = positions + generator.normal(size=positions.shape) * draw(st.sampled_from([0, 0.003, 0.02]))
    triangles = triangles[generator.random(len(triangles)) >= draw(st.sampled_from([0, 0.03, 0.2]))]
    return (positions + draw(st.sampled_from([0, 50]))) * draw(st.sampled_from([1e-3, 1, 300])), triangles


def assert_same_topology(result, source):
    """As many parts and border loops, and the same Euler number, leave the genus no freedom."""

    def invariants(triangles):
        triangles = np.unique(triangles, return_inverse=True)[1].reshape(-1, 3).astype(np.int64)
        uses = shapes.edge_uses(triangles)
        borders = np.array([(*edge, min(edge)) for edge, count in uses.items() if count == 1])
        parts = igl.vertex_components(triangles).max()
        return parts, shapes.part_count(borders), shapes.euler_number(triangles), max(uses.values()) > 2

    assert invariants(result[1]) == invariants(source[1])
