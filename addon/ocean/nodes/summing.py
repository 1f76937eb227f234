"""The sum of all boxes, each computed only where it lies."""

from typing import NamedTuple

from ....core.maths import Value
from ....core.ocean.boxes import TINY, Rectangle
from ....core.ocean.waves import Sums
from ...nodes import VECTOR, Socket, Tree
from ...nodes.functions import either, grouped, repeat
from . import records
from .economy import Camera, is_out_of_view
from .records import Role
from .trains import Water, wake_waves, wind_waves

PARTIAL_SUMS = ("ocean_sum_motion", "ocean_sum_foam")
_PROBES = 256  # Vertices that stand for the whole mesh.
_WIDE_SHARE = 0.5


class Total(NamedTuple):
    mesh: Socket
    sums: Sums
    covered: Value  # Above zero inside any box.


class Culling(NamedTuple):
    is_on: Socket
    noise_height: Socket
    camera: Camera


@grouped("Ocean All Boxes")
def all_boxes(
    tree: Tree,
    mesh: Socket,
    boxes: Socket,
    trains: Socket,
    shading: Socket,
    is_all_computed: Socket,
    culling: Culling,
    water: Water,
) -> Total:
    """The sum of all boxes.

    A box over most of what is computed joins one field. A smaller one is stored in attributes where it lies.
    """
    vertices = tree.point_count(mesh, "MESH")
    scattered = (tree.index() * 0.61803399) % 1.0 * vertices
    sampled = tree.sample(mesh, tree.position(), scattered, VECTOR)
    probes = tree.node("GeometryNodePoints", _PROBES, sampled).out
    level, slack = _extent(tree, probes, vertices, water.frame.metres)
    areas = records.field(tree, "area_length") * records.field(tree, "area_width")
    all_areas = tree.statistics(boxes, areas)["Sum"] * (water.frame.metres * water.frame.metres)
    stored = Sums(
        *(part for name in PARTIAL_SUMS for part in tree.channels(tree.attribute(name, "FLOAT_COLOR")))
    )

    def add_box(index: Socket, total: Total) -> Total:
        area = water.frame.local(records.read(tree, boxes, index, "area", Rectangle))
        is_wake = records.has_role(records.read(tree, boxes, index, "role"), Role.WAKE_BOX)
        of_wind = wind_waves(tree, boxes, index, trains, area, water)
        own = either(tree, is_wake, of_wind, wake_waves(tree, boxes, index, area, water))
        u, v = area.coordinates(water.x, water.y)
        inside = (abs(u) < 0.5 * area.length) * (abs(v) < 0.5 * area.width)
        cover = tree.statistics(probes, inside)["Mean"]
        is_large = (area.length * area.width > all_areas * _WIDE_SHARE) * (1.0 - is_all_computed)
        is_wide = (cover > _WIDE_SHARE) + is_large
        # A selection only pays for itself where it leaves much out.
        covered = tree.switch(cover > _WIDE_SHARE, total.covered + inside, 1.0)
        small = Total(_stored(tree, total.mesh, inside, _added(stored, own), shading), total.sums, covered)
        added = either(tree, is_wide, small, Total(total.mesh, _added(total.sums, own), covered))

        hidden = is_out_of_view(
            tree, boxes, area, level, slack + culling.noise_height, culling.camera, water.frame
        )
        strength = records.read(tree, boxes, index, "reach") + records.read(tree, boxes, index, "wake_speed")
        return either(tree, tree.switch(culling.is_on, 0.0, hidden) + (strength < TINY), added, total)

    nothing = Total(mesh, Sums(*[0.0] * len(Sums._fields)), 0.0)
    total = repeat(tree, tree.point_count(boxes), nothing, add_box)
    has_stored = tree.has_attribute(total.mesh, PARTIAL_SUMS[0])
    return total._replace(sums=either(tree, has_stored, total.sums, _added(total.sums, stored)))


def _extent(tree: Tree, probes: Socket, vertices: Socket, metres: Socket) -> tuple[Socket, Socket]:
    """The water's mean height, and a margin for its relief and its cells' size, both in metres."""
    placed = tree.transform_point(tree.position(), tree.object_info()["Transform"]) * metres
    x, y, z = (tree.statistics(probes, each) for each in placed.xyz)
    cell = tree.vector(x["Range"], y["Range"], 0.0).length() / tree.math("SQRT", vertices)
    return z["Mean"], 2.0 * cell + z["Range"]


def _added(first: Sums, second: Sums) -> Sums:
    return Sums(*(a + b for a, b in zip(first, second, strict=True)))


def _stored(tree: Tree, mesh: Socket, inside: Socket, sums: Sums, shading: Socket) -> Socket:
    def store(onto: Socket, name: str, values: tuple[Socket, ...]) -> Socket:
        packed = tree.node("FunctionNodeCombineColor", *values).out
        return tree.node(
            "GeometryNodeStoreNamedAttribute", onto, inside, name, packed, data_type="FLOAT_COLOR"
        ).out

    moved = store(mesh, PARTIAL_SUMS[0], sums[:4])
    return tree.switch(shading, moved, store(moved, PARTIAL_SUMS[1], sums[4:]), "GEOMETRY")
