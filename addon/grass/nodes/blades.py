"""Tiles with blades of their own: near the camera, bent by the bake, on a border or on rough ground.

Away from the camera these take exactly the shape of an instance, so a tile can change over unseen.
"""

import numpy as np

from ....core.grass import detail, wind
from ....core.grass.sizes import KNOTS, TILE_BLADES
from ....core.maths import clamp, mix
from ...nodes import Socket, Tree, node_group
from . import attributes as names
from .idioms import VECTOR, at_index, captured, on_slope, placed
from .instances import sinking
from .strands import knots_group, ribbons_group, roots_group, strands_group
from .tiles import bake_pixel_group, root_tolerance

_COARSE_STRIDE = 3.0  # The nearest instances have every third knot.


@node_group("Grass Root Lift", "grass_root_lift")
def root_lift_group(tree: Tree) -> None:
    """How far the ground is above a point, if it is within reach."""
    ground, reach = tree.input("Ground", "Object"), tree.input("Reach")
    # Rays go into the ground's own space, where Blender keeps its search tree from frame to frame.
    to_field = tree.node("GeometryNodeObjectInfo", ground, transform_space="RELATIVE")["Transform"]
    to_ground = tree.node("FunctionNodeInvertMatrix", to_field).out
    above = tree.vector(0.0, 0.0, reach)
    start = tree.node("FunctionNodeTransformPoint", tree.position() + above, to_ground).out
    ray = tree.node("FunctionNodeTransformDirection", above * -2.0, to_ground).out
    surface = tree.node("GeometryNodeObjectInfo", ground)["Geometry"]
    hit = tree.node(
        "GeometryNodeRaycast",
        surface,
        source_position=start,
        ray_direction=ray.normalized(),
        ray_length=ray.length(),
    )
    tree.output("Lift", reach * (1.0 - 2.0 * hit["Hit Distance"] / ray.length()) * hit["Is Hit"])


@node_group("Grass Own Blades", "grass_own_blades")
def own_blades_group(tree: Tree) -> None:
    """The patch's blades on the ground, plus the bake's offsets, plus the wind."""
    tiles, patch = tree.input("Tiles", "Geometry"), tree.input("Patch", "Geometry")
    size, height, width = tree.input("Tile Size"), tree.input("Height"), tree.input("Width")
    flutter, material = tree.input("Flutter", "Vector"), tree.input("Material", "Material")
    lean, ground, bake = (
        tree.input("Lean", "Vector"),
        tree.input("Ground", "Object"),
        tree.input("Bake", "Image"),
    )
    near, unit_scale = tree.input("Near"), tree.input("Unit Scale")
    plane, stature = tree.attribute(names.PLANE, VECTOR), tree.attribute(names.STATURE)
    row, lane, knot = (tree.attribute(name) for name in (names.ROW, names.LANE, names.KNOT))

    tiles, nearness = captured(tree, tiles, "nearness", detail.nearness(tree.attribute(names.DISTANCE), near))
    blades = tree.group(roots_group(), tiles, patch, size).out
    lift = tree.group(root_lift_group(), ground, plane.xyz[2] + 0.25 * size).out
    slack = root_tolerance(tree, unit_scale) * (1.0 - nearness)
    blades = placed(
        tree, blades, offset=tree.vector(0.0, 0.0, lift - clamp(lift, -slack, slack)) + sinking(tree, height)
    )
    sheltered = tree.group(bake_pixel_group(), bake, lane, row)["Value"].xyz[0]
    blades, exposure = captured(tree, blades, "exposure", tree.switch(row > -0.5, 1.0, sheltered))
    blades, flutter = captured(tree, blades, "flutter", flutter * exposure)
    blades, push = captured(tree, blades, "push", on_slope(tree, lean * exposure + flutter, plane))
    upright = tree.vector(0.0, 0.0, 1.0)
    sway = mix(upright, tree.attribute(names.SWAY, VECTOR), exposure) * tree.attribute(names.PRESENCE)
    blades, shear = captured(tree, blades, "shear", on_slope(tree, sway + flutter / stature - upright, plane))

    knots = tree.group(knots_group(), blades, patch, height, width)
    pixel = tree.group(bake_pixel_group(), bake, knot * TILE_BLADES + lane, row)
    is_moved = (row > -0.5) * (knot > 0.5)
    scale = tree.vector(1.0, 1.0, stature)
    bent = on_slope(tree, knots["Shape"] * scale, plane) + pixel["Value"] * (height * is_moved)
    points, bent = captured(tree, knots.out, "bent", bent)
    twist = tree.node(
        "ShaderNodeVectorRotate",
        knots["Edge"],
        rotation_type="Z_AXIS",
        angle=2.0 * np.arctan(pixel["Twist"] * is_moved),
    )
    points, edge = captured(tree, points, "edge", on_slope(tree, twist.out * scale, plane))

    def swayed(vector: Socket) -> Socket:
        return vector + shear * vector.dot(plane * (-1.0, -1.0, 0.0) + upright)

    shape = mix(swayed(_coarse(tree, bent)), _blown(tree, bent, push), nearness)
    edge = mix(swayed(_coarse(tree, edge)), edge, nearness)
    strands = tree.group(strands_group(), placed(tree, points, offset=shape), edge).out
    tree.output("Blades", tree.group(ribbons_group(), strands, material).out)


def _blown(tree: Tree, shape: Socket, push: Socket) -> Socket:
    """Each segment turned towards the wind, which keeps its length."""
    knot = tree.attribute(names.KNOT)
    segment = (shape - at_index(tree, shape, tree.index() - 1.0)) * (knot > 0.5)
    weight = wind.bend_weight((knot - 0.5) / (KNOTS - 1.0))
    turned = (segment.normalized() + push * weight).normalized() * segment.length()
    strand = tree.attribute(names.STRAND, "INT")
    return tree.node("GeometryNodeAccumulateField", data_type=VECTOR).set(value=turned, group_id=strand)[
        "Leading"
    ]


def _coarse(tree: Tree, value: Socket) -> Socket:
    """A value along a full blade, straightened between the knots that an instance has."""
    past = tree.attribute(names.KNOT) % _COARSE_STRIDE * (tree.attribute(names.KNOT_COUNT) > KNOTS - 1.0)
    below = tree.index() - past
    return mix(
        at_index(tree, value, below), at_index(tree, value, below + _COARSE_STRIDE), past / _COARSE_STRIDE
    )
