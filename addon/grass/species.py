"""The kinds of field that one click gives. Lengths are in metres, and colours are linear."""

from typing import NamedTuple

Colour = tuple[float, float, float]
COLOUR_INPUTS = ("Root Color", "Blade Color", "Tip Color", "Dry Color")
SHADING_INPUTS = (*COLOUR_INPUTS, "Dry Blades", "Variation", "Patch Size", "Translucency", "Sheen")


class Preset(NamedTuple):
    species: str
    density: float  # Blades in a square metre.
    height: float
    width: float
    height_variation: float
    clumping: float
    stiffness: float  # In hertz.
    flutter: float
    colours: tuple[Colour, Colour, Colour, Colour]  # Those of `COLOUR_INPUTS`.
    dry_share: float
    colour_variation: float


_PRESETS = (
    Preset(
        "LAWN",
        density=5000.0,
        height=0.07,
        width=0.004,
        height_variation=0.2,
        clumping=0.15,
        stiffness=2.2,
        flutter=0.2,
        colours=((0.04, 0.08, 0.012), (0.07, 0.19, 0.02), (0.17, 0.3, 0.04), (0.4, 0.36, 0.13)),
        dry_share=0.03,
        colour_variation=0.35,
    ),
    Preset(
        "MEADOW",
        density=600.0,
        height=0.35,
        width=0.009,
        height_variation=0.55,
        clumping=0.6,
        stiffness=1.5,
        flutter=0.5,
        colours=((0.05, 0.085, 0.015), (0.085, 0.2, 0.022), (0.27, 0.37, 0.05), (0.52, 0.42, 0.17)),
        dry_share=0.12,
        colour_variation=0.6,
    ),
    Preset(
        "DUNE",
        density=160.0,
        height=0.6,
        width=0.007,
        height_variation=0.7,
        clumping=1.0,
        stiffness=1.3,
        flutter=0.6,
        colours=((0.2, 0.17, 0.07), (0.16, 0.23, 0.09), (0.34, 0.38, 0.16), (0.58, 0.48, 0.26)),
        dry_share=0.35,
        colour_variation=0.5,
    ),
    Preset(
        "WHEAT",
        density=500.0,
        height=0.85,
        width=0.011,
        height_variation=0.15,
        clumping=0.1,
        stiffness=1.0,
        flutter=0.25,
        colours=((0.2, 0.15, 0.04), (0.4, 0.31, 0.07), (0.55, 0.42, 0.11), (0.68, 0.46, 0.15)),
        dry_share=0.5,
        colour_variation=0.3,
    ),
)
PRESETS = {preset.species: preset for preset in _PRESETS}
