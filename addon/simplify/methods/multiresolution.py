"""A multiresolution mesh: its finest level, and a modifier that shows a coarser one in its place."""

from typing import Any

import bpy

from ....core.jobs import Job, Step
from ....core.simplify.model import Reduction
from ....core.simplify.options import RANGES
from ...blender.meshes import read_attribute, write_attribute
from ...blender.modifiers import add_nodes_modifier
from ...blender.parts import stamp
from ...nodes import Tree, node_group
from .. import MULTIRESOLUTION_KIND
from ..reduction import Outcome
from ..remeshed import transfer_remeshed
from ..request import Request
from ..source import Source
from ..writing import write_asset

LEVEL_KIND = "simplify_multiresolution_level"
REST = "headland_rest"  # On a coarser level's vertices: where the finest level has them.
_MOST_LEVELS = int(RANGES["subdivisions"][1])


@node_group("Headland Multiresolution", MULTIRESOLUTION_KIND, modifier=True)
def levels_group(tree: Tree) -> None:
    """Shows one level of a multiresolution mesh, which follows the shape keys and edits of the finest."""
    finest = tree.input("Geometry", "Geometry")
    about = "0 is the base mesh, and each level has four times the faces, up to the object's own mesh"
    level = tree.input("Level", "Int", _MOST_LEVELS, min_value=0, max_value=_MOST_LEVELS, description=about)
    with tree.panel("Coarser Levels"):
        objects = [tree.input(f"Level {index}", "Object") for index in range(_MOST_LEVELS)]
    chosen = None
    for index, obj in reversed(list(enumerate(objects))):
        chosen = tree.switch(level < index + 1, chosen, obj, "OBJECT")
    coarse = tree.node("GeometryNodeObjectInfo", chosen)["Geometry"]
    # A vertex has the same number in every level that has it.
    now = tree.node("GeometryNodeSampleIndex", finest, data_type="FLOAT_VECTOR").set(
        value=tree.position(), index=tree.index()
    )
    moved = tree.node(
        "GeometryNodeSetPosition", coarse, offset=now.out - tree.attribute(REST, "FLOAT_VECTOR")
    )
    shown = tree.node("GeometryNodeRemoveAttribute", moved.out, name=REST).out
    has_level = tree.node("GeometryNodeAttributeDomainSize", coarse)["Point Count"] > 0
    tree.output("Geometry", tree.switch(has_level, finest, shown, "GEOMETRY"))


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
