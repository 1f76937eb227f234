"""The modifier that shows a level of an LOD chain only at its own distances from the camera."""

from ...nodes import Tree, node_group
from ..find import SWITCH_KIND

NEVER = 1e30  # The last level's far distance.


@node_group("Headland LOD Switch", SWITCH_KIND, modifier=True)
def switch_group(tree: Tree) -> None:
    """Shows the geometry only while the scene's camera is within a range of distances."""
    geometry = tree.input("Geometry", "Geometry")
    near = tree.length("Near", 0.0, "This level shows from this distance to the camera")
    far = tree.length("Far", NEVER, "The next level takes over here")
    centre = tree.input("Centre", "Vector", description="The point of the object that is measured from")
    camera = tree.object_info(tree.active_camera())
    in_world = tree.transform_point(centre, tree.object_info()["Transform"])
    has_camera = camera["Scale"].length() > 0
    distance = (in_world - camera["Location"]).length() * has_camera
    is_shown = (1 - (distance < near)) * (distance < far)
    tree.output("Geometry", tree.switch(is_shown, None, geometry, "GEOMETRY"))
