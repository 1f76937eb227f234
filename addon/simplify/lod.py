"""LOD chains: levels of detail that switch by the camera's distance with no add-on."""

from typing import cast

import numpy as np
from bpy.types import Context, CopyTransformsConstraint, Object, Scene

from ..blender.meshes import read_attribute
from ..blender.modifiers import add_nodes_modifier
from ..blender.parts import stamp
from ..scene.camera import pixel_size
from .create import full_detail, remove_absorbed, stand_in, take_over
from .find import LEVEL_KIND, link_of, switch_of
from .mesh.source import largest_scale
from .methods.outcome import Outcome
from .nodes.lod_switch import NEVER, switch_group

_LEAST_SPACING = 1.1  # Each level is seen over some distance, even if the next has no more error.


def add_chains(context: Context, chains: list[list[Outcome]], pixels: float, in_place: bool = False) -> None:
    """Add NAME_LOD0 to NAME_LODn for each source object. With `in_place`, the source becomes NAME_LOD0."""
    stand_ins: dict[Object, list[Object]] = {}
    for chain in chains:
        original = full_detail(chain[0])
        for level, outcome in enumerate(chain, 1):
            outcome.mesh.name = f"{original.name}_LOD{level}"
        for source in chain[0].users:
            name = source.name[:56]  # Blender would cut a long name's suffix off.
            first = source if in_place else stand_in(context, source, original, f"{name}_LOD0", LEVEL_KIND)
            _leave_chain(first)
            objects = [first]
            for level, outcome in enumerate(chain, 1):
                objects.append(stand_in(context, source, outcome.mesh, f"{name}_LOD{level}", LEVEL_KIND))
                _leave_chain(objects[-1])
                cast(CopyTransformsConstraint, objects[-1].constraints.new("COPY_TRANSFORMS")).target = first
            if in_place:
                first.name, first.data = f"{name}_LOD0", original
                stamp(first, LEVEL_KIND)
            _add_switches(context.scene, objects, chain, pixels)
            stand_ins[source] = objects
        if in_place:
            remove_absorbed(chain[0])
        else:
            stand_ins.update({source: [] for source in chain[0].absorbed})
    if not in_place:
        take_over(context, stand_ins)


def _leave_chain(obj: Object) -> None:
    """Take the switch and the constraint off an object that was copied from an earlier chain."""
    if switch := switch_of(obj):
        obj.modifiers.remove(switch)
    if link := link_of(obj):
        placed = obj.matrix_world.copy()
        obj.constraints.remove(link)
        obj.matrix_world = placed


def _add_switches(scene: Scene, objects: list[Object], chain: list[Outcome], pixels: float) -> None:
    """Give each level the distance at which its error, on the object's nearest side, shrinks to `pixels`."""
    positions = read_attribute(objects[0].data, "position")
    low, high = positions.min(axis=0), positions.max(axis=0)
    scale = largest_scale(chain[0].users)
    radius = float(np.linalg.norm((high - low) / 2 * scale))
    nears = [0.0]
    for outcome in chain:
        unseen_from = radius + outcome.distances.hausdorff / (pixels * pixel_size(scene, 1.0))
        nears.append(max(unseen_from, _LEAST_SPACING * nears[-1]))
    for obj, near, far in zip(objects, nears, [*nears[1:], NEVER], strict=True):
        inputs = {"Near": near, "Far": far, "Centre": ((low + high) / 2).tolist()}
        add_nodes_modifier(obj, "LOD Switch", switch_group(), inputs)
