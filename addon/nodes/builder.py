"""Adding and linking nodes, the same way in every Blender version."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

import bpy
from bpy.types import NodeSocket

from ..blender.versions import RENAMED_NODE_OPTIONS
from .sockets import Operand, Socket

_NEUTRAL_OPERAND = {"ADD": 0, "SUBTRACT": 0, "MULTIPLY": 1, "DIVIDE": 1, "POWER": 1}
# What every node has. A socket of the same name, such as Name or Color, wins over these.
_GENERIC_PROPERTIES = {"name", "label", "color", "width", "height", "location", "type", "parent"}


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _find(sockets: Iterable[NodeSocket], name: str | int) -> Any:
    """An enabled socket, by name or position, since identifiers differ between Blender versions."""
    enabled = [socket for socket in sockets if socket.enabled]
    if isinstance(name, int):
        return enabled[name]
    return next((socket for socket in enabled if _key(socket.name) == _key(name)), None)


def _is_vector(value: Operand) -> bool:
    return value.is_vector if isinstance(value, Socket) else not isinstance(value, Real)


class Node:
    """`node["Name"]` is an output, and `node.out` the first."""

    def __init__(self, tree: "Builder", raw: bpy.types.Node) -> None:
        self.tree = tree
        self.raw: Any = raw  # Each kind of node has its own properties.

    def __getitem__(self, name: str | int) -> Socket:
        socket = _find(self.raw.outputs, name)
        if socket is None:
            raise KeyError(f"{self.raw.bl_idname} has no output '{name}'")
        return Socket(self.tree, socket)

    @property
    def out(self) -> Socket:
        return self[0]

    def set(self, *in_order: object, **by_name: object) -> "Node":
        """Set options, then inputs: sockets are linked, lists fill a multi-input, and None is skipped.

        Spell an option as Blender 4.5 does (`mode="LENGTH"`); where it became a menu socket, that is set.
        """
        options = self.raw.bl_rna.properties
        inputs: list[tuple[str | int, Any]] = list(enumerate(in_order))
        for name, value in by_name.items():
            is_option = name in options and not isinstance(value, Socket)
            if is_option and not (name in _GENERIC_PROPERTIES and _find(self.raw.inputs, name)):
                setattr(self.raw, name, value)
            else:
                inputs.append((RENAMED_NODE_OPTIONS.get((self.raw.bl_idname, name), name), value))
        for which, value in inputs:
            socket = _find(self.raw.inputs, which)
            if socket is None:
                raise KeyError(f"{self.raw.bl_idname} has no input or option '{which}'")
            self.tree.feed(socket, value)
        return self


class Builder:
    """Adds nodes, links and interface sockets to a node tree."""

    def __init__(self, raw: bpy.types.NodeTree) -> None:
        self.raw: Any = raw
        self._shared: dict[tuple[Any, ...], Node] = {}
        self._panel: Any = None

    def node(self, kind: str, /, *in_order: object, **by_name: object) -> Node:
        """Add a node, such as `node("GeometryNodeSetPosition", mesh, offset=lift)`. See `Node.set`."""
        return Node(self, self.raw.nodes.new(kind)).set(*in_order, **by_name)

    def shared_node(self, kind: str, /, *in_order: object, **options: str) -> Node:
        """Like `node`, but the same arguments give the same node, so nothing is computed twice."""
        operands = (each.raw.as_pointer() if isinstance(each, Socket) else repr(each) for each in in_order)
        key = (kind, *operands, *options.items())
        if key not in self._shared:
            self._shared[key] = self.node(kind, *in_order, **options)
        return self._shared[key]

    def group(self, group: bpy.types.NodeTree, /, *in_order: object, **by_name: object) -> Node:
        kind = "GeometryNodeGroup" if group.type == "GEOMETRY" else "ShaderNodeGroup"
        return self.node(kind, node_tree=group).set(*in_order, **by_name)

    def feed(self, socket: Any, value: Any) -> None:
        """Link a socket to an input, or give it a value."""
        if value is None:
            return
        if isinstance(value, Socket):
            self.raw.links.new(value.raw, socket)
        elif socket.is_multi_input:
            for each in reversed(value):  # The newest link comes first.
                self.raw.links.new(each.raw, socket)
        elif socket.type == "MENU" and value.isupper():
            socket.default_value = value.replace("_", " ").title()
        elif socket.type == "VECTOR" and isinstance(value, Real):
            socket.default_value = (value,) * 3
        elif socket.type == "RGBA" and len(value) == 3:
            socket.default_value = (*value, 1.0)
        else:
            socket.default_value = value

    def input(self, name: str, kind: str = "Float", default: object = None, **settings: object) -> Socket:
        """A group input. `settings` are its interface's: description, subtype, min_value, max_value, ..."""
        self.declare(name, kind, default, **settings)
        # An input node for each keeps links short, and later inputs cannot invalidate this socket.
        return Node(self, self.raw.nodes.new("NodeGroupInput"))[name]

    def declare(self, name: str, kind: str = "Float", default: object = None, **settings: object) -> None:
        """An input without a node. Dozens of inputs build far faster if they then share one input node."""
        item = self.raw.interface.new_socket(
            name, in_out="INPUT", socket_type=f"NodeSocket{kind}", parent=self._panel
        )
        if default is not None:
            settings["default_value"] = default
        for setting in sorted(settings, key=lambda setting: setting == "subtype"):
            setattr(item, setting, settings[setting])  # The subtype goes last: it replaces the item.

    @contextmanager
    def panel(self, name: str) -> Iterator[None]:
        """Put the inputs made in the block into a closed panel of the modifier."""
        self._panel = self.raw.interface.new_panel(name, default_closed=True)
        try:
            yield
        finally:
            self._panel = None

    def output(self, name: str, value: Socket) -> None:
        self.raw.interface.new_socket(name, in_out="OUTPUT", socket_type=f"NodeSocket{value.kind}")
        self.feed(self.shared_node("NodeGroupOutput").raw.inputs[name], value)

    def math(self, operation: str, *operands: Operand) -> Socket:
        """A Math node, or a Vector Math node if an operand is a vector."""
        first, last = operands[0], operands[-1]
        if isinstance(first, Socket) and isinstance(last, Real) and last == _NEUTRAL_OPERAND.get(operation):
            return first
        if not any(_is_vector(operand) for operand in operands):
            return self.shared_node("ShaderNodeMath", *operands, operation=operation).out
        if operation == "MULTIPLY" and not (_is_vector(first) and _is_vector(last)):
            operation, operands = "SCALE", (first, last) if _is_vector(first) else (last, first)
        return self.shared_node("ShaderNodeVectorMath", *operands, operation=operation).out

    def vector(self, x: Operand, y: Operand, z: Operand) -> Socket:
        return self.shared_node("ShaderNodeCombineXYZ", x, y, z).out

    def components(self, vector: Socket) -> tuple[Socket, Socket, Socket]:
        parts = self.shared_node("ShaderNodeSeparateXYZ", vector)
        return parts["X"], parts["Y"], parts["Z"]
