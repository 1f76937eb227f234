"""What a saved preset of a field holds."""

from bpy.types import Context, Object

from ...core.jobs import Job
from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_modifier, of_properties, of_sockets
from . import find
from .settings import GrassSettings
from .species import SHADING_INPUTS


class GrassPresets(PresetContents[Object]):
    needs = "a grass field"

    def subject(self, context: Context) -> Object | None:
        return find.active_field(context)

    def controls(self, context: Context, subject: Object) -> Controls:
        kind = ("species", "density", "clumping")
        motion = ("stiffness", "damping", "trail", "recovery", "keep_trails")
        size = ("Height", "Width", "Height Variation", "Detail Distance", "Thinning Distance")
        node = find.shading_node(subject)
        return (
            of_properties(GrassSettings.of(subject), kind + motion, self._set_quietly)
            | of_modifier(find.modifier_of(subject), (*size, "Gusts", "Gust Size", "Flutter"))
            | of_sockets(node.inputs if node else None, SHADING_INPUTS, also_lengths=["Patch Size"])
        )

    def catch_up(self, context: Context, subject: Object) -> Job[None]:
        from .create import generate_patch

        return generate_patch(context, subject)

    @staticmethod
    def _set_quietly(settings: GrassSettings, name: str, value: object) -> None:
        settings.set_quietly({name: value})
