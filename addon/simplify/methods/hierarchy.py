"""The scene hierarchy: one vertex tree over all the objects, and a mesh for each of them."""

import bpy
import numpy as np
from bpy.types import Object

from ....core.geometry.bvh import build_bvh
from ....core.geometry.bvh_search import closest
from ....core.jobs import Job, Step, portion
from ....core.simplify import pipeline
from ....core.simplify.distance import Distances, measure
from ....core.simplify.mesh.welding import Welded
from ....core.simplify.methods import simplify
from ....core.simplify.methods.hierarchy import fit
from ....core.simplify.model import Reduction
from ....core.simplify.vertex_hierarchy.refinement import NO_EYE, Criteria, Eye, eye_of
from ....core.simplify.vertex_hierarchy.vertex_tree import build_vertex_tree
from ...scene.camera import projection_of
from ..mesh.scene_mesh import SUBJECT, Part, SceneMesh, gather, share_of
from ..mesh.source import Source, read_source
from ..mesh.transfer import transfer
from ..mesh.writing import write_asset
from ..request import Plan, Request
from .outcome import Outcome


def simplify_together(shared: list[list[Object]], plan: Plan) -> Job[list[list[Outcome]]]:
    """Fit all the objects to one budget. Each gets its own mesh, since each lies differently in the view."""
    sources: dict[Object, Source] = {}
    for number, users in enumerate(shared):
        yield Step(0.2 * number / len(shared), f"Reading {users[0].name}")
        sources |= dict.fromkeys(users, read_source(users, plan.protect))
    whole = gather(
        [
            Part(obj, each.asset.positions, each.welded.triangles, each.guides.protection)
            for obj, each in sources.items()
        ]
    )
    results = yield from portion(_fit_all(whole, plan), 0.2, 0.6)
    chains: list[list[Outcome]] = []
    for index, (obj, source) in enumerate(sources.items()):
        chains.append([])
        for level, result in enumerate(results):
            part = 0.4 / len(sources) / len(results)
            done = 0.6 + part * (index * len(results) + level)
            job = _outcome(whole, result, index, obj, source, plan.is_measured)
            chains[-1].append((yield from portion(job, done, done + part)))
    return chains


def criteria_of(request: Request, total: int) -> Criteria:
    """What a count or a pixel target asks of the vertex tree. `total` is the present triangle count."""
    share = request.options.silhouette_share
    if request.target == "PIXELS":
        return Criteria(total, request.pixels, share)
    fewest = pipeline.FEWEST_TRIANGLES if request.target == "RATIO" else 0
    return Criteria(max(request.triangles_left_of(total), fewest), 0.0, share)


def _fit_all(whole: SceneMesh, plan: Plan) -> Job[list[Reduction]]:
    welded, goal, camera = whole.welded, plan.goal._replace(subject=SUBJECT), plan.camera
    if not plan.is_by_count and (camera is None or plan.levels[0].target == "ERROR"):
        return [(yield from simplify(welded, whole.guides, goal))]
    eye = NO_EYE if camera is None else _eye_of_camera(camera, welded)
    mesh = pipeline.prepare(welded, whole.guides, goal)
    tree = yield from portion(build_vertex_tree(mesh), 0.0, 0.8)
    results = []
    for request in plan.levels:
        yield Step(0.8, "Fitting to the view")
        reduction = fit(mesh, tree, eye, criteria_of(request, len(mesh.triangles)))
        results.append(pipeline.restored(reduction, mesh, welded, goal.options))
    return results


def _eye_of_camera(camera: Object, welded: Welded) -> Eye:
    to_world, projection, pixels = map(np.array, projection_of(bpy.context.scene, camera))
    view = np.linalg.inv(to_world.astype(np.float64))
    return eye_of(view, projection.astype(np.float64), pixels, welded.centre, welded.size)


def _outcome(
    whole: SceneMesh, result: Reduction, index: int, obj: Object, source: Source, is_measured: bool
) -> Job[Outcome]:
    yield Step(0.0, f"Carrying over the attributes of {obj.name}")
    share, welded = share_of(whole, result, index, obj, source), source.welded
    distances = None
    if share is None:
        mesh = bpy.data.meshes.new(f"{obj.data.name}_simplified")
        for material in obj.data.materials:
            mesh.materials.append(material)
        distances = _distances_to_the_rest(whole, result, index) if is_measured else None
    else:
        mesh = write_asset(transfer(source, share), obj)
        if is_measured:
            distances = yield from measure((welded.original, welded.triangles), share[:2])
    return Outcome(
        [obj], mesh, len(welded.triangles), len(mesh.polygons), None, "", distances, "HIERARCHY", None
    )


def _distances_to_the_rest(whole: SceneMesh, result: Reduction, index: int) -> Distances:
    """From the vertices of an object that has gone, to what is left of the others."""
    welded = whole.welded
    rest = build_bvh(((result.positions - welded.centre) / welded.size).astype(np.float32), result.triangles)
    vertices = np.unique(welded.triangles[slice(*whole.triangle_starts[index : index + 2])])
    gaps = closest(rest, welded.positions[vertices]).distances * welded.size
    return Distances(
        float(gaps.max()), float(gaps.mean()), float(np.sqrt(np.mean(gaps**2))), (gaps, gaps[:0])
    )
