"""What the buttons do to the active smoke or shadow."""

from typing import Any

from bpy.types import Context, Object

from ...core.jobs import Job
from ..blender.parts import select_only
from ..scene.clock import frame_range
from .bake import bake_shadow
from .create import add_shadow
from .find import shadow_of
from .settings import SmokeShadowSettings


def bake(context: Context, changes: dict[str, Any]) -> Job[list[str]]:
    """Bake with these settings changed, which a failure or a cancel changes back. Returns warnings."""
    shadow = _shadow_for_active(context)
    with SmokeShadowSettings.of(shadow).replaced(changes):
        warnings = yield from bake_shadow(context, shadow, frame_range(context.scene))
    _select(context, shadow)
    return warnings


def preview(context: Context) -> None:
    shadow = _shadow_for_active(context)
    SmokeShadowSettings.of(shadow).show_preview = True
    _select(context, shadow)


def _shadow_for_active(context: Context) -> Object:
    active = context.view_layer.objects.active
    return shadow_of(active, context.scene) or add_shadow(context, active)


def _select(context: Context, shadow: Object) -> None:
    context.view_layer.update()
    if shadow.name in context.view_layer.objects:  # Not if the artist has excluded its collection.
        select_only(context, shadow)
