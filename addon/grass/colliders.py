"""The objects that bend a field, as shapes and poses in its space."""

from typing import NamedTuple

import bmesh
import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ...core.errors import HeadlandError
from ...core.geometry import shapes
from ...core.geometry.shapes import Shape
from ...core.grass.solver.sweeps import Bodies
from ..bakes import inputs
from ..scene.objects import SURFACE_TYPES, evaluated_surface
from . import find, habitat
from .settings import GrassSettings

_SURFACE = "SURFACE"  # The kind of a collider that is no rigid body.
_UNKNOWN = np.full((3, 3), np.inf)
_WORLD_SETTINGS = ("enabled", "time_scale", "substeps_per_frame", "solver_iterations", "use_split_impulse")


Collider = tuple[Object, str]  # And its collision shape, as Blender names it.


def collider_objects(field: Object, scene: Scene) -> list[Collider]:
    """A compound rigid body is left out, as its children stand for it."""
    settings, world = GrassSettings.of(field), scene.rigidbody_world
    kinds = {}
    if settings.use_rigid_bodies and world and world.collection:
        kinds = {
            obj: obj.rigid_body.collision_shape for obj in world.collection.all_objects if obj.rigid_body
        }
    if settings.colliders:
        kinds |= {obj: _SURFACE for obj in settings.colliders.all_objects if obj.type in SURFACE_TYPES}
    ground, present = find.setting(field, "Ground"), set(scene.objects)
    return [
        (obj, kind)
        for obj, kind in kinds.items()
        if kind != "COMPOUND" and obj != ground and obj in present and not find.is_field(obj)
    ]


def describe(field: Object, scene: Scene) -> list[object]:
    """All that the colliders' motion depends on, for a fingerprint."""
    world, colliders = scene.rigidbody_world, collider_objects(field, scene)
    described: list[object] = [
        (kind, inputs.describe_shape(obj), inputs.describe_motion(obj)) for obj, kind in colliders
    ]
    if world and any(obj.rigid_body for obj, _ in colliders):
        constraints_and_forces = [
            (
                inputs.describe_motion(obj),
                *map(inputs.describe_settings, (obj.rigid_body_constraint, obj.field)),
            )
            for obj in scene.objects
            if obj.rigid_body_constraint or (obj.field and obj.field.type != "NONE")
        ]
        ground = find.setting(field, "Ground")
        described += [
            inputs.describe_settings(world, _WORLD_SETTINGS),
            inputs.describe_settings(scene, ("gravity", "use_gravity")),
            (world.point_cache.frame_start, world.point_cache.frame_end),
            inputs.describe_settings(ground and ground.rigid_body),
            constraints_and_forces,
        ]
    return described


class _Known(NamedTuple):
    stretch: np.ndarray  # The part of the object's matrix that is no rotation.
    corners: np.ndarray | None  # Of a mesh that may deform.
    shape: Shape | None


class ColliderReader:
    """Reads frame after frame, and builds a shape anew only when it has changed. Holds no Blender data."""

    def __init__(self) -> None:
        self._known: dict[int, _Known] = {}

    def read(self, field: Object, colliders: list[Collider], depsgraph: Depsgraph) -> Bodies:
        evaluated = [obj.evaluated_get(depsgraph) for obj, _ in colliders]
        matrices = [obj.matrix_world for obj in evaluated]
        linear = np.array([each[0][:] + each[1][:] + each[2][:] for each in matrices]).reshape(-1, 3, 4)
        for (obj, _), is_sound in zip(colliders, np.isfinite(linear).all(axis=(1, 2)), strict=True):
            if not is_sound:
                raise HeadlandError(
                    f"'{obj.name}' is at no finite place; repair its transform or its physics."
                )
        rotations = np.array([each.to_quaternion()[:] for each in matrices]).reshape(-1, 4)
        rotations /= np.linalg.norm(rotations, axis=1, keepdims=True)
        stretches = shapes.axes_of(rotations) @ linear[..., :3]
        known = (self._known.get(obj.session_uid) for obj, _ in colliders)
        earlier = np.array([each.stretch if each else _UNKNOWN for each in known]).reshape(-1, 3, 3)
        are_same_size = np.abs(earlier - stretches).max(axis=(1, 2)) <= 1e-4 * np.abs(stretches[:, 0, 0])
        found = list(map(self._shape, colliders, evaluated, stretches, are_same_size.tolist()))
        kept = [shape is not None for shape in found]
        origins = linear[..., 3] + habitat.to_field(field)[:3, 3]
        return Bodies([shape for shape in found if shape is not None], origins[kept], rotations[kept])

    def _shape(
        self, collider: Collider, evaluated: Object, stretch: np.ndarray, is_same_size: bool
    ) -> Shape | None:
        obj, kind = collider
        known = self._known.get(obj.session_uid)
        is_mesh = kind in {_SURFACE, "MESH"}
        may_deform = is_mesh and bool(obj.modifiers or getattr(obj.data, "shape_keys", None))
        if known and is_same_size and not may_deform and not (known.shape and known.shape.deformation):
            return known.shape
        stretch = known.stretch if known and is_same_size else stretch
        corners = None
        if is_mesh:
            positions, triangles = evaluated_surface(evaluated)
            corners = (positions @ stretch.T)[triangles]
            earlier = known.corners if known else None
            earlier = earlier if earlier is not None and earlier.shape == corners.shape else corners
            was_rigid = known and known.shape and not known.shape.deformation
            if was_rigid and earlier is not corners and (earlier == corners).all():
                return known.shape
            shape = shapes.mesh(corners, earlier) if len(corners) else None
        elif kind == "CONVEX_HULL":
            shape = _hull(evaluated_surface(evaluated).positions @ stretch.T)
        else:
            size = np.ptp(np.array(evaluated.bound_box), axis=0) * np.linalg.norm(stretch, axis=0)
            shape = _primitive(kind, size / 2.0)
        self._known[obj.session_uid] = _Known(stretch, corners, shape)
        return shape


def _primitive(kind: str, half_size: np.ndarray) -> Shape:
    """Sized as Blender's physics does it: from the bounds, but about the object's origin."""
    if kind == "BOX":
        return shapes.box(half_size.tolist())
    if kind == "SPHERE":
        return shapes.sphere(half_size.max())
    upright = {"CAPSULE": shapes.capsule, "CYLINDER": shapes.cylinder, "CONE": shapes.cone}[kind]
    return upright(half_size[:2].max(), half_size[2])


def _hull(points: np.ndarray) -> Shape | None:
    builder = bmesh.new()
    try:
        bmesh.ops.convex_hull(builder, input=[builder.verts.new(point) for point in points.tolist()])
        triangles = builder.calc_loop_triangles()
        corners = np.array([[loop.vert.co[:] for loop in triangle] for triangle in triangles])
    finally:
        builder.free()
    return shapes.hull(corners) if len(corners) else None
