"""Finding the tool's objects: meshes to simplify, LOD chains and the preview. Imports no NumPy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from bpy.types import Context, CopyTransformsConstraint, Mesh, NodesModifier, Object, Scene, SpaceView3D

from ..blender.modifiers import get_input
from ..blender.parts import first_of_kind, is_kind, modifier_of_kind
from ..scene import changes
from ..scene.units import metres_per_unit
from .settings import HeadlandSimplifySettings

# Stamps.
RESULT_KIND = "simplified"
LEVEL_KIND = "simplify_level"
SWITCH_KIND = "simplify_level_switch"
HEAT_MAP_KIND = "simplify_heat_map"
BAKED_MATERIAL_KIND = "simplify_baked_material"
MULTIRESOLUTION_KIND = "simplify_multiresolution"
MULTIRESOLUTION_LEVEL_KIND = "simplify_multiresolution_level"
SLIDER_KIND = "simplify_slider"
SPLITS_KIND = "simplify_splits"
MAP_KIND = "simplify_map"
PREVIEW_KIND = "simplify_hierarchy_preview"
# Custom properties.
SOURCE = "headland_source"  # On a result: its source's name, which does not keep a deleted source alive.
MEASURES = ("hausdorff", "mean", "rms")  # On a heat map, in metres.
PREVIEWED = "headland_objects"  # On the preview's empty: the names of its objects.
EXPORTED_DISTANCE = "lod_distance"  # On an exported level, in metres.


def mesh_of(obj: Object) -> Mesh:
    """A mesh object's data."""
    return cast(Mesh, obj.data)


def triangle_count(mesh: Mesh) -> int:
    return len(mesh.loops) - 2 * len(mesh.polygons)


def by_mesh(objects: Iterable[Object]) -> list[list[Object]]:
    """The objects that have faces, gathered by the mesh that they share, in order of name."""
    users: dict[Mesh, list[Object]] = {}
    for obj in sorted(objects, key=lambda each: each.name):
        if obj.type == "MESH" and len(obj.data.polygons):
            users.setdefault(mesh_of(obj), []).append(obj)
    return list(users.values())


def chain_of(scene: Scene, obj: Object) -> list[Object]:
    """All the levels of the chain that an object is in, nearest first."""
    first = _first_level(obj)
    levels = (each for each in scene.objects if _first_level(each) == first and switch_of(each))
    return sorted(levels, key=lambda each: get_input(switch_of(each), "Near"))


def switch_of(obj: Object) -> NodesModifier | None:
    return modifier_of_kind(obj, SWITCH_KIND)


def link_of(obj: Object) -> CopyTransformsConstraint | None:
    """The constraint by which a later level follows the first."""
    links = (each for each in obj.constraints if isinstance(each, CopyTransformsConstraint))
    return next((each for each in links if is_kind(each.target, LEVEL_KIND)), None)


def _first_level(obj: Object) -> Object:
    return link.target if (link := link_of(obj)) else obj


@contextmanager
def all_levels_shown(scene: Scene, objects: Iterable[Object]) -> Iterator[None]:
    """For exporting: no level is switched off, and each carries its distance as a custom property."""
    switches = [switch for obj in objects if (switch := switch_of(obj))]
    states = [(switch.show_viewport, switch.show_render) for switch in switches]
    try:
        for switch in switches:
            switch.show_viewport = switch.show_render = False
            switch.id_data[EXPORTED_DISTANCE] = get_input(switch, "Near") * metres_per_unit(scene)
        yield
    finally:
        for switch, state in zip(switches, states, strict=True):
            switch.show_viewport, switch.show_render = state
            switch.id_data.pop(EXPORTED_DISTANCE, None)


def preview_of(scene: Scene) -> Object | None:
    """The empty that stands for the scene hierarchy's live preview, while that is on."""
    key = PREVIEW_KIND, scene.session_uid
    return changes.remembered(key, lambda: first_of_kind(scene.objects, PREVIEW_KIND))


def previewed_objects(empty: Object, context: Context) -> list[Object]:
    """The preview's objects, less those that are deleted, hidden, empty or in Edit Mode."""
    names = set(empty[PREVIEWED])
    objects = changes.remembered(
        (PREVIEWED, empty.session_uid, context.scene.session_uid),
        lambda: [obj for obj in context.scene.objects if obj.name in names and obj.type == "MESH"],
    )
    return [
        obj
        for obj in objects
        if not obj.data.is_editmode and len(obj.data.polygons)
        if obj.visible_get(view_layer=context.view_layer, viewport=cast(SpaceView3D, context.space_data))
    ]


def is_preview_on(empty: Object, context: Context) -> bool:
    """It is off for an error target, which ignores the view and is too slow to search for while drawing."""
    settings = HeadlandSimplifySettings.of(context.scene)
    return settings.method == "HIERARCHY" and settings.target != "ERROR"
