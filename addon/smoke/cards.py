"""Shadow cards: a see-through sheet for each light and layer, which only EEVEE's shadow maps see."""

import functools
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.maths import clamp, mix
from ...core.smoke.layers import tile_count
from ...core.smoke.projector import SURROUND_RADIUS
from ..blender import meshes, modifiers
from ..blender.parts import stamp
from ..nodes import Socket, Tree, build_shader, node_group
from .look import is_eevee
from .lookup_nodes import StoredRow, layer_reader, shaded, stored_row
from .settings import CARDS_KIND

_GROUP_KIND = "smoke_shadow_placing"
_ROW, _IS_SHELL = "headland_row", "headland_is_shell"
_PLACE = "headland_place"  # u, v and the layer's number
_SHELL_COLUMNS, _SHELL_ROWS = 33, 17
_UNSEEN_BY = ("camera", "diffuse", "glossy", "transmission", "volume_scatter")


def hide_from_view(holder: Any) -> None:
    holder.display_type = "BOUNDS"
    holder.hide_probe_volume = holder.hide_probe_sphere = holder.hide_probe_plane = True
    for rays in _UNSEEN_BY:
        setattr(holder, f"visible_{rays}", False)


def show(shadow: Any, projectors: Any, atlases: Sequence[Any]) -> list[Any]:
    """Give the shadow object the first light's cards, and a new child each other's. Returns those objects."""
    hide(shadow)
    holders = [shadow, *(_add_child(shadow) for _ in atlases[1:])]
    for index, (holder, atlas) in enumerate(zip(holders, atlases, strict=True)):
        row_height = (index + 0.5) / len(atlases)
        material = bpy.data.materials.new(f"{shadow.name} Card")
        stamp(material, "smoke_shadow_card")
        material.use_transparent_shadow = True
        material.diffuse_color = (0.0, 0.0, 0.0, 0.0)
        build_shader(
            material, functools.partial(_card_shader, shadow.headland_smoke, projectors, row_height, atlas)
        )
        blank, holder.data = holder.data, _blank_cards(holder.name, shadow.headland_smoke.layers, row_height)
        bpy.data.meshes.remove(blank)
        holder.data.materials.append(material)
        modifiers.add_nodes_modifier(holder, "Shadow Cards", _placing_group(), {"Projectors": projectors})
    return holders


def hide(shadow: Any) -> None:
    for modifier in modifiers_of(shadow):
        shadow.modifiers.remove(modifier)
    shadow.data = bpy.data.meshes.new(shadow.name)


def modifiers_of(shadow: Any) -> list[Any]:
    return modifiers.modifiers_of_kind(shadow, _GROUP_KIND)


def _add_child(shadow: Any) -> Any:
    child = bpy.data.objects.new(f"{shadow.name} Cards", bpy.data.meshes.new(shadow.name))
    stamp(child, CARDS_KIND)
    hide_from_view(child)
    child.parent = shadow
    for collection in shadow.users_collection:
        collection.objects.link(child)
    return child


def _blank_cards(name: str, layers: int, row_height: float) -> Any:
    """A unit square and a unit sphere for each layer. A frame's projector keeps one of the two."""
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, _SHELL_COLUMNS), np.linspace(0, np.pi, _SHELL_ROWS))
    shell = np.stack([np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)], axis=-1)
    on_map = (
        0.5
        + np.stack([np.cos(around), np.sin(around)], axis=-1) * (down * SURROUND_RADIUS / np.pi)[..., None]
    )
    square = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)])
    points = np.vstack([square, shell.reshape(-1, 3)])
    faces = np.vstack([meshes.grid_faces(2, 2), meshes.grid_faces(_SHELL_COLUMNS, _SHELL_ROWS) + len(square)])
    all_faces = faces + len(points) * np.arange(layers)[:, None, None]
    mesh = meshes.new_mesh(name, np.tile(points, (layers, 1)), all_faces.reshape(-1, 4))
    places = np.tile(np.vstack([square[:, :2], on_map.reshape(-1, 2)]), (layers, 1))
    places = np.column_stack([places, np.repeat(np.arange(layers) + 1, len(points))])
    is_shell = np.tile(np.arange(len(points)) >= len(square), layers)
    meshes.write_attribute(mesh, _PLACE, "FLOAT_VECTOR", "POINT", places)
    meshes.write_attribute(mesh, _IS_SHELL, "FLOAT", "POINT", is_shell)
    meshes.write_attribute(mesh, _ROW, "FLOAT", "POINT", np.full(len(places), row_height))
    return mesh


