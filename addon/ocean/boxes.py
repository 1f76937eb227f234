"""Box objects, their modifiers and their trains."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, NodesModifier, NodeTree, Object

from ...core.errors import HeadlandError
from ...core.jobs import Job, Step
from ...core.ocean.boxes import Rectangle
from ...core.ocean.spectrum import Train, generate_trains
from ..blender import modifiers
from ..blender.parts import add_object, is_kind
from ..scene.units import metres_per_unit
from . import create, find, water
from .nodes import material
from .nodes.boxes import wave_box_group
from .nodes.surface import surface_group

_FEWEST_VERTICES_A_WAVE = 3.5
_OVERHANG = 1.45  # A new box covers the water, with its margins outside it.
_OPEN_SEA_SIZES = 12.0  # The box of an ocean that reaches the horizon, in grid sizes.
# A unit square with an arrow along X.
_SQUARE = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
_ARROW = [(-0.12, 0), (0.12, 0), (0.07, 0.03), (0.07, -0.03)]
_OUTLINE_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (5, 7)]


def prepare_groups(trains: int) -> Job[None]:
    """Build the ocean's large node groups. That takes seconds, once for each installation."""
    builders: list[Any] = [surface_group, material.water_group, partial(wave_box_group, trains)]
    for number, build in enumerate(builders):
        yield Step(number / len(builders), "Building the water's nodes")
        build()


def add_wave_box(context: Context, ocean: Object, wind_speed: float, trains: int, seed: int) -> Object:
    """Add and return a box over all the water. A plain mesh becomes an ocean by this.

    An active box that has no modifier, such as a duplicate, is used as it is.
    """
    context.view_layer.update()
    corners = water.world_corners(ocean)
    sides = np.ptp(corners, axis=0)[:2]
    if not sides.min() > 1e-5 * sides.max():
        raise HeadlandError(f"'{ocean.name}' has no area seen from above; use a flat, level grid.")
    group = wave_box_group(trains)
    generated = _generated(context, ocean, wind_speed, trains, seed + len(find.wave_boxes_of(ocean)))
    box = context.view_layer.objects.active
    if not find.is_idle_box(context.scene, box):
        box = add_box_object(context, "Wave Box")
        box.location = corners.mean(axis=0)
        box.scale = (*sides * (_OPEN_SEA_SIZES if find.horizon_of(ocean) else _OVERHANG), 1.0)
    create.make_ocean(context, ocean)
    add_box_modifier(ocean, box, group, generated)
    return box


def add_box_object(context: Context, name: str) -> Object:
    outline = bpy.data.meshes.new(name)
    outline.from_pydata([(x, y, 0.0) for x, y in _SQUARE + _ARROW], _OUTLINE_EDGES, [])
    box = add_object(context, name, outline, find.BOX)
    box.show_in_front = box.hide_render = True
    box.lock_rotation = (True, True, False)
    return box


def add_box_modifier(ocean: Object, box: Object, group: NodeTree, inputs: dict[str, Any]) -> NodesModifier:
    """Add a box's modifier just before the surface's."""
    modifier = modifiers.add_nodes_modifier(ocean, box.name, group, {"Box": box, **inputs})
    stack = ocean.modifiers
    stack.move(stack.find(modifier.name), stack.find(find.surface_of(ocean).name))
    return modifier


def remove_box(ocean: Object, modifier: NodesModifier) -> None:
    """Remove a box's modifier, and its object unless something else uses that."""
    box = modifiers.get_input(modifier, "Box")
    ocean.modifiers.remove(modifier)
    if is_kind(box, find.BOX):
        users = bpy.data.user_map(subset=[box])[box]
        if not any(isinstance(user, bpy.types.Object) for user in users):
            bpy.data.objects.remove(box)


def regenerate(
    context: Context, ocean: Object, modifier: NodesModifier, wind_speed: float, trains: int, seed: int
) -> None:
    """Set a box's wind, and replace its trains with that wind's."""
    generated = _generated(context, ocean, wind_speed, trains, seed)
    if trains != find.train_count(modifier):
        held = modifiers.get_inputs(modifier)
        kept = {name: value for name, value in held.items() if not name.startswith("Train ")}
        modifier.node_group = wave_box_group(trains)
        modifiers.set_inputs(modifier, kept)
    # The baked layers belong to the old trains.
    modifiers.set_inputs(modifier, generated | {"Coast Layer": 0})


def trains_in(inputs: Mapping[str, Any], metres: float) -> list[Train]:
    """The trains among a modifier's inputs, with their lengths in metres."""
    count = sum(name.startswith("Train ") for name in inputs) // len(find.TRAIN_FIELDS)
    stored = (Train(*(inputs[name] for name in find.train_inputs(number + 1))) for number in range(count))
    return [train._replace(length=train.length * metres) for train in stored]


def area_of(box: Object) -> Rectangle:
    """Where an evaluated box lies, in Blender units."""
    ahead, left, _, centre = np.array(box.matrix_world, np.float64).T[:, :2].tolist()
    return Rectangle(
        centre[0], centre[1], math.atan2(ahead[1], ahead[0]), math.hypot(*ahead), math.hypot(*left)
    )


def _generated(context: Context, ocean: Object, wind_speed: float, count: int, seed: int) -> dict[str, Any]:
    if not math.isfinite(wind_speed):
        raise HeadlandError("The wind speed is not a finite number; give it in metres a second.")
    metres = metres_per_unit(context.scene)
    shortest = _FEWEST_VERTICES_A_WAVE * water.vertex_spacing(ocean) * metres
    inputs = {"Wind Speed": wind_speed}
    for number, train in enumerate(generate_trains(wind_speed, count, seed, shortest), start=1):
        stored = train._replace(length=train.length / metres)
        inputs.update(zip(find.train_inputs(number), stored, strict=True))
    return inputs
