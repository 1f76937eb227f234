"""Single nodes that the grass groups use often."""

import math
from typing import Any

from ....core.grass.sizes import UNTURNED_WINDOWS
from ...nodes import Socket, Tree
from . import attributes as names

VECTOR = "FLOAT_VECTOR"


def _type_of(value: Any) -> str:
    return VECTOR if isinstance(value, Socket) and value.is_vector else "FLOAT"


def sample(tree: Tree, geometry: Socket, value: Socket, index: Socket, data_type: str = "FLOAT") -> Socket:
    """A field's value at a point of another geometry."""
    return (
        tree.node("GeometryNodeSampleIndex", geometry, data_type=data_type).set(value=value, index=index).out
    )


def at_index(tree: Tree, value: Socket, index: Socket) -> Socket:
    """A field's value at another point of the same geometry."""
    return tree.node("GeometryNodeFieldAtIndex", data_type=_type_of(value)).set(value=value, index=index).out


def repeated(tree: Tree, points: Socket, times: Socket) -> tuple[Socket, Socket]:
    """Each point several times over, and the number of each copy."""
    node = tree.node("GeometryNodeDuplicateElements", points, amount=times)
    return node["Geometry"], node["Duplicate Index"]


def split(tree: Tree, points: Socket, condition: Socket) -> tuple[Socket, Socket]:
    """The points where a condition holds, and the others."""
    node = tree.node("GeometryNodeSeparateGeometry", points, condition)
    return node["Selection"], node["Inverted"]


def stored(tree: Tree, points: Socket, values: dict[str, Any]) -> Socket:
    """Store floats and vectors, in order."""
    for name, value in values.items():
        points = tree.store(points, name, value, _type_of(value))
    return points


def captured(tree: Tree, points: Socket, name: str, value: Socket) -> tuple[Socket, Socket]:
    """Work a field out once, and get back a cheap one that reads the result."""
    name = f"grass_{name}"
    return stored(tree, points, {name: value}), tree.attribute(name, _type_of(value))


def placed(tree: Tree, points: Socket, **position_or_offset: Any) -> Socket:
    return tree.node("GeometryNodeSetPosition", points, **position_or_offset).out


def of_blade(tree: Tree, blades: Socket, value: Socket) -> Socket:
    """On a knot, a field's value at its blade. Knots would take five times the memory if they held these."""
    return sample(tree, blades, value, tree.attribute(names.STRAND, "INT"), _type_of(value))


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
