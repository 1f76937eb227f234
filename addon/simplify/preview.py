"""The scene hierarchy's live preview: what Simplify would leave if the viewport were the camera."""

import numpy as np
from bpy.types import Context, Object

from ...core import jobs
from ...core.simplify import pipeline
from ...core.simplify.vertex_hierarchy.refinement import eye_of, unfold
from ...core.simplify.vertex_hierarchy.vertex_tree import build_vertex_tree
from ...gpu_shaders.simplify.facets import FacetDrawer
from ...gpu_shaders.view import View
from ..blender.meshes import local_surface
from ..scene import changes
from .find import mesh_of, previewed_objects
from .mesh.asset import read_asset
from .mesh.scene_mesh import SUBJECT, Part, gather
from .methods.hierarchy import criteria_of
from .request import Request, plan_for
from .settings import button_keywords

# In view, on a silhouette, facing away, and out of view.
COLOURS = np.array([(0.45, 0.62, 0.85), (1.0, 0.55, 0.15), (0.45, 0.62, 0.85), (0.4, 0.4, 0.4)], np.float32)
_LIFT = 1.5  # Times a cluster's radius.


class HierarchyPreview:
    def __init__(self) -> None:
        self._drawer = FacetDrawer()
        self._built_from: object = None
        self._fitted_to: object = None
        self.triangle_count = 0

    def draw(self, obj: Object, context: Context, view: View) -> None:
        if not (objects := previewed_objects(obj, context)):
            return
        scene = context.scene
        request = Request.from_keywords(button_keywords(scene))
        goal = plan_for(request, scene).goal._replace(subject=SUBJECT)
        states = [
            (each.data.session_uid, changes.revision(each.data, "geometry"), each.matrix_world.copy())
            for each in objects
        ]
        built_from = (states, request.protect, goal.options.lock_borders, goal.options.prune_size)
        if built_from != self._built_from:
            whole = gather([_part(each, request.protect) for each in objects])
            self._centre, self._size = whole.welded.centre, whole.welded.size
            self._mesh = pipeline.prepare(whole.welded, whole.guides, goal)
            self._tree = jobs.run(build_vertex_tree(self._mesh))
            self._built_from, self._fitted_to = built_from, None
        fitted_to = (view.matrix.tobytes(), view.projection.tobytes(), view.size, request)
        if fitted_to != self._fitted_to:
            self._fit(view, request)
            self._fitted_to = fitted_to
        to_world = np.diag([self._size, self._size, self._size, 1.0])
        to_world[:3, 3] = self._centre
        self._drawer.draw(view.matrix @ to_world, view.projection)

    def _fit(self, view: View, request: Request) -> None:
        triangles, nodes = self._mesh.triangles, self._tree.nodes
        eye = eye_of(view.matrix, view.projection, view.size, self._centre, self._size)
        unfolded = unfold(self._tree, triangles, eye, criteria_of(request, len(triangles)))
        corners = unfolded.corners.reshape(-1)
        lifts = nodes.radii[corners] * (_LIFT * self._size)
        self._drawer.set_triangles(nodes.rows[corners, :3], lifts, COLOURS[unfolded.places[corners]])
        self.triangle_count = len(unfolded.triangles)


def _part(obj: Object, protect: str) -> Part:
    positions, triangles = local_surface(mesh_of(obj))
    protection = read_asset(obj).weights(obj, protect) if protect in obj.vertex_groups else None
    return Part(obj, positions, triangles, protection)
