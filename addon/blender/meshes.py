"""Meshes to arrays and back, through Blender's bulk calls."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Mesh, Object
from mathutils import Matrix

from ...core.errors import HeadlandError

# An attribute's type: the field that holds its values, their NumPy type, and how many there are.
ATTRIBUTE_LAYOUTS: dict[str, tuple[str, type, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int8, 1),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    "INT16_2D": ("value", np.int16, 2),
    "INT32_2D": ("value", np.int32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color", np.float32, 4),
    "QUATERNION": ("value", np.float32, 4),
    "FLOAT4X4": ("value", np.float32, 16),
}


class Surface(NamedTuple):
    positions: np.ndarray  # (n, 3)
    triangles: np.ndarray  # (m, 3) int32


NO_SURFACE = Surface(np.empty((0, 3), np.float32), np.empty((0, 3), np.int32))


def read_array(collection: Any, field: str, dtype: type, width: int = 1) -> np.ndarray:
    """A field of every item in a Blender collection, as (n,) or (n, width)."""
    values: np.ndarray = np.empty(len(collection) * width, dtype)
    collection.foreach_get(field, values)
    return values if width == 1 else values.reshape(-1, width)


def read_attribute(geometry: Any, name: str) -> np.ndarray:
    attribute = geometry.attributes[name]
    return read_array(attribute.data, *ATTRIBUTE_LAYOUTS[attribute.data_type])


def write_attribute(geometry: Any, name: str, data_type: str, domain: str, values: np.ndarray) -> None:
    """Set an attribute, made if it does not exist."""
    field, dtype, _ = ATTRIBUTE_LAYOUTS[data_type]
    attribute = geometry.attributes.get(name) or geometry.attributes.new(name, data_type, domain)
    attribute.data.foreach_set(field, np.ascontiguousarray(values, dtype).ravel())


def local_surface(mesh: Mesh) -> Surface:
    """A mesh's float32 positions and its triangulation."""
    if not len(mesh.vertices):
        return NO_SURFACE
    return Surface(read_attribute(mesh, "position"), read_array(mesh.loop_triangles, "vertices", np.int32, 3))


def joined(parts: list[Surface]) -> Surface:
    starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    triangles = (part.triangles + start for part, start in zip(parts, starts, strict=False))
    positions = np.concatenate([NO_SURFACE.positions, *(part.positions for part in parts)])
    return Surface(positions, np.concatenate([NO_SURFACE.triangles, *triangles]))


def require_finite(positions: np.ndarray, obj: Object) -> None:
    if not np.isfinite(positions).all():
        raise HeadlandError(f"'{obj.name}' has a vertex that is not a finite number; repair or delete it.")


def transformed(points: np.ndarray, matrix: Matrix | np.ndarray) -> np.ndarray:
    """(n, 3) points under an affine 4 by 4 matrix, as float64."""
    rows = np.array(matrix, np.float64)
    return points @ rows[:3, :3].T + rows[:3, 3]


def new_mesh(name: str, positions: np.ndarray, faces: np.ndarray | None = None) -> Mesh:
    """A smooth-shaded mesh from (n, 3) positions and (m, k) faces that all have k corners."""
    mesh: Any = bpy.data.meshes.new(name)
    fill_mesh(mesh, positions, faces)
    return mesh


def fill_mesh(
    mesh: Mesh, positions: np.ndarray, faces: np.ndarray | None = None, loose_edges: np.ndarray | None = None
) -> None:
    """Give an empty mesh its geometry, as `new_mesh` does, and (e, 2) edges besides its faces'."""
    mesh.vertices.add(len(positions))
    if len(positions):
        write_attribute(mesh, "position", "FLOAT_VECTOR", "POINT", positions)
    if loose_edges is not None and len(loose_edges):
        mesh.edges.add(len(loose_edges))
        write_attribute(mesh, ".edge_verts", "INT32_2D", "EDGE", loose_edges)
    if faces is not None and len(faces):
        mesh.loops.add(faces.size)
        mesh.polygons.add(len(faces))
        write_attribute(mesh, ".corner_vert", "INT", "CORNER", faces)
        mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, faces.shape[1], dtype=np.int32))
    mesh.update(calc_edges=True)


def grid_faces(columns: int, rows: int) -> np.ndarray:
    """The upward-facing quads of a grid of vertices whose x runs fastest."""
    corners = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return corners + np.array([0, 1, columns + 1, columns], np.int32)
