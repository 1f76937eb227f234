"""The settings, declared once for the operators' keywords and for the panel."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Scene

from ...core.simplify.catalogue import METHODS
from ...core.simplify.options import LENGTHS, RANGES
from ..blender.properties import AttachedSettings, plain, still
from ..scene.units import metres_per_unit
from .request import MOST_LEVELS, TARGETS, Request

_DEFAULT = Request()
_LENGTHS = ("error", "distance", *LENGTHS)


def _length(name: str, description: str, default: float, in_metres: bool) -> object:
    """An operator's keywords are in metres, so Blender must not show them in the scene's units."""
    name, unit = (f"{name} (m)", "NONE") if in_metres else (name, "LENGTH")
    return still.number(name, description, default, soft_min=0.0, precision=4, step=0.1, unit=unit)


def _ranged(option: str, name: str, description: str, **settings: str) -> object:
    return still.number(name, description, getattr(_DEFAULT.options, option), soft=RANGES[option], **settings)


def _pixels(description: str) -> object:
    return still.number("Pixels", description, _DEFAULT.pixels, soft=(0.1, 20))


# Limits are soft: Blender would silently clamp a script's value to a hard one, where `Request` explains.
def target_properties(in_metres: bool) -> dict[str, object]:
    return {
        "target": still.choice(
            "Target",
            "What decides how far to simplify",
            ("RATIO", "Ratio", "Keep a share of each mesh's triangles"),
            ("TRIANGLES", "Triangle Count", "Keep this many triangles, over all the selected meshes"),
            ("ERROR", "Error", "Remove all that can go without moving the surface further than this"),
            ("PIXELS", "Pixels at Distance", "Remove all that the camera cannot see from a distance"),
        ),
        "ratio": still.factor(
            "Ratio", "The share of the triangles to keep", _DEFAULT.ratio, soft=(0.001, 1.0)
        ),
        "triangles": still.number(
            "Triangles",
            "How many triangles to keep, over all the selected meshes",
            _DEFAULT.triangles,
            soft_min=4,
        ),
        "error": _length("Error", "How far the surface may move", _DEFAULT.error, in_metres),
        "pixels": _pixels("How far the surface may seem to move in the render"),
        "distance": _length("Distance", "The nearest that the camera comes", _DEFAULT.distance, in_metres),
    }


def option_properties(in_metres: bool, on_method: Callable[..., None] | None = None) -> dict[str, object]:
    methods = ((name, method.label, method.description) for name, method in METHODS.items())
    return {
        "method": still.choice("Method", "How triangles are removed", *methods, update=on_method),
        "quality": still.choice(
            "Quality",
            "How much time to spend on the shape",
            ("FAST", "Fast", "Collapse edges"),
            ("BEST", "Best", "Collapse edges, then fit the result to the original surface"),
        ),
        "cells": still.choice(
            "Cells",
            "How vertices are gathered",
            ("GRID", "Grid", "In the cubes of a regular grid"),
            ("FLOATING", "Floating", "Around the most important vertices, whichever way the model is turned"),
        ),
        "placement": still.choice(
            "Placement",
            "Where each cell's vertex goes",
            ("QUADRIC", "Best Fit", "Where it best keeps the shape"),
            ("VERTEX", "Original Vertex", "On the cell's most important vertex"),
        ),
        "symmetry": still.choice(
            "Symmetry",
            "Keep a symmetric model exactly symmetric, across its middle",
            ("NONE", "None", "Simplify each side by itself"),
            *((axis, axis, f"Mirror along the object's {axis} axis") for axis in "XYZ"),
        ),
        "keep_edges": still.toggle(
            "Keep Thin Parts as Edges", "Leave a loose edge where faces shrink to a line"
        ),
        "lock_borders": still.toggle(
            "Lock Borders", "Leave open edges as they are, so that tiles still meet"
        ),
        "keep_topology": still.toggle(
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
        "protect": plain.text("Protect", "A vertex group that keeps more detail; a weight of 1 keeps it all"),
    }


_OPTION_NAMES = tuple(option_properties(in_metres=True))


def chain_properties() -> dict[str, object]:
    return {
        "levels": still.number(
            "Levels", "How many simpler levels follow the original", 3, soft=(1, MOST_LEVELS)
        ),
        "level_ratio": still.factor(
            "Ratio per Level", "The share of the level before that each level keeps", 0.35, soft=(0.05, 0.9)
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
        "advice": plain.text("Advice", "Why Choose for Me picked the method"),
    }
