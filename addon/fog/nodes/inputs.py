"""The inputs of the Fog node: the names, defaults and limits of the fog's settings."""

from typing import Any

from ...nodes import Socket, Tree


def _number(default: float, description: str, low: float = 0.0, high: float = 1e9, subtype: str = "") -> Any:
    limits = {"min_value": low, "max_value": high} | ({"subtype": subtype} if subtype else {})
    return {"default": default, "description": description, **limits}


def _share(default: float, description: str) -> Any:
    return _number(default, description, 0.0, 1.0, "FACTOR")


def _length(default: float, description: str) -> Any:
    return _number(default, description, 1e-4, subtype="DISTANCE")


def _other(kind: str, default: Any, description: str) -> Any:
    return {"kind": kind, "default": default, "description": description}


_MAIN = {
    "Density": _number(0.3, "The share of light that a metre of fog stops, at its base"),
    "Height": _length(3.0, "How high the fog stands above its base"),
    "Color": _other("Color", (0.97, 0.98, 1.0, 1.0), "The color of the fog in white light"),
}
_PANELS = {
    "Shape": {
        "Falloff": _share(1.0, "How much the fog thins in a straight line from its base to its top"),
        "Decay": _number(1.0, "How fast the fog thins exponentially with height", high=20.0),
        "Soft Edges": _share(0.6, "How far in from the sides of the box the fog starts to fade"),
        "Noise Size": _length(12.0, "The width of a bank of fog"),
        "Patchiness": _share(0.4, "How much the fog gathers into banks with gaps between them"),
        "Wisps": _share(0.6, "Strands that change with height"),
        "Billows": _share(0.45, "How much the top sinks where the fog is thin"),
    },
    "Motion": {
        "Wind Speed": _number(0.8, "How fast the fog drifts, in metres a second"),
        "Wind Direction": _number(0.0, "Where the wind blows to, from +X towards +Y", -1e9, subtype="ANGLE"),
        "Evolution": _number(1.5, "How many times a minute the banks dissolve and form again"),
        "Loop": _number(0.0, "Seconds after which the motion repeats. At 0 it does not loop"),
    },
    "Light": {
        "Brightness": _number(1.0, "Scales the light of Fast fog"),
        "Anisotropy": _number(0.35, "How much brighter the fog is towards the sun", -0.95, 0.95, "FACTOR"),
        "Sky Light": _other("Color", (0.55, 0.62, 0.72, 1.0), "The mean light of the sky on Fast fog"),
        "Sun Light": _other("Color", (0.0, 0.0, 0.0, 1.0), "The sun's color times its strength"),
        "Sun Direction": _other("Vector", (0.0, 0.0, 1.0), "The direction towards the sun"),
    },
    "Render": {
        "Full Scattering": _other(
            "Bool", False, "Scatter every light, with shafts and shade. Slow and noisy"
        ),
        "Cast Shadows": _other("Bool", False, "Let the fog dim the light that passes through it"),
        "Step Size": _length(3.0, "The distance between Cycles' samples. Smaller is quieter and slower"),
        "EEVEE Sheets": _other(
            "Bool", False, "Draw as sheets in EEVEE: right for a thin layer seen from above"
        ),
    },
    "Scene": {
        "Time": _number(0.0, "The scene's time in seconds", -1e9),
        "Unit Scale": _number(1.0, "Metres in a Blender unit", 1e-9),
        "In EEVEE": _other("Bool", False, "Whether the scene renders with EEVEE"),
    },
}

DEFAULTS = {name: each["default"] for inputs in (_MAIN, *_PANELS.values()) for name, each in inputs.items()}


def input_name(field_name: str) -> str:
    """The input that holds a field of `core.fog.field.Settings`."""
    return field_name.replace("_", " ").title()


def declare(tree: Tree) -> dict[str, Socket]:
    sockets = {name: tree.input(name, **each) for name, each in _MAIN.items()}
    for panel, inputs in _PANELS.items():
        with tree.panel(panel):
            sockets |= {name: tree.input(name, **each) for name, each in inputs.items()}
    return sockets
