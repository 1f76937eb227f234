"""Reading the ground, and what limits the grass on it, into the field's own space."""

from typing import cast

import numpy as np
from bpy.types import Attribute, Context, Depsgraph, Image, Mesh, Object, VertexGroup

from ...core.errors import HeadlandError
from ...core.grass.placement.cells import EVERYWHERE, Focus
from ...core.grass.placement.ground import Ground, sort_triangles
from ...core.grass.placement.patch import Patch
from ...core.grass.placement.planting import Habitat, Request
from ...core.grass.placement.tiles import tile_size
from ...core.maths import LUMINANCE
from ...core.storage.fingerprint import fingerprint
from ..bakes import inputs
from ..blender import meshes
from ..blender.images import read_pixels
from ..scene import changes
from ..scene.objects import SURFACE_TYPES, world_surface
from ..scene.units import metres_per_unit
from . import find
from .settings import LAYOUT_SETTINGS, GrassSettings

_CLEARING_REACH = 0.3  # metres
_NO_LIMIT = 1e30

_weight_digests: dict[int, tuple[tuple[int, int, int], str]] = {}


def ground_of(field: Object) -> Object:
    ground = find.setting(field, "Ground")
    if ground is None or ground.type != "MESH" or find.is_field(ground):
        raise HeadlandError(f"'{field.name}' has no ground; choose a mesh as its Ground.")
    return ground


def _field_corners(obj: Object, field: Object, depsgraph: Depsgraph) -> np.ndarray:
    """An object's triangles as (n, 3, 3) corners in the field's space."""
    positions, triangles = world_surface(obj, depsgraph)
    return meshes.transformed(positions, to_field(field))[triangles]


def soil(context: Context, field: Object) -> Ground:
    return sort_triangles(_field_corners(ground_of(field), field, context.evaluated_depsgraph_get()))


def to_field(field: Object) -> np.ndarray:
    """The 4 by 4 matrix from the world to the field's space."""
    matrix = np.array(field.matrix_world, np.float64)
    if not np.allclose(matrix[:3, :3], np.eye(3), atol=1e-5):
        raise HeadlandError(
            f"'{field.name}' is turned or scaled; clear that, and transform its ground instead."
        )
    return np.linalg.inv(matrix)


def read(context: Context, field: Object, patch: Patch) -> Request:
    """All that planting the field takes."""
    settings, ground, origin = GrassSettings.of(field), ground_of(field), field.matrix_world.translation
    depsgraph, metres = context.evaluated_depsgraph_get(), metres_per_unit(context.scene)
    corners = _field_corners(ground, field, depsgraph)
    if not len(corners):
        raise HeadlandError(f"'{ground.name}' has no faces for grass to grow on; add some.")
    clearings = [np.zeros((0, 3, 3)), *(_field_corners(obj, field, depsgraph) for obj in _clearings(field))]
    habitat = Habitat(
        _corner_values(ground, settings, depsgraph),
        _weights_of(settings.density_image),
        settings.max_slope,
        settings.min_altitude - origin.z if settings.use_altitude else -_NO_LIMIT,
        settings.max_altitude - origin.z if settings.use_altitude else _NO_LIMIT,
        max(settings.altitude_fade, 1e-6),
        _CLEARING_REACH / metres,
    )
    x, y = np.subtract(settings.focus, origin[:2])
    return Request(
        sort_triangles(corners),
        sort_triangles(np.concatenate(clearings)),
        habitat,
        patch.roots,
        tile_size(settings.density * metres**2),
        settings.seed,
        Focus(x, y, settings.focus_radius) if settings.use_focus else EVERYWHERE,
    )


