"""Reading the coast bake in nodes."""

from typing import NamedTuple

from ....core.ocean.boxes import Rectangle
from ...nodes import Socket, Tree
from ...nodes.functions import either, grouped
from .. import find


class Texel(NamedTuple):
    red: Socket
    green: Socket
    blue: Socket
    alpha: Socket


class Bake(NamedTuple):
    image: Socket  # A sequence with a frame for each layer.
    on_vertices: Socket  # Whether the mesh has its own copy of the layers, which is far quicker to read.


def baked_area(tree: Tree) -> Rectangle:
    """Inputs for where the baked layers lie in the world."""
    place = tree.input("Coast Place", "Vector", description="Set by the coast bake: X, Y and heading")
    size = tree.input("Coast Size", "Vector", description="Set by the coast bake")
    return Rectangle(*place.xyz, *size.xyz[:2])


def layer_name(tree: Tree, layer: Socket | float) -> Socket:
    prefix = tree.node("FunctionNodeInputString", string=find.LAYER_PREFIX).out
    number = tree.node("FunctionNodeValueToString", layer).out
    return tree.node("GeometryNodeStringJoin", strings=[prefix, number]).out


def layer_coordinates(tree: Tree, area: Rectangle, x: Socket, y: Socket) -> Socket:
    ahead, left = area.coordinates(x, y)
    return tree.vector(ahead * (1.0 / area.length) + 0.5, left * (1.0 / area.width) + 0.5, 0.0)


@grouped("Ocean Coast Layer")
def read_layer(tree: Tree, bake: Bake, layer: Socket | float, coordinates: Socket) -> Texel:
    """One layer of the coast bake."""
    image = tree.node("GeometryNodeImageTexture", bake.image, coordinates, layer, extension="EXTEND")
    stored = tree.attribute(layer_name(tree, layer), "FLOAT_COLOR")
    return either(tree, bake.on_vertices, *(Texel(*tree.channels(each)) for each in (image["Color"], stored)))
