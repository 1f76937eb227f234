"""The multiresolution mesh's modifier, which shows a coarser level in place of the finest."""

from ....core.simplify.options import RANGES
from ...nodes import VECTOR, Tree, node_group
from ..find import MULTIRESOLUTION_KIND

REST = "headland_rest"  # On a coarser level's vertices: where the finest level has them.
_MOST_LEVELS = int(RANGES["subdivisions"][1])


@node_group("Headland Multiresolution", MULTIRESOLUTION_KIND, modifier=True)
def levels_group(tree: Tree) -> None:
    """Shows one level of a multiresolution mesh, which follows the shape keys and edits of the finest."""
    finest = tree.input("Geometry", "Geometry")
    about = "0 is the base mesh, and each level has four times the faces, up to the object's own mesh"
    level = tree.input("Level", "Int", _MOST_LEVELS, min_value=0, max_value=_MOST_LEVELS, description=about)
    with tree.panel("Coarser Levels"):
        objects = [tree.input(f"Level {index}", "Object") for index in range(_MOST_LEVELS)]
    chosen = None
    for index, obj in reversed(list(enumerate(objects))):
        chosen = tree.switch(level < index + 1, chosen, obj, "OBJECT")
    coarse = tree.object_info(chosen)["Geometry"]
    # A vertex has the same number in every level that has it.
    now = tree.sample(finest, tree.position(), tree.index(), VECTOR)
    moved = tree.set_position(coarse, offset=now - tree.attribute(REST, VECTOR))
    shown = tree.node("GeometryNodeRemoveAttribute", moved, name=REST).out
    has_level = tree.point_count(coarse, "MESH") > 0
    tree.output("Geometry", tree.switch(has_level, finest, shown, "GEOMETRY"))
