"""A field's blades, in one instanced draw call for each band of detail."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gpu.types import GPUBatch, GPUTexture

from ...core.grass.placement.patch import Patch
from ...core.grass.placement.tiles import BLADES, WINDOW, Tiles
from ...core.grass.shading.culling import BANDS, Band, Selection
from ...core.grass.sizes import KNOTS
from .. import buffers
from ..program import Program, source
from ..view import set_opaque

_BAND_TINTS = ((0.02, 0.6, 0.25), (0.05, 0.5, 1.0), (1.0, 0.7, 0.02), (0.7, 0.05, 0.9))
_TINT_STRENGTH = 0.6
_UNIFORMS = {
    "view_projection": "mat4",
    "eye": "vec4",  # A place with w = 1, or the direction towards an orthographic view with w = 0.
    "sun": "vec4",
    "origin": "vec4",  # The field's, in the world.
    "size": "vec4",  # Height, width, height variation and tile size.
    "wind": "vec4",
    "gust": "vec4",
    "look": "vec4",
    "colours": "vec4[4]",
    "band_tint": "vec4",
    "ranges": "vec4",  # The detail, thinning and bend distances.
    "active_tint": "float",
    "first_entry": "int",
}


class BladeDrawer:
    def __init__(self) -> None:
        self._program = Program(
            source("grass/blades.vert.glsl"),
            source("grass/blades.frag.glsl"),
            attributes={"corner": "vec3"},
            uniforms=_UNIFORMS,
            varyings={"colour": "vec3", "normal": "vec3", "towards_eye": "vec3"},
            samplers=("patch_knots", "patch_sides", "patch_roots", "tiles", "entries", "frame", "lifts"),
        )
        self._batches = [_tile_batch(band) for band in BANDS]
        self._textures: dict[str, GPUTexture] = {}
        self._counts_and_spans = np.zeros((0, 2), np.float32)
        self._band_sizes = [0] * len(BANDS)

    def set_patch(self, patch: Patch) -> None:
        self._upload("patch_knots", patch.knots.reshape(-1, 3), patch.dryness.ravel())
        self._upload("patch_sides", patch.sides.reshape(-1, 3), np.zeros(patch.dryness.size, np.float32))
        self._upload("patch_roots", patch.roots, patch.shades, patch.shades)

    def set_tiles(self, tiles: Tiles) -> None:
        slopes, growth = tiles.planes[:, :2], tiles.growth[:, :2]
        self._upload("tiles", tiles.centres, tiles.windows[:, WINDOW], slopes, growth, tiles.cuts)
        self._counts_and_spans = tiles.windows[:, BLADES:]

    def set_frame(self, knots: np.ndarray) -> None:
        self._textures["frame"] = buffers.list_texture(knots.reshape(-1, 4))

    def set_lifts(self, lifts: np.ndarray) -> None:
        """How far each root of some tiles is above their plane."""
        self._textures["lifts"] = buffers.list_texture(lifts.reshape(-1, 4))

    def set_selection(self, selection: Selection, rows: np.ndarray, lift_rows: np.ndarray) -> None:
        """`rows` and `lift_rows` hold every tile's row in the frame and in the lifts, or -1."""
        order = np.argsort(selection.bands.astype(np.uint8), kind="stable")
        tiles, distances = selection.tiles[order], selection.distances[order]
        sizes, spare = self._counts_and_spans[tiles], np.zeros((len(tiles), 2), np.float32)
        self._upload("entries", tiles, rows[tiles], distances, sizes, lift_rows[tiles], spare)
        self._band_sizes = np.bincount(selection.bands, minlength=len(BANDS)).tolist()

    def draw(self, uniforms: Mapping[str, Any], show_bands: bool, show_active_tiles: bool) -> None:
        set_opaque()
        first = 0
        for batch, count, tint in zip(self._batches, self._band_sizes, _BAND_TINTS, strict=True):
            overlays = {
                "band_tint": (*tint, _TINT_STRENGTH * show_bands),
                "active_tint": _TINT_STRENGTH * show_active_tiles,
            }
            self._program.draw(batch, {**uniforms, **overlays, "first_entry": first}, self._textures, count)
            first += count

    def _upload(self, name: str, *columns: np.ndarray) -> None:
        self._textures[name] = buffers.list_texture(np.column_stack(columns).reshape(-1, 4))


def _tile_batch(band: Band) -> GPUBatch:
    """Each segment as a quad of no width, which the vertex shader widens."""
    knots = np.floor(np.linspace(0.0, KNOTS - 1, band.knots) + 0.5)
    corners = np.stack(np.meshgrid(np.arange(band.blades), knots, (-1.0, 1.0), indexing="ij"), axis=-1)
    lower_left = np.arange(corners.size // 3).reshape(band.blades, band.knots, 2)[:, :-1, 0].reshape(-1, 1)
    triangles = (lower_left + np.array([0, 1, 2, 2, 1, 3])).reshape(-1, 3)
    return buffers.batch("TRIS", {"corner": corners.reshape(-1, 3)}, triangles)
