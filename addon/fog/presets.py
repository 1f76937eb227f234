"""Looks for the fog. A preset keeps the fog's height, place, light and wind."""

from typing import NamedTuple

from bpy.types import Context, Object

from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_properties, of_sockets
from ..scene.units import metres_per_unit
from .find import active_fog, inputs_of, material_of, set_inputs
from .nodes.inputs import DEFAULTS
from .settings import FogNoiseSettings, FogSettings

_SHAPE = ("Falloff", "Decay", "Soft Edges", "Patchiness", "Wisps", "Billows")
_STEPS_PER_BANK, _PREVIEW_STEPS_PER_BANK = 2.5, 16
_MOST_BANKS = 30  # Across the box. With more, the eye finds where the noise repeats.


class Preset(NamedTuple):
    label: str
    description: str
    depth: float  # Density times height.
    bank_width: float  # In heights.
    shape: tuple[float, ...]  # The inputs in _SHAPE.


PRESETS = {
    "MIST": Preset("Mist", "Thin drifting banks", 0.6, 3.5, tuple(DEFAULTS[name] for name in _SHAPE)),
    "WISPS": Preset("Wisps", "Torn strands, as over a lake at dawn", 0.6, 2.5, (1, 1, 0.6, 0.8, 1, 1)),
    "BLANKET": Preset("Blanket", "A thick sea of cloud", 5.0, 3.0, (1, 0, 0.4, 0.3, 0.3, 1)),
    "HAZE": Preset("Haze", "Smooth air that thins exponentially", 0.8, 8.0, (0, 4.5, 0.3, 0.1, 0, 0)),
    "LAYER": Preset("Layer", "Flat noise that thins in a straight line", 0.6, 2.0, (1, 0, 0, 0.5, 0, 0)),
    "EVEN": Preset("Even", "The same density everywhere in the box", 0.15, 4.0, (0, 0, 0, 0, 0, 0)),
}
ITEMS = tuple((name, preset.label, preset.description) for name, preset in PRESETS.items())


def apply(context: Context, fog: Object, name: str) -> None:
    preset, height = PRESETS[name], inputs_of(fog)["Height"].default_value
    context.view_layer.update()
    noise_size = max(preset.bank_width * height, max(fog.dimensions[:2]) / _MOST_BANKS)
    set_inputs(fog, dict(zip(_SHAPE, preset.shape, strict=True)))
    density = preset.depth / (height * metres_per_unit(context.scene))
    lie, ground = FogSettings.of(fog).lie, FogSettings.of(fog).ground
    if lie == "FOLLOW":  # Its dense base shows everywhere, not only in the lowest places.
        density /= 2
    elif lie == "POOL" and ground and ground.dimensions.z > height:  # Hills bury most of that base.
        density *= 2.5
    set_inputs(fog, {"Density": density, "Noise Size": noise_size, "Step Size": noise_size / _STEPS_PER_BANK})
    FogSettings.of(fog).preview_step = noise_size / _PREVIEW_STEPS_PER_BANK


class FogPresets(PresetContents[Object]):
    needs = "a fog object"

    def subject(self, context: Context) -> Object | None:
        return active_fog(context)

    def controls(self, context: Context, subject: Object) -> Controls:
        shape = ("Density", "Height", "Color", "Falloff", "Decay", "Soft Edges", "Billows")
        noise = ("Noise Size", "Patchiness", "Wisps", "Evolution", "Step Size")
        light = ("Brightness", "Anisotropy", "Full Scattering", "Cast Shadows")
        return (
            of_sockets(inputs_of(subject), shape + noise + light)
            | of_properties(FogNoiseSettings.of(material_of(subject)), ["octaves"])
            | of_properties(FogSettings.of(subject), ["preview_step"])
        )
