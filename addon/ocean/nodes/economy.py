"""Culling and the time budget. Both serve the viewport only: a render's reflections see the whole sea."""

from typing import NamedTuple

import numpy as np

from ....core.ocean import budget, culling
from ....core.ocean.boxes import Rectangle
from ...nodes import Socket, Tree
from ...nodes.functions import grouped
from ...nodes.tree import AXES
from . import records
from .trains import Frame


class Affordable(NamedTuple):
    trains: Socket
    shading: Socket
    variation: Socket
    noise: Socket


class Camera(NamedTuple):
    object: Socket
    slopes: Socket  # Half the view's width and height at unit distance.
    widths: Socket  # And at no distance, for an orthographic camera.


@grouped("Ocean Budget")
def within_budget(tree: Tree, trains: Socket, allowance: Socket) -> Affordable:
    """The strongest trains, and then the effects, that fit in an allowance counted in trains."""
    ranked = tree.node(
        "GeometryNodeSortElements", trains, sort_weight=-records.field(tree, "importance"), domain="POINT"
    ).out
    kept, _ = tree.separate(ranked, tree.index() < np.maximum(np.floor(allowance - budget.BASE_COST), 1.0))
    return Affordable(kept, *budget.affordable(allowance, tree.point_count(trains)))


@grouped("Ocean Culling")
def is_out_of_view(
    tree: Tree, boxes: Socket, area: Rectangle, level: Socket, slack: Socket, camera: Camera, frame: Frame
) -> Socket:
    """Whether a box is outside a camera's view, even when every box that overlaps it adds its height."""
    reach = records.field(tree, "reach") + records.field(tree, "wake_height") * frame.metres
    others = frame.local(records.field(tree, "area", Rectangle))
    reach = tree.statistics(boxes, reach, culling.overlap(area, slack, others, reach))["Sum"] + slack

    placed = tree.object_info(camera.object)
    eye = (placed["Location"] - tree.vector(frame.x, frame.y, 0.0)) * frame.metres
    right, up, back = (tree.rotate(axis, placed["Rotation"]) for axis in AXES)
    planes: list[tuple[Socket, Socket]] = [(-back, camera.widths.xyz[0] * frame.metres)]
    for axis, slope, width in zip((right, up), camera.slopes.xyz, camera.widths.xyz, strict=False):
        planes += [(axis * sign - back * slope, width * frame.metres) for sign in (1.0, -1.0)]
    outside = sum(
        _is_behind(tree, area, level, reach, normal, offset - normal.dot(eye)) for normal, offset in planes
    )
    return outside * (placed["Scale"].length() > 0.0)  # No camera, no culling.


@grouped("Ocean Box Behind Plane")
def _is_behind(
    tree: Tree, area: Rectangle, level: Socket, reach: Socket, normal: Socket, offset: Socket
) -> Socket:
    return culling.outside_plane(area, level, reach, (*normal.xyz, offset))
