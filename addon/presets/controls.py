"""A setting as a preset sees it: a property, a modifier's input or a node's. Lengths are in metres."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from bpy.types import NodeInputs, NodesModifier, bpy_struct

from ..blender import modifiers


class Control(NamedTuple):
    get: Callable[[], Any]
    set: Callable[[Any], None]
    is_length: bool
    choices: tuple[str, ...] = ()

    def read(self, metres_per_unit: float) -> Any:
        value = self.get()
        if self.is_length:
            return value * metres_per_unit
        return value if isinstance(value, str | int | float) else list(value)

    def write(self, value: Any, metres_per_unit: float) -> None:
        self.set(value / metres_per_unit if self.is_length else value)

    def accepts(self, value: object) -> bool:
        return value in self.choices if self.choices else _is_like(value, self.read(1.0))


Controls = dict[str, Control]


def of_properties(group: bpy_struct, names: Iterable[str], setter: Callable[..., None] = setattr) -> Controls:
    declared = (group.bl_rna.properties[name] for name in names)
    return {
        each.identifier: Control(
            partial(getattr, group, each.identifier),
            partial(setter, group, each.identifier),
            each.unit == "LENGTH",
            tuple(item.identifier for item in getattr(each, "enum_items", ())),
        )
        for each in declared
    }


def of_modifier(modifier: NodesModifier, names: Iterable[str]) -> Controls:
    def set_input(name: str, value: object) -> None:
        modifiers.set_inputs(modifier, {name: value})

    sockets = {socket.name: socket for socket in modifiers.input_sockets(modifier)}
    return {
        name: Control(
            partial(modifiers.get_input, modifier, name),
            partial(set_input, name),
            getattr(sockets[name], "subtype", "") == "DISTANCE",
        )
        for name in names
    }


def of_sockets(
    sockets: NodeInputs | None, names: Iterable[str], also_lengths: Iterable[str] = ()
) -> Controls:
    """Controls for a node's inputs. There are none if the artist has replaced the node."""
    return {
        name: Control(
            partial(getattr, sockets[name], "default_value"),
            partial(setattr, sockets[name], "default_value"),
            sockets[name].bl_idname.endswith("Distance") or name in also_lengths,
        )
        for name in (names if sockets else ())
    }


def _is_like(value: Any, example: Any) -> bool:
    if isinstance(example, list):
        return isinstance(value, list) and len(value) == len(example) and all(map(_is_like, value, example))
    if isinstance(example, float):
        return type(value) in {int, float} and abs(value) < math.inf
    return type(value) is type(example) and (not isinstance(value, int) or abs(value) < 2**31)
