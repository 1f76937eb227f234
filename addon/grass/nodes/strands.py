"""From tiles to blades, from blades to knots, and from knots to ribbons."""

import numpy as np

from ....core.grass.sizes import CUT_BITS, KNOTS, TILE_BLADES, UNTURNED_WINDOWS
from ...nodes import VECTOR, Tree, node_group
from . import attributes as names
from .per_tile import captured, of_blade, on_slope, placing, turned


@node_group("Grass Roots", "grass_roots")
def roots_group(tree: Tree) -> None:
    """A point at the root of each blade of each tile."""
    tiles, patch = tree.input("Tiles", "Geometry"), tree.input("Patch", "Geometry")
    size = tree.input("Tile Size")
    window, count, _ = tree.attribute(names.WINDOW, VECTOR).xyz
    blades, lane = tree.duplicate(tiles, np.floor(count * 0.5 ** tree.attribute(names.LEVEL) + 0.5))
    word = tree.index_switch(lane // CUT_BITS, tree.channels(tree.attribute(names.CUTS, "FLOAT_COLOR")))
    _, blades = tree.separate(blades, word // np.floor(2.0 ** (lane % CUT_BITS) + 0.5) % 2.0)

    first_knot = (window % UNTURNED_WINDOWS * TILE_BLADES + lane) * KNOTS
    blades = tree.store_all(blades, {names.LANE: lane, names.FIRST_KNOT: first_knot})
    root = tree.sample(patch, tree.attribute(names.ROOT, VECTOR), tree.attribute(names.FIRST_KNOT), VECTOR)
    turn, spread = placing(tree)
    offset = turned(tree, root * (1.0, 1.0, 0.0), turn) * spread * size
    blades = tree.store_all(blades, {names.SHADE: root.xyz[2]})
    plane = tree.attribute(names.PLANE, VECTOR)
    tree.output("Roots", tree.set_position(blades, offset=on_slope(tree, offset, plane)))


@node_group("Grass Knots", "grass_knots")
def knots_group(tree: Tree) -> None:
    """A point for each knot of each blade, still at its root, with the stored patch's shape there."""
    blades, patch = tree.input("Roots", "Geometry"), tree.input("Patch", "Geometry")
    height, width = tree.input("Height"), tree.input("Width")
    bare = tree.store(tree.remove_attributes(blades, names.WORKING), names.STRAND, tree.index(), "INT")
    count = of_blade(tree, blades, tree.attribute(names.KNOT_COUNT))
    knots, number = tree.duplicate(bare, count)
    knots = tree.store_all(knots, {names.KNOT: np.floor(number * (KNOTS - 1.0) / (count - 1.0) + 0.5)})
    knot = tree.attribute(names.KNOT)
    place = of_blade(tree, blades, tree.attribute(names.FIRST_KNOT)) + knot

    dryness = tree.sample(patch, tree.attribute(names.DRYNESS), place)
    look = tree.vector(knot / (KNOTS - 1.0), of_blade(tree, blades, tree.attribute(names.SHADE)), dryness)
    widened = of_blade(tree, blades, width * tree.attribute(names.WIDENING))
    tree.output("Knots", tree.store_all(knots, {names.BLADE: look}))
    tree.output("Shape", tree.sample(patch, tree.position(), place, VECTOR) * height)
    tree.output("Edge", tree.sample(patch, tree.attribute(names.SIDE, VECTOR), place, VECTOR) * widened)


@node_group("Grass Strands", "grass_strands")
def strands_group(tree: Tree) -> None:
    """Knots joined into curves, whose normal and radius reach from the midrib to an edge."""
    knots, edge = tree.input("Knots", "Geometry"), tree.input("Edge", "Vector")
    knots, edge = captured(tree, knots, "edge", edge)
    curves = tree.node("GeometryNodePointsToCurves", knots, tree.attribute(names.STRAND, "INT")).out
    curves = tree.node("GeometryNodeSetCurveNormal", curves, mode="FREE", normal=edge.normalized()).out
    curves = tree.node("GeometryNodeSetCurveRadius", curves, radius=edge.length()).out
    tree.output("Strands", tree.remove_attributes(curves, names.WORKING))


@node_group("Grass Ribbons", "grass_ribbons")
def ribbons_group(tree: Tree) -> None:
    """Each curve widened along its binormal."""
    strands, material = tree.input("Strands", "Geometry"), tree.input("Material", "Material")
    profile = tree.node("GeometryNodeCurvePrimitiveLine", start=(-1.0, 0.0, 0.0), end=(1.0, 0.0, 0.0)).out
    ribbons = tree.node("GeometryNodeCurveToMesh", strands, profile)
    if "Scale" in ribbons.raw.inputs:  # Before Blender 4.5, the radius counts by itself.
        ribbons.set(scale=tree.node("GeometryNodeInputRadius").out)
    tree.output("Ribbons", tree.node("GeometryNodeSetMaterial", ribbons.out, material=material).out)
