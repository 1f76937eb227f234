"""The progressive mesh's modifier, which picks one level from the stored faces of them all."""

import math

from ....core.maths import clamp
from ...nodes import VECTOR, Socket, Tree, node_group
from ...scene.camera import ORTHOGRAPHIC, PANORAMIC
from ..find import SLIDER_KIND

# The stored mesh's attributes. Those of a vertex describe the split that brings it back.
COUNT, PARENT, ERROR = "headland_split_count", "headland_split_parent", "headland_split_error"
CENTRE, RADIUS = "headland_split_centre", "headland_split_radius"
AXIS, ANGLE = "headland_split_axis", "headland_split_angle"
MADE_BY, ENDED_BY = "headland_split_making", "headland_split_ending"  # Of a face: vertices, or -1.
FIRST_COUNT, END_COUNT = "headland_level_first", "headland_level_end"  # Of a face: the counts that have it.
UV_SHIFT = "headland_split_uv_shift"  # Of a corner: from its UV to its parent's.
_SPLITS, _LEVELS = "headland_split_*", "headland_level_*"
_AGE, _LAG = "headland_split_age", "headland_split_lag"

_MORPH_COUNTS = 0.3  # A vertex is in place once there are this many more triangles.
_MORPH_ERRORS = 0.5  # Or once its error looks this much larger.
_MORPH_GENERATIONS = 6  # A vertex's parent may be on its way too, and so may that one's.
_NEAREST = 1e-6


@node_group("Headland Progressive Mesh", SLIDER_KIND, modifier=True, large=True)
def slider_group(tree: Tree) -> None:
    """Shows the mesh at any detail, or at what the scene's camera needs."""
    whole = tree.input("Geometry", "Geometry")
    detail = tree.factor("Detail", 1.0, "The share of the triangles to show")
    morphs = tree.toggle("Geomorph", False, "Slide new vertices into place, so that nothing pops")
    follows = tree.toggle("Follow Camera", False, "Refine where the scene's camera needs it")
    pixels = tree.number("Pixel Error", 1.0, "How far the surface may seem to move", low=0.01)
    outside = tree.toggle("Coarsen Outside View", True, "Shadows and reflections coarsen too")
    backs = tree.toggle("Coarsen Back Faces", False, "For closed meshes that are not see-through")
    with tree.panel("Data"):
        holder = tree.input("Splits", "Object", description="Holds the faces of every level")
        uv_map = tree.input("UV Map", "String", description="The UV map that slides with a geomorph")
        picture = tree.input("Picture", "Vector", description="Half its width and height, and a pixel's size")
        kind = tree.number("Camera Type", PANORAMIC, "0 is perspective, and 1 orthographic", low=None)

    stored = tree.object_info(holder)["Geometry"]
    sizes = tree.node("GeometryNodeAttributeDomainSize", whole)
    total = sizes["Face Corner Count"] - 2 * sizes["Face Count"]
    count, follows = detail * total, follows * (kind < PANORAMIC)
    # The mesh's own positions bring its shape keys.
    faces = tree.set_position(stored, position=tree.sample(whole, tree.position(), tree.index(), VECTOR))

    sight = _Sight(tree, picture, kind)
    is_seen = (1 - outside * sight.is_outside()) * (1 - backs * sight.faces_away())
    need = is_seen * sight.error_in_pixels() * ((1 + _MORPH_ERRORS * morphs) / pixels)
    born = tree.attribute(COUNT)
    span = tree.math("MINIMUM", born * _MORPH_COUNTS, total - born)
    by_count = (count - born) / tree.math("MAXIMUM", span, 1.0)
    # A split is made at an age of 0, and its vertex is in place at 1.
    aged = tree.store(faces, _AGE, tree.switch(follows, by_count, (need - 1) / _MORPH_ERRORS))
    aged = tree.switch(morphs, aged, _morphed(tree, aged), "GEOMETRY")
    faces = tree.switch(follows + morphs, tree.remove_attributes(faces, _SPLITS), aged, "GEOMETRY")
    is_hidden = tree.switch(follows, _is_not_in_level(tree, count), _is_not_needed(tree), "BOOLEAN")
    level = tree.node("GeometryNodeDeleteGeometry", faces, is_hidden, domain="FACE").out
    level = tree.switch(morphs, level, _with_morphed_uvs(tree, level, uv_map), "GEOMETRY")
    level = tree.remove_attributes(tree.remove_attributes(level, _SPLITS), _LEVELS)

    is_stale = abs(sizes["Point Count"] - tree.point_count(stored, "MESH")) > 0
    message = "Vertices were added or removed; simplify the mesh again"
    is_stale = tree.node("GeometryNodeWarning", is_stale, message).out
    shows_level = (1 - is_stale) * (follows + (detail < 1))
    tree.output("Geometry", tree.switch(shows_level, whole, level, "GEOMETRY"))


