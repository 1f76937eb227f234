"""The settings of a field that no modifier or material input holds."""

import math
from collections.abc import Callable, Mapping

import bpy
from bpy.props import FloatVectorProperty
from bpy.types import Context, Object

from ..blender.properties import AttachedSettings, Properties, still
from ..scene import changes
from ..viewport import areas
from .find import is_field

SPECIES_ITEMS = (
    ("LAWN", "Lawn", "Short, dense and mown"),
    ("MEADOW", "Meadow", "Long mixed grass in clumps, with some seed heads"),
    ("DUNE", "Dune", "Sparse tussocks of stiff, pale marram grass"),
    ("WHEAT", "Wheat", "Tall ripe stalks with ears"),
)
# What decides where the tiles are. A script that sets several may turn `auto_update` off meanwhile.
LAYOUT_SETTINGS = (
    *("density", "seed", "max_slope", "use_altitude", "min_altitude", "max_altitude", "altitude_fade"),
    *("invert_vertex_group", "use_focus", "focus", "focus_radius"),
)
MOTION_SETTINGS = ("stiffness", "damping", "trail", "recovery", "keep_trails", "settling", "use_rigid_bodies")

# Told of a field whose placement has changed. Planting reads these settings, so it cannot be imported here.
placement_listeners: list[Callable[[Context, Object], None]] = []
_quiet: list["GrassSettings"] = []


def _placement_changed(settings: "GrassSettings", context: Context) -> None:
    _redraw(settings, context)
    if settings.auto_update and not _quiet and is_field(settings.id_data):
        for listener in placement_listeners:
            listener(context, settings.id_data)


def _redraw(_settings: "GrassSettings", _context: Context) -> None:
    changes.forget()
    areas.redraw_viewports()


def _is_curve(_settings: "GrassSettings", obj: Object) -> bool:
    return obj.type in {"CURVE", "CURVES"}


_planting = Properties(options=set(), update=_placement_changed)
_redrawing = Properties(options=set(), update=_redraw)


class GrassSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_grass")

    density: _planting.number(
        "Density",
        "Blades in a square metre, seen from above",
        600.0,
        limits=(0.01, 1e6),
        soft=(20.0, 5000.0),
        step=1000,
        precision=0,
    )
    seed: _planting.number("Seed", "Gives another field of the same kind", 0, min=0)
    vertex_group: _planting.text(
        "Vertex Group", "The ground's vertex group that says how thickly grass grows"
    )
    invert_vertex_group: _planting.toggle("Invert", "Grow where the vertex group is not")
    density_image: _planting.pointer(
        "Image", "Grass grows where this is bright, through the ground's active UV map", bpy.types.Image
    )
    max_slope: _planting.number(
        "Max Slope",
        "Grass thins out towards this slope, and steeper ground is bare",
        math.radians(55.0),
        limits=(0.0, math.radians(75.0)),
        subtype="ANGLE",
    )
    use_altitude: _planting.toggle("Altitude", "Grow only between two heights")
    min_altitude: _planting.length("Lowest", "The world height below which nothing grows", 0.0)
    max_altitude: _planting.length("Highest", "The world height above which nothing grows", 10_000.0)
    altitude_fade: _planting.length(
        "Fade", "The height over which grass thins out towards each limit", 0.5, min=0.0
    )
    clearings: _planting.pointer(
        "Clear Under",
        "No grass grows under these objects, such as paths, rocks and houses",
        bpy.types.Collection,
    )
    use_focus: _planting.toggle(
        "Focus", "For a vast ground: plant fully round one place, and fewer, broader blades farther out"
    )
    focus: _planting.declare(
        FloatVectorProperty,
        "Centre",
        "The world X and Y of the place where the grass is seen from close by",
        size=2,
        subtype="TRANSLATION",
        min=-1e9,
        max=1e9,
    )
    focus_radius: _planting.length(
        "Radius",
        "Within this distance of the centre the grass is at full density, and objects bend it",
        100.0,
        limits=(0.01, 1e9),
    )
    auto_update: _planting.toggle("Auto Update", "Replant as soon as a setting changes", True)

    species: still.choice("Blades", "The kinds of blade in the patch", *SPECIES_ITEMS, default="MEADOW")
    clumping: still.factor("Clumping", "How much the blades gather in tufts", 0.6, limits=(0.0, 1.0))
    blade_curves: still.pointer(
        "Own Blades",
        "A curve object, each spline of which is a kind of blade, drawn upwards from its root",
        bpy.types.Object,
        poll=_is_curve,
    )

    use_rigid_bodies: _redrawing.toggle(
        "Rigid Bodies", "The scene's rigid bodies bend the grass, each with its collision shape", True
    )
    colliders: _redrawing.pointer(
        "Colliders",
        "More objects that bend the grass with their surface. They may be animated or deform",
        bpy.types.Collection,
    )
    stiffness: _redrawing.number(
        "Stiffness", "How fast a blade springs back, in swings per second", 1.5, limits=(0.2, 2.5)
    )
    damping: _redrawing.factor("Damping", "How soon a blade stops swinging", 0.5, limits=(0.25, 1.0))
    trail: _redrawing.factor("Trail", "How flat the grass stays behind an object", 0.9, limits=(0.0, 1.0))
    recovery: _redrawing.number(
        "Recovery",
        "The time that a trail takes to stand up again",
        6.0,
        limits=(0.0, 1e5),
        soft_max=60.0,
        subtype="TIME_ABSOLUTE",
        unit="TIME_ABSOLUTE",
    )
    keep_trails: _redrawing.toggle("Never Recover", "Trails stay for good")
    settling: _redrawing.choice(
        "Settling",
        "When grass that was disturbed stops being simulated",
        ("ENERGY", "At Rest", "When its measured energy is spent"),
        ("TIMER", "Timer", "Two seconds after the last object and its trail have gone"),
    )

    show_preview: _redrawing.toggle("Live Preview", "Draw and simulate the grass in the viewport", True)
    show_active_tiles: _redrawing.toggle("Active Tiles", "Tint the simulated tiles red")
    show_bands: _redrawing.toggle("Detail Bands", "Tint the grass by its level of detail")
    show_counts: _redrawing.toggle("Counts", "Show how many tiles and blades are in use")

    def set_quietly(self, values: Mapping[str, object]) -> None:
        """Set values without replanting."""
        _quiet.append(self)
        try:
            super().set_quietly(values)
        finally:
            _quiet.pop()
