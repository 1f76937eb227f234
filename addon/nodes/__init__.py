"""A small builder for geometry and shader node trees, in which a tree reads like its formula."""

from .builder import Node
from .groups import build_shader, new_material, new_shader_group, node_group
from .sockets import Operand, Socket
from .tree import FACTOR, VECTOR, Tree

__all__ = [
    "FACTOR",
    "VECTOR",
    "Node",
    "Operand",
    "Socket",
    "Tree",
    "build_shader",
    "new_material",
    "new_shader_group",
    "node_group",
]
