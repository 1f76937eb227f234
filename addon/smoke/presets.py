"""What a saved preset of a shadow holds."""

from bpy.types import Context, Object

from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_properties, of_sockets
from . import find
from .settings import SmokeShadowSettings


class SmokePresets(PresetContents[Object]):
    needs = "a smoke shadow"

    def subject(self, context: Context) -> Object | None:
        return find.active_shadow(context)

    def controls(self, context: Context, subject: Object) -> Controls:
        from .nodes.look import look_inputs

        quality = of_properties(
            SmokeShadowSettings.of(subject), ("display", "resolution", "layers", "diffusion")
        )
        return quality | of_sockets(look_inputs(subject), ("Strength", "Tint"))
