"""The Ocean Horizon modifier, which spreads a square grid from the camera to the horizon."""

import numpy as np

from ....core.ocean import horizon
from ...nodes import Tree, node_group
from .. import find


@node_group("Ocean Horizon", find.HORIZON, modifier=True)
def horizon_group(tree: Tree) -> None:
    """Spreads a square grid to the horizon, with most of its vertices near the camera."""
    mesh = tree.input("Geometry", "Geometry")
    focus = tree.input("Focus", "Object", description="The grid is densest here, or just ahead of a camera")
    detail = tree.length("Detail Radius", 100.0, "Fine waves reach about this far", low=0.01)
    radius = tree.length("Horizon Distance", 20_000.0, "Where the water ends", low=0.01)

    bounds = tree.node("GeometryNodeBoundBox", mesh)
    low, high = bounds["Min"], bounds["Max"]
    across, along, _ = ((tree.position() - low) / (high - low) * 2.0 - 1.0).xyz
    step = 2.0 / np.maximum(np.sqrt(tree.point_count(mesh, "MESH")) - 1.0, 1.0)
    x, y, spacing = horizon.graded(across, along, step, detail, radius)

    placed = tree.object_info(focus, "RELATIVE")
    ahead = tree.rotate((0, 0, -1), placed["Rotation"])
    centre_x, centre_y, _ = (placed["Location"] + ahead * (detail * horizon.LEAD)).xyz
    mesh = tree.store(mesh, find.SPACING, spacing)
    position = tree.vector(x + centre_x, y + centre_y, tree.position().xyz[2])
    tree.output("Geometry", tree.set_position(mesh, position=position))
