"""A Geometry Nodes modifier's inputs, by the names that the artist sees."""

from typing import Any, cast

from bpy.types import Modifier, NodesModifier, NodeTree, NodeTreeInterfaceSocket, Object

from . import versions


def add_nodes_modifier(
    obj: Object, name: str, group: NodeTree, inputs: dict[str, Any] | None = None
) -> NodesModifier:
    modifier = cast(NodesModifier, obj.modifiers.new(name, "NODES"))
    modifier.node_group = group
    set_inputs(modifier, inputs or {})
    return modifier


def input_sockets(modifier: NodesModifier) -> list[NodeTreeInterfaceSocket]:
    """The interface sockets that have a value on the modifier."""
    return [
        item
        for item in modifier.node_group.interface.items_tree
        if isinstance(item, NodeTreeInterfaceSocket) and item.in_out == "INPUT"
        if item.socket_type not in {"NodeSocketGeometry", "NodeSocketMatrix"}
    ]


def input_property(modifier: NodesModifier, name: str) -> tuple[Any, str]:
    """The (data, property) pair for `layout.prop` and `keyframe_insert`."""
    return versions.modifier_input_property(modifier, _identifier(modifier, name))


def input_path(modifier: NodesModifier, name: str) -> str:
    """The data path from the object, for drivers."""
    return versions.modifier_input_path(modifier, _identifier(modifier, name))


def get_input(modifier: NodesModifier, name: str) -> Any:
    return _value(modifier, _identifier(modifier, name))


def get_inputs(modifier: NodesModifier) -> dict[str, Any]:
    return {socket.name: _value(modifier, socket.identifier) for socket in input_sockets(modifier)}


def set_inputs(modifier: NodesModifier, values: dict[str, Any]) -> None:
    for name, value in values.items():
        versions.set_modifier_input(modifier, _identifier(modifier, name), value)
    modifier.id_data.update_tag()


def _value(modifier: NodesModifier, identifier: str) -> Any:
    data, name = versions.modifier_input_property(modifier, identifier)
    value: Any = data.get(identifier) if name.startswith("[") else getattr(data, name, None)
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value


def _identifier(modifier: NodesModifier, name: str) -> str:
    for socket in input_sockets(modifier):
        if socket.name == name:
            return socket.identifier
    raise KeyError(f"The node group '{modifier.node_group.name}' has no input '{name}'")


def owner_of(modifier: Modifier) -> Object:
    return cast(Object, modifier.id_data)
