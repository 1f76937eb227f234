"""The Fog Hull modifier.

EEVEE loses a layer that is thinner than a slice of its volume grid, so there the mesh can be a stack of
see-through sheets instead.
"""

from ....core.fog.field import UNDERLAP
from ....core.maths import mix
from ...nodes import Socket, Tree, node_group
from ..find import HULL

SHEETS = 12
SHEET_LEVEL = "fog_level"
BASE, IS_TOP = "fog_base", "fog_is_top"


@node_group("Fog Hull", HULL, modifier=True)
def hull_group(tree: Tree) -> None:
    """Stretch the hull to the fog's height, whatever the object's scale."""
    geometry = tree.input("Geometry", "Geometry")
    height = tree.length("Height", 1.0, "Follows the fog's material", low=None)
    as_sheets = tree.toggle("Sheets", False, "Follows the fog's material and the engine")
    own = tree.object_info()
    up = tree.transform_direction((0.0, 0.0, 1.0), own["Transform"]).xyz[2]
    x, y, _ = tree.position().xyz

    def placed(mesh: Socket, level: Socket) -> Socket:
        z = (tree.attribute(BASE) + level * height) / up
        return tree.set_position(mesh, position=tree.vector(x, y, z))

    hull = placed(geometry, mix(-UNDERLAP, 1.0, tree.attribute(IS_TOP)))
    hull = tree.node("GeometryNodeFlipFaces", hull, up < 0.0).out
    sheets = placed(_copies_of_top(tree, geometry), tree.attribute(SHEET_LEVEL))
    tree.output("Geometry", tree.switch(as_sheets, hull, sheets, "GEOMETRY"))


def _copies_of_top(tree: Tree, geometry: Socket) -> Socket:
    """The sheets, lowest first, which is the order that EEVEE must draw them in."""
    top = tree.separate(geometry, tree.attribute(IS_TOP))[0]
    points = tree.node("GeometryNodePoints", count=SHEETS).out
    points = tree.store(points, SHEET_LEVEL, (tree.index() + 0.5) / SHEETS)
    copies = tree.node("GeometryNodeInstanceOnPoints", points, instance=top).out
    return tree.node("GeometryNodeRealizeInstances", copies).out
