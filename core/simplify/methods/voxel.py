"""He, Hong, Kaufman, Varshney and Wang, "Voxel Based Object Simplification".

The model is sampled as a volume and low-pass filtered, and the volume's surface is simplified. A plain filter
would erase thin walls along with small holes, so here it may only add to the solid.
"""

import math

import numpy as np

from ... import jobs
from ...errors import HeadlandError, require_memory
from ...geometry.bvh import BVH, build_bvh
from ...geometry.triangles import present
from ...jobs import Job, Step, portion
from .. import pipeline
from ..mesh.welding import bounds, weld
from ..model import Guides, Mesh, Reduction, octahedron
from ..options import Goal, Options
from ..pipeline import Algorithm
from ..remeshing import marching_tetrahedra, voxelisation
from ..remeshing.anchoring import Surface, anchored
from ..remeshing.shrink_wrap import Model, shrink_wrapped
from ..remeshing.voxelisation import Grid
from . import qem

# Lengths in voxels.
_SKIN = 0.9  # Every face is thickened by this on both sides: over half a diagonal, so that none leaks.
_LEAST_DEVIATION = 0.6

_WIDTH_PER_DEVIATION = math.sqrt(8 * math.log(2))  # A round hole as wide as this is just half filled.
_MEMBRANE = 0.25  # The field in a node that only closes a hole.
_MOST_PROTECTION = 0.7  # The shell has none of the source's vertices to lock.
_BYTES_PER_VOXEL = 32
_SUBJECT = "The voxel shell"


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """An error is measured from the shell, since the insides and the holes are meant to go."""
    tree = build_bvh(mesh.positions, mesh.triangles)
    shell, guides = yield from portion(_shell(mesh, tree, goal), 0.0, 0.6)
    options = Options(keep_topology=True, quality="BEST" if goal.triangles else "FAST")
    shell_goal = goal._replace(options=options, subject=_SUBJECT)
    job = pipeline.run(qem.ALGORITHM, weld(*shell, _SUBJECT), guides, shell_goal)
    light = yield from portion(job, 0.6, 0.95)
    surface = Surface(light.positions.astype(np.float32), light.triangles)
    reduction = yield from portion(anchored(mesh, tree, surface), 0.95, 1.0)
    obstacle = "the shell's holes and parts need that many; a wider filter closes and joins more of them"
    return reduction._replace(obstacle=obstacle if light.obstacle else "")


def _shell(mesh: Mesh, tree: BVH, goal: Goal) -> Job[tuple[Surface, Guides]]:
    """The closed surface of the filtered volume, wrapped onto the mesh, and the protection that it takes."""
    options, triangles = goal.options, mesh.triangles[present(mesh.triangles)]
    low, high = bounds(mesh.positions.astype(np.float64), triangles)
    if (low == high).all():
        raise HeadlandError(f"{goal.subject} has all its vertices at one point; give a mesh with a surface.")
    grid = Grid.around(low, high, options.voxels)
    request = f"A grid of {' by '.join(map(str, grid.shape))} voxels"
    require_memory(math.prod(grid.shape) * _BYTES_PER_VOXEL, request, "use fewer voxels")
    distances = yield from portion(voxelisation.narrow_band_distances(grid, tree), 0.0, 0.35)
    is_inside = yield from portion(voxelisation.enclosed(grid, mesh.positions, triangles), 0.35, 0.4)
    is_skin = distances < _SKIN
    is_solid = is_skin | marching_tetrahedra.walled_in(is_inside, is_skin)
    is_solid = marching_tetrahedra.without_cavities(is_solid)
    yield Step(0.4, "Finding the inside")
    distances[is_solid & ~is_skin] = 0
    is_solid, field = yield from portion(_filtered(distances, options.filter_width / grid.spacing), 0.4, 0.55)
    points, faces = yield from portion(marching_tetrahedra.contour(is_solid, field), 0.55, 0.65)
    model = Model(mesh, tree, grid, distances)
    points, on_model = yield from portion(shrink_wrapped(model, points, faces), 0.65, 1.0)
    protection = mesh.guides.protection
    guides = Guides() if protection is None else Guides(protection=_MOST_PROTECTION * on_model(protection))
    return Surface(grid.in_mesh(points).astype(np.float32), faces), guides


def _filtered(distances: np.ndarray, width: float) -> Job[tuple[np.ndarray, np.ndarray]]:
    """The nodes that are solid after filtering, and a field that is zero on their surface."""
    deviation = max((width - 2 * _SKIN) / _WIDTH_PER_DEVIATION, _LEAST_DEVIATION)
    density = np.maximum(1 - distances / np.float32(2 * _SKIN), np.float32(0))
    blurred = yield from portion(voxelisation.low_passed(density, deviation), 0.0, 0.4)
    field = np.maximum(density, blurred) - np.float32(0.5)
    # A thin wall never blurs to a half, so its holes are judged against what the wall itself blurs to.
    # That also swells the wall, so all of it is peeled off again but the membranes across the holes.
    on_walls = yield from portion(voxelisation.low_passed(density * blurred, deviation), 0.4, 0.8)
    is_solid = np.pad(((field > 0) | (2 * blurred * blurred > on_walls))[1:-1, 1:-1, 1:-1], 1)
    swelling = np.flatnonzero(is_solid & (field <= 0))
    swelling = swelling[np.argsort(blurred.reshape(-1)[swelling], kind="stable")]
    yield from portion(marching_tetrahedra.peel(is_solid, swelling), 0.8, 1.0)
    is_solid = marching_tetrahedra.without_cavities(is_solid)
    field[is_solid & (field <= 0)] = _MEMBRANE
    return is_solid, field


def warm_up() -> None:
    mesh = octahedron()
    jobs.run(_shell(mesh, build_bvh(*mesh[:2]), Goal(options=Options(voxels=8))))


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce)
