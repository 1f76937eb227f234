"""From tiles to blades, from blades to knots, and from knots to ribbons."""

import numpy as np

from ....core.grass.sizes import CUT_BITS, KNOTS, TILE_BLADES
from ...nodes import Socket, Tree, node_group
from . import attributes as names
from .idioms import VECTOR, captured, on_slope, placed, repeated, sample, split, stored


@node_group("Grass Roots", "grass_roots")
def roots_group(tree: Tree) -> None:
    """A point at the root of each blade of each tile."""
    tiles, patch, size = (
        tree.input("Tiles", "Geometry"),
        tree.input("Patch", "Geometry"),
        tree.input("Tile Size"),
    )
    window, count, _ = tree.attribute(names.WINDOW, VECTOR).xyz
    blades, lane = repeated(tree, tiles, np.floor(count * 0.5 ** tree.attribute(names.LEVEL) + 0.5))
    cuts = tree.node("FunctionNodeSeparateColor", tree.attribute(names.CUTS, "FLOAT_COLOR"))
    word = tree.node("GeometryNodeIndexSwitch", data_type="FLOAT")
    for _ in range(2):
        word.raw.index_switch_items.new()
    word.set(lane // CUT_BITS, *(cuts[channel] for channel in range(4)))
    _, blades = split(tree, blades, word.out // np.floor(2.0 ** (lane % CUT_BITS) + 0.5) % 2.0)

    blades = stored(tree, blades, {names.LANE: lane, names.FIRST_KNOT: (window * TILE_BLADES + lane) * KNOTS})
    root = sample(tree, patch, tree.attribute(names.ROOT, VECTOR), tree.attribute(names.FIRST_KNOT), VECTOR)
    blades, root = captured(tree, blades, "root", root)
    blades = tree.store(stored(tree, blades, {names.SHADE: root.xyz[2]}), names.STRAND, tree.index(), "INT")
    offset = on_slope(tree, root * (1.0, 1.0, 0.0) * size, tree.attribute(names.PLANE, VECTOR))
    tree.output("Roots", placed(tree, blades, offset=offset))


@node_group("Grass Knots", "grass_knots")
def knots_group(tree: Tree) -> None:
    """A point for each knot of each blade, still at its root, with the patch's shape there."""
    blades, patch = tree.input("Roots", "Geometry"), tree.input("Patch", "Geometry")
    height, width = tree.input("Height"), tree.input("Width")
    count = tree.attribute(names.KNOT_COUNT)
    knots, number = repeated(tree, blades, count)
    knots = stored(tree, knots, {names.KNOT: np.floor(number * (KNOTS - 1.0) / (count - 1.0) + 0.5)})
    knot = tree.attribute(names.KNOT)

    def from_patch(value: Socket, data_type: str) -> Socket:
        return sample(tree, patch, value, tree.attribute(names.FIRST_KNOT) + knot, data_type)

    dryness = from_patch(tree.attribute(names.DRYNESS), "FLOAT")
    look = tree.vector(knot / (KNOTS - 1.0), tree.attribute(names.SHADE), dryness)
    widening = 2.0 ** tree.attribute(names.LEVEL)  # Fewer blades cover as much.
    tree.output("Knots", stored(tree, knots, {names.BLADE: look}))
    tree.output("Shape", from_patch(tree.position(), VECTOR) * height)
    tree.output("Edge", from_patch(tree.attribute(names.SIDE, VECTOR), VECTOR) * (width * widening))


@node_group("Grass Strands", "grass_strands")
def strands_group(tree: Tree) -> None:
    """Knots joined into curves, whose normal and radius reach from the midrib to an edge."""
    knots, edge = tree.input("Knots", "Geometry"), tree.input("Edge", "Vector")
    knots, edge = captured(tree, knots, "edge", edge)
    curves = tree.node("GeometryNodePointsToCurves", knots, tree.attribute(names.STRAND, "INT")).out
    curves = tree.node("GeometryNodeSetCurveNormal", curves, mode="FREE", normal=edge.normalized()).out
    curves = tree.node("GeometryNodeSetCurveRadius", curves, radius=edge.length()).out
    tree.output("Strands", without_working_values(tree, curves))


def without_working_values(tree: Tree, geometry: Socket) -> Socket:
    return tree.node("GeometryNodeRemoveAttribute", geometry, pattern_mode="WILDCARD", name=names.WORKING).out


@node_group("Grass Ribbons", "grass_ribbons")
def ribbons_group(tree: Tree) -> None:
    """Each curve widened along its binormal."""
    strands, material = tree.input("Strands", "Geometry"), tree.input("Material", "Material")
    profile = tree.node("GeometryNodeCurvePrimitiveLine", start=(-1.0, 0.0, 0.0), end=(1.0, 0.0, 0.0)).out
    ribbons = tree.node("GeometryNodeCurveToMesh", strands, profile)
    if "Scale" in ribbons.raw.inputs:  # Before Blender 4.5, the radius counts by itself.
        ribbons.set(scale=tree.node("GeometryNodeInputRadius").out)
    tree.output("Ribbons", tree.node("GeometryNodeSetMaterial", ribbons.out, material=material).out)
