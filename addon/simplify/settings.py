"""The settings, declared once for the operators' keywords and for the panel."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Scene

from ...core.simplify.catalogue import METHODS
from ...core.simplify.options import LENGTHS, RANGES
from ..blender.properties import AttachedSettings
from ..scene.units import metres_per_unit
from .request import MOST_LEVELS, TARGETS, Request

props: Any = bpy.props  # The stubs say that its functions return nothing.
_DEFAULT = Request()
_LENGTHS = ("error", "distance", *LENGTHS)


def _choice(
    name: str, description: str, *items: tuple[str, str, str], update: Callable[..., None] | None = None
) -> object:
    return props.EnumProperty(name=name, description=description, items=items, options=set(), update=update)


def _switch(name: str, description: str) -> object:
    return props.BoolProperty(name=name, description=description, options=set())


def _length(name: str, description: str, default: float, in_metres: bool) -> object:
    """An operator's keywords are in metres, so Blender must not show them in the scene's units."""
    return props.FloatProperty(
        name=f"{name} (m)" if in_metres else name,
        description=description,
        default=default,
        soft_min=0.0,
        precision=4,
        step=0.1,
        unit="NONE" if in_metres else "LENGTH",
        options=set(),
    )


def _number(name: str, description: str, default: float, *soft_range: float, **settings: str) -> object:
    declare = props.IntProperty if isinstance(default, int) else props.FloatProperty
    limits = dict(zip(("soft_min", "soft_max"), soft_range, strict=False))
    return declare(name=name, description=description, default=default, options=set(), **limits, **settings)


def _share(name: str, description: str, default: float, least: float, most: float) -> object:
    return _number(name, description, default, least, most, subtype="FACTOR")


def _ranged(option: str, name: str, description: str, **settings: str) -> object:
    return _number(name, description, getattr(_DEFAULT.options, option), *RANGES[option], **settings)


def _pixels(description: str) -> object:
    return _number("Pixels", description, _DEFAULT.pixels, 0.1, 20)


# Limits are soft: Blender would silently clamp a script's value to a hard one, where `Request` explains.
def target_properties(in_metres: bool) -> dict[str, object]:
    return {
        "target": _choice(
            "Target",
            "What decides how far to simplify",
            ("RATIO", "Ratio", "Keep a share of each mesh's triangles"),
            ("TRIANGLES", "Triangle Count", "Keep this many triangles, over all the selected meshes"),
            ("ERROR", "Error", "Remove all that can go without moving the surface further than this"),
            ("PIXELS", "Pixels at Distance", "Remove all that the camera cannot see from a distance"),
        ),
        "ratio": _share("Ratio", "The share of the triangles to keep", _DEFAULT.ratio, 0.001, 1.0),
        "triangles": _number(
            "Triangles", "How many triangles to keep, over all the selected meshes", _DEFAULT.triangles, 4
        ),
        "error": _length("Error", "How far the surface may move", _DEFAULT.error, in_metres),
        "pixels": _pixels("How far the surface may seem to move in the render"),
        "distance": _length("Distance", "The nearest that the camera comes", _DEFAULT.distance, in_metres),
    }


def option_properties(in_metres: bool, on_method: Callable[..., None] | None = None) -> dict[str, object]:
    methods = ((name, method.label, method.description) for name, method in METHODS.items())
    return {
        "method": _choice("Method", "How triangles are removed", *methods, update=on_method),
        "quality": _choice(
            "Quality",
            "How much time to spend on the shape",
            ("FAST", "Fast", "Collapse edges"),
            ("BEST", "Best", "Collapse edges, then fit the result to the original surface"),
        ),
        "cells": _choice(
            "Cells",
            "How vertices are gathered",
            ("GRID", "Grid", "In the cubes of a regular grid"),
            ("FLOATING", "Floating", "Around the most important vertices, whichever way the model is turned"),
        ),
        "placement": _choice(
            "Placement",
            "Where each cell's vertex goes",
            ("QUADRIC", "Best Fit", "Where it best keeps the shape"),
            ("VERTEX", "Original Vertex", "On the cell's most important vertex"),
        ),
        "symmetry": _choice(
            "Symmetry",
            "Keep a symmetric model exactly symmetric, across its middle",
            ("NONE", "None", "Simplify each side by itself"),
            *((axis, axis, f"Mirror along the object's {axis} axis") for axis in "XYZ"),
        ),
        "keep_edges": _switch("Keep Thin Parts as Edges", "Leave a loose edge where faces shrink to a line"),
        "lock_borders": _switch("Lock Borders", "Leave open edges as they are, so that tiles still meet"),
        "keep_topology": _switch(
            "Keep Topology", "Never close a hole or drop a part, even if the target is then out of reach"
        ),
        "merge_distance": _length(
            "Merge Distance", "Let gaps this narrow close, and parts this close fuse", 0.0, in_metres
        ),
        "prune_size": _length("Prune Parts Under", "Drop loose parts smaller than this", 0.0, in_metres),
        "feature_angle": _ranged(
            "feature_angle", "Feature Angle", "Keep creases that are sharper than this", subtype="ANGLE"
        ),
        "map_size": _ranged("map_size", "Map Size", "The width of the baked maps", subtype="PIXEL"),
        "filter_width": _length("Filter Width", "Close holes and gaps about this wide", 0.0, in_metres),
        "voxels": _ranged("voxels", "Voxels", "How many voxels span the longest side"),
        "subdivisions": _ranged("subdivisions", "Subdivisions", "How many levels of detail the base gets"),
        "silhouette_share": _ranged(
            "silhouette_share",
            "Silhouette Error",
            "The error allowed on outlines, as a share of the error elsewhere",
            subtype="FACTOR",
        ),
        "protect": props.StringProperty(
            name="Protect", description="A vertex group that keeps more detail; a weight of 1 keeps it all"
        ),
    }


_OPTION_NAMES = tuple(option_properties(in_metres=True))


def chain_properties() -> dict[str, object]:
    return {
        "levels": _number("Levels", "How many simpler levels follow the original", 3, 1, MOST_LEVELS),
        "level_ratio": _share(
            "Ratio per Level", "The share of the level before that each level keeps", 0.35, 0.05, 0.9
        ),
        "switch_pixels": _pixels("A level takes over where its error looks this small in the render"),
    }


SETTING_NAMES = (*target_properties(True), *_OPTION_NAMES, *chain_properties())


def button_keywords(scene: Scene, *names: str) -> dict[str, Any]:
    """An operator's keywords from the panel: the method's options, and these settings or else the target."""
    settings = HeadlandSimplifySettings.of(scene)
    names = names or ("target", *TARGETS[settings.target])
    method = METHODS[settings.method]
    unused = {name for each in METHODS.values() for name in each.options} - set(method.options)
    unused.update(method.refuses)
    if settings.keep_topology:
        unused.add("merge_distance")
    keywords = {}
    for name in (*names, *_OPTION_NAMES):
        # An unused option is passed as its default, or Blender would repeat the last click's.
        value = getattr(_DEFAULT.options if name in unused else settings, name)
        keywords[name] = value * metres_per_unit(scene) if name in _LENGTHS else value
    return keywords


def _forget_advice(settings: "HeadlandSimplifySettings", _context: Context) -> None:
    settings.advice = ""


class SimplifyProperties:
    """The types of the properties above that code reads by name, on the scene's settings or an operator."""

    if TYPE_CHECKING:
        target: str
        method: str
        quality: str
        keep_topology: bool
        levels: int
        level_ratio: float
        switch_pixels: float
        advice: str


class HeadlandSimplifySettings(AttachedSettings, SimplifyProperties):
    """What the panel passes to the operators."""

    attached_as = (bpy.types.Scene, "headland_simplify")

    __annotations__ = {
        **target_properties(in_metres=False),
        **option_properties(in_metres=False, on_method=_forget_advice),
        **chain_properties(),
        "advice": props.StringProperty(name="Advice", description="Why Choose for Me picked the method"),
    }
