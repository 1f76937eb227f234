"""The fog's mesh: a closed hull that hugs the layer, so that renderers step only where there is fog.

EEVEE loses a layer that is thinner than a slice of its volume grid, so there the mesh can be a stack of
see-through sheets instead.
"""

from typing import Any

import bpy
import numpy as np

from ...core.errors import HeadlandError
from ...core.fog.field import UNDERLAP
from ...core.fog.ground import hull_around
from ...core.maths import mix
from ..blender import meshes
from ..nodes import Socket, Tree, node_group
from .parts import HULL

SHEETS = 12
SHEET_LEVEL = "fog_level"
_BASE, _IS_TOP = "fog_base", "fog_is_top"
UNIT_SQUARE = np.array([(-1.0, -1.0), (1.0, 1.0)])


@node_group("Fog Hull", HULL, modifier=True)
def hull_group(tree: Tree) -> None:
    """Stretch the hull to the fog's height, whatever the object's scale."""
    geometry = tree.input("Geometry", "Geometry")
    height = tree.input("Height", default=1.0, description="Follows the fog's material", subtype="DISTANCE")
    as_sheets = tree.input("Sheets", "Bool", False, description="Follows the fog's material and the engine")
    own = tree.node("GeometryNodeObjectInfo", tree.node("GeometryNodeSelfObject").out)
    up = tree.node("FunctionNodeTransformDirection", (0.0, 0.0, 1.0), own["Transform"]).out.xyz[2]
    x, y, _ = tree.position().xyz

    def placed(mesh: Socket, level: Socket) -> Socket:
        z = (tree.attribute(_BASE) + level * height) / up
        return tree.node("GeometryNodeSetPosition", mesh, position=tree.vector(x, y, z)).out

    hull = placed(geometry, mix(-UNDERLAP, 1.0, tree.attribute(_IS_TOP)))
    hull = tree.node("GeometryNodeFlipFaces", hull, up < 0.0).out
    sheets = placed(_copies_of_top(tree, geometry), tree.attribute(SHEET_LEVEL))
    tree.output("Geometry", tree.switch(as_sheets, hull, sheets, "GEOMETRY"))


def _copies_of_top(tree: Tree, geometry: Socket) -> Socket:
    """The sheets, lowest first, which is the order that EEVEE must draw them in."""
    top = tree.node("GeometryNodeSeparateGeometry", geometry, tree.attribute(_IS_TOP)).out
    points = tree.node("GeometryNodePoints", count=SHEETS).out
    points = tree.store(points, SHEET_LEVEL, (tree.index() + 0.5) / SHEETS)
    copies = tree.node("GeometryNodeInstanceOnPoints", points, instance=top).out
    return tree.node("GeometryNodeRealizeInstances", copies).out


def new_mesh(base: np.ndarray | None, corners: np.ndarray = UNIT_SQUARE) -> Any:
    """The hull of a base map, between the lowest and the highest (x, y) in `corners`."""
    hull = hull_around(base)
    positions = np.column_stack([mix(corners[0], corners[1], hull.footprint), hull.is_top])
    mesh = meshes.new_mesh("Fog", positions, hull.quads)
    meshes.write_attribute(mesh, _BASE, "FLOAT", "POINT", hull.base)
    meshes.write_attribute(mesh, _IS_TOP, "BOOLEAN", "POINT", hull.is_top)
    return mesh


def replace_mesh(fog: Any, base: np.ndarray | None) -> None:
    previous, mesh = fog.data, new_mesh(base, local_corners(fog))
    for material in previous.materials:
        mesh.materials.append(material)
    fog.data = mesh
    if not previous.users:
        bpy.data.meshes.remove(previous)


def local_corners(fog: Any) -> np.ndarray:
    """The mesh's lowest and highest (x, y), which applying the scale changes."""
    if not len(fog.data.vertices):
        raise HeadlandError(f"'{fog.name}' has lost its mesh; add new fog.")
    flat = meshes.read_attribute(fog.data, "position")[:, :2].astype(float)
    return np.array([flat.min(axis=0), flat.max(axis=0)])


def to_footprint(fog: Any, corners: np.ndarray) -> np.ndarray:
    """The (2, 3) map from an offset's (x, y, 1) to 0..1 across the box."""
    axes = np.array(fog.matrix_world, float)[:2, :2] * (corners[1] - corners[0])
    if not abs(np.linalg.det(axes)) > 1e-12:
        raise HeadlandError(f"'{fog.name}' covers no ground; stand it upright, and scale it up in X and Y.")
    return np.column_stack([np.linalg.inv(axes), -corners[0] / (corners[1] - corners[0])])
