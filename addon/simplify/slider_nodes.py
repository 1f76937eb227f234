"""The progressive mesh's modifier, which picks one level from the stored faces of them all."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.maths import clamp
from ..nodes import Socket, Tree, node_group
from . import SLIDER_KIND

# The stored mesh's attributes. Those of a vertex describe the split that brings it back.
COUNT, PARENT, ERROR = "headland_split_count", "headland_split_parent", "headland_split_error"
CENTRE, RADIUS = "headland_split_centre", "headland_split_radius"
AXIS, ANGLE = "headland_split_axis", "headland_split_angle"
MADE_BY, ENDED_BY = "headland_split_making", "headland_split_ending"  # Of a face: vertices, or -1.
FIRST_COUNT, END_COUNT = "headland_level_first", "headland_level_end"  # Of a face: the counts that have it.
UV_SHIFT = "headland_split_uv_shift"  # Of a corner: from its UV to its parent's.
_SPLITS, _LEVELS = "headland_split_*", "headland_level_*"
_AGE, _LAG = "headland_split_age", "headland_split_lag"

ORTHOGRAPHIC, NO_VIEW = 1, 2  # Blender's numbers for kinds of camera; from the panoramic on there is no view.
_MORPH_COUNTS = 0.3  # A vertex is in place once there are this many more triangles.
_MORPH_ERRORS = 0.5  # Or once its error looks this much larger.
_MORPH_GENERATIONS = 6  # A vertex's parent may be on its way too, and so may that one's.
_NEAREST = 1e-6


class _View(NamedTuple):
    picture: Socket
    kind: Socket
    pixels: Socket
    skips_outside: Socket
    skips_backs: Socket


@node_group("Headland Progressive Mesh", SLIDER_KIND, modifier=True)
def slider_group(tree: Tree) -> None:
    """Shows the mesh at any detail, or at what the scene's camera needs."""
    whole = tree.input("Geometry", "Geometry")
    share: dict[str, Any] = {"subtype": "FACTOR", "min_value": 0.0, "max_value": 1.0}
    detail = tree.input("Detail", default=1.0, description="The share of the triangles to show", **share)
    morphs = tree.input("Geomorph", "Bool", description="Slide new vertices into place, so that nothing pops")
    follows = tree.input("Follow Camera", "Bool", description="Refine where the scene's camera needs it")
    pixels = tree.input(
        "Pixel Error", default=1.0, min_value=0.01, description="How far the surface may seem to move"
    )
    outside = tree.input(
        "Coarsen Outside View", "Bool", True, description="Shadows and reflections coarsen too"
    )
    backs = tree.input("Coarsen Back Faces", "Bool", description="For closed meshes that are not see-through")
    with tree.panel("Data"):
        holder = tree.input("Splits", "Object", description="Holds the faces of every level")
        uv_map = tree.input("UV Map", "String", description="The UV map that slides with a geomorph")
        picture = tree.input("Picture", "Vector", description="Half its width and height, and a pixel's size")
        kind = tree.input("Camera Type", default=NO_VIEW, description="0 is perspective, and 1 orthographic")

    stored = tree.node("GeometryNodeObjectInfo", holder)["Geometry"]
    sizes = tree.node("GeometryNodeAttributeDomainSize", whole)
    total = sizes["Face Corner Count"] - 2 * sizes["Face Count"]
    count, follows = detail * total, follows * (kind < NO_VIEW)
    # The mesh's own positions bring its shape keys.
    own = tree.node("GeometryNodeSampleIndex", data_type="FLOAT_VECTOR").set(
        whole, tree.position(), tree.index()
    )
    faces = tree.node("GeometryNodeSetPosition", stored, position=own.out).out

    need = _need(tree, _View(picture, kind, pixels, outside, backs)) * (1 + _MORPH_ERRORS * morphs)
    born = tree.attribute(COUNT)
    by_count = (count - born) / np.maximum(np.minimum(born * _MORPH_COUNTS, total - born), 1.0)
    # A split is made at an age of 0, and its vertex is in place at 1.
    aged = tree.store(faces, _AGE, tree.switch(follows, by_count, (need - 1) / _MORPH_ERRORS))
    aged = tree.switch(morphs, aged, _morphed(tree, aged), "GEOMETRY")
    faces = tree.switch(follows + morphs, _without(tree, faces, _SPLITS), aged, "GEOMETRY")
    is_hidden = tree.switch(follows, _is_not_in_level(tree, count), _is_not_needed(tree), "BOOLEAN")
    level = tree.node("GeometryNodeDeleteGeometry", faces, is_hidden, domain="FACE").out
    level = tree.switch(morphs, level, _with_morphed_uvs(tree, level, uv_map), "GEOMETRY")
    level = _without(tree, _without(tree, level, _SPLITS), _LEVELS)

    stored_count = tree.node("GeometryNodeAttributeDomainSize", stored)["Point Count"]
    is_stale = abs(sizes["Point Count"] - stored_count) > 0
    message = "Vertices were added or removed; simplify the mesh again"
    is_stale = tree.node("GeometryNodeWarning", is_stale, message).out
    shows_level = (1 - is_stale) * (follows + (detail < 1))
    tree.output("Geometry", tree.switch(shows_level, whole, level, "GEOMETRY"))


