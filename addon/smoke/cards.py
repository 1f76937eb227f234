"""Shadow cards: a see-through sheet for each light and layer, which only EEVEE's shadow maps see."""

import functools
from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Image, Mesh, NodesModifier, Object

from ...core.smoke.projector import SURROUND_RADIUS
from ..blender import meshes, modifiers
from ..blender.parts import modifiers_of_kind, stamp
from ..nodes import new_material
from .find import CARDS_KIND
from .nodes.cards import GROUP_KIND, IS_SHELL, PLACE, ROW, card_shader, placing_group
from .settings import SmokeShadowSettings

_SHELL_COLUMNS, _SHELL_ROWS = 33, 17
_UNSEEN_BY = ("camera", "diffuse", "glossy", "transmission", "volume_scatter")


def hide_from_view(holder: Object) -> None:
    holder.display_type = "BOUNDS"
    holder.hide_probe_volume = holder.hide_probe_sphere = holder.hide_probe_plane = True
    for rays in _UNSEEN_BY:
        setattr(holder, f"visible_{rays}", False)


def show(shadow: Object, projectors: Image, atlases: Sequence[Image]) -> list[Object]:
    """Put the first light's cards on the shadow, and each other's on a new child. Returns those objects."""
    hide(shadow)
    settings = SmokeShadowSettings.of(shadow)
    holders = [shadow, *(_add_child(shadow) for _ in atlases[1:])]
    for index, (holder, atlas) in enumerate(zip(holders, atlases, strict=True)):
        row_height = (index + 0.5) / len(atlases)
        build = functools.partial(card_shader, settings, projectors, row_height, atlas)
        material = new_material(f"{shadow.name} Card", build, "smoke_shadow_card")
        material.use_transparent_shadow, material.diffuse_color = True, (0.0, 0.0, 0.0, 0.0)
        blank, holder.data = holder.data, _blank_cards(holder.name, settings.layers, row_height)
        bpy.data.batch_remove([blank])
        holder.data.materials.append(material)
        modifiers.add_nodes_modifier(holder, "Shadow Cards", placing_group(), {"Projectors": projectors})
    return holders


def hide(shadow: Object) -> None:
    for modifier in modifiers_of(shadow):
        shadow.modifiers.remove(modifier)
    shadow.data = bpy.data.meshes.new(shadow.name)


def modifiers_of(shadow: Object) -> list[NodesModifier]:
    return modifiers_of_kind(shadow, GROUP_KIND)


def _add_child(shadow: Object) -> Object:
    child = bpy.data.objects.new(f"{shadow.name} Cards", bpy.data.meshes.new(shadow.name))
    stamp(child, CARDS_KIND)
    hide_from_view(child)
    child.parent = shadow
    for collection in shadow.users_collection:
        collection.objects.link(child)
    return child


def _blank_cards(name: str, layers: int, row_height: float) -> Mesh:
    """A unit square and a unit sphere for each layer. A frame's projector keeps one of the two."""
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, _SHELL_COLUMNS), np.linspace(0, np.pi, _SHELL_ROWS))
    shell = np.stack([np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)], axis=-1)
    radii = down * SURROUND_RADIUS / np.pi
    on_map = 0.5 + np.stack([np.cos(around), np.sin(around)], axis=-1) * radii[..., None]
    square = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)])
    points = np.vstack([square, shell.reshape(-1, 3)])
    faces = np.vstack([meshes.grid_faces(2, 2), meshes.grid_faces(_SHELL_COLUMNS, _SHELL_ROWS) + len(square)])
    all_faces = faces + len(points) * np.arange(layers)[:, None, None]
    mesh = meshes.new_mesh(name, np.tile(points, (layers, 1)), all_faces.reshape(-1, 4))
    places = np.tile(np.vstack([square[:, :2], on_map.reshape(-1, 2)]), (layers, 1))
    places = np.column_stack([places, np.repeat(np.arange(layers) + 1, len(points))])
    is_shell = np.tile(np.arange(len(points)) >= len(square), layers)
    meshes.write_attribute(mesh, PLACE, "FLOAT_VECTOR", "POINT", places)
    meshes.write_attribute(mesh, IS_SHELL, "FLOAT", "POINT", is_shell)
    meshes.write_attribute(mesh, ROW, "FLOAT", "POINT", np.full(len(places), row_height))
    return mesh
