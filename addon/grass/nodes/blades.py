"""Tiles with blades of their own: near the camera, bent by the bake, on a border or on rough ground.

Away from the camera these take exactly the shape of an instance, so a tile can change over unseen.
"""

import numpy as np

from ....core.grass.shading import lod, wind
from ....core.grass.sizes import KNOTS, TILE_BLADES
from ....core.maths import clamp, mix
from ...nodes import VECTOR, Socket, Tree, node_group
from . import attributes as names
from .instances import sinking
from .per_tile import captured, of_blade, on_slope, placing, turned
from .strands import knots_group, ribbons_group, roots_group, strands_group
from .tiles import bake_pixel_group

_COARSE_STRIDE = 3.0  # The nearest instances have every third knot.


@node_group("Grass Root Lift", "grass_root_lift")
def root_lift_group(tree: Tree) -> None:
    """How far the ground is above a point, if it is within reach."""
    ground, reach = tree.input("Ground", "Object"), tree.input("Reach")
    # Rays go into the ground's own space, where Blender keeps its BVH from frame to frame.
    to_field = tree.object_info(ground, "RELATIVE")["Transform"]
    to_ground = tree.inverse(to_field)
    above = tree.vector(0.0, 0.0, reach)
    start = tree.transform_point(tree.position() + above, to_ground)
    ray = tree.transform_direction(above * -2.0, to_ground)
    surface = tree.object_info(ground)["Geometry"]
    hit = tree.node("GeometryNodeRaycast", surface, source_position=start)
    hit.set(ray_direction=ray.normalized(), ray_length=ray.length())
    tree.output("Lift", reach * (1.0 - 2.0 * hit["Hit Distance"] / ray.length()) * hit["Is Hit"])


@node_group("Grass Own Blades", "grass_own_blades")
def own_blades_group(tree: Tree) -> None:
    """The patch's blades on the ground, plus the bake's offsets, plus the wind."""
    tiles, patch = tree.input("Tiles", "Geometry"), tree.input("Patch", "Geometry")
    size, height, width = tree.input("Tile Size"), tree.input("Height"), tree.input("Width")
    flutter, material = tree.input("Flutter", "Vector"), tree.input("Material", "Material")
    lean, ground = tree.input("Lean", "Vector"), tree.input("Ground", "Object")
    bake, near = tree.input("Bake", "Image"), tree.input("Near")
    plane, stature = tree.attribute(names.PLANE, VECTOR), tree.attribute(names.STATURE)
    row, lane, nearness = (tree.attribute(name) for name in (names.ROW, names.LANE, names.NEARNESS))
    turn, spread = placing(tree)

    blades = tree.group(roots_group(), tiles, patch, size).out
    lift = tree.group(root_lift_group(), ground, plane.xyz[2] + 0.25 * size).out
    slack = tree.attribute(names.TOLERANCE) * (1.0 - nearness)
    blades = tree.set_position(
        blades, offset=tree.vector(0.0, 0.0, lift - clamp(lift, -slack, slack)) + sinking(tree, height)
    )
    blades, flutter = captured(tree, blades, "flutter", turned(tree, flutter, turn))
    blades, push = captured(tree, blades, "push", on_slope(tree, lean + flutter, plane))
    exposure, _, restraint = tree.group(bake_pixel_group(), bake, lane, row)["Value"].xyz
    felt = tree.switch(row > -0.5, 1.0, wind.felt_share(push.length(), exposure, restraint))
    blades, felt = captured(tree, blades, "felt", felt)
    upright = tree.vector(0.0, 0.0, 1.0)
    sway = mix(upright, tree.attribute(names.SWAY, VECTOR), felt) * tree.attribute(names.PRESENCE)
    shear = on_slope(tree, sway + flutter * spread * (felt / stature) - upright, plane)

    # From here on the points are knots.
    knots, knot = tree.group(knots_group(), blades, patch, height, width), tree.attribute(names.KNOT)
    is_full = tree.attribute(names.KNOT_COUNT) > KNOTS - 1.0
    coarseness = (1.0 - lod.smoothness(tree.attribute(names.DISTANCE), near)) * is_full
    scale = spread * tree.vector(1.0, 1.0, stature)
    plane, row, lane, turn, scale, push, shear, nearness, coarseness = (
        of_blade(tree, blades, value)
        for value in (plane, row, lane, turn, scale, push * felt, shear, nearness, coarseness)
    )
    pixel = tree.group(bake_pixel_group(), bake, knot * TILE_BLADES + lane, row)
    is_moved = (row > -0.5) * (knot > 0.5)
    rest = on_slope(tree, turned(tree, knots["Shape"], turn) * scale, plane)
    points, bent = captured(tree, knots.out, "bent", rest + pixel["Value"] * (height * is_moved))
    edge = turned(tree, knots["Edge"], turn + 2.0 * np.arctan(pixel["Twist"] * is_moved))
    points, edge = captured(tree, points, "edge", on_slope(tree, edge * scale, plane))
    points, bent = captured(tree, points, "bent", mix(bent, _coarse(tree, bent), coarseness))
    edge = mix(edge, _coarse(tree, edge), coarseness)

    absence = of_blade(tree, blades, 1.0 - tree.attribute(names.PRESENCE))

    def above_plane(vector: Socket) -> Socket:
        return vector.dot(plane * (-1.0, -1.0, 0.0) + upright)

    def swayed(vector: Socket) -> Socket:
        return vector + shear * above_plane(vector)

    def present(vector: Socket) -> Socket:
        return vector - tree.vector(0.0, 0.0, above_plane(vector) * absence)

    shape = mix(swayed(bent), present(_blown(tree, bent, push, coarseness)), nearness)
    edge = mix(swayed(edge), present(edge), nearness)
    strands = tree.group(strands_group(), tree.set_position(points, offset=shape), edge).out
    tree.output("Blades", tree.group(ribbons_group(), strands, material).out)


def _blown(tree: Tree, shape: Socket, push: Socket, coarseness: Socket) -> Socket:
    """Each segment turned towards the wind, which keeps its length."""
    knot, below = tree.attribute(names.KNOT), tree.index() - 1.0
    segment = (shape - tree.at_index(shape, below)) * (knot > 0.5)
    coarse_middle = ((knot - 0.5) // _COARSE_STRIDE + 0.5) * _COARSE_STRIDE
    middle = mix((knot + tree.at_index(knot, below)) / 2.0, coarse_middle, coarseness)
    blown = (segment.normalized() + push * wind.bend_weight(middle / (KNOTS - 1.0))).normalized()
    strand = tree.attribute(names.STRAND, "INT")
    running = tree.node("GeometryNodeAccumulateField", data_type=VECTOR)
    return running.set(value=blown * segment.length(), group_id=strand)["Leading"]


def _coarse(tree: Tree, value: Socket) -> Socket:
    """A value along a full blade, straightened between the knots that an instance has."""
    past = tree.attribute(names.KNOT) % _COARSE_STRIDE
    below = tree.index() - past
    return mix(
        tree.at_index(value, below), tree.at_index(value, below + _COARSE_STRIDE), past / _COARSE_STRIDE
    )
