"""Putting simplified meshes, and the empty that stands for the live preview, into the scene."""

from collections.abc import Iterable

import bpy
from bpy.types import Context, Key, Mesh, Object, Scene

from ..blender.parts import add_object, is_kind, modifiers_of_kind, of_kind, select_only, stamp
from ..scene import changes
from . import find
from .methods import hooks_of
from .methods.outcome import Outcome

# Unhiding a source shows it in the viewport only, and a second result that is made from it must still render.
_HIDDEN_BY_US = "headland_hidden"


def stand_in(context: Context, source: Object, mesh: Mesh, name: str, kind: str) -> Object:
    """A copy of an object, with its parent, modifiers and animation, that shows another mesh."""
    obj = source.copy()
    obj.name, obj.data = name, mesh
    stamp(obj, kind)
    if mesh != source.data:
        _fit_to_new_mesh(obj)
    obj[find.SOURCE] = source.name
    if obj.pop(_HIDDEN_BY_US, False):
        obj.hide_render = False
    homes = [each for each in source.users_collection if not each.library and not each.override_library]
    for collection in homes:
        if obj.name not in collection.objects:
            collection.objects.link(obj)
    if context.scene not in obj.users_scene:
        context.scene.collection.objects.link(obj)
    return obj


def _fit_to_new_mesh(obj: Object) -> None:
    _remove_stored_levels(obj)
    if any(is_kind(material, find.BAKED_MATERIAL_KIND) for material in obj.data.materials):
        for slot in obj.material_slots:  # The object's own materials are in the maps now.
            slot.link = "DATA"


def _remove_stored_levels(obj: Object) -> None:
    """Remove the modifiers that would go on showing levels of the object's old mesh."""
    for modifier in (
        *modifiers_of_kind(obj, find.SLIDER_KIND),
        *modifiers_of_kind(obj, find.MULTIRESOLUTION_KIND),
    ):
        for curve in list(obj.animation_data.drivers) if obj.animation_data else ():
            if curve.data_path.startswith(modifier.path_from_id()):
                obj.animation_data.drivers.remove(curve)
        obj.modifiers.remove(modifier)


def take_over(context: Context, stand_ins: dict[Object, list[Object]]) -> None:
    """Hide each source and select its stand-ins, which get the same parents among themselves."""
    active = context.view_layer.objects.active
    for source, objects in stand_ins.items():
        for obj in objects:
            if stand_ins.get(source.parent) and source.parent_type == "OBJECT":
                inverse = obj.matrix_parent_inverse.copy()  # Setting the parent resets it.
                obj.parent = stand_ins[source.parent][0]
                obj.matrix_parent_inverse = inverse
    last = stand_ins.get(active, [])[:1]
    select_only(context, *(obj for objects in stand_ins.values() for obj in reversed(objects)), *last)
    for source in stand_ins:
        source.hide_set(True)
        if not source.library and not source.hide_render:
            source.hide_render = source[_HIDDEN_BY_US] = True


def add_results(context: Context, outcomes: list[Outcome]) -> None:
    stand_ins = {
        source: [stand_in(context, source, outcome.mesh, f"{source.name}_simplified", find.RESULT_KIND)]
        for outcome in outcomes
        for source in outcome.users
    }
    for outcome in outcomes:
        stand_ins.update({source: [] for source in outcome.absorbed})
        if add_modifiers := hooks_of(outcome.method).add_modifiers:
            add_modifiers([stand_ins[source][0] for source in outcome.users], outcome)
    take_over(context, stand_ins)


def replace_in_place(outcome: Outcome) -> None:
    """Give the source objects themselves the new mesh, under the old one's name."""
    old = find.mesh_of(outcome.users[0])
    name = old.name
    for user in outcome.users:
        user.data = outcome.mesh
        _fit_to_new_mesh(user)
    if old.shape_keys:
        _redirect_drivers(old.shape_keys, outcome.mesh.shape_keys)
    if old.users == old.use_fake_user:
        bpy.data.meshes.remove(old)
    outcome.mesh.name = name
    remove_absorbed(outcome)


def remove_absorbed(outcome: Outcome) -> None:
    """Remove the objects that were joined in. A parent stays, with no faces, to carry its children."""
    for obj in outcome.absorbed:
        old = find.mesh_of(obj)
        if obj.children:
            obj.data = bpy.data.meshes.new(obj.name)
        else:
            bpy.data.objects.remove(obj)
        if not old.users:
            bpy.data.meshes.remove(old)


def full_detail(outcome: Outcome) -> Mesh:
    """The mesh that an outcome was made from. If several were joined, a new one that holds them all."""
    if not outcome.absorbed:
        return find.mesh_of(outcome.users[0])
    with hooks_of(outcome.method).joined([*outcome.users, *outcome.absorbed]) as whole:
        return find.mesh_of(whole).copy()


def _redirect_drivers(old_keys: Key, new_keys: Key) -> None:
    """Point drivers at the new keys. `user_remap` would also give them to the old mesh, which is removed."""
    for user in bpy.data.user_map(subset=[old_keys])[old_keys]:
        for owner in (user, getattr(user, "node_tree", None)):
            animation = getattr(owner, "animation_data", None)
            for curve in animation.drivers if animation else ():
                for target in (each for variable in curve.driver.variables for each in variable.targets):
                    if target.id == old_keys:
                        target.id = new_keys


def start_preview(context: Context, objects: Iterable[Object]) -> None:
    empty = add_object(context, "Scene Hierarchy Preview", None, find.PREVIEW_KIND)
    empty[find.PREVIEWED] = sorted(obj.name for obj in objects if obj.type == "MESH")
    empty.hide_select = empty.hide_render = True
    empty.empty_display_size = 0.0


def stop_preview(scene: Scene) -> None:
    bpy.data.batch_remove([empty for empty in of_kind(scene.objects, find.PREVIEW_KIND) if not empty.library])
    changes.forget()
