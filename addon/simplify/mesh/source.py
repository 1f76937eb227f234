"""A mesh made ready to simplify: welded, at its world size, with its seams found."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import ArmatureModifier, Object

from ....core.simplify.distance import areas_of
from ....core.simplify.mesh.wedges import common_wedges, corner_seams, first_corners, mixed_down, vertex_seams
from ....core.simplify.mesh.welding import Welded, weld
from ....core.simplify.model import Guides
from ..find import mesh_of
from .asset import Asset, Layer, read_asset
from .normals import NORMALS, with_shading_made_explicit

# How far the surface would have to move to look as wrong as a change of 1, as a share of the mesh's size.
_COLOUR_COST = 0.01
_NORMAL_COST = 0.004
_WEIGHT_COST = 0.01
_BEND_COST = 0.25  # The turn of a joint to allow for, in radians.
_TEXTURE_SLIDE_COST = 0.2  # Of the distance that the texture slides.

_SAME_VALUE = 1e-5
_SAME_NORMAL = 0.02  # Blender stores custom normals in 16 bits, and each corner rounds its own.
_FACE_REGIONS = ("material_index", "sharp_face", ".sculpt_face_set")
EDGE_MARKS = ("sharp_edge", "uv_seam", ".uv_seam", "crease_edge", "bevel_weight_edge", "freestyle_edge")


class Source(NamedTuple):
    asset: Asset
    scale: np.ndarray  # (3,) from the mesh's coordinates to `welded`'s, which have world lengths
    welded: Welded
    vertex_seams: np.ndarray  # (m, 3) each corner's wedge, split where per-vertex values differ
    corner_seams: dict[str, np.ndarray]  # The same for each corner layer.
    guides: Guides


def read_source(users: list[Object], protect: str) -> Source:
    """The mesh that these objects share, at the largest of their scales."""
    obj = users[0]
    asset = read_asset(obj)
    scale = largest_scale(users)
    welded = weld(
        asset.positions if (scale == 1).all() else asset.positions * scale, asset.triangles, f"'{obj.name}'"
    )
    asset = with_shading_made_explicit(asset, mesh_of(obj), welded)
    at_vertices = vertex_seams(welded, asset.triangles, asset.vertex_values())
    at_corners = {
        layer.name: corner_seams(
            welded,
            _numeric(layer).take(asset.loops, axis=0),
            _SAME_NORMAL if layer.name == NORMALS else _SAME_VALUE,
        )
        for layer in asset.on("CORNER")
    }
    source = Source(asset, scale, welded, at_vertices, at_corners, Guides())
    protection = asset.weights(obj, protect) if protect in obj.vertex_groups else None
    return source._replace(guides=_guides(source, _deforming_groups(users))._replace(protection=protection))


def largest_scale(users: list[Object]) -> np.ndarray:
    scale = np.max([np.linalg.norm(np.array(user.matrix_world)[:3, :3], axis=0) for user in users], axis=0)
    # An animation may have shrunk the object to nothing.
    return scale if np.isfinite(scale).all() and scale.all() else np.ones(3)


def _numeric(layer: Layer) -> np.ndarray:
    return np.unique(layer.values, return_inverse=True)[1] if layer.data_type == "STRING" else layer.values


def _deforming_groups(users: list[Object]) -> list[int]:
    """The groups that bones move, or all if the mesh has no armature yet."""
    modifiers = (each for user in users for each in user.modifiers)
    rigs = [each.object for each in modifiers if isinstance(each, ArmatureModifier) and each.object]
    groups = users[0].vertex_groups
    return [group.index for group in groups if not rigs or any(group.name in rig.data.bones for rig in rigs)]


def _guides(source: Source, deforming: list[int]) -> Guides:
    asset, welded = source.asset, source.welded
    seams = [source.vertex_seams, *source.corner_seams.values()]
    for layer in asset.on("FACE"):
        if layer.name in _FACE_REGIONS and layer.values.min() != layer.values.max():
            seams.append(corner_seams(welded, np.repeat(layer.values[asset.faces], 3), 0.0))
    marks = [layer.values != 0 for layer in asset.on("EDGE") if layer.name in EDGE_MARKS]
    creases = asset.edges[np.flatnonzero(np.any(marks, axis=0))] if marks else None
    has_seams = any(each is not welded.triangles for each in seams)
    has_channels = asset.key_offsets or deforming or source.corner_seams or any(_colours(asset))
    if not has_seams and not has_channels:
        return Guides(creases=creases)
    wedges = common_wedges(welded, seams)
    channels = mixed_down(_channels(source, deforming, first_corners(wedges)))
    return Guides(wedges if has_seams or channels is not None else None, channels, creases)


def _colours(asset: Asset) -> Iterator[Layer]:
    colours = (layer for layer in asset.layers if layer.data_type in {"FLOAT_COLOR", "BYTE_COLOR"})
    return (
        each
        for each in colours
        if each.domain in {"POINT", "CORNER"} and (each.values != each.values[0]).any()
    )


def _channels(source: Source, deforming: list[int], corners: np.ndarray) -> Iterator[np.ndarray]:
    """The attributes that simplifying should keep, at these corners, each scaled to count as a length."""
    asset, welded = source.asset, source.welded
    vertices, loops = asset.triangles.reshape(-1)[corners], asset.loops[corners]
    size = welded.size * np.sqrt(areas_of(welded.positions, welded.triangles).sum())
    yield from (offsets[vertices] * source.scale for offsets in asset.key_offsets)
    for index in deforming:
        weights = asset.groups[index].dense(len(asset.positions))[vertices]
        yield weights * (_WEIGHT_COST * size)
        # A bone moves a vertex by its weight times its offset from the joint, which curves an even blend.
        if (blending := weights * (1 - weights)).any():
            points = welded.original[vertices]
            yield weights[:, None] * (points - blending @ points / blending.sum()) * _BEND_COST
    for layer in _colours(asset):
        yield layer.values[vertices if layer.domain == "POINT" else loops] * (_COLOUR_COST * size)
    for layer in asset.on("CORNER"):
        if layer.name == NORMALS:
            yield layer.values.take(loops, axis=0) * (_NORMAL_COST * size)
        elif layer.data_type == "FLOAT2":
            first, second, third = (layer.values.take(asset.loops[side::3], axis=0) for side in range(3))
            (a, b), (c, d) = (second - first).T, (third - first).T
            if uv_size := np.sqrt(np.nansum(np.abs(a * d - b * c)) / 2):
                yield layer.values.take(loops, axis=0) * (_TEXTURE_SLIDE_COST * size / uv_size)
