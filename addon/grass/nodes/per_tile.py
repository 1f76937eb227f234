"""Fields that the grass groups share: of a knot's blade, and of a blade's tile."""

import math

from ....core.grass.sizes import UNTURNED_WINDOWS
from ...nodes import VECTOR, Socket, Tree
from ...nodes.tree import data_type_of
from . import attributes as names


def captured(tree: Tree, points: Socket, name: str, value: Socket) -> tuple[Socket, Socket]:
    """Capture a field as an attribute. Returns the points, and a field that reads it back."""
    name = f"grass_{name}"
    return tree.store_all(points, {name: value}), tree.attribute(name, data_type_of(value))


def of_blade(tree: Tree, blades: Socket, value: Socket) -> Socket:
    """On a knot, a field's value at its blade. Knots would take five times the memory if they held these."""
    return tree.sample(blades, value, tree.attribute(names.STRAND, "INT"), data_type_of(value))


def turned(tree: Tree, vector: Socket, angle: Socket) -> Socket:
    """About the vertical."""
    return tree.node("ShaderNodeVectorRotate", vector, rotation_type="Z_AXIS", angle=angle).out


def placing(tree: Tree) -> tuple[Socket, Socket]:
    """The angle by which a tile turns its window, and the scale by which it widens it."""
    window, _, span = tree.attribute(names.WINDOW, VECTOR).xyz
    return window // UNTURNED_WINDOWS * (math.pi / 2.0), tree.vector(span, span, 1.0)


def on_slope(tree: Tree, vector: Socket, plane: Socket) -> Socket:
    """A vector whose z is measured from a tile's plane, in the field's axes."""
    return vector + tree.vector(0.0, 0.0, vector.dot(plane * (1.0, 1.0, 0.0)))
