"""A grid's shadows: projection, the Beer-Lambert law, then diffusion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import require_memory
from ..jobs import Job, Step
from .diffusion import diffuse
from .layers import Quality, Spacing, reach, zoom
from .lights import Light
from .projector import BLUR_REACH, NO_SMOKE, Projector, fit, penumbra
from .splatting import SliceProjection, splat
from .surround import SurroundProjection
from .voxels import Voxels

_FILTER_PIXELS = 2.5  # The clear border that splatting and texture filtering need.


class ShadowMap(NamedTuple):
    projector: Projector
    spacing: Spacing
    layers: np.ndarray  # (n, size, size) float32: the share of the light that is left


def cast_shadows(
    voxels: Voxels | None, extinction: float, lights: Sequence[Light], quality: Quality
) -> Job[list[ShadowMap]]:
    """A map for each light, from one pass over the blocks.

    The voxels are placed in the world, and a value of 1 has `extinction` for each unit of its length.
    """
    shape = (quality.stored_layers, quality.resolution, quality.resolution)
    request = f"{len(lights)} shadow maps of {shape[1]} pixels and {shape[0]} layers"
    require_memory(4.0 * (len(lights) + 3) * np.prod(shape, dtype=float), request, "lower the resolution")
    spacing = Spacing(quality.layers, quality.stored_layers - quality.layers)
    if voxels is None or _is_flattened(voxels):
        return [ShadowMap(NO_SMOKE, spacing, np.ones(shape, np.float32)) for _ in lights]

    if not quality.is_soft:
        lights = [light._replace(extent=np.zeros((1, 3))) for light in lights]
    margin = min((_FILTER_PIXELS + BLUR_REACH * quality.diffusion) / quality.resolution, 0.4)
    maps = [ShadowMap(fit(voxels, light, margin), spacing, np.zeros(shape, np.float32)) for light in lights]
    projections = [_projection(each, voxels.placement, quality.layers) for each in maps]
    total, done = np.prod(voxels.high - voxels.low + 1.0), 0
    for block in voxels.blocks:
        for projection in projections:
            projection.add(block)
        done += block.values.size
        yield Step(min(done / total, 1.0), "Projecting")
    return [
        _developed(each, extinction * projection.path_lengths(), light, quality)
        for each, projection, light in zip(maps, projections, lights, strict=True)
    ]


def _is_flattened(voxels: Voxels) -> bool:
    x, y, z = voxels.placement[:3, :3].T
    return not abs(np.cross(x, y) @ z) > 1e-9 * np.sqrt((x @ x) * (y @ y) * (z @ z))


def _projection(shadow: ShadowMap, placement: np.ndarray, inner: int) -> SliceProjection | SurroundProjection:
    kind = SurroundProjection if shadow.projector.is_surround else SliceProjection
    return kind(shadow.projector, placement, shadow.layers[:inner])


def _developed(
    sums: ShadowMap, optical_scale: np.ndarray | float, light: Light, quality: Quality
) -> ShadowMap:
    """Turn each layer's sum of density into the light that is left, in place.

    The light is diffused, and not the density as in the paper: thick smoke's shadow would grow.
    """
    projector, spacing, layers = sums
    inner = layers[: quality.layers]
    for index in range(1, len(inner)):
        inner[index] += inner[index - 1]
    with np.errstate(over="ignore"):
        inner *= -optical_scale
    np.exp(np.clip(inner, -30.0, 0.0, out=inner), out=inner)  # Any darker would be slow denormal numbers.

    spread = penumbra(projector, light)
    numbers = np.arange(1.0, len(layers) + 1)
    if projector.is_surround:
        # Seen from the light, a penumbra spans the light's size times 1 / smoke's depth - 1 / layer's depth.
        distances = reach(spacing, numbers)
        smoke_depths = np.minimum(distances, 0.5)
        blur = np.outer(1.0 / smoke_depths - 1.0 / (smoke_depths + distances), spread)
    else:
        spacing = spacing._replace(widening=2.0 * BLUR_REACH * float(spread.max()))
        blur = np.outer(reach(spacing, numbers), spread)
    widths = zoom(spacing, numbers)[:, None]
    if quality.is_soft:
        _fill_outer_layers(inner[-1], widths[quality.layers :], layers[quality.layers :])
    diffuse(layers, (np.square(blur * quality.resolution) + quality.diffusion**2) / np.square(widths))
    return ShadowMap(projector, spacing, layers)


def _fill_outer_layers(last: np.ndarray, widths: np.ndarray, outer: np.ndarray) -> None:
    pitches = np.repeat(1.0 / widths, 2, axis=1)
    starts = len(last) / 2 + pitches * (0.5 - len(last) / 2)
    darkness = np.repeat((1.0 - last)[None], len(outer), axis=0)
    splat(darkness, starts, pitches, np.arange(len(outer), dtype=np.int64), 1.0, outer)
    np.maximum(np.subtract(1.0, outer, out=outer), 0.0, out=outer)
