"""What a saved preset of a sea holds."""

from typing import Any

from bpy.types import Context, NodesModifier

from ..blender import modifiers
from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_modifier, of_sockets
from . import find


class OceanPresets(PresetContents[NodesModifier]):
    needs = "an ocean or a wave box"

    def subject(self, context: Context) -> NodesModifier | None:
        return find.active_wave_box(context)

    def controls(self, context: Context, subject: NodesModifier) -> Controls:
        waves = ("Wind Speed", "Height Scale", "Choppiness", "Height Variation", "Variation")
        trains = (each.name for each in modifiers.input_sockets(subject) if each.name.startswith("Train "))
        foam = ("Crest Foam", "Surf Foam", "Shore Foam", "Spray", "Drop Size", "Run-up")
        noise = ("Capillary Noise", "Noise Amplitude", "Noise Size")
        node = find.water_node(modifiers.owner_of(subject))
        return (
            of_modifier(subject, (*waves, "Round Waves", "Roundness", *trains))
            | of_modifier(find.surface_of(modifiers.owner_of(subject)), foam + noise)
            | of_sockets(node.inputs if node else None, find.WATER_INPUTS)
        )

    def make_room(self, context: Context, subject: NodesModifier, values: dict[str, Any]) -> None:
        from .boxes import regenerate

        numbers = range(1, find.MOST_TRAINS + 1)
        if count := sum(find.train_input(number, "Length") in values for number in numbers):
            wind_speed = modifiers.get_input(subject, "Wind Speed")
            regenerate(context, modifiers.owner_of(subject), subject, wind_speed, count, seed=0)
