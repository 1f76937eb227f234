"""What each tool's presets hold: its look, and nothing that ties it to one place or scene."""

from typing import Any

from ...core.jobs import Job
from ..blender import modifiers
from ..fog import find as fog_parts
from ..grass import find as grass_parts
from ..grass.presets import COLOUR_INPUTS
from ..ocean import find as ocean_kinds
from ..simplify import settings as simplify_settings
from ..smoke import find
from .controls import Controls, of_modifier, of_properties, of_sockets


class Contents:
    needs = ""  # What must be selected.

    def subject(self, context: Any) -> Any:
        """What the tool's panel shows, or None."""
        raise NotImplementedError

    def controls(self, context: Any, subject: Any) -> Controls:
        raise NotImplementedError

    def make_room(self, context: Any, subject: Any, values: dict[str, Any]) -> None:
        """Give the subject the controls that the values need."""

    def catch_up(self, context: Any, subject: Any) -> Job[None]:
        """Remake what depends on the new values."""
        yield from ()


class _Grass(Contents):
    needs = "a grass field"

    def subject(self, context: Any) -> Any:
        return grass_parts.active_field(context)

    def controls(self, context: Any, subject: Any) -> Controls:
        kind = ("species", "density", "clumping")
        motion = ("stiffness", "damping", "trail", "recovery", "keep_trails")
        size = ("Height", "Width", "Height Variation", "Detail Distance", "Thinning Distance")
        colours = (*COLOUR_INPUTS, "Dry Blades", "Variation", "Patch Size", "Translucency", "Sheen")
        node = grass_parts.shading_node(subject)
        return (
            of_properties(subject.headland_grass, kind + motion, self._set_quietly)
            | of_modifier(grass_parts.modifier_of(subject), (*size, "Gusts", "Gust Size", "Flutter"))
            | of_sockets(node and node.inputs, colours, also_lengths=["Patch Size"])
        )

    def catch_up(self, context: Any, subject: Any) -> Job[None]:
        from ..grass.create import generate_patch

        return generate_patch(subject, context)

    @staticmethod
    def _set_quietly(settings: Any, name: str, value: Any) -> None:
        settings.set_quietly({name: value})


class _Ocean(Contents):
    needs = "an ocean or a wave box"

    def subject(self, context: Any) -> Any:
        box = ocean_kinds.active_box(context, ocean_kinds.ocean_for(context))
        return None if box is None or ocean_kinds.is_wake(box) else box

    def controls(self, context: Any, subject: Any) -> Controls:
        waves = ("Wind Speed", "Height Scale", "Choppiness", "Height Variation", "Variation")
        trains = (each.name for each in modifiers.input_sockets(subject) if each.name.startswith("Train "))
        foam = ("Crest Foam", "Surf Foam", "Shore Foam", "Spray", "Drop Size", "Run-up")
        noise = ("Capillary Noise", "Noise Amplitude", "Noise Size")
        node = ocean_kinds.water_node(subject.id_data)
        return (
            of_modifier(subject, (*waves, "Round Waves", "Roundness", *trains))
            | of_modifier(ocean_kinds.surface_of(subject.id_data), foam + noise)
            | of_sockets(node and node.inputs, ocean_kinds.WATER_INPUTS)
        )

    def make_room(self, context: Any, subject: Any, values: dict[str, Any]) -> None:
        from ..ocean.boxes import regenerate

        numbers = range(1, ocean_kinds.MOST_TRAINS + 1)
        if count := sum(ocean_kinds.train_input(number, "Length") in values for number in numbers):
            regenerate(
                context, subject.id_data, subject, modifiers.get_input(subject, "Wind Speed"), count, 0
            )


class _Smoke(Contents):
    needs = "a smoke shadow"

    def subject(self, context: Any) -> Any:
        return find.shadow_of(context.active_object, context.scene)

    def controls(self, context: Any, subject: Any) -> Controls:
        from ..smoke.nodes.look import look_inputs

        quality = of_properties(subject.headland_smoke, ("display", "resolution", "layers", "diffusion"))
        return quality | of_sockets(look_inputs(subject), ("Strength", "Tint"))


class _Fog(Contents):
    needs = "a fog object"

    def subject(self, context: Any) -> Any:
        return context.active_object if fog_parts.is_whole(context.active_object) else None

    def controls(self, context: Any, subject: Any) -> Controls:
        shape = ("Density", "Height", "Color", "Falloff", "Decay", "Soft Edges", "Billows")
        noise = ("Noise Size", "Patchiness", "Wisps", "Evolution", "Step Size")
        light = ("Brightness", "Anisotropy", "Full Scattering", "Cast Shadows")
        return (
            of_sockets(fog_parts.inputs_of(subject), shape + noise + light)
            | of_properties(fog_parts.material_of(subject).headland_fog, ["octaves"])
            | of_properties(subject.headland_fog, ["preview_step"])
        )


class _Simplify(Contents):
    def subject(self, context: Any) -> Any:
        return context.scene.headland_simplify

    def controls(self, context: Any, subject: Any) -> Controls:
        return of_properties(subject, simplify_settings.SETTING_NAMES)


CONTENTS: dict[str, Contents] = {
    "GRASS": _Grass(),
    "OCEAN": _Ocean(),
    "SMOKE": _Smoke(),
    "FOG": _Fog(),
    "SIMPLIFY": _Simplify(),
}
