"""The smoke tool's Blender data: a shadow object for each smoke, which holds its settings and its bake."""

from bpy.types import Context, Object, SpaceView3D

from ..bakes.pending import PendingBake
from ..blender.parts import of_kind
from ..tools import Tool
from ..viewport.previews import Preview, PreviewType
from .find import KIND, is_baked, smoke_of
from .presets import SmokePresets
from .settings import SmokeShadowPart, SmokeShadowSettings


def _preview_is_on(shadow: Object, context: Context) -> bool:
    """Whether to draw the preview, which is never where the viewport already shows the shadow."""
    if not SmokeShadowSettings.of(shadow).show_preview or not smoke_of(shadow, context.scene):
        return False
    shading = context.space_data.shading.type if isinstance(context.space_data, SpaceView3D) else "SOLID"
    if shading == "RENDERED":
        return context.scene.render.engine != "CYCLES" and not is_baked(shadow)
    return shading == "SOLID"


def _create_preview() -> Preview:
    from .preview import ShadowPreview

    return ShadowPreview()


def _pending_bakes(context: Context, frames: range) -> list[PendingBake]:
    shadows = [each for each in of_kind(context.scene.objects, KIND) if smoke_of(each, context.scene)]
    if not shadows:
        return []
    from . import bake

    return bake.pending(context, shadows, frames)


TOOL = Tool(
    settings=[SmokeShadowPart, SmokeShadowSettings],
    presets=SmokePresets(),
    # After the grass and the sea, which it shades, and before the fog, which lies over it.
    previews=[PreviewType("smoke", KIND, _preview_is_on, _create_preview, order=5)],
    pending_bakes=_pending_bakes,
)