def _without(tree: Tree, mesh: Socket, pattern: str) -> Socket:
    return tree.node("GeometryNodeRemoveAttribute", mesh, pattern_mode="WILDCARD", name=pattern).out


def _at_vertex(tree: Tree, name: str, value: Socket, data_type: str = "FLOAT") -> Socket:
    """A value at the vertex that an attribute names, or 0 where that is -1."""
    node = tree.node("GeometryNodeFieldAtIndex", data_type=data_type, domain="POINT")
    return node.set(index=tree.attribute(name, "INT"), value=value).out


def _is_not_in_level(tree: Tree, count: Socket) -> Socket:
    early = tree.node("FunctionNodeCompare", count, tree.attribute(FIRST_COUNT), operation="LESS_THAN")
    late = tree.node("FunctionNodeCompare", count, tree.attribute(END_COUNT), operation="GREATER_EQUAL")
    return tree.node("FunctionNodeBooleanMath", early.out, late.out, operation="OR").out


def _is_not_needed(tree: Tree) -> Socket:
    is_split = tree.attribute(_AGE) > 0
    return _at_vertex(tree, MADE_BY, 1 - is_split) + _at_vertex(tree, ENDED_BY, is_split)


def _need(tree: Tree, view: _View) -> Socket:
    """Each split's error on the screen over what is allowed, or 0 where it cannot be seen."""
    camera = tree.node("GeometryNodeObjectInfo", tree.node("GeometryNodeInputActiveCamera").out)
    own = tree.node("GeometryNodeObjectInfo", tree.node("GeometryNodeSelfObject").out)
    placed = tree.node("FunctionNodeCombineTransform", camera["Location"], camera["Rotation"]).out
    to_eye = tree.node(
        "FunctionNodeMatrixMultiply", tree.node("FunctionNodeInvertMatrix", placed).out, own["Transform"]
    ).out
    from_eye, for_planes = (
        tree.node(f"FunctionNode{each}Matrix", to_eye).out for each in ("Invert", "Transpose")
    )
    origin = tree.node("FunctionNodeTransformPoint", transform=to_eye).out
    centre, radius = tree.attribute(CENTRE, "FLOAT_VECTOR"), tree.attribute(RADIUS)

    def least_along(direction: Socket) -> Socket:
        """The least that a point of the sphere measures along a direction of the camera's space."""
        local = tree.node("FunctionNodeTransformDirection", direction, for_planes).out
        return centre.dot(local) - radius * local.length() + origin.dot(direction)

    half_width, half_height, pixel = view.picture.xyz
    is_flat = view.kind > ORTHOGRAPHIC / 2
    slope = 1 - is_flat
    beyond = least_along(tree.vector(0, 0, 1))
    for x, y, half in ((1, 0, half_width), (-1, 0, half_width), (0, 1, half_height), (0, -1, half_height)):
        beyond = np.maximum(beyond, least_along(tree.vector(x, y, half * slope)) - half * is_flat)

    gap = centre - tree.node("FunctionNodeTransformPoint", transform=from_eye).out
    ahead = tree.node("FunctionNodeTransformDirection", (0, 0, -1), from_eye).out
    sight, axis = tree.switch(is_flat, gap, ahead, "VECTOR"), tree.attribute(AXIS, "FLOAT_VECTOR")
    spread = np.arcsin(np.minimum(radius / gap.length(), 1.0)) * slope
    faces_away = (
        np.arctan2(axis.cross(sight).length(), axis.dot(sight)) + tree.attribute(ANGLE) + spread < math.pi / 2
    )

    # Towards the picture's corners the same step covers more pixels.
    depth = (
        np.maximum(least_along(tree.vector(0, 0, -1)), _NEAREST)
        / tree.vector(half_width, half_height, 1).length()
    )
    x, y, z = abs(own["Scale"]).xyz
    error = tree.attribute(ERROR) * (np.maximum(np.maximum(x, y), z) / (pixel * view.pixels))
    is_seen = (1 - view.skips_outside * (beyond > 0)) * (1 - view.skips_backs * faces_away)
    return is_seen * error / tree.switch(is_flat, depth, 1.0)


def _morphed(tree: Tree, mesh: Socket) -> Socket:
    """A young vertex lags behind, towards wherever its parent is."""
    youth, lag = 1 - clamp(tree.attribute(_AGE), 0.0, 1.0), tree.attribute(_LAG, "FLOAT_VECTOR")
    to_parent = _at_vertex(tree, PARENT, tree.position() + lag, "FLOAT_VECTOR") - tree.position()
    for _ in range(_MORPH_GENERATIONS):
        mesh = tree.store(mesh, _LAG, to_parent * youth, "FLOAT_VECTOR")
    return tree.node("GeometryNodeSetPosition", mesh, offset=lag).out


def _with_morphed_uvs(tree: Tree, mesh: Socket, uv_map: Socket) -> Socket:
    youth = 1 - clamp(tree.attribute(_AGE), 0.0, 1.0)
    moved = tree.attribute(uv_map, "FLOAT_VECTOR") + tree.attribute(UV_SHIFT, "FLOAT_VECTOR") * youth
    return tree.store(mesh, uv_map, moved, "FLOAT2", "CORNER")
