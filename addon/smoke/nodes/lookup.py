"""Nodes that read a bake: the projectors' image, and each light's layers."""

import functools
from collections.abc import Callable
from types import SimpleNamespace

from bpy.types import Image

from ....core.smoke import record
from ....core.smoke.layers import LAYERS_PER_TILE, shade
from ....core.smoke.projector import Projector, locate
from ...nodes import Node, Socket, Tree, node_group
from ...scene.clock import LAST_FRAME


class StoredRow:
    """A light's fields as sockets, named as in `record`. Only the texels that are used get a node."""

    def __init__(self, tree: Tree, sample: Callable[[Socket], Socket], height: Socket | float) -> None:
        self._texel = functools.cache(
            lambda column: sample(tree.vector((column + 0.5) / record.WIDTH, height, 0))
        )

    def __getattr__(self, name: str) -> Socket:
        column, channel = record.address(name)
        return self._texel(column) if channel is None else self._texel(column).xyz[channel]


def stored_row(tree: Tree, projectors: Image, height: float) -> StoredRow:
    """A light's row of the projectors' image, for a shader. `height` runs from 0 to 1."""

    def sample(where: Socket) -> Socket:
        return _image_node(tree, projectors, where, "Closest")["Color"]

    return StoredRow(tree, sample, height)


def located(tree: Tree, row: StoredRow, position: Socket) -> tuple[Socket, Socket, Socket]:
    fields = (getattr(row, name) for name in Projector._fields)
    return tree.group(_locate_group(), position, *fields).out.xyz


def layer_reader(
    tree: Tree, atlas: Image, tiles: Socket | float
) -> Callable[[Socket, Socket, Socket], Socket]:
    """The `fetch` that the formulas in `layers` take."""

    def fetch(u: Socket, v: Socket, index: Socket) -> Socket:
        # Cubic is also the one smooth filter that skips mipmaps, which would mix the tiles.
        texel = _image_node(tree, atlas, tree.vector(u, (v + index // LAYERS_PER_TILE) / tiles, 0), "Cubic")
        *is_colour, is_alpha = (abs(index % LAYERS_PER_TILE - each) < 0.5 for each in range(LAYERS_PER_TILE))
        return texel["Color"].dot(tree.vector(*is_colour)) + texel["Alpha"] * is_alpha

    return fetch


def shaded(tree: Tree, row: StoredRow, look: Node, light: Socket) -> Socket:
    """The RGB multiplier for the light that is left."""
    strength = look["Strength"]
    channels = zip(row.absorption.xyz, look["Tint"].xyz, strict=True)
    return tree.vector(*(shade(light, absorption, tint, strength) for absorption, tint in channels))


@node_group("Smoke Shadow Locate", "smoke_shadow_locate", shader=True)
def _locate_group(tree: Tree) -> None:
    """A position as a light's projector sees it: u, v and depth."""
    position = tree.input("Position", "Vector")
    fields = {
        name: tree.input(name.replace("_", " ").title(), "Vector" if name in record.VECTORS else "Float")
        for name in Projector._fields
    }
    tree.output("Place", tree.vector(*locate(SimpleNamespace(**fields), position)))


def _image_node(tree: Tree, image: Image, where: Socket, interpolation: str) -> Node:
    node = tree.node(
        "ShaderNodeTexImage", where, image=image, interpolation=interpolation, extension="EXTEND"
    )
    user = node.raw.image_user
    # So that a file's number is always the scene's frame.
    user.frame_duration, user.frame_start, user.frame_offset = LAST_FRAME, 1, 0
    user.use_auto_refresh = image.source == "SEQUENCE"
    return node
