"""Choosing a method for a model, after Table 1 of Luebke's survey. Imports no NumPy, as the panel uses it."""

from collections.abc import Callable
from typing import NamedTuple

_MECHANICAL = 0.03  # The share of sharp edges. Scans have under a hundredth.
_REDUNDANT = 0.1  # The share of vertices that lie in a plane with all their faces.
_MANY_PARTS, _MANY_HANDLES = 8, 8
_HUGE = 5_000_000  # Triangles that take QEM several seconds.


class Traits(NamedTuple):
    """What decides between the methods, summed over all the meshes."""

    triangles: int
    parts: int = 1
    genus: int = 0
    flaws: int = 0  # Non-manifold vertices.
    sharp_share: float = 0.0  # Of the edges.
    flat_share: float = 0.0  # Of the vertices.
    is_textured: bool = False  # By images or by vertex colours.
    deforms: bool = False  # By bones or shape keys.

    @property
    def is_mechanical(self) -> bool:
        return self.sharp_share > _MECHANICAL

    @property
    def is_assembly(self) -> bool:
        return self.parts >= _MANY_PARTS

    def summary(self) -> str:
        found = [
            f"{self.triangles:,} triangles in {self.parts:,} part{'s' * (self.parts > 1)}",
            f"not manifold at {self.flaws:,} vertices" if self.flaws else f"manifold, of genus {self.genus}",
            "sharp-edged" if self.is_mechanical else "smooth",
            *["textured"] * self.is_textured,
            *["deforming"] * self.deforms,
        ]
        return f"{', '.join(found)}."


class Choice(NamedTuple):
    method: str
    reason: str
    quality: str = "BEST"  # For QEM.


def _for_looks(model: Traits) -> Choice:
    if model.deforms:
        return Choice("QEM", "It bends, and QEM alone keeps triangles for its weights and shape keys.")
    if model.is_assembly and not model.is_textured:
        return Choice(
            "IMAGE", "Triangles go only where they show. Join an assembly first, so that parts hide others."
        )
    if model.is_textured:
        return Choice("APPEARANCE", "Its textures stay within a bound, and lost detail goes into maps.")
    return Choice("APPEARANCE", "A normal map keeps the detail that the triangles lose.")


def _for_accuracy(model: Traits) -> Choice:
    if model.flaws:
        return Choice("QEM", "Envelopes need a manifold. QEM is the most accurate method that does not.")
    return Choice("ENVELOPES", "On a manifold, envelopes keep a hard tolerance and every hole.")


def _for_speed(model: Traits) -> Choice:
    if model.triangles > _HUGE and not (model.is_textured or model.deforms):
        return Choice("CLUSTER", "At this size clustering saves many seconds, and it has no UVs to distort.")
    return Choice("QEM", "QEM keeps the shape well, and is quick at this size.", "FAST")


def _for_redundancy(model: Traits) -> Choice:
    if model.flat_share < _REDUNDANT:
        return Choice("QEM", f"Only {model.flat_share:.0%} of it is flat, so little can go without error.")
    return Choice(
        "DECIMATION", f"{model.flat_share:.0%} of its vertices lie in planes, and go with no error."
    )


def _for_fewest(model: Traits) -> Choice:
    is_tangled = model.genus >= _MANY_HANDLES or model.is_assembly
    if is_tangled and not (model.is_mechanical or model.is_textured or model.deforms):
        return Choice("VOXEL", "Its many holes and parts cost triangles, and a filter closes them gradually.")
    if is_tangled:
        return Choice("QEM", "QEM closes holes and drops parts, and keeps the detail that voxels would blur.")
    return Choice("QEM", "QEM keeps a shape best when very few triangles are left.")


def _for_camera(model: Traits) -> Choice:
    if model.deforms:
        return Choice("QEM", "It bends, so use Make LODs, whose levels switch by distance.")
    if model.is_assembly or model.flaws:
        return Choice("HIERARCHY", "One tree shares a budget among any number of parts, manifold or not.")
    return Choice("PROGRESSIVE", "A few large manifolds refine most faithfully as progressive meshes.")


def _for_editing(model: Traits) -> Choice:
    if model.flaws:
        return Choice("QEM", "Subdivision levels need a manifold, so use Make LODs.")
    if model.is_mechanical or model.is_assembly or model.is_textured:
        return Choice("PROGRESSIVE", "Remeshing would blur its edges and seams, and a slider keeps them.")
    return Choice("MULTIRESOLUTION", "A smooth manifold remeshes well into a base and subdivision levels.")


class Priority(NamedTuple):
    label: str
    description: str
    choose: Callable[[Traits], Choice]


PRIORITIES = {
    "LOOKS": Priority("Looks", "It should render as the original does", _for_looks),
    "ACCURACY": Priority("Accuracy", "The surface must stay where it is, for CAD or printing", _for_accuracy),
    "SPEED": Priority("Speed", "The result should come at once", _for_speed),
    "REDUNDANCY": Priority("Removing Waste", "Only what adds nothing should go", _for_redundancy),
    "FEWEST": Priority("Fewest Triangles", "Holes and small parts may go", _for_fewest),
    "CAMERA": Priority("Fitting the Camera", "Detail should go where the camera sees it", _for_camera),
    "LEVELS": Priority("Adjustable Detail", "The amount of detail should stay open", _for_editing),
}
