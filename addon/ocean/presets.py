"""What a saved preset of a sea holds."""

from typing import Any

from bpy.types import NodesModifier

from ..blender import modifiers
from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_modifier, of_sockets
from . import find


class OceanPresets(PresetContents[NodesModifier]):
    needs = "an ocean or a wave box"

    def subject(self, context: Any) -> NodesModifier | None:
        box = find.active_box(context, find.ocean_for(context))
        return None if box is None or find.is_wake(box) else box

    def controls(self, context: Any, subject: NodesModifier) -> Controls:
        waves = ("Wind Speed", "Height Scale", "Choppiness", "Height Variation", "Variation")
        trains = (each.name for each in modifiers.input_sockets(subject) if each.name.startswith("Train "))
        foam = ("Crest Foam", "Surf Foam", "Shore Foam", "Spray", "Drop Size", "Run-up")
        noise = ("Capillary Noise", "Noise Amplitude", "Noise Size")
        node = find.water_node(subject.id_data)
        return (
            of_modifier(subject, (*waves, "Round Waves", "Roundness", *trains))
            | of_modifier(find.surface_of(subject.id_data), foam + noise)
            | of_sockets(node and node.inputs, find.WATER_INPUTS)
        )

    def make_room(self, context: Any, subject: NodesModifier, values: dict[str, Any]) -> None:
        from .boxes import regenerate

        numbers = range(1, find.MOST_TRAINS + 1)
        if count := sum(find.train_input(number, "Length") in values for number in numbers):
            regenerate(
                context, subject.id_data, subject, modifiers.get_input(subject, "Wind Speed"), count, 0
            )
