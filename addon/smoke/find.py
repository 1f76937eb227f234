"""Finding a shadow, its smoke, and the data-blocks that its bake has made."""

import bpy
from bpy.types import ID, Context, NodeTree, Object, Scene

from ..blender.fluids import is_smoke
from ..blender.parts import is_kind, of_kind
from .settings import SmokeShadowSettings

KIND = "smoke_shadow"
CARDS_KIND = "smoke_shadow_cards"
LOOK_KIND = "smoke_shadow_look"
PROJECTION_KIND = "smoke_shadow_projection"
# The names of a bake's files are part of its format.
PROJECTORS = "projectors"  # Written last, so a frame that has this file is whole.
STILL_FRAME = 0  # The only frame of a bake in which nothing moves.


def smoke_of(shadow: Object, scene: Scene) -> Object | None:
    """The shadow's smoke, or None if it has left the scene."""
    smoke = SmokeShadowSettings.of(shadow).smoke
    return smoke if is_smoke(smoke) and scene in smoke.users_scene else None


def shadow_of(obj: Object, scene: Scene) -> Object | None:
    """The object if it is a shadow, else its shadow, else None."""
    if is_kind(obj, KIND):
        return obj
    if not is_smoke(obj):
        return None
    shadows = of_kind(scene.objects, KIND)
    return next((each for each in shadows if SmokeShadowSettings.of(each).smoke == obj), None)


def active_shadow(context: Context) -> Object | None:
    return shadow_of(context.active_object, context.scene)


def is_baked(shadow: Object) -> bool:
    return SmokeShadowSettings.of(shadow).projectors is not None


def parts_in_use() -> set[ID]:
    """What the shadows in any scene have made, and still need."""
    shadows = (obj for obj in of_kind(bpy.data.objects, KIND) if obj.users_scene)
    return {part.data for shadow in shadows for part in SmokeShadowSettings.of(shadow).parts}


def abandoned_projections() -> list[NodeTree]:
    """Node groups that still shade materials, though their shadow was deleted or baked again."""
    groups = [each for each in of_kind(bpy.data.node_groups, PROJECTION_KIND) if not each.library]
    in_use = parts_in_use() if groups else set()
    return [group for group in groups if group not in in_use]


def light_stream(index: int) -> str:
    return f"light{index + 1}"
