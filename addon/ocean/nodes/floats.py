"""The Ocean Float modifier, which lifts and tilts a triangle as the water does a floating object."""

from ...nodes import Socket, Tree, node_group
from .. import find

_ABOVE = 1000.0


@node_group("Ocean Float", find.FLOAT, modifier=True)
def float_group(tree: Tree) -> None:
    """Sounds the water under a course, for the constraint that makes an object float."""
    triangle = tree.input("Geometry", "Geometry")
    ocean = tree.input("Ocean", "Object", description="The water to ride on")
    course = tree.input("Course", "Object", description="Where on the water to float")
    waterline = tree.length("Waterline", 0.0, "The height on the course that stays at the surface", low=None)
    size = tree.length("Footprint", 1.0, "Shorter waves tilt it less", low=1e-3)
    tilt = tree.number("Tilt", 1.0, "How far it leans with the waves", high=2.0)
    spacing = tree.length("Grid Spacing", 1.0, "Of the water's vertices")

    water = tree.object_info(ocean, "RELATIVE")["Geometry"]
    water = tree.node("GeometryNodeSeparateComponents", water)["Mesh"]
    to_local = tree.inverse(tree.object_info()["Transform"])
    centre = tree.transform_point(tree.object_info(course)["Location"], to_local)
    # Casting rays at the whole sea would build a search tree over all of it, on every frame.
    distance = ((tree.position() - centre) * (1.0, 1.0, 0.0)).length()
    reach = size + tree.statistics(water, distance)["Min"] + (spacing + tree.attribute(find.SPACING)) * 4.0
    nearby = tree.separate(water, distance < reach)[0]

    def height(x: Socket | float, y: Socket | float) -> Socket:
        start = centre + tree.vector(x, y, _ABOVE)
        ray = tree.node("GeometryNodeRaycast", nearby, source_position=start, ray_length=2 * _ABOVE)
        return tree.switch(ray["Is Hit"], 0.0, ray["Hit Position"].xyz[2] - waterline)

    half = size * 0.5
    rise = tree.vector(height(half, 0.0) - height(-half, 0.0), height(0.0, half) - height(0.0, -half), 0.0)
    lift = height(0.0, 0.0) + tree.position().dot(rise * (tilt / size))
    tree.output("Geometry", tree.set_position(triangle, offset=tree.vector(0.0, 0.0, lift)))
