"""The field's modifier, and its inputs."""

import math

from ....core.grass.placement.variation import height_factor
from ....core.grass.shading import wind
from ....core.grass.shading.wind import Wind
from ...nodes import VECTOR, Tree, node_group
from ..find import FIELD, WIND_INPUTS
from . import attributes as names
from .blades import own_blades_group
from .instances import instances_group
from .tiles import baked_rows_group, levels_group, sort_group, tiles_in_view_group


@node_group("Grass Wind", "grass_wind")
def wind_group(tree: Tree) -> None:
    """The wind's lean at each point, and each blade's own flutter."""
    blowing = Wind(*(tree.input(name) for name in WIND_INPUTS))
    seconds = tree.seconds()
    x, y, _ = tree.position().xyz
    tree.output("Lean", tree.vector(*wind.lean(blowing, x, y, seconds), 0.0))
    tree.output("Flutter", tree.vector(*wind.flutter(blowing, tree.attribute(names.SHADE), seconds), 0.0))


@node_group("Headland Grass", FIELD, modifier=True)
def field_group(tree: Tree) -> None:
    """Blades on a field's tiles."""
    mesh = tree.input("Tiles", "Geometry")
    height = tree.length("Height", 0.35, "How tall a typical blade stands", low=1e-4)
    width = tree.length("Width", 0.009, "How wide a typical blade is", low=1e-4)
    variation = tree.factor("Height Variation", 0.5, "How much taller and shorter patches are")
    material = tree.input("Material", "Material", description="The blades' material")
    in_viewport = tree.toggle(
        "Render in Viewport", False, "Show the rendered blades in the viewport, in place of the live preview"
    )
    with tree.panel("Wind"):
        blowing = _wind_inputs(tree)
    with tree.panel("Detail"):
        near = tree.length(
            "Detail Distance",
            5.0,
            "Blades this close to the camera are smooth, and bend in the wind one by one",
        )
        far = tree.length(
            "Thinning Distance",
            80.0,
            "Over this distance the blades thin out to an eighth, and widen to match",
            low=1e-4,
        )
        cull = tree.toggle("Camera Culling", True, "Leave out grass that is well outside the camera's view")
        margin = tree.length("Shadow Margin", 4.0, "Grass this far outside the view is kept, for its shadows")
    with tree.panel("Data"):
        ground = tree.input("Ground", "Object", description="The mesh that the grass grows on")
        patch_object = tree.input("Patch", "Object", description="The blades that all tiles share")
        bake = tree.input("Bake", "Image", description="The baked collisions")
        is_baked = tree.toggle("Baked", False, "Warn of frames that the bake lacks")
        size = tree.length("Tile Size", 0.3, "Follows from the density", low=1e-4)
        unit_scale = tree.number("Unit Scale", 1.0, "Metres in a Blender unit", low=1e-6)
        view_slope = tree.number("View Slope", 0.0, "Driven by the camera's lens")

    patch = tree.object_info(patch_object)["Geometry"]
    air = tree.group(wind_group(), *blowing._replace(gust_speed=blowing.gust_speed / unit_scale))
    tiles = tree.group(tiles_in_view_group(), mesh, size + 2.0 * height, view_slope, cull, margin).out
    tiles = tree.group(baked_rows_group(), tiles, bake, size, is_baked).out
    stature, weight, _ = tree.attribute(names.GROWTH, VECTOR).xyz
    sway = (air["Lean"] + (0.0, 0.0, 1.0)).normalized()
    tiles = tree.store_all(
        tiles, {names.STATURE: height_factor(stature, weight, variation), names.SWAY: sway}
    )
    tiles = tree.group(levels_group(), tiles, near, far).out
    sorted_tiles = tree.group(sort_group(), tiles, mesh, near, unit_scale)

    common = patch, size, height, width, air["Flutter"], material
    own = tree.group(own_blades_group(), sorted_tiles["Own"], *common, air["Lean"], ground, bake, near)
    shared = tree.group(instances_group(), sorted_tiles["Shared"], *common)
    grass = tree.join(own.out, shared.out)
    is_previewed = tree.node("GeometryNodeIsViewport").out > in_viewport
    tree.output("Grass", tree.switch(is_previewed, grass, None, "GEOMETRY"))


def _wind_inputs(tree: Tree) -> Wind:
    return Wind(
        tree.number("Wind Speed", 3.0, "In metres per second"),
        tree.number(
            "Wind Direction",
            math.radians(30.0),
            "Where the wind blows to, from +X towards +Y",
            low=None,
            subtype="ANGLE",
        ),
        tree.factor("Gusts", 0.8, "How much the wind rises and falls"),
        tree.length("Gust Size", 7.0, "The distance from one gust to the next", low=1e-4),
        tree.number(
            "Gust Speed", 2.5, "How fast gusts travel, in metres per second. Animate Wind Speed, not this"
        ),
        tree.factor("Flutter", 0.5, "How much single blades tremble"),
        tree.number("Loop", 0.0, "The seconds after which the wind repeats exactly, or 0 for never"),
    )
