"""Everything that a mesh holds, as arrays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import Attribute, Mesh, Object, StringAttribute

from ....core.errors import HeadlandError
from ...blender.meshes import ATTRIBUTE_LAYOUTS, read_array, read_attribute
from ..find import mesh_of, triangle_count

# Topology, editing state, and what is carried in another way.
_NOT_COPIED = {"position", "custom_normal", ".edge_verts", ".corner_vert", ".corner_edge"}
_EDITING_STATE = (".select_", ".hide_", ".uv_select_", ".vs.", ".es.", ".pn.")


class Layer(NamedTuple):
    name: str
    domain: str
    data_type: str
    values: np.ndarray


class Group(NamedTuple):
    """A vertex group's members."""

    vertices: np.ndarray
    weights: np.ndarray

    def dense(self, vertex_count: int) -> np.ndarray:
        weights = np.zeros(vertex_count, np.float32)
        weights[self.vertices] = self.weights
        return weights


class Asset(NamedTuple):
    positions: np.ndarray  # (n, 3) float32
    triangles: np.ndarray  # (m, 3) int32
    loops: np.ndarray  # (3m,) the face corner that each triangle corner is
    faces: np.ndarray  # (m,) the face that each triangle is part of
    edges: np.ndarray  # (e, 2)
    wires: np.ndarray  # (w, 2) the edges of no face
    layers: list[Layer]
    key_offsets: list[np.ndarray]  # (n, 3) for each shape key, from `positions`
    groups: list[Group]

    def on(self, domain: str) -> Iterator[Layer]:
        return (layer for layer in self.layers if layer.domain == domain)

    def values(self, name: str) -> np.ndarray | None:
        return next((layer.values for layer in self.layers if layer.name == name), None)

    def weights(self, obj: Object, group: str) -> np.ndarray:
        """The (n,) weights in one of the vertex groups of the object that this was read from."""
        return self.groups[obj.vertex_groups[group].index].dense(len(self.positions))

    def layers_at(self, loops: np.ndarray, faces: np.ndarray, *left_out: str) -> list[Layer]:
        """The vertex layers whole, and the corner and face layers at these rows. Edge layers are dropped."""
        rows: dict[str, slice | np.ndarray] = {"POINT": slice(None), "CORNER": loops, "FACE": faces}
        kept = (layer for layer in self.layers if layer.domain in rows and layer.name not in left_out)
        return [layer._replace(values=layer.values[rows[layer.domain]]) for layer in kept]

    def vertex_values(self) -> Iterator[np.ndarray]:
        """Every per-vertex array that is interpolated: shape keys, weights and float attributes."""
        yield from self.key_offsets
        yield from (group.dense(len(self.positions)) for group in self.groups)
        yield from (layer.values for layer in self.on("POINT") if layer.values.dtype.kind == "f")


def read_asset(obj: Object) -> Asset:
    """An object's own mesh, without its modifiers."""
    mesh = mesh_of(obj)
    corner_vertices = read_attribute(mesh, ".corner_vert")
    if triangle_count(mesh) == len(mesh.polygons):
        loops, faces = np.arange(len(mesh.loops), dtype=np.int32), np.arange(len(mesh.polygons))
    else:
        loops = read_array(mesh.loop_triangles, "loops", np.int32, 3).reshape(-1)
        faces = read_array(mesh.loop_triangle_polygons, "value", np.int32)
        corner_vertices = corner_vertices.take(loops)
    edges = read_attribute(mesh, ".edge_verts")
    is_wire = np.ones(len(edges), np.bool_)
    is_wire[read_attribute(mesh, ".corner_edge")] = False
    blocks = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    keys = [read_array(block.points, "co", np.float32, 3) for block in blocks]
    positions = keys[0] if keys else read_attribute(mesh, "position")  # Blender shows the first key.
    for block, key in list(zip(blocks, keys, strict=True))[1:]:
        if not np.isfinite(key).all():
            raise HeadlandError(
                f"The shape key '{block.name}' of '{obj.name}' has a vertex that is not a finite number; "
                "repair or delete it."
            )
    return Asset(
        positions,
        corner_vertices.reshape(-1, 3),
        loops,
        faces,
        edges,
        edges[np.flatnonzero(is_wire)],
        [_read_layer(mesh, each) for each in mesh.attributes if _is_copied(each)],
        [key - positions for key in keys],
        _read_groups(obj),
    )


def _is_copied(attribute: Attribute) -> bool:
    is_known = attribute.data_type in ATTRIBUTE_LAYOUTS or attribute.data_type == "STRING"
    return is_known and attribute.name not in _NOT_COPIED and not attribute.name.startswith(_EDITING_STATE)


def _read_layer(mesh: Mesh, attribute: Attribute) -> Layer:
    if isinstance(attribute, StringAttribute):  # Text has no bulk call.
        values = np.array([item.value for item in attribute.data])
    else:
        values = read_attribute(mesh, attribute.name)
    return Layer(attribute.name, attribute.domain, attribute.data_type, values)


def _read_groups(obj: Object) -> list[Group]:
    """Vertex by vertex, as weights have no bulk call."""
    if not obj.vertex_groups:
        return []
    members = [
        (vertex.index, each.group, each.weight) for vertex in obj.data.vertices for each in vertex.groups
    ]
    vertices, groups, weights = np.array(members).reshape(-1, 3).T
    return [
        Group(vertices[groups == index].astype(np.int32), weights[groups == index].astype(np.float32))
        for index in range(len(obj.vertex_groups))
    ]
