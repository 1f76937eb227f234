"""A multiresolution mesh: its finest level, and a modifier that shows a coarser one in its place."""

from typing import Any

import bpy

from ....core.jobs import Job, Step
from ....core.simplify.model import Reduction
from ...blender.meshes import read_attribute, write_attribute
from ...blender.modifiers import add_nodes_modifier
from ...blender.parts import stamp
from ..mesh.remeshed import transfer_remeshed
from ..mesh.source import Source
from ..mesh.writing import write_asset
from ..nodes.multiresolution import REST, levels_group
from ..request import Request
from .outcome import Outcome

LEVEL_KIND = "simplify_multiresolution_level"


def write_mesh(obj: Any, source: Source, result: Reduction, request: Request) -> Job[Any]:
    asset = transfer_remeshed(source, result)
    yield Step(0.5, f"Writing the finest level of {obj.name}")
    return write_asset(asset, obj, f"{obj.data.name}_simplified")


def equip(objects: list[Any], outcome: Outcome) -> None:
    """Objects that share the mesh share its levels."""
    source = outcome.source
    assert source is not None
    inputs = {"Level": len(outcome.extra)}
    for index, level in enumerate(outcome.extra):
        inputs[f"Level {index}"] = _level_object(outcome, source, level, index)
    for user in objects:
        add_nodes_modifier(user, "Multiresolution", levels_group(), inputs)
        user.modifiers.move(len(user.modifiers) - 1, 0)


def _level_object(outcome: Outcome, source: Source, level: Reduction, index: int) -> Any:
    """In no scene: the modifier alone keeps it in the file."""
    original, welded = outcome.users[0], source.welded
    positions = welded.centre + welded.size * level.positions.astype(float)
    name = f"{original.name[:54]}_level{index}"
    mesh = write_asset(transfer_remeshed(source, level._replace(positions=positions)), original, name)
    write_attribute(
        mesh, REST, "FLOAT_VECTOR", "POINT", read_attribute(outcome.mesh, "position")[: len(positions)]
    )
    obj = bpy.data.objects.new(name, mesh)
    obj.shape_key_clear()
    stamp(obj, LEVEL_KIND)
    return obj
