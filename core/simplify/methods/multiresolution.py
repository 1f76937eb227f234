"""Eck, DeRose, Duchamp, Hoppe, Lounsbery and Stuetzle, "Multiresolution Analysis of Arbitrary Meshes".

The result is the finest level. Its `extra` is the list of the coarser ones, from the base up, as reductions.
"""

from typing import NamedTuple

import numpy as np

from ... import jobs
from ...errors import HeadlandError
from ...geometry.triangles import area_normals, present
from ...jobs import Job, Step, portion
from ..distance import measure
from ..fitting.fit import fit
from ..fitting.tracking import Probes, surface_of, track
from ..mesh.adjacency import edge_keys, edges_of, summed_at
from ..mesh.components import connected_components
from ..mesh.manifolds import connectivity_of
from ..mesh.wedges import first_corners
from ..model import Guides, Mesh, Reduction, octahedron
from ..options import Goal, Options
from ..pipeline import Algorithm
from ..remeshing import voronoi, wavelets
from ..remeshing.anchoring import SeparatedParts, Surface
from ..remeshing.harmonic_maps import charts_of, points_at
from ..remeshing.voronoi import Graph, Manifold, Partition
from ..remeshing.wavelets import Level
from ..search import Search

_ROOM = 1.5  # Times the faces that the topology needs: a smaller base has none to spare for the shape.
_MOST_EVENING_ROUNDS = 40
_MOST_GROWTH, _MOST_TRIANGLES = 16, 2_000_000  # What an error target may take: times the source, and in all.
_SIZE_TRIALS, _THRESHOLD_TRIALS = 7, 4
_ERROR_MARGIN = 0.96  # Sampling can miss the very top of the error.
_BASE_STAYS = "the base mesh needs that many to keep every part, hole and handle"


class _Source(NamedTuple):
    mesh: Mesh
    parts: SeparatedParts
    used: np.ndarray  # The vertex of the mesh that each of the surface's is.
    surface: Manifold
    graph: Graph
    coarsest: Partition


class _Remesh(NamedTuple):
    levels: list[Level]
    coefficients: np.ndarray
    sites: np.ndarray  # The vertex of the mesh from which each of the base's grew.

    def finest(self) -> Surface:
        return Surface(wavelets.synthesised(self.levels, self.coefficients)[-1], self.levels[-1].triangles)

    def without_detail_under(self, threshold: float) -> "_Remesh":
        """Zero the wavelets that are shorter than `threshold`, and drop the levels that then add nothing."""
        is_kept = np.linalg.norm(self.coefficients, axis=1) >= threshold
        is_kept[: self.levels[0].vertex_count] = True
        needed = 1 + sum(is_kept[level.vertex_count :].any() for level in self.levels)
        return _Remesh(self.levels[:needed], self.coefficients * is_kept[:, None], self.sites)


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    source = yield from portion(_examined(mesh, goal.subject), 0.0, 0.15)
    remesh = yield from portion(_remeshed(source, goal.triangles, goal.options.subdivisions), 0.15, 0.9)
    reduction = yield from portion(_as_reduction(source, remesh), 0.9, 1.0)
    if len(reduction.triangles) > goal.triangles:
        return reduction._replace(obstacle=_BASE_STAYS)
    return reduction


