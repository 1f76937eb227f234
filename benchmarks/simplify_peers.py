"""The meshes, the peers and the independent measure of error for the simplify benchmarks."""

import functools
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import igl
import meshoptimizer
import numpy as np
import pymeshlab
from harness import empty_scene

from headland.addon.blender import meshes
from headland.addon.blender.console import captured_output
from headland.addon.blender.meshes import Surface
from headland.addon.blender.parts import select_only

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_SAMPLES = 20_000
_IMPORTERS = {
    ".obj": "wm.obj_import",
    ".ply": "wm.ply_import",
    ".stl": "wm.stl_import",
    ".fbx": "import_scene.fbx",
}


class Run(NamedTuple):
    seconds: float
    surface: Surface


def real_files() -> list[Path]:
    files = sorted((*(DATA / "meshes").glob("*"), *(DATA / "assets").glob("*")))
    if not files:
        raise SystemExit(f"The simplify benchmarks need the meshes in {DATA}.")
    return files


def import_objects(path: Path) -> list[bpy.types.Object]:
    scene = empty_scene()
    module, name = _IMPORTERS.get(path.suffix.lower(), "import_scene.gltf").split(".")
    with captured_output():
        getattr(getattr(bpy.ops, module), name)(filepath=str(path))
    return [obj for obj in scene.objects if obj.type == "MESH" and obj.visible_get()]


@functools.cache
def load(path: Path) -> Surface:
    """A file as one surface. It is welded, since the peers would tear a split mesh apart."""
    positions, triangles = [], []
    for obj in import_objects(path):
        local = meshes.local_surface(obj.data)
        triangles.append(local.triangles + sum(map(len, positions)))
        positions.append(meshes.transformed(local.positions, obj.matrix_world).astype(np.float32))
    points = np.concatenate(positions)
    _, firsts, welded = np.unique(points, axis=0, return_index=True, return_inverse=True)
    faces = firsts[welded.ravel()][np.concatenate(triangles)]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    used, faces = np.unique(faces, return_inverse=True)
    return Surface(points[used], faces.reshape(-1, 3).astype(np.int32))


def subdivided(surface: Surface, times: int) -> Surface:
    positions, triangles = igl.loop(
        surface.positions.astype(np.float64), surface.triangles.astype(np.int64), times
    )
    return Surface(np.ascontiguousarray(positions, np.float32), np.ascontiguousarray(triangles, np.int32))


def raced(*works: Callable[[], Any]) -> list[Run]:
    """The fastest of several runs of each. They take turns, so a slow spell of the machine falls on all."""
    times: list[list[float]] = [[] for _ in works]
    while True:
        results = []
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            results.append(work())
            taken.append(time.perf_counter() - start)
        if not _wants_more(len(times[0]), sum(map(sum, times))):
            return [Run(min(taken), result) for taken, result in zip(times, results, strict=True)]


def _wants_more(turns: int, seconds: float) -> bool:
    """A first run pays for memory that is new to the process, so there is a second unless it was long."""
    return seconds < 0.05 or (turns < 5 and seconds < 0.6) or (turns < 2 and seconds < 2.5)


def meshoptimizer_work(source: Surface, target: int, sloppy: bool = False) -> Callable[[], Surface]:
    indices = source.triangles.astype(np.uint32).ravel()
    simplify = meshoptimizer.simplify_sloppy if sloppy else meshoptimizer.simplify

    def work() -> Surface:
        kept = np.empty_like(indices)
        count = simplify(kept, indices, source.positions, target_index_count=3 * target, target_error=1.0)
        return Surface(source.positions, kept[:count].view(np.int32).reshape(-1, 3))

    return work


def run_meshlab(source: Surface, target: int) -> Surface:
    session = pymeshlab.MeshSet()
    session.add_mesh(pymeshlab.Mesh(source.positions.astype(np.float64), source.triangles))
    session.meshing_decimation_quadric_edge_collapse(targetfacenum=target)
    return Surface(session.current_mesh().vertex_matrix(), session.current_mesh().face_matrix())


def add_object(source: Surface) -> bpy.types.Object:
    scene = empty_scene()
    obj = bpy.data.objects.new("Source", meshes.new_mesh("Source", *source))
    scene.collection.objects.link(obj)
    select_only(bpy.context, obj)
    return obj


def run_decimate(source: Surface, ratio: float) -> Run:
    """The time is that of applying the modifier."""
    obj, times = add_object(source), []
    original = obj.data
    while not times or _wants_more(len(times), sum(times)):
        obj.data = original
        times.append(apply_decimate([obj], ratio))
    return Run(min(times), meshes.local_surface(obj.data))


def apply_decimate(objects: list[bpy.types.Object], ratio: float) -> float:
    seconds = 0.0
    for obj in {obj.data: obj for obj in objects}.values():
        obj.data = obj.data.copy() if obj.data.users > 1 else obj.data
        select_only(bpy.context, obj)
        modifier = obj.modifiers.new("Decimate", "DECIMATE")
        modifier.ratio = ratio
        # The operator would first evaluate the modifier for the viewport, and so run it twice.
        start = time.perf_counter()
        applied = bpy.data.meshes.new_from_object(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()))
        obj.modifiers.remove(modifier)
        obj.data = applied
        seconds += time.perf_counter() - start
    return seconds


class Judge:
    """Two-sided distances to a source by libigl, as shares of its diagonal."""

    def __init__(self, source: Surface) -> None:
        self._source = _Indexed(source)
        self._diagonal = float(np.linalg.norm(np.ptp(source.positions, axis=0)))

    def __call__(self, surface: Surface) -> tuple[float, float]:
        """The RMS and the Hausdorff distance."""
        if not len(surface.triangles):
            return np.inf, np.inf
        result = _Indexed(surface)
        squared = [
            result.squared_distances(self._source.points),
            self._source.squared_distances(result.points),
        ]
        rms = np.sqrt(np.mean([each[:_SAMPLES] for each in squared]))
        return rms / self._diagonal, np.sqrt(max(each.max() for each in squared)) / self._diagonal


class _Indexed:
    def __init__(self, surface: Surface) -> None:
        self._arrays = (
            np.ascontiguousarray(surface[0], np.float64),
            np.ascontiguousarray(surface[1], np.int64),
        )
        positions, triangles = self._arrays
        self._tree = igl.AABB()
        self._tree.init(*self._arrays)
        generator = np.random.default_rng(0)
        totals = np.cumsum(igl.doublearea(positions, triangles))
        chosen = triangles[np.searchsorted(totals, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * totals[-1])]
        spread = np.einsum("sk,ski->si", generator.dirichlet((1, 1, 1), _SAMPLES), positions[chosen])
        vertices = np.unique(triangles)
        self.points = np.concatenate([spread, positions[vertices[:: len(vertices) // 150_000 + 1]]])

    def squared_distances(self, points: np.ndarray) -> np.ndarray:
        return self._tree.squared_distance(*self._arrays, points)[0]
