"""Writing an asset's arrays into a new mesh."""

from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Mesh, Object

from ....core.simplify.mesh.adjacency import edge_keys
from ...blender.console import captured_output
from ...blender.meshes import fill_mesh, read_attribute, write_attribute
from ...blender.parts import stamp
from ..find import mesh_of
from .asset import Asset, Layer
from .normals import NORMALS


def write_asset(asset: Asset, obj: Object, name: str = "") -> Mesh:
    """A new mesh. It starts as a copy of the object's, to keep its materials, properties and animation."""
    mesh = mesh_of(obj).copy()
    mesh.name, mesh.use_fake_user = name or f"{obj.data.name}_simplified", False
    if mesh.shape_keys:
        _resize_shape_keys(mesh, len(asset.positions))
    mesh.clear_geometry()
    fill_mesh(mesh, asset.positions, asset.triangles, asset.wires)
    _write_layers(mesh, asset)
    _choose_active_layers(mesh, mesh_of(obj))
    for block, offsets in zip(
        mesh.shape_keys.key_blocks if mesh.shape_keys else (), asset.key_offsets, strict=True
    ):
        block.points.foreach_set("co", (asset.positions + offsets).reshape(-1))
    if asset.groups:
        _write_groups(mesh, asset, obj)
    if (normals := asset.values(NORMALS)) is not None:
        _write_normals(mesh, normals)
    mesh.update()
    return mesh


def new_holder(name: str, mesh: Mesh, kind: str) -> Object:
    """An object in no scene, from which a modifier reads a mesh. The modifier keeps it in the file."""
    holder = bpy.data.objects.new(name, mesh)
    holder.shape_key_clear()
    stamp(holder, kind)
    return holder


def _write_normals(mesh: Mesh, normals: np.ndarray) -> None:
    lengths = np.sqrt(np.einsum("ci,ci->c", normals, normals))
    # This has no bulk call, and Blender reads tuples faster than it does an array's rows.
    numbers = iter((normals / np.maximum(lengths, 1e-9)[:, None]).ravel().data)
    mesh.normals_split_custom_set(tuple(zip(numbers, numbers, numbers, strict=True)))  # type: ignore[arg-type]


def _resize_shape_keys(mesh: Mesh, vertex_count: int) -> None:
    """Resize the keys in place through a BMesh. New keys would lose their drivers, actions and strips."""
    bare = bpy.data.meshes.new("Headland")
    editable = bmesh.new()
    try:
        bare.vertices.add(vertex_count)
        editable.from_mesh(bare)
        with captured_output():  # It warns that the keys have no data yet.
            editable.to_mesh(mesh)
    finally:
        editable.free()
        bpy.data.meshes.remove(bare)


def _write_layers(mesh: Mesh, asset: Asset) -> None:
    edge_rows = None
    if len(asset.edges):  # Blender has numbered the edges in its own way.
        keys = edge_keys(asset.edges)
        order = np.argsort(keys)
        edge_rows = order[np.searchsorted(keys[order], edge_keys(read_attribute(mesh, ".edge_verts")))]
    for layer in asset.layers:
        if layer.name != NORMALS:
            _write_layer(
                mesh, layer._replace(values=layer.values[edge_rows]) if layer.domain == "EDGE" else layer
            )


def _write_layer(mesh: Mesh, layer: Layer) -> None:
    if layer.data_type == "STRING":
        attributes: Any = mesh.attributes
        items = attributes.new(layer.name, layer.data_type, layer.domain).data
        for item, text in zip(items, layer.values.tolist(), strict=True):
            item.value = text
    else:
        write_attribute(mesh, layer.name, layer.data_type, layer.domain, layer.values)


def _choose_active_layers(mesh: Mesh, source: Mesh) -> None:
    for uv_map in source.uv_layers:
        for role in ("active", "active_render", "active_clone"):
            if getattr(uv_map, role):
                setattr(mesh.uv_layers[uv_map.name], role, True)
    for role in ("active_color_name", "default_color_name"):
        if name := getattr(source.attributes, role):
            setattr(mesh.attributes, role, name)


def _write_groups(mesh: Mesh, asset: Asset, obj: Object) -> None:
    """Groups belong to the mesh, but only an object can edit them."""
    editor = bpy.data.objects.new("Headland", mesh)
    try:
        for original, members in zip(obj.vertex_groups, asset.groups, strict=True):
            group = editor.vertex_groups.new(name=original.name)
            group.lock_weight = original.lock_weight
            for vertex, weight in zip(members.vertices.tolist(), members.weights.tolist(), strict=True):
                group.add((vertex,), weight, "REPLACE")
        editor.vertex_groups.active_index = obj.vertex_groups.active_index
    finally:
        bpy.data.objects.remove(editor)
