"""Fewer instructions for the same maths. Cycles interprets a volume's nodes at every step of every ray, and
spends an instruction on each input of a Math node that has no link, even one that the node does not use.
"""

from typing import Any

from bpy.types import Node, NodeSocket, NodeTree

_PRODUCTS = {"MULTIPLY", "SCALE"}
_FLOAT_MAX = 3e38


def fuse(tree: NodeTree) -> None:
    """Turn products that are summed into Multiply Add nodes, and minimums and maximums into Clamp nodes."""
    for node in _with_operation(tree, "ADD"):
        first, second = node.inputs[:2]
        for term, other in ((first, second), (second, first)):
            if product := _private_source(term, node, _PRODUCTS):
                fused: Any = tree.nodes.new(node.bl_idname)
                fused.operation = "MULTIPLY_ADD"
                factors = [socket for socket in product.inputs if socket.enabled]
                _replace(tree, [node, product], fused, [*factors, other])
                break
    for node in _with_operation(tree, "MINIMUM", "MATH"):
        clamp = tree.nodes.new("ShaderNodeClamp")
        if floor := _private_source(node.inputs[0], node, {"MAXIMUM"}):
            _replace(tree, [node, floor], clamp, [*floor.inputs[:2], node.inputs[1]])
        else:
            _replace(tree, [node], clamp, [node.inputs[0], -_FLOAT_MAX, node.inputs[1]])
    for node in _with_operation(tree, "MAXIMUM", "MATH"):
        _replace(tree, [node], tree.nodes.new("ShaderNodeClamp"), [*node.inputs[:2], _FLOAT_MAX])


def _with_operation(tree: NodeTree, operation: str, kind: str | None = None) -> list[Any]:
    of_kind = (node for node in tree.nodes if kind in {None, node.type})
    return [node for node in of_kind if getattr(node, "operation", "") == operation]


def _private_source(socket: NodeSocket, node: Node, operations: set[str]) -> Any:
    """The node that feeds a socket, if it is of the same type, does one of these, and feeds nothing else."""
    if not socket.is_linked:
        return None
    link = socket.links[0]
    source: Any = link.from_node
    fits = source.type == node.type and source.operation in operations
    return source if fits and len(link.from_socket.links) == 1 else None


def _replace(tree: NodeTree, nodes: list[Node], new: Node, operands: list[Any]) -> None:
    """Put `new` in place of `nodes`. Its inputs are the operands, which are old sockets or numbers."""
    socket: Any
    for socket, operand in zip(new.inputs, operands, strict=False):
        if getattr(operand, "is_linked", False):
            tree.links.new(operand.links[0].from_socket, socket)
            continue
        value = getattr(operand, "default_value", operand)
        socket.default_value = (value,) * 3 if socket.type == "VECTOR" and isinstance(value, float) else value
    for target in [link.to_socket for link in nodes[0].outputs[0].links]:
        tree.links.new(new.outputs[0], target)
    for node in nodes:
        tree.nodes.remove(node)
