"""The stamps and attribute names of the ocean's data, and finding that data. Imports no NumPy."""

import bpy
from bpy.types import Context, NodesModifier, Object, Scene, ShaderNodeGroup

from ..blender import modifiers, parts

# Objects.
OCEAN = "ocean"
BOX = "ocean_box"
COURSE = "ocean_course"
PROBE = "ocean_probe"

# Node groups and materials.
SURFACE = "ocean_surface"
WAVE_BOX = "ocean_wave_box"
WAKE_BOX = "ocean_wake_box"
HORIZON = "ocean_horizon"
FLOAT = "ocean_float"
MATERIAL = "ocean_material"
WATER = "ocean_water"

# Attributes. The surface's own are listed in nodes/shading.py.
SPACING = "ocean_spacing"
LAYER_PREFIX = ".ocean_coast_"

WATER_INPUTS = ("Deep Color", "Shallow Color", "Clarity", "Ripples", "Foam Size")
TRAIN_FIELDS = ("Amplitude", "Length", "Direction", "Phase")
MOST_TRAINS = 64


def surface_of(obj: Object) -> NodesModifier | None:
    """The modifier that makes an object an ocean, or None."""
    return parts.modifier_of_kind(obj, SURFACE)


def horizon_of(ocean: Object) -> NodesModifier | None:
    return parts.modifier_of_kind(ocean, HORIZON)


def boxes_of(ocean: Object) -> list[NodesModifier]:
    """The wave and wake modifiers, in order."""
    nodes = (each for each in ocean.modifiers if isinstance(each, NodesModifier))
    return [each for each in nodes if parts.is_kind(each.node_group, WAVE_BOX) or is_wake(each)]


def wave_boxes_of(ocean: Object) -> list[NodesModifier]:
    return parts.modifiers_of_kind(ocean, WAVE_BOX)


def is_wake(modifier: NodesModifier) -> bool:
    return parts.is_kind(modifier.node_group, WAKE_BOX)


def train_input(number: int, field: str) -> str:
    """The name of a train's input on the modifier. Trains count from 1."""
    return f"Train {number} {field}"


def train_inputs(number: int) -> list[str]:
    return [train_input(number, field) for field in TRAIN_FIELDS]


def train_count(modifier: NodesModifier) -> int:
    sockets = modifiers.input_sockets(modifier)
    return sum(socket.name.startswith("Train ") for socket in sockets) // len(TRAIN_FIELDS)


def oceans_in(scene: Scene) -> list[Object]:
    return [obj for obj in scene.objects if obj.type == "MESH" and surface_of(obj)]


def box_modifier(ocean: Object, box: Object) -> NodesModifier | None:
    """The modifier through which a box object acts on an ocean, or None."""
    return next((each for each in boxes_of(ocean) if modifiers.get_input(each, "Box") == box), None)


def ocean_for(context: Context) -> Object | None:
    """The active ocean, or the active box's, or else the scene's only one."""
    active = context.view_layer.objects.active
    if surface_of(active):
        return active
    oceans = oceans_in(context.scene)
    if parts.is_kind(active, BOX):
        oceans = [each for each in oceans if box_modifier(each, active)][:1] or oceans
    return oceans[0] if len(oceans) == 1 else None


def active_box(context: Context, ocean: Object) -> NodesModifier | None:
    """The active box's modifier, else the ocean's active modifier if that is a box's, else its first."""
    if ocean is None:
        return None
    boxes, active = boxes_of(ocean), context.view_layer.objects.active
    chosen = box_modifier(ocean, active) if parts.is_kind(active, BOX) else ocean.modifiers.active
    return chosen if chosen in boxes else next(iter(boxes), None)


def active_wave_box(context: Context) -> NodesModifier | None:
    box = active_box(context, ocean_for(context))
    return None if box is None or is_wake(box) else box


def probes_on(ocean: Object) -> list[Object]:
    """The objects that sound an ocean for what floats on it."""
    probes = parts.of_kind(bpy.data.objects, PROBE)
    return [
        obj
        for obj in probes
        if any(modifiers.get_input(each, "Ocean") == ocean for each in parts.modifiers_of_kind(obj, FLOAT))
    ]


def water_node(ocean: Object) -> ShaderNodeGroup | None:
    """The node that holds the colours of an ocean's material, or None if that is the artist's own."""
    return parts.node_of_kind(ocean.active_material, WATER)


def floater_for(obj: Object) -> Object | None:
    """The object itself if it floats, or the one whose course it is, or None."""
    if parts.is_kind(obj, COURSE):
        return next((each for each in bpy.data.objects if parts.target_of_kind(each, COURSE) == obj), None)
    return obj if obj and (parts.target_of_kind(obj, COURSE) or parts.target_of_kind(obj, PROBE)) else None


def is_part_of_ocean(obj: Object) -> bool:
    return obj.get(parts.KIND) in {OCEAN, BOX, COURSE, PROBE} or surface_of(obj) is not None


def is_idle_box(scene: Scene, obj: Object) -> bool:
    return parts.is_kind(obj, BOX) and not any(box_modifier(ocean, obj) for ocean in oceans_in(scene))
