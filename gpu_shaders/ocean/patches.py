"""Draws the water as instances of one small square of grid."""

from typing import NamedTuple

import numpy as np

from ...core.geometry import frustum
from ...core.ocean.horizon import graded
from ...core.ocean.sea import Sea, visible_boxes
from .. import buffers
from ..program import Program, source
from ..view import set_opaque
from .sea import UNIFORMS, Layers, shader_inputs

PATCH_CELLS = 32


class Grid(NamedTuple):
    """The square from -1 to 1, spread to the horizon if `detail` is not zero, and then placed."""

    cells: int
    to_sea: np.ndarray  # 4 by 4
    detail: float
    radius: float
    metres: float  # In a unit of `detail`.


class Colours(NamedTuple):
    deep: tuple[float, ...]
    shallow: tuple[float, ...]
    clarity: float


class Drawn(NamedTuple):
    """What was left after culling."""

    patches: int
    boxes: int


class PatchDrawer:
    def __init__(self) -> None:
        self._program = Program(
            source("ocean/patch.vert.glsl"),
            source("ocean/patch.frag.glsl"),
            attributes={"corner": "vec2"},
            varyings={"surface_normal": "vec3", "surface_point": "vec3", "foam_and_depth": "vec2"},
            uniforms=UNIFORMS
            | dict.fromkeys(("to_sea", "to_clip"), "mat4")
            | dict.fromkeys(("eye", "deep_colour", "shallow_colour"), "vec4")
            | dict.fromkeys(("cells", "metres", "nudge", "clarity"), "float")
            | {"horizon": "vec2"},
            samplers=["records", "layers", "patches"],
        )
        side = PATCH_CELLS + 1
        corners = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1).reshape(-1, 2)
        first = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
        triangles = first + np.array([0, 1, side + 1, 0, side + 1, side])
        self._patch = buffers.batch("TRIS", {"corner": corners}, triangles.reshape(-1, 3))

    def draw(
        self, sea: Sea, layers: Layers, grid: Grid, colours: Colours, to_clip: np.ndarray, eye: np.ndarray
    ) -> Drawn:
        """`to_clip` starts from the sea's space. `eye` is a point there, or a direction if w is 0."""
        planes = frustum.planes_of(to_clip)
        firsts, centres, radii = _patches(grid)
        reach = sum(box.reach for box in sea.boxes) + sea.noise_amplitude
        shown = firsts[frustum.spheres_visible(planes, centres, radii + 2 * reach)]
        slack = 2 * float(np.median(radii)) / PATCH_CELLS + float(np.ptp(centres[:, 2]))
        sea = sea._replace(boxes=visible_boxes(sea, planes, grid.to_sea[2, 3], slack))

        uniforms, textures = shader_inputs(sea, layers)
        uniforms |= {
            "to_sea": grid.to_sea,
            "to_clip": to_clip,
            "eye": eye,
            "deep_colour": colours.deep,
            "shallow_colour": colours.shallow,
            "clarity": colours.clarity,
            "horizon": (grid.detail, grid.radius),
            "cells": grid.cells,
            "metres": grid.metres,
            "nudge": 0.3 * radii.min() / PATCH_CELLS,
        }
        textures["patches"] = buffers.list_texture(np.pad(shown, ((0, 0), (0, 2))))
        set_opaque()
        self._program.draw(self._patch, uniforms, textures, len(shown))
        return Drawn(len(shown), len(sea.boxes))


def _patches(grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each patch's first vertex, and the centre and radius of a sphere round it at rest."""
    starts = np.arange(0, grid.cells, PATCH_CELLS)
    firsts = np.stack(np.meshgrid(starts, starts), axis=-1).reshape(-1, 2)
    samples = np.stack(np.meshgrid(*[np.linspace(0, PATCH_CELLS, 3)] * 2), axis=-1).reshape(-1, 2)
    x, y = np.moveaxis(np.minimum(firsts[:, None] + samples, grid.cells) / grid.cells * 2 - 1, -1, 0)
    if grid.detail:
        x, y, _ = graded(x, y, 0.0, grid.detail, grid.radius)
    points = x[..., None] * grid.to_sea[:3, 0] + y[..., None] * grid.to_sea[:3, 1] + grid.to_sea[:3, 3]
    centres = points.mean(axis=1)
    # A patch of the horizon grid bulges between its samples.
    return firsts, centres, 1.25 * np.linalg.norm(points - centres[:, None], axis=2).max(axis=1)
