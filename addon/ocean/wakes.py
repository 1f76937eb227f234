"""A box that follows a boat and makes its wake."""

import math

import numpy as np
from bpy.types import Context, Object, Scene

from ...core.errors import HeadlandError
from ...core.maths import GRAVITY
from ..blender.parts import target_of_kind
from ..scene.clock import current_frame_kept, frames_per_second
from ..scene.dependencies import paused
from ..scene.objects import world_bounds
from ..scene.units import metres_per_unit
from . import boxes, find
from .nodes.boxes import wake_box_group

_LEGS = 16  # The stretches of the scene over which the boat is timed.
_SLOWEST = 0.05  # m/s
_DEFAULT_SPEED = 5.0
_WIDTH_SHARE = 0.9  # Holds Kelvin's wedge and the margins.


def add_wake(context: Context, ocean: Object, boat: Object, speed: float) -> Object:
    """Add and return a wake's box. `speed` is in m/s, and 0 takes the fastest of the boat's animation."""
    if not math.isfinite(speed):
        raise HeadlandError("The boat's speed is not a finite number; give it in metres a second.")
    metres, group = metres_per_unit(context.scene), wake_box_group()
    carrier = _carrier(boat)
    velocity = _fastest_velocity(context.scene, ocean, carrier)
    placed = carrier.matrix_world.copy()
    hull = world_bounds(carrier)[:, :2]
    is_moving = np.linalg.norm(velocity) * metres > _SLOWEST
    if is_moving:
        ahead = np.array(placed.to_quaternion().to_matrix()) @ velocity
    else:
        ahead = np.array(placed.col[int(carrier.dimensions.y > carrier.dimensions.x)])
    speed = speed or (float(np.linalg.norm(velocity)) * metres if is_moving else _DEFAULT_SPEED)

    heading = math.atan2(ahead[1], ahead[0])
    axes = np.array([(math.cos(heading), math.sin(heading)), (-math.sin(heading), math.cos(heading))])
    along, across = axes @ hull.T
    beam = float(np.ptp(across)) or 2.0 / metres  # An empty has no size.
    length = max(8 * math.tau * speed**2 / GRAVITY / metres, 6 * float(np.ptp(along)))
    centre = (along.max() - length / 2) * axes[0] + across.mean() * axes[1]

    box = boxes.add_box_object(context, f"{boat.name} Wake")
    box.parent, box.matrix_parent_inverse = carrier, placed.inverted_safe()
    box.location, box.rotation_euler.z = (*centre, placed.translation.z), heading
    box.scale = (length, length * _WIDTH_SHARE, 1.0)
    height = min(0.3 * beam, 0.3 * speed**2 / GRAVITY / metres)
    boxes.add_box_modifier(ocean, box, group, {"Boat Speed": speed, "Beam": beam, "Height": height})
    return box


def _carrier(boat: Object) -> Object:
    """What moves the boat on still water. Following anything that floats would be a cycle."""
    obj = boat
    while obj:
        if course := target_of_kind(obj, find.COURSE):
            return course
        obj = obj.parent
    return boat


def _fastest_velocity(scene: Scene, ocean: Object, boat: Object) -> np.ndarray:
    """The boat's (3,) velocity where it is fastest, in Blender units a second along its own axes."""
    frames = np.linspace(scene.frame_start, max(scene.frame_end, scene.frame_start + 1), _LEGS + 1)
    places, turns = [], []
    with paused([find.surface_of(ocean)]), current_frame_kept(scene):  # Only the boat is wanted.
        for frame in frames:
            scene.frame_set(int(frame), subframe=frame % 1)
            places.append(np.array(boat.matrix_world.translation) * (1, 1, 0))
            turns.append(np.array(boat.matrix_world.to_quaternion().to_matrix()))
    velocities = np.diff(places, axis=0) * frames_per_second(scene) / (frames[1] - frames[0])
    leg = int(np.linalg.norm(velocities, axis=1).argmax())
    return 0.5 * (turns[leg] + turns[leg + 1]).T @ velocities[leg]