def reduce_within(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """The lightest remesh found that is within the error, with only the wavelets that keep it so."""
    source = yield from portion(_examined(mesh, goal.subject), 0.0, 0.05)
    allowed, count = _ERROR_MARGIN * goal.error, len(source.surface.triangles)
    ceiling = max(min(_MOST_GROWTH * count, _MOST_TRIANGLES), count)
    search, best, tried = Search(count / 4, allowed, exponent=0.8), None, set()
    for trial in range(_SIZE_TRIALS):
        target = min(max(round(search.setting), 1), ceiling)
        if best is None and trial == _SIZE_TRIALS - 1:
            target = ceiling
        if target in tried or search.bracket < 1.15:
            break
        tried.add(target)
        start, middle, end = (0.05 + 0.75 * (trial + part) / _SIZE_TRIALS for part in (0.0, 0.8, 1.0))
        remesh = yield from portion(_remeshed(source, target, goal.options.subdivisions), start, middle)
        distance = (yield from portion(measure(mesh[:2], remesh.finest()), middle, end)).hausdorff
        if distance <= allowed and (best is None or len(remesh.coefficients) < len(best.coefficients)):
            best = remesh
        search.record(target, distance)
    if best is None:
        raise HeadlandError(
            f"{goal.subject} cannot be subdivided to within that error with {ceiling:,} triangles; "
            "allow a larger error, or use QEM, which keeps sharp edges."
        )
    for trial in range(_THRESHOLD_TRIALS):
        sparse = best.without_detail_under(goal.error / 2**trial)
        if (yield from portion(measure(mesh[:2], sparse.finest()), 0.8, 0.9)).hausdorff <= allowed:
            best = sparse
            break
    return (yield from portion(_as_reduction(source, best), 0.9, 1.0))


def _examined(mesh: Mesh, subject: str) -> Job[_Source]:
    yield Step(0.0, "Checking the topology")
    used, vertices = np.unique(mesh.triangles[present(mesh.triangles)].reshape(-1), return_inverse=True)
    triangles = vertices.reshape(-1, 3).astype(np.int32)
    connectivity = connectivity_of(triangles, len(used))
    if connectivity.is_flawed.any():
        flaw = _flaw(triangles, connectivity.is_flawed)
        raise HeadlandError(
            f"{subject} is not a manifold, which Multiresolution needs: {flaw}; "
            "repair it, or make a Voxel Shell of it first."
        )
    surface = Manifold(mesh.positions[used], triangles, connectivity.twins, subject)
    protection = mesh.guides.protection
    graph = voronoi.graph_of(surface, None if protection is None else protection[used])
    coarsest = yield from voronoi.coarsest(surface, graph)
    return _Source(mesh, SeparatedParts(mesh), used, surface, graph, coarsest)


def _flaw(triangles: np.ndarray, is_flawed: np.ndarray) -> str:
    edges = edges_of(triangles)
    _, numbers, uses = np.unique(edge_keys(edges), return_inverse=True, return_counts=True)
    if count := np.count_nonzero(uses > 2):
        return f"more than two faces meet at {count:,} of its edges"
    if count := np.count_nonzero((uses == 2) & (np.bincount(numbers, edges[:, 0] < edges[:, 1]) != 1)):
        return f"the faces point opposite ways across {count:,} of its edges"
    return f"separate fans of faces touch at {np.count_nonzero(is_flawed):,} of its vertices"


def _remeshed(source: _Source, target: int, subdivisions: int) -> Job[_Remesh]:
    """Remesh to at most `target` triangles, with fewer subdivisions if the base needs the room."""
    surface = source.surface
    fewest = min(_ROOM * len(source.coarsest.meetings(surface.triangles)), len(surface.triangles))
    times = next((each for each in range(subdivisions, 0, -1) if fewest * 4**each <= target), 0)
    job = voronoi.refined(surface, source.graph, source.coarsest, target // 4**times)
    partition = yield from portion(job, 0.0, 0.2)
    sites = source.used[np.unique(partition.tiles)]
    if len(sites) == len(source.used):  # The source is its own base, and has no detail.
        levels = wavelets.subdivided(surface.triangles, times)
        details = np.zeros((levels[-1].vertex_count - len(sites), 3))
        return _Remesh(levels, np.concatenate([surface.positions, details]), sites)
    charts = yield from portion(charts_of(surface, partition), 0.2, 0.5)
    levels = wavelets.subdivided(charts.base, times)
    points = yield from portion(points_at(charts, *wavelets.places_on_base(levels)), 0.5, 0.55)
    sampled = yield from portion(_anchored(source, sites, levels[-1], points), 0.55, 0.6)
    homes = np.cumsum(present(source.mesh.triangles), dtype=np.int32)[sampled.triangle_sources] - 1
    rounds = min(3 * 2**times - 3, _MOST_EVENING_ROUNDS)
    yield from portion(_relax_tangentially(surface, levels[-1], points, homes, rounds), 0.6, 0.8)
    evened = yield from portion(_anchored(source, sites, levels[-1], points), 0.8, 0.85)
    fitted = yield from portion(fit(source.mesh, evened, np.zeros(len(points), np.bool_)), 0.85, 1.0)
    return _Remesh(levels, wavelets.analysed(levels, fitted.positions), sites)


def _anchored(source: _Source, sites: np.ndarray, level: Level, points: np.ndarray) -> Job[Reduction]:
    # A part's lowest vertex is one of the base's.
    kin = sites[connected_components(level.triangles, len(points))]
    return source.parts.anchored(Surface(points, level.triangles), kin)


def _relax_tangentially(
    surface: Manifold, level: Level, points: np.ndarray, near: np.ndarray, rounds: int
) -> Job[None]:
    """Slide the (v, 3) points over the surface, which straightens the base's edges and evens the areas.

    `near` is a face of the surface for each of the level's.
    """
    homes = near[first_corners(level.triangles) // 3]
    probes = Probes(points, np.ones(len(points), np.float32), homes, np.empty_like(points))
    ground, vertices = surface_of(surface.positions, surface.triangles), level.triangles.reshape(-1)
    border = np.unique(level.edges[level.is_border])
    held = points[border]
    for done in range(rounds):
        yield Step(done / rounds, "Evening out the faces")
        corners = points[level.triangles].astype(np.float64)
        normals = area_normals(corners)
        areas = np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
        faces = np.column_stack([areas * corners.sum(axis=1) / 3, normals, areas])
        sums = summed_at(vertices, np.repeat(faces, 3, axis=0), len(points))
        moves, normals = sums[:, :3] / sums[:, 6:] - points, sums[:, 3:6]
        across = (moves * normals).sum(axis=1) / (np.square(normals).sum(axis=1) + 1e-300)
        points += moves - across[:, None] * normals
        track(ground, probes)
        a, b, c = surface.positions[surface.triangles[probes.triangles].T]
        points[:] = a + probes.found[:, 1:2] * (b - a) + probes.found[:, 2:] * (c - a)
        points[border] = held


def _as_reduction(source: _Source, remesh: _Remesh) -> Job[Reduction]:
    reductions, count = [], len(remesh.levels)
    for index, positions in enumerate(wavelets.synthesised(remesh.levels, remesh.coefficients)):
        job = _anchored(source, remesh.sites, remesh.levels[index], positions)
        reductions.append((yield from portion(job, index / count, (index + 1) / count)))
    return reductions[-1]._replace(extra=reductions[:-1])


def warm_up() -> None:
    corners, triangles = octahedron()[:2]
    levels = wavelets.subdivided(triangles, 2)
    positions = wavelets.synthesised(levels, np.pad(corners, ((0, levels[-1].vertex_count - 6), (0, 0))))[-1]
    mesh = Mesh(positions, levels[-1].triangles, np.zeros(len(positions), np.uint8), Guides())
    jobs.run(reduce(mesh, Goal(100, options=Options(subdivisions=1))))


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce_within)
