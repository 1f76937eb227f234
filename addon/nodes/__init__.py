"""A small builder for geometry and shader node trees, in which a tree reads like its formula."""

from .groups import build_shader, node_group
from .sockets import Socket
from .tree import Node, Tree

__all__ = ["Node", "Socket", "Tree", "build_shader", "node_group"]
