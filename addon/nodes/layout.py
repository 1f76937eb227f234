"""Arranging a built tree so that an artist can follow it from left to right."""

import graphlib
from collections import defaultdict

from bpy.types import Node, NodeTree

_COLUMN_WIDTH = 220
_HEADER_HEIGHT = 70
_ROW_HEIGHT = 24


def arrange(tree: NodeTree) -> None:
    """Put each node one column left of its first consumer, as level with its consumers as there is room."""
    consumers: dict[Node, list[Node]] = {node: [] for node in tree.nodes}
    linked = set()
    for link in tree.links:
        consumers[link.from_node].append(link.to_node)
        linked.add(link.from_socket)

    depth: dict[Node, int] = {}
    columns = defaultdict(list)
    for node in graphlib.TopologicalSorter(consumers).static_order():
        depth[node] = max((depth[consumer] + 1 for consumer in consumers[node]), default=0)
        columns[depth[node]].append(node)
        if node.type == "GROUP_INPUT":
            for socket in node.outputs:
                if socket not in linked:
                    socket.hide = True

    heights: dict[Node, float] = {}

    def preferred_y(node: Node) -> float:
        return sum(heights[consumer] for consumer in consumers[node]) / max(len(consumers[node]), 1)

    for column in sorted(columns):
        free_y = float("inf")
        for node in sorted(columns[column], key=preferred_y, reverse=True):
            heights[node] = min(preferred_y(node), free_y)
            rows = sum(socket.enabled and not socket.hide for socket in (*node.inputs, *node.outputs))
            free_y = heights[node] - _HEADER_HEIGHT - _ROW_HEIGHT * rows
    # In bulk: setting one node's property has Blender check the whole tree.
    tree.nodes.foreach_set(
        "location", [at for node in tree.nodes for at in (-depth[node] * _COLUMN_WIDTH, heights[node])]
    )
    tree.nodes.foreach_set("select", [False] * len(tree.nodes))
