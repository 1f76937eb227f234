"""Tiles as instances of a few shared meshes, sheared to follow the slope and the wind."""

from ....core.grass.sizes import FILL_STEP, TILE_BLADES, UNTURNED_WINDOWS
from ...nodes import VECTOR, Node, Socket, Tree, node_group
from . import attributes as names
from .per_tile import captured, of_blade, on_slope, placing, turned
from .strands import knots_group, ribbons_group, roots_group, strands_group

_LEVELS = 4.0


def sinking(tree: Tree, height: Socket) -> Socket:
    """A tile that shrinks away also sinks, lest its blades end up lying on the ground."""
    return tree.vector(0.0, 0.0, (tree.attribute(names.PRESENCE) - 1.0) * 0.1 * height)


@node_group("Grass Instances", "grass_instances")
def instances_group(tree: Tree) -> None:
    """One mesh for each unturned window, level and fill in use, and an instance of one for each tile."""
    tiles, patch = tree.input("Tiles", "Geometry"), tree.input("Patch", "Geometry")
    size, height, width = tree.input("Tile Size"), tree.input("Height"), tree.input("Width")
    flutter, material = tree.input("Flutter", "Vector"), tree.input("Material", "Material")

    window, count, span = tree.attribute(names.WINDOW, VECTOR).xyz
    unturned = window % UNTURNED_WINDOWS
    detail = tree.attribute(names.LEVEL) + _LEVELS * ((span > 2.0) + (span > 4.0))  # Spans 1, 3 and more.
    kind = unturned + UNTURNED_WINDOWS * (count / FILL_STEP + (TILE_BLADES / FILL_STEP) * detail)
    tiles, is_first = captured(tree, tiles, "is_first", _running(tree, 1, kind)["Trailing"] < 0.5)
    number = _running(tree, _running(tree, is_first, None)["Trailing"] * is_first, kind)["Total"]
    tiles = tree.store(tiles, names.PROTOTYPE, number, "INT")
    prototype = tree.attribute(names.PROTOTYPE, "INT")

    models = tree.set_position(tree.separate(tiles, is_first)[0], position=tree.vector(0.0, 0.0, 0.0))
    models = tree.store_all(
        models, {names.PLANE: tree.vector(0.0, 0.0, 0.0), names.WINDOW: tree.vector(unturned, count, 1.0)}
    )
    blades = tree.group(roots_group(), models, patch, size).out
    flutter = of_blade(tree, blades, flutter)
    knots = tree.group(knots_group(), blades, patch, height, width)
    shaped = tree.set_position(knots.out, offset=knots["Shape"] + flutter * knots["Shape"].xyz[2])
    strands = tree.group(strands_group(), shaped, knots["Edge"]).out
    apart = tree.node("GeometryNodeSplitToInstances", strands, domain="CURVE", group_id=prototype).out
    meshes = tree.group(ribbons_group(), apart, material).out

    # Motion blur pairs instances by their IDs, whichever tiles come into view meanwhile.
    identity = tree.attribute(names.NUMBER) * _LEVELS + tree.attribute(names.LEVEL)
    tiles = tree.node("GeometryNodeSetID", tiles, id=identity).out
    instances = tree.node(
        "GeometryNodeInstanceOnPoints", tiles, instance=meshes, pick_instance=True, instance_index=prototype
    )
    plane = tree.attribute(names.PLANE, VECTOR)
    turn, spread = placing(tree)
    east, north = (
        on_slope(tree, turned(tree, axis, turn), plane)
        for axis in (spread * (1.0, 0.0, 0.0), spread * (0.0, 1.0, 0.0))
    )
    tallness = tree.attribute(names.STATURE) * tree.attribute(names.PRESENCE)
    up = on_slope(tree, tree.attribute(names.SWAY, VECTOR) * tallness, plane)
    origin = tree.position() + sinking(tree, height)
    columns = (*east.xyz, 0.0, *north.xyz, 0.0, *up.xyz, 0.0, *origin.xyz, 1.0)
    shear = tree.node("FunctionNodeCombineMatrix", *columns).out
    sheared = tree.node("GeometryNodeSetInstanceTransform", instances.out, transform=shear)
    tree.output("Instances", tree.remove_attributes(sheared.out, names.WORKING))


def _running(tree: Tree, value: Socket | int, group: Socket | None) -> Node:
    return tree.node("GeometryNodeAccumulateField", data_type="INT").set(value=value, group_id=group)
