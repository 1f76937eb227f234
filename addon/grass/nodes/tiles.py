"""Choosing the tiles to render, their level of detail, and their rows in the bake."""

import numpy as np

from ....core.grass.shading import lod
from ....core.grass.sizes import KNOTS
from ....core.grass.solver.frames import CELL_BASE, PICTURE_WIDTH
from ....core.maths import smoothstep
from ...nodes import VECTOR, Socket, Tree, node_group
from . import attributes as names
from .per_tile import captured

_LEAST_PRESENCE = 0.02  # Under the ground by then, and still a matrix that can be inverted.
_OUT_OF_VIEW_WEIGHT = 4.0  # Grass out of view only casts shadows, and so counts as farther away.


@node_group("Grass Tiles in View", "grass_tiles_in_view")
def tiles_in_view_group(tree: Tree) -> None:
    """The tiles in and near the camera's view, as points that know their distance."""
    tiles, reach = tree.input("Tiles", "Geometry"), tree.input("Reach")
    slope, cull, margin = tree.input("View Slope"), tree.input("Cull", "Bool"), tree.input("Margin")
    camera = tree.object_info(tree.active_camera(), "RELATIVE")
    backwards = tree.node("FunctionNodeInvertRotation", camera["Rotation"]).out
    seen = tree.rotate(tree.position() - camera["Location"], backwards)
    x, y, z = seen.xyz
    beside = (tree.math("MAXIMUM", abs(x), abs(y)) + slope * z) / (slope * slope + 1.0) ** 0.5
    outside = tree.math("MAXIMUM", beside - reach * _span(tree), 0.0) * (slope > 0.0)
    presence = 1.0 - smoothstep(0.8 * margin, margin + 1e-4, outside) * cull
    tiles = tree.store(tiles, names.NUMBER, tree.index(), "INT")
    points = tree.node("GeometryNodeMeshToPoints", tiles, presence > 0.0).out
    distance = (
        seen.length() * lod.zoom_factor(slope) + tree.math("MINIMUM", outside, margin) * _OUT_OF_VIEW_WEIGHT
    )
    tree.output("Tiles", tree.store_all(points, {names.DISTANCE: distance, names.PRESENCE: presence}))


@node_group("Grass Levels", "grass_levels")
def levels_group(tree: Tree) -> None:
    """Each tile at its level of detail. One that is changing level is there twice: growing, and shrinking."""
    tiles, near, far = tree.input("Tiles", "Geometry"), tree.input("Near"), tree.input("Far")
    distance, dither = tree.attribute(names.DISTANCE), tree.attribute(names.GROWTH, VECTOR).xyz[2]
    share = lod.blade_share(distance / _span(tree), near, far)
    tiles, level = captured(tree, tiles, "blend", lod.level(share, dither))
    change = level - np.floor(level)
    tiles, is_coarser = tree.duplicate(tiles, 1.0 + (change > 0.0))
    absence = abs(is_coarser - change)
    whole_level = np.floor(level) + is_coarser
    presence = tree.attribute(names.PRESENCE) * (1.0 - absence * absence)
    is_smooth, few_knots = lod.smoothness(distance, near) > 0.0, np.maximum(6.0 - 2.0 * whole_level, 3.0)
    values = {
        names.LEVEL: whole_level,
        names.WIDENING: 2.0**whole_level * lod.widening(_span(tree)),
        names.PRESENCE: np.maximum(presence, _LEAST_PRESENCE),
        names.KNOT_COUNT: tree.switch(is_smooth, few_knots, float(KNOTS)),
    }
    tree.output("Tiles", tree.store_all(tiles, values))


@node_group("Grass Bake Pixel", "grass_bake_pixel")
def bake_pixel_group(tree: Tree) -> None:
    """A pixel of this frame of the bake, and how many rows the frame has."""
    image, column, row = tree.input("Bake", "Image"), tree.input("Column"), tree.input("Row")
    frame = _whole_frame(tree)
    rows = tree.node("GeometryNodeImageInfo", image, frame)["Height"]
    place = tree.vector((column + 0.5) / PICTURE_WIDTH, (row + 0.5) / rows, 0.0)
    pixel = tree.node(
        "GeometryNodeImageTexture", image, place, frame, interpolation="Closest", extension="CLIP"
    )
    tree.output("Value", pixel["Color"] * (1.0, 1.0, 1.0))
    tree.output("Twist", pixel["Alpha"])
    tree.output("Rows", rows)


