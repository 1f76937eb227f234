"""The Ocean Surface modifier, which adds up the boxes and moves the water."""

from typing import NamedTuple

from ....core.ocean import surf, waves
from ....core.ocean.boxes import TINY
from ....core.ocean.coast_layers import DEPTH_LAYER
from ....core.ocean.waves import Clock
from ...nodes import Socket, Tree, node_group
from ...nodes.functions import either, grouped
from ...nodes.tree import AXES
from .. import find
from . import records
from .coast import Bake, baked_area, layer_coordinates, layer_name, read_layer
from .economy import Affordable, Camera, within_budget
from .records import Role
from .shading import Look, moved_and_shaded
from .summing import PARTIAL_SUMS, Culling, all_boxes
from .trains import Frame, Water


class _Rest(NamedTuple):
    x: Socket
    y: Socket
    z: Socket


@node_group("Ocean Surface", find.SURFACE, modifier=True, large=True)
def surface_group(tree: Tree) -> None:
    """Moves the water by all the wave and wake boxes before it."""
    geometry = tree.input("Geometry", "Geometry")
    loop = tree.number(
        "Loop", 0.0, "Repeat seamlessly after this many seconds; 0 never repeats", subtype="TIME_ABSOLUTE"
    )
    run_up = tree.number("Run-up", 0.3, "How far waves climb the shore, as a share of their height", high=1.0)
    with tree.panel("Foam and Spray"):
        shading = tree.toggle(
            "Shading", True, "Store the foam, depth and ripple attributes that the material reads"
        )
        look = Look(
            tree.number("Crest Foam", 1.0, "More or fewer whitecaps than the wind would raise", high=3.0),
            tree.number("Surf Foam", 1.0, "How far out the breaking waves turn white", high=3.0),
            tree.number("Shore Foam", 1.0, "The width of the foam along land", high=3.0),
            tree.toggle("Spray", False, "Add drops over breaking crests, as points"),
            tree.length("Drop Size", 0.03, "The radius of a drop of spray"),
            tree.input("Spray Material", "Material", description="The material of the drops"),
        )
    with tree.panel("Noise"):
        has_noise = tree.toggle(
            "Capillary Noise", True, "Keep all the water moving a little, outside the boxes too"
        )
        noise_height = tree.length("Noise Amplitude", 0.015, "How far it lifts the water")
        noise_size = tree.length("Noise Size", 1.5, "The width of one of its bumps")
    with tree.panel("Viewport"):
        budget = tree.number(
            "Budget", 0.0, "Milliseconds a frame; effects, then weak trains, give way. 0 has no limit"
        )
        cost = tree.number(
            "Train Cost", 8.0, "The nanoseconds that a train takes at a vertex on this computer"
        )
        camera = Camera(
            tree.input("Cull Camera", "Object", description="Skip the boxes that this camera cannot see"),
            tree.input("View Slopes", "Vector", (1e3, 1e3, 0.0), description="Driven by the camera's lens"),
            tree.input("View Widths", "Vector", description="Driven by the camera's orthographic scale"),
        )
    with tree.panel("Baked"):
        metres = tree.number("Unit Scale", 1.0, "The metres in a Blender unit")
        image = tree.input("Coast", "Image", description="Set by the coast bake")
        depth_area = baked_area(tree)

    parts = tree.node("GeometryNodeSeparateComponents", geometry)
    mesh, role = parts["Mesh"], records.field(tree, "role")
    ours, other_points = tree.separate(parts["Point Cloud"], role)
    trains, boxes = tree.separate(ours, records.has_role(role, Role.TRAIN))

    in_viewport = tree.node("GeometryNodeIsViewport").out
    vertices = tree.point_count(mesh, "MESH")
    allowance = budget * 1e6 / (cost * vertices + TINY)
    everything = Affordable(trains, 1.0, 1.0, 1.0)  # type: ignore[arg-type]
    affordable = within_budget(tree, trains, allowance)
    trains, may_shade, may_vary, may_add_noise = either(tree, in_viewport * budget, everything, affordable)
    shading = shading * may_shade

    placed = tree.object_info()
    frame = Frame(*placed["Location"].xyz[:2], metres)
    x, y, _ = _transformed(tree, _Rest(*tree.position().xyz), placed["Transform"], metres)
    spacing = tree.node("GeometryNodeInputNamedAttribute", find.SPACING)
    is_graded = tree.has_attribute(mesh, find.SPACING)
    bake = Bake(image, tree.has_attribute(mesh, layer_name(tree, DEPTH_LAYER)) * (1.0 - is_graded))
    # A bake whose files are lost reads as open water.
    is_readable = tree.switch(
        bake.on_vertices, tree.node("GeometryNodeImageInfo", image, DEPTH_LAYER)["Width"], 1.0
    )
    has_coast = tree.switch(depth_area.length, 0.0, is_readable > 0.0)
    bed = read_layer(tree, bake, float(DEPTH_LAYER), layer_coordinates(tree, frame.local(depth_area), x, y))
    depth, shore = (tree.switch(has_coast, surf.DEEP, each) for each in bed[:2])
    clock = Clock(tree.seconds(), loop)
    water = Water(
        x, y, depth, spacing.out * metres, is_graded, has_coast, run_up, may_vary, frame, clock, bake
    )

    has_noise = has_noise * may_add_noise
    is_all_computed = (shading + has_noise) > 0.0
    culling = Culling(in_viewport, noise_height * metres, camera)
    mesh, sums, covered = all_boxes(tree, mesh, boxes, trains, shading, is_all_computed, culling, water)

    noise = _noise(tree, noise_height * metres, noise_size * metres, water)
    z = tree.switch(has_noise, sums.z, sums.z + noise)
    unfolded = surf.unfolded_share(sums.steepness)
    motion = _Rest(sums.x * unfolded, sums.y * unfolded, tree.switch(has_coast, z, surf.above_bed(z, depth)))
    to_local = tree.inverse(placed["Transform"])
    offset = tree.vector(*_transformed(tree, motion, to_local, 1.0 / metres))

    heading = records.read(tree, boxes, 0, "area_heading") + records.read(tree, boxes, 0, "wind_direction")
    plain = tree.set_position(mesh, tree.switch(has_noise, covered, 1.0), offset=offset)
    shaded = moved_and_shaded(tree, mesh, offset, sums, shore, heading, look, water)
    moved = tree.switch(shading, plain, shaded, "GEOMETRY")
    for name in PARTIAL_SUMS:
        cleaned = tree.node("GeometryNodeRemoveAttribute", moved, name=name).out
        moved = tree.switch(tree.has_attribute(mesh, name), moved, cleaned, "GEOMETRY")
    others = (other_points, parts["Curve"], parts["Volume"], parts["Instances"])
    tree.output("Geometry", tree.join(moved, *others))


@grouped("Ocean Transform")
def _transformed(tree: Tree, vector: _Rest, transform: Socket, scale: Socket) -> _Rest:
    """A direction under a transform."""
    # On a field, Math nodes are quicker than a transform node.
    axes = [(tree.transform_direction(axis, transform) * scale).xyz for axis in AXES]
    x, y, z = vector
    return _Rest(*(x.multiply_add(a, y.multiply_add(b, z * c)) for a, b, c in zip(*axes, strict=True)))


@grouped("Ocean Capillary Noise")
def _noise(tree: Tree, amplitude: Socket, size: Socket, water: Water) -> Socket:
    """The paper's equation 9, on all the water."""
    shown = waves.resolved(4.0 * size, water.spacing) * (water.depth > 0.0)
    return waves.capillary_noise(water.x, water.y, size, water.clock) * shown * amplitude