def describe(context: Context, field: Object) -> list[object]:
    """All that the tiles depend on but the patch, for a fingerprint."""
    settings, ground = GrassSettings.of(field), ground_of(field)
    image, layer = settings.density_image, ground.data.uv_layers.active
    group: VertexGroup | None = ground.vertex_groups.get(settings.vertex_group)
    return [
        inputs.describe_settings(settings, LAYOUT_SETTINGS),
        metres_per_unit(context.scene),
        inputs.describe_motion(field),
        [(inputs.describe_shape(obj), inputs.describe_motion(obj)) for obj in (ground, *_clearings(field))],
        _weights_digest(context, ground, group.index) if group else settings.vertex_group,
        image and (_weights_of(image), layer and meshes.read_attribute(ground.data, layer.name)),
    ]


def _clearings(field: Object) -> list[Object]:
    collection, ground = GrassSettings.of(field).clearings, ground_of(field)
    objects = collection.all_objects if collection else ()
    return [obj for obj in objects if obj.type in SURFACE_TYPES and obj != ground and not find.is_field(obj)]


def _corner_values(ground: Object, settings: GrassSettings, depsgraph: Depsgraph) -> np.ndarray:
    """(triangles, 3, 3): each corner's weight, u and v."""
    evaluated = ground.evaluated_get(depsgraph)
    has_layers = bool(settings.vertex_group or settings.density_image)
    mesh = evaluated.to_mesh(preserve_all_data_layers=has_layers, depsgraph=depsgraph)
    try:
        values = np.ones((len(mesh.loop_triangles), 3, 3), np.float32)
        if settings.vertex_group:
            weights = _named_weights(ground, mesh, settings.vertex_group)
            weights = 1.0 - weights if settings.invert_vertex_group else weights
            values[..., 0] = weights[meshes.read_array(mesh.loop_triangles, "vertices", np.int32, 3)]
        if settings.density_image:
            if mesh.uv_layers.active is None:
                raise HeadlandError(f"'{ground.name}' has no UV map for the density image; unwrap it.")
            loops = meshes.read_array(mesh.loop_triangles, "loops", np.int32, 3)
            values[..., 1:] = meshes.read_attribute(mesh, mesh.uv_layers.active.name)[loops]
        return np.nan_to_num(values, posinf=0.0, neginf=0.0)
    finally:
        evaluated.to_mesh_clear()


def _named_weights(ground: Object, mesh: Mesh, name: str) -> np.ndarray:
    # Geometry Nodes can turn a vertex group into an attribute.
    attribute: Attribute | None = mesh.attributes.get(name)
    if attribute and attribute.domain == "POINT" and attribute.data_type == "FLOAT":
        return meshes.read_attribute(mesh, name)
    if name not in ground.vertex_groups:
        raise HeadlandError(f"'{ground.name}' has no vertex group '{name}'; choose another, or none.")
    return _group_weights(mesh, ground.vertex_groups[name].index)


def _weights_digest(context: Context, ground: Object, group: int) -> str:
    """Weights are slow to read and the panel asks after every edit, so only the ground's own edits count."""
    is_followed = ground.evaluated_get(context.evaluated_depsgraph_get()).is_evaluated
    state = ground.data.session_uid, group, changes.revision(ground, "geometry")
    known = _weight_digests.get(ground.session_uid)
    if not (is_followed and known and known[0] == state):
        digest = fingerprint(_group_weights(cast(Mesh, ground.data), group))
        known = _weight_digests[ground.session_uid] = state, digest
    return known[1]


def _group_weights(mesh: Mesh, group: int) -> np.ndarray:
    """Blender has no bulk call for vertex groups."""
    weights = np.zeros(len(mesh.vertices), np.float32)
    for index, vertex in enumerate(mesh.vertices):
        for membership in vertex.groups:
            if membership.group == group:
                weights[index] = membership.weight
    return weights


def _weights_of(image: Image | None) -> np.ndarray:
    if image is None:
        return np.ones((1, 1), np.float32)
    pixels = read_pixels(image)
    brightness = pixels[..., :3] @ LUMINANCE.astype(np.float32)
    return np.clip(np.nan_to_num(brightness * pixels[..., 3]), 0.0, 1.0).astype(np.float32)
