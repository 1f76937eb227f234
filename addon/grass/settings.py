"""The settings of a field that no modifier or material input holds."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Object

from ..blender.properties import AttachedSettings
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


def _planting(**options: object) -> dict[str, Any]:
    return {"update": _placement_changed, "options": set(), **options}


def _still(**options: object) -> dict[str, Any]:
    return {"update": _redraw, "options": set(), **options}


def _is_curve(_settings: "GrassSettings", obj: Object) -> bool:
    return obj.type in {"CURVE", "CURVES"}


class GrassSettings(AttachedSettings):
    attached_as = (bpy.types.Object, "headland_grass")

    density: FloatProperty(
        name="Density",
        description="Blades in a square metre, seen from above",
        **_planting(default=600.0, min=0.01, max=1e6, soft_min=20.0, soft_max=5000.0, step=1000, precision=0),
    )
    seed: IntProperty(name="Seed", description="Gives another field of the same kind", **_planting(min=0))
    vertex_group: StringProperty(
        name="Vertex Group",
        description="The ground's vertex group that says how thickly grass grows",
        **_planting(),
    )
    invert_vertex_group: BoolProperty(
        name="Invert", description="Grow where the vertex group is not", **_planting()
    )
    density_image: PointerProperty(
        type=bpy.types.Image,
        name="Image",
        description="Grass grows where this is bright, through the ground's active UV map",
        **_planting(),
    )
    max_slope: FloatProperty(
        name="Max Slope",
        description="Grass thins out towards this slope, and steeper ground is bare",
        **_planting(default=math.radians(55.0), min=0.0, max=math.radians(75.0), subtype="ANGLE"),
    )
    use_altitude: BoolProperty(name="Altitude", description="Grow only between two heights", **_planting())
    min_altitude: FloatProperty(
        name="Lowest",
        description="The world height below which nothing grows",
        **_planting(subtype="DISTANCE"),
    )
    max_altitude: FloatProperty(
        name="Highest",
        description="The world height above which nothing grows",
        **_planting(default=10_000.0, subtype="DISTANCE"),
    )
    altitude_fade: FloatProperty(
        name="Fade",
        description="The height over which grass thins out towards each limit",
        **_planting(default=0.5, min=0.0, subtype="DISTANCE"),
    )
    clearings: PointerProperty(
        type=bpy.types.Collection,
        name="Clear Under",
        description="No grass grows under these objects, such as paths, rocks and houses",
        **_planting(),
    )
    use_focus: BoolProperty(
        name="Focus",
        description="For a vast ground: plant fully round one place, and fewer, broader blades farther out",
        **_planting(),
    )
    focus: FloatVectorProperty(
        name="Centre",
        description="The world X and Y of the place where the grass is seen from close by",
        **_planting(size=2, subtype="TRANSLATION", min=-1e9, max=1e9),
    )
    focus_radius: FloatProperty(
        name="Radius",
        description="Within this distance of the centre the grass is at full density, and objects bend it",
        **_planting(default=100.0, min=0.01, max=1e9, subtype="DISTANCE"),
    )
    auto_update: BoolProperty(
        name="Auto Update", description="Replant as soon as a setting changes", **_planting(default=True)
    )

    species: EnumProperty(
        name="Blades",
        description="The kinds of blade in the patch",
        items=SPECIES_ITEMS,
        default="MEADOW",
        options=set(),
    )
    clumping: FloatProperty(
        name="Clumping",
        description="How much the blades gather in tufts",
        default=0.6,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        options=set(),
    )
    blade_curves: PointerProperty(
        type=bpy.types.Object,
        name="Own Blades",
        poll=_is_curve,
        options=set(),
        description="A curve object, each spline of which is a kind of blade, drawn upwards from its root",
    )

    use_rigid_bodies: BoolProperty(
        name="Rigid Bodies",
        description="The scene's rigid bodies bend the grass, each with its collision shape",
        **_still(default=True),
    )
    colliders: PointerProperty(
        type=bpy.types.Collection,
        name="Colliders",
        description="More objects that bend the grass with their surface. They may be animated or deform",
        **_still(),
    )
    stiffness: FloatProperty(
        name="Stiffness",
        description="How fast a blade springs back, in swings per second",
        **_still(default=1.5, min=0.2, max=2.5),
    )
    damping: FloatProperty(
        name="Damping",
        description="How soon a blade stops swinging",
        **_still(default=0.5, min=0.25, max=1.0, subtype="FACTOR"),
    )
    trail: FloatProperty(
        name="Trail",
        description="How flat the grass stays behind an object",
        **_still(default=0.9, min=0.0, max=1.0, subtype="FACTOR"),
    )
    recovery: FloatProperty(
        name="Recovery",
        description="The time that a trail takes to stand up again",
        **_still(default=6.0, min=0.0, max=1e5, soft_max=60.0, subtype="TIME_ABSOLUTE", unit="TIME_ABSOLUTE"),
    )
    keep_trails: BoolProperty(name="Never Recover", description="Trails stay for good", **_still())
    settling: EnumProperty(
        name="Settling",
        description="When grass that was disturbed stops being simulated",
        items=(
            ("ENERGY", "At Rest", "When its measured energy is spent"),
            ("TIMER", "Timer", "Two seconds after the last object and its trail have gone"),
        ),
        **_still(),
    )

    show_preview: BoolProperty(
        name="Live Preview", description="Draw and simulate the grass in the viewport", **_still(default=True)
    )
    show_active_tiles: BoolProperty(
        name="Active Tiles", description="Tint the simulated tiles red", **_still()
    )
    show_bands: BoolProperty(
        name="Detail Bands", description="Tint the grass by its level of detail", **_still()
    )
    show_counts: BoolProperty(
        name="Counts", description="Show how many tiles and blades are in use", **_still()
    )

    def set_quietly(self, values: Mapping[str, object]) -> None:
        """Set values without replanting."""
        _quiet.append(self)
        try:
            super().set_quietly(values)
        finally:
            _quiet.pop()