@node_group("Grass Baked Rows", "grass_baked_rows")
def baked_rows_group(tree: Tree) -> None:
    """Tell each tile its row in this frame of the bake, or -1."""
    tiles, image, size = tree.input("Tiles", "Geometry"), tree.input("Bake", "Image"), tree.input("Tile Size")
    is_missing = tree.group(bake_check_group(), image, tree.input("Baked", "Bool")).out

    def digit(column: int) -> Socket:
        return tree.group(bake_pixel_group(), image, float(column), tree.index())["Value"].xyz[1]

    rows = tree.group(bake_pixel_group(), image)["Rows"]
    baked_cell = tree.vector(digit(0) * CELL_BASE + digit(2), digit(1) * CELL_BASE + digit(3), 0.0)
    baked = tree.set_position(tree.node("GeometryNodePoints", rows).out, position=baked_cell)
    cell = tree.position() * (1.0, 1.0, 0.0) / size
    nearest = tree.node("GeometryNodeSampleNearest", baked, cell).out
    is_baked = (tree.sample(baked, tree.position(), nearest, VECTOR) - cell).length() < 0.5
    row = tree.switch((rows > 0.0) > is_missing, -1.0, (nearest + 1.0) * is_baked - 1.0)
    tree.output("Tiles", tree.store_all(tiles, {names.ROW: row}))


def _span(tree: Tree) -> Socket:
    return tree.attribute(names.WINDOW, VECTOR).xyz[2]


def _whole_frame(tree: Tree) -> Socket:
    return (tree.frame() + 0.5) // 1.0


@node_group("Grass Bake Check", "grass_bake_check")
def bake_check_group(tree: Tree) -> None:
    """Name a frame that the bake lacks, on the modifier."""
    image, is_baked = tree.input("Bake", "Image"), tree.input("Baked", "Bool")
    number = tree.node("FunctionNodeValueToString", _whole_frame(tree)).out
    wording = "The grass bake's frame # is missing or damaged; bake again"
    message = tree.node("FunctionNodeReplaceString", wording, "#", number).out
    is_missing = is_baked > tree.group(bake_pixel_group(), image)["Rows"]
    tree.output("Missing", tree.node("GeometryNodeWarning", show=is_missing, message=message).out)


@node_group("Grass Sort Tiles", "grass_sort_tiles")
def sort_group(tree: Tree) -> None:
    """Apart: the tiles that need blades of their own, and those that an instance can stand for."""
    tiles, whole_field = tree.input("Tiles", "Geometry"), tree.input("Whole Field", "Geometry")
    near, least = tree.input("Near"), lod.ROOT_TOLERANCE / tree.input("Unit Scale")
    misfit, distance = tree.attribute(names.PLANE, VECTOR).xyz[2], tree.attribute(names.DISTANCE)
    count = tree.point_count(whole_field, "MESH")
    uneven = tree.statistics(whole_field, misfit > least)["Sum"]
    values = {
        names.NEARNESS: lod.nearness(distance, lod.bend_distance(near, count)),
        names.TOLERANCE: lod.root_tolerance(distance, uneven, least),
    }
    cuts = tree.attribute(names.CUTS, "FLOAT_COLOR")
    is_cut = cuts.length() + tree.channels(cuts)[3] > 0.0
    is_near, is_uneven = tree.attribute(names.NEARNESS) > 0.0, misfit > tree.attribute(names.TOLERANCE)
    is_baked = tree.attribute(names.ROW) > -0.5
    own, shared = tree.separate(tree.store_all(tiles, values), is_cut + is_near + is_uneven + is_baked)
    tree.output("Own", own)
    tree.output("Shared", shared)
