"""The kinds of field that one click gives. Lengths are in metres, and colours are linear."""

from typing import NamedTuple

Colour = tuple[float, float, float]
COLOUR_INPUTS = ("Root Color", "Blade Color", "Tip Color", "Dry Color")


class Preset(NamedTuple):
    density: float
    height: float
    width: float
    height_variation: float
    clumping: float
    stiffness: float
    flutter: float
    colours: tuple[Colour, Colour, Colour, Colour]
    dry_share: float
    colour_variation: float


PRESETS = {
    "LAWN": Preset(
        5000.0,
        0.07,
        0.004,
        0.2,
        0.15,
        2.2,
        0.2,
        ((0.04, 0.08, 0.012), (0.07, 0.19, 0.02), (0.17, 0.3, 0.04), (0.4, 0.36, 0.13)),
        0.03,
        0.35,
    ),
    "MEADOW": Preset(
        600.0,
        0.35,
        0.009,
        0.55,
        0.6,
        1.5,
        0.5,
        ((0.05, 0.085, 0.015), (0.085, 0.2, 0.022), (0.27, 0.37, 0.05), (0.52, 0.42, 0.17)),
        0.12,
        0.6,
    ),
    "DUNE": Preset(
        160.0,
        0.6,
        0.007,
        0.7,
        1.0,
        1.3,
        0.6,
        ((0.2, 0.17, 0.07), (0.16, 0.23, 0.09), (0.34, 0.38, 0.16), (0.58, 0.48, 0.26)),
        0.35,
        0.5,
    ),
    "WHEAT": Preset(
        500.0,
        0.85,
        0.011,
        0.15,
        0.1,
        1.0,
        0.25,
        ((0.2, 0.15, 0.04), (0.4, 0.31, 0.07), (0.55, 0.42, 0.11), (0.68, 0.46, 0.15)),
        0.5,
        0.3,
    ),
}