@node_group("Smoke Shadow Cards", _GROUP_KIND, modifier=True)
def _placing_group(tree: Tree) -> None:
    """Puts each card in the middle of its layer of smoke, and leaves none outside EEVEE."""
    blanks = tree.input("Geometry", "Geometry")
    image = tree.input("Projectors", "Image", description="The bake's projectors")
    frame = np.floor(tree.node("GeometryNodeInputSceneTime")["Frame"])

    def sample(where: Socket) -> Socket:
        return tree.node("GeometryNodeImageTexture", image, where, frame, interpolation="Closest")["Color"]

    row = StoredRow(tree, sample, tree.attribute(_ROW))
    is_shell = tree.attribute(_IS_SHELL)
    is_this_shape = abs(is_shell - row.is_surround) < 0.5
    # Cycles would count every card against its limit of transparent bounces, and then turn black.
    is_wanted = is_eevee(tree) * row.is_baked * is_this_shape * (row.row_w.length() > 0.0)
    kept = tree.node("GeometryNodeDeleteGeometry", blanks, is_wanted < 0.5).out

    u, v, layer = tree.attribute(_PLACE, "FLOAT_VECTOR").xyz
    depth = (layer - 0.5) / row.inner
    on_square = _unprojected(row, tree.vector(u, v, depth))
    x, y, z = tree.position().xyz
    on_shell = (row.row_u * x + row.row_v * y + row.row_w * z) * (depth / row.row_w.dot(row.row_w))
    in_world = row.origin + tree.switch(is_shell > 0.5, on_square, on_shell, "VECTOR")
    owner = tree.node("GeometryNodeObjectInfo", tree.node("GeometryNodeSelfObject").out)
    to_object = tree.node("FunctionNodeInvertMatrix", owner["Transform"]).out
    position = tree.node("FunctionNodeTransformPoint", in_world, to_object).out
    tree.output("Geometry", tree.node("GeometryNodeSetPosition", kept, position=position).out)


def _unprojected(row: StoredRow, place: Socket) -> Socket:
    """The inverse of a flat projector, from its origin, by Cramer's rule."""
    u, v, depth = (place - row.offset).xyz
    across = row.row_v.cross(row.row_w)
    scaled = across * u + row.row_w.cross(row.row_u) * v + row.row_u.cross(row.row_v) * depth
    return scaled * (1.0 / (row.row_u.dot(across) - row.row_q.dot(scaled)))


def _card_shader(settings: Any, projectors: Any, row_height: float, atlas: Any, tree: Tree) -> None:
    """EEVEE's shadows are grey. Each card passes the ratio of two layers, so the stack passes the last."""
    row, look = stored_row(tree, projectors, row_height), tree.group(settings.look)
    u, v, layer = tree.node("ShaderNodeAttribute", attribute_name=_PLACE)["Vector"].xyz
    layer = np.floor(layer + 0.5)
    fetch = layer_reader(tree, atlas, tile_count(settings.layers))
    lights = mix(1.0, fetch(u, v, np.maximum(layer - 2.0, 0.0)), layer > 1.5), fetch(u, v, layer - 1.0)
    before, after = (shaded(tree, row, look, light).dot((1 / 3,) * 3) for light in lights)
    passed = clamp(after / tree.math("MAXIMUM", before, 1e-6), 0.0, 1.0)
    tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeBsdfTransparent", passed).out)
