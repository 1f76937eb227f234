"""Luebke and Erikson, "View-Dependent Simplification of Arbitrary Polygonal Environments"."""

import numpy as np

from ...jobs import Job, portion, run
from ..model import Mesh, Reduction, corners_of, octahedron, renumbering
from ..options import Goal
from ..pipeline import Algorithm
from ..vertex_hierarchy.refinement import NO_EYE, Criteria, Eye, proxies_of, unfold
from ..vertex_hierarchy.vertex_tree import VertexTree, build_vertex_tree


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """Fit the mesh to a count with no view, so that an error counts the same wherever it is."""
    tree = yield from portion(build_vertex_tree(mesh), 0.0, 0.9)
    return fit(mesh, tree, NO_EYE, Criteria(goal.triangles, 0.0, goal.options.silhouette_share))


def fit(mesh: Mesh, tree: VertexTree, eye: Eye, criteria: Criteria) -> Reduction:
    """The level of detail (LOD) that a vertex tree gives for a view, as a reduction of its mesh."""
    unfolded = unfold(tree, mesh.triangles, eye, criteria)
    kept = np.sort(unfolded.triangles)
    used = np.unique(unfolded.corners)
    renumbered = renumbering(used, len(tree.nodes.parents) + 1)  # The last is for unused vertices.
    merged_into = renumbered[proxies_of(tree, unfolded.is_unfolded, np.arange(len(mesh.positions)))]
    positions, triangles = np.ascontiguousarray(tree.nodes.rows[used, :3]), merged_into[mesh.triangles[kept]]
    return Reduction(positions, triangles, tree.nodes.anchors[used], kept, corners_of(kept), merged_into)


def warm_up() -> None:
    run(reduce(octahedron(), Goal(4)))


ALGORITHM = Algorithm(to_count=reduce)
