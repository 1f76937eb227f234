"""Making a shadow object, showing its bake in the scene, and taking both away again."""

from collections.abc import Sequence

import bpy
from bpy.types import ID, Context, Image, Object

from ..bakes import caches
from ..blender.parts import add_object, of_kind, select_only
from . import card_lights, cards, receivers
from .find import CARDS_KIND, KIND, abandoned_projections, parts_in_use, shadow_of
from .nodes import look
from .settings import SmokeShadowSettings


def add_shadow(context: Context, smoke: Object) -> Object:
    """An object that holds the settings, and shows nothing until it is baked."""
    name = f"{smoke.name} Shadow"
    shadow = add_object(context, name, bpy.data.meshes.new(name), KIND)
    SmokeShadowSettings.of(shadow).smoke = smoke
    SmokeShadowSettings.of(shadow).look = look.new_look(context.scene)
    shadow.location = smoke.matrix_world.translation
    cards.hide_from_view(shadow)
    return shadow


def preview_active(context: Context) -> None:
    shadow = shadow_for_active(context)
    SmokeShadowSettings.of(shadow).show_preview = True
    select_shadow(context, shadow)


def shadow_for_active(context: Context) -> Object:
    active = context.view_layer.objects.active
    return shadow_of(active, context.scene) or add_shadow(context, active)


def select_shadow(context: Context, shadow: Object) -> None:
    context.view_layer.update()
    if shadow.name in context.view_layer.objects:  # Not if the artist has excluded its collection.
        select_only(context, shadow)


def show(
    context: Context, shadow: Object, projectors: Image, atlases: Sequence[Image], lights: Sequence[Object]
) -> list[str]:
    """Put a bake in place of the shadow's last. Returns warnings."""
    settings = SmokeShadowSettings.of(shadow)
    old_parts = _parts_of(shadow)
    settings.look = look.own_look(shadow, context.scene)
    card_lights.unlink(shadow)
    if settings.display == "CARDS":
        holders = cards.show(shadow, projectors, atlases)
        made: list[ID] = [*holders[1:], *(light.data for light in lights)]
        warnings = card_lights.prepare(context.scene, lights, holders)
    else:
        projection, warnings = receivers.show(context, shadow, projectors, atlases)
        cards.hide(shadow)
        made = [projection]
    settings.projectors = projectors
    settings.parts.clear()
    for data in (*made, projectors, *atlases):
        settings.parts.add().data = data
    _discard(old_parts)
    return warnings


def remove_shadow(context: Context, shadow: Object) -> None:
    """Remove a shadow, if there is one, and whatever deleted shadows have left in materials and lights."""
    parts = []
    if shadow:
        parts, smoke = _parts_of(shadow), SmokeShadowSettings.of(shadow).smoke
        bpy.data.objects.remove(shadow)
        if smoke and smoke.name in context.view_layer.objects:
            select_only(context, smoke)
    _discard(parts)


def _parts_of(holder: Object) -> list[ID]:
    groups = [modifier.node_group for modifier in cards.modifiers_of(holder)]
    stored = [part.data for part in SmokeShadowSettings.of(holder).parts]
    stored = [data for data in stored if not isinstance(data, bpy.types.Object | bpy.types.Light)]
    return [holder.data, *holder.data.materials, *groups, SmokeShadowSettings.of(holder).look, *stored]


def _discard(parts: list[ID]) -> None:
    """Drop those of `parts` that nothing uses any more, and undo what only deleted shadows needed."""
    in_use = parts_in_use()
    for child in [obj for obj in of_kind(bpy.data.objects, CARDS_KIND) if not obj.library]:
        if child not in in_use:
            parts += _parts_of(child)
            bpy.data.objects.remove(child)
    card_lights.restore_all_but(in_use)
    for projection in abandoned_projections():
        parts += [projection, *receivers.strip(projection)]
    ours = {part for part in parts if part and not part.library}
    images = {part for part in _with_what_they_use(ours) if isinstance(part, bpy.types.Image)}
    others = _with_what_they_use(ours) - images
    while (
        unused := {part for part, users in bpy.data.user_map(subset=list(others)).items() if not users}
        & others
    ):
        others -= unused
        bpy.data.batch_remove(unused)
    for image in images:
        caches.release(image)


def _with_what_they_use(parts: set[ID]) -> set[ID]:
    nodes = (node for part in parts for node in getattr(getattr(part, "node_tree", part), "nodes", ()))
    used = {getattr(node, kind, None) for node in nodes for kind in ("image", "node_tree")} - {None}
    return parts | _with_what_they_use(used) if used else parts
