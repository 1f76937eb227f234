"""The cards' modifier, which puts each in its layer of smoke, and their material."""

import numpy as np
from bpy.types import Image

from ....core.maths import clamp, mix
from ....core.smoke.layers import tile_count
from ...nodes import Socket, Tree, node_group
from ..settings import SmokeShadowSettings
from .look import is_eevee
from .lookup import StoredRow, layer_reader, shaded, stored_row

GROUP_KIND = "smoke_shadow_placing"
ROW, IS_SHELL = "headland_row", "headland_is_shell"
PLACE = "headland_place"  # u, v and the layer's number


@node_group("Smoke Shadow Cards", GROUP_KIND, modifier=True)
def placing_group(tree: Tree) -> None:
    """Puts each card in the middle of its layer of smoke, and leaves none outside EEVEE."""
    blanks = tree.input("Geometry", "Geometry")
    image = tree.input("Projectors", "Image", description="The bake's projectors")
    frame = np.floor(tree.frame())

    def sample(where: Socket) -> Socket:
        return tree.node("GeometryNodeImageTexture", image, where, frame, interpolation="Closest")["Color"]

    row = StoredRow(tree, sample, tree.attribute(ROW))
    is_shell = tree.attribute(IS_SHELL)
    is_this_shape = abs(is_shell - row.is_surround) < 0.5
    # Cycles would count every card against its limit of transparent bounces, and then turn black.
    is_wanted = is_eevee(tree) * row.is_baked * is_this_shape * (row.row_w.length() > 0.0)
    kept = tree.node("GeometryNodeDeleteGeometry", blanks, is_wanted < 0.5).out

    u, v, layer = tree.attribute(PLACE, "FLOAT_VECTOR").xyz
    depth = (layer - 0.5) / row.inner
    on_square = _unprojected(row, tree.vector(u, v, depth))
    x, y, z = tree.position().xyz
    on_shell = (row.row_u * x + row.row_v * y + row.row_w * z) * (depth / row.row_w.dot(row.row_w))
    in_world = row.origin + tree.switch(is_shell > 0.5, on_square, on_shell, "VECTOR")
    owner = tree.object_info()
    to_object = tree.inverse(owner["Transform"])
    position = tree.transform_point(in_world, to_object)
    tree.output("Geometry", tree.set_position(kept, position=position))


def _unprojected(row: StoredRow, place: Socket) -> Socket:
    """The inverse of a flat projector, from its origin, by Cramer's rule."""
    u, v, depth = (place - row.offset).xyz
    across = row.row_v.cross(row.row_w)
    scaled = across * u + row.row_w.cross(row.row_u) * v + row.row_u.cross(row.row_v) * depth
    return scaled * (1.0 / (row.row_u.dot(across) - row.row_q.dot(scaled)))


def card_shader(
    settings: SmokeShadowSettings, projectors: Image, row_height: float, atlas: Image, tree: Tree
) -> None:
    """EEVEE's shadows are grey. Each card passes the ratio of two layers, so the stack passes the last."""
    row, look = stored_row(tree, projectors, row_height), tree.group(settings.look)
    u, v, layer = tree.shader_attribute(PLACE, is_vector=True).xyz
    layer = np.floor(layer + 0.5)
    fetch = layer_reader(tree, atlas, tile_count(settings.layers))
    lights = mix(1.0, fetch(u, v, np.maximum(layer - 2.0, 0.0)), layer > 1.5), fetch(u, v, layer - 1.0)
    before, after = (shaded(tree, row, look, light).dot((1 / 3,) * 3) for light in lights)
    passed = clamp(after / tree.math("MAXIMUM", before, 1e-6), 0.0, 1.0)
    tree.node("ShaderNodeOutputMaterial", tree.node("ShaderNodeBsdfTransparent", passed).out)
