"""A multiresolution mesh: its finest level, and a modifier that shows a coarser one in its place."""

from bpy.types import Object

from ....core.simplify.model import Reduction
from ...blender.meshes import read_attribute, write_attribute
from ...blender.modifiers import add_nodes_modifier
from ..find import MULTIRESOLUTION_LEVEL_KIND
from ..mesh.remeshed import transfer_remeshed
from ..mesh.writing import new_holder, write_asset
from ..nodes.multiresolution import REST, levels_group
from .outcome import Outcome


def add_modifiers(objects: list[Object], outcome: Outcome) -> None:
    """Objects that share the mesh share its levels."""
    inputs: dict[str, int | Object] = {"Level": len(outcome.extra)}
    for index, level in enumerate(outcome.extra):
        inputs[f"Level {index}"] = _level_object(outcome, level, index)
    for user in objects:
        add_nodes_modifier(user, "Multiresolution", levels_group(), inputs)
        user.modifiers.move(len(user.modifiers) - 1, 0)


def _level_object(outcome: Outcome, level: Reduction, index: int) -> Object:
    original, source = outcome.users[0], outcome.source
    positions = source.welded.centre + source.welded.size * level.positions.astype(float)
    name = f"{original.name[:54]}_level{index}"
    mesh = write_asset(transfer_remeshed(source, level._replace(positions=positions)), original, name)
    write_attribute(
        mesh, REST, "FLOAT_VECTOR", "POINT", read_attribute(outcome.mesh, "position")[: len(positions)]
    )
    return new_holder(name, mesh, MULTIRESOLUTION_LEVEL_KIND)
