"""What some objects need in order to be evaluated, so that a bake can leave the rest of the scene alone."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy
from bpy.types import ID, Modifier, NodesModifier, Object, Scene

from ..blender.parts import kind_of

_SIMULATIONS = {"CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "DYNAMIC_PAINT"}
_PHYSICS = {*_SIMULATIONS, "COLLISION", "FLUID"}
_PATH_TO_OBJECT = re.compile(r"objects|camera")


def needed_by(roots: Iterable[ID], scene: Scene) -> set[ID]:
    """The data-blocks that `roots` may depend on, themselves included. In doubt, a data-block is in."""
    uses: dict[ID, set[ID]] = defaultdict(set)
    for used, users in bpy.data.user_map().items():
        for user in users:
            uses[user].add(used)
    needed, waiting = set(), set(roots) - {None}
    while waiting:
        needed |= waiting
        waiting = {each for data in waiting for each in _inputs_of(data, uses[data], scene)} - {None} - needed
    return needed


def has_history(needed: Iterable[ID]) -> bool:
    """Whether a simulation is among them, so that frames must be visited in order."""
    return any(map(_is_simulated, needed))


@contextmanager
def others_paused(needed: set[ID], scene: Scene) -> Iterator[None]:
    """Switch off Headland's modifiers on all other objects. They keep no state, so nothing is lost."""
    others = (obj for obj in scene.objects if obj not in needed)
    with paused(each for obj in others for each in obj.modifiers if _is_ours(each)):
        yield


@contextmanager
def paused(modifiers: Iterable[Modifier]) -> Iterator[None]:
    running = [modifier for modifier in modifiers if modifier.show_viewport]
    try:
        for modifier in running:
            modifier.show_viewport = False
        yield
    finally:
        for modifier in running:
            modifier.show_viewport = True


def _inputs_of(data: ID, used: set[ID], scene: Scene) -> Iterator[ID]:
    """The data-blocks that one points to, and those that Blender finds for it without a pointer."""
    animation = getattr(data, "animation_data", None)
    drivers = (curve.driver for curve in (animation.drivers if animation else ()))
    targets = [target for driver in drivers for each in driver.variables for target in each.targets]
    # A scene points at all that is in it, and a driver that reads its frame rate needs none of that.
    yield from (target.id for target in targets) if isinstance(data, bpy.types.Scene) else used
    if any(_PATH_TO_OBJECT.search(target.data_path) for target in targets):
        yield from scene.objects
    if _has_node(data, "GeometryNodeInputActiveCamera"):
        yield from (scene.camera, *(marker.camera for marker in scene.timeline_markers))
    if _is_simulated(data):
        yield from filter(_takes_part_in_physics, scene.objects)


def _is_simulated(data: ID) -> bool:
    if isinstance(data, bpy.types.Object):
        return bool(data.rigid_body) or any(modifier.type in _SIMULATIONS for modifier in data.modifiers)
    return _has_node(data, "GeometryNodeSimulationOutput")


def _takes_part_in_physics(obj: Object) -> bool:
    is_body = obj.rigid_body or obj.rigid_body_constraint or (obj.field and obj.field.type != "NONE")
    return bool(is_body) or any(modifier.type in _PHYSICS for modifier in obj.modifiers)


def _has_node(data: ID, kind: str) -> bool:
    return isinstance(data, bpy.types.NodeTree) and any(node.bl_idname == kind for node in data.nodes)


def _is_ours(modifier: Modifier) -> bool:
    return isinstance(modifier, NodesModifier) and kind_of(modifier.node_group) is not None