def _is_not_in_level(tree: Tree, count: Socket) -> Socket:
    early = tree.node("FunctionNodeCompare", count, tree.attribute(FIRST_COUNT), operation="LESS_THAN")
    late = tree.node("FunctionNodeCompare", count, tree.attribute(END_COUNT), operation="GREATER_EQUAL")
    return tree.node("FunctionNodeBooleanMath", early.out, late.out, operation="OR").out


def _is_not_needed(tree: Tree) -> Socket:
    is_split = tree.attribute(_AGE) > 0
    made_by, ended_by = tree.attribute(MADE_BY, "INT"), tree.attribute(ENDED_BY, "INT")
    return tree.at_index(1 - is_split, made_by) + tree.at_index(is_split, ended_by)  # An index of -1 gives 0.


class _Sight:
    """The splits' bounds as the scene's camera sees them."""

    def __init__(self, tree: Tree, picture: Socket, kind: Socket) -> None:
        self._tree = tree
        camera, self._own = tree.object_info(tree.active_camera()), tree.object_info()
        placed = tree.node("FunctionNodeCombineTransform", camera["Location"], camera["Rotation"]).out
        self._to_eye = tree.node(
            "FunctionNodeMatrixMultiply", tree.inverse(placed), self._own["Transform"]
        ).out
        self._half_width, self._half_height, self._pixel = picture.xyz
        self._is_flat = kind > ORTHOGRAPHIC / 2
        self._centre, self._radius = tree.attribute(CENTRE, VECTOR), tree.attribute(RADIUS)

    def _least_along(self, x: float, y: float, z: Socket | float) -> Socket:
        """The smallest dot product of a camera-space direction with any point of the bounding sphere."""
        tree, direction = self._tree, self._tree.vector(x, y, z)
        for_planes = tree.shared_node("FunctionNodeTransposeMatrix", self._to_eye).out
        origin = tree.transform_point((0, 0, 0), self._to_eye)
        local = tree.transform_direction(direction, for_planes)
        return self._centre.dot(local) - self._radius * local.length() + origin.dot(direction)

    def is_outside(self) -> Socket:
        beyond = self._least_along(0, 0, 1)
        for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            half = self._half_width if x else self._half_height
            side = self._least_along(x, y, half * (1 - self._is_flat)) - half * self._is_flat
            beyond = self._tree.math("MAXIMUM", beyond, side)
        return beyond > 0

    def faces_away(self) -> Socket:
        tree, axis = self._tree, self._tree.attribute(AXIS, VECTOR)
        from_eye = tree.inverse(self._to_eye)
        gap = self._centre - tree.transform_point((0, 0, 0), from_eye)
        ahead = tree.transform_direction((0, 0, -1), from_eye)
        sight = tree.switch(self._is_flat, gap, ahead, "VECTOR")
        spread = tree.math("ARCSINE", tree.math("MINIMUM", self._radius / gap.length(), 1.0))
        angle = tree.math("ARCTAN2", axis.cross(sight).length(), axis.dot(sight))
        return angle + tree.attribute(ANGLE) + spread * (1 - self._is_flat) < math.pi / 2

    def error_in_pixels(self) -> Socket:
        tree, (x, y, z) = self._tree, abs(self._own["Scale"]).xyz
        scale = tree.math("MAXIMUM", tree.math("MAXIMUM", x, y), z)
        # Towards the picture's corners the same step covers more pixels.
        stretch = tree.vector(self._half_width, self._half_height, 1).length()
        depth = tree.math("MAXIMUM", self._least_along(0, 0, -1), _NEAREST) / stretch
        return tree.attribute(ERROR) * (scale / self._pixel) / tree.switch(self._is_flat, depth, 1.0)


def _morphed(tree: Tree, mesh: Socket) -> Socket:
    """A young vertex lags behind, towards wherever its parent is."""
    youth, lag = 1 - clamp(tree.attribute(_AGE), 0.0, 1.0), tree.attribute(_LAG, VECTOR)
    to_parent = tree.at_index(tree.position() + lag, tree.attribute(PARENT, "INT")) - tree.position()
    for _ in range(_MORPH_GENERATIONS):
        mesh = tree.store(mesh, _LAG, to_parent * youth, VECTOR)
    return tree.set_position(mesh, offset=lag)


def _with_morphed_uvs(tree: Tree, mesh: Socket, uv_map: Socket) -> Socket:
    youth = 1 - clamp(tree.attribute(_AGE), 0.0, 1.0)
    moved = tree.attribute(uv_map, VECTOR) + tree.attribute(UV_SHIFT, VECTOR) * youth
    return tree.store(mesh, uv_map, moved, "FLOAT2", "CORNER")
