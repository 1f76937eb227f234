"""The points in which the boxes' modifiers describe themselves to the surface. Part of the stored format."""

from enum import IntEnum
from typing import Any

from ...nodes import Socket, Tree

_PREFIX = "ocean_record"


class Role(IntEnum):
    """Points from elsewhere have no role, which reads as 0."""

    TRAIN = 1
    WAVE_BOX = 2
    WAKE_BOX = 3


def write(tree: Tree, points: Socket, **values: Any) -> Socket:
    """Store each number, or each number of a named tuple."""
    for name, value in values.items():
        if hasattr(value, "_fields"):
            points = write(tree, points, **{f"{name}_{part}": each for part, each in value._asdict().items()})
        else:
            points = tree.store(points, f"{_PREFIX}_{name}", value)
    return points


def field(tree: Tree, name: str, kind: Any = None) -> Any:
    """What `write` stored, as a field or as a `kind` of named tuple of them."""
    if kind:
        return kind(*(field(tree, f"{name}_{part}") for part in kind._fields))
    return tree.attribute(f"{_PREFIX}_{name}")


def read(tree: Tree, points: Socket, index: Socket | int, name: str, kind: Any = None) -> Any:
    """What `write` stored on one point."""
    if kind:
        return kind(*(read(tree, points, index, f"{name}_{part}") for part in kind._fields))
    return tree.sample(points, field(tree, name), index)


def has_role(role: Socket, wanted: Role) -> Socket:
    return role.tree.math("COMPARE", role, float(wanted), 0.5)
