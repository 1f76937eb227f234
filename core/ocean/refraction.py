"""One train over a sea bed: its phase by the eikonal equation, and its height by the flow of energy.

The paper's wave rays are the columns of a chart, marched together from the upwind side. Here energy also
passes between neighbouring rays: with the turning of the crests (refraction), and by diffusion (diffraction).
"""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.decorators import allocating_kernel
from . import dispersion
from .eikonal import UNREACHED, fast_sweep, travel_directions
from .seabed import Seabed
from .surf import DEEP, GREATEST_GAIN

_SHALLOWEST = 0.15  # Linear theory stops a wave dead at no depth; a real one runs on as a bore.
_GREATEST_FOCUS = 1.4  # Where rays cross, theory gives an infinite height.
_FASTEST_FOCUS = 0.04  # The most that converging rays raise the energy in a radian of travel.
_LEAST_FORWARD = 0.3  # The cosine of the widest angle at which the march carries energy.
_DEPTHS = np.geomspace(_SHALLOWEST, DEEP, 4096)
_SWASH_LENGTHS = 0.25  # How far inland a wave's height is kept for its run-up, in wavelengths.


class Waters(NamedTuple):
    """A sea bed, prepared once for all the trains that cross it."""

    level: np.ndarray  # (rows, columns): each sample's index into `_DEPTHS`.
    wet: np.ndarray
    shore: np.ndarray
    cell: float

    @classmethod
    def over(cls, bed: Seabed, cell: float) -> "Waters":
        share = np.log(np.maximum(bed.depth, _SHALLOWEST) / _SHALLOWEST) / math.log(DEEP / _SHALLOWEST)
        level = np.rint(share * (len(_DEPTHS) - 1)).astype(np.intp)
        return cls(level, bed.depth > 0.0, bed.shore.astype(np.float32), cell)


class Crossing(NamedTuple):
    """How a train differs from the same one in deep water, at each sample."""

    swing_x: np.ndarray  # Its sideways motion for each metre of amplitude, along the chart's own axes.
    swing_y: np.ndarray
    delay: np.ndarray  # To add to its phase.
    gain: np.ndarray  # To multiply its amplitude by.


def propagate(waters: Waters, length: float, angle: float, recovery: float) -> Crossing:
    """Carry a train of `length` metres across the waters.

    It heads `angle` radians anticlockwise from up the rows, and regrows over `recovery` wavelengths.
    """
    quarters = round(angle / (math.pi / 2))
    if quarters % 4 == 0:
        return _cross_up_rows(waters, length, angle, recovery)
    level, wet, shore = (np.ascontiguousarray(np.rot90(each, quarters)) for each in waters[:3])
    turned = propagate(
        Waters(level, wet, shore, waters.cell), length, angle - quarters * math.pi / 2, recovery
    )
    x, y, delay, gain = (np.rot90(each, -quarters) for each in turned)
    cos, sin = round(math.cos(quarters * math.pi / 2)), round(math.sin(quarters * math.pi / 2))
    return Crossing(x * cos - y * sin, x * sin + y * cos, delay, gain)


def _cross_up_rows(waters: Waters, length: float, angle: float, recovery: float) -> Crossing:
    deep_number, dry = math.tau / length, ~waters.wet
    numbers = dispersion.wavenumber(deep_number, _DEPTHS)
    numbers *= deep_number / numbers[-1]  # Even the longest swell is at its own length in open water.
    step = (numbers * waters.cell)[waters.level]  # The phase across one cell.
    rows, columns = step.shape
    sideways_step = -deep_number * waters.cell * math.sin(angle)
    along_crest = sideways_step * np.arange(columns)

    phase = _phase_at_borders(step, along_crest, sideways_step)
    phase[dry] = UNREACHED
    free = waters.wet.copy()
    free[0] = False
    fast_sweep(phase, step, free)
    sideways, forwards = np.empty((2, rows, columns), np.float32)
    travel_directions(phase, sideways, forwards)
    # Waves went round the land; now they run up it, and into any water that it shuts in.
    unreached = phase > 0.1 * UNREACHED
    if unreached.all():
        phase[0], unreached[0] = along_crest, False
    fast_sweep(phase, step, unreached, 0.05)
    phase -= along_crest
    phase -= deep_number * waters.cell * math.cos(angle) * np.arange(rows)[:, None]

    gain = np.empty((rows, columns))
    regrowth = -math.expm1(-waters.cell / (max(recovery, 1e-3) * length))
    _carry_energy(sideways, forwards, step, waters.wet, math.cos(angle), regrowth, gain)
    shoaling = dispersion.shoaling(deep_number, _DEPTHS)
    gain *= (-shoaling / shoaling[-1])[waters.level]  # Negated, as `fast_sweep` lowers values.
    fast_sweep(gain, waters.cell / (_SWASH_LENGTHS * length), dry, 0.05)

    # Less sideways motion as a wave shortens and near land, so it squeezes no more than in deep water.
    swing = (deep_number / numbers).astype(np.float32)[waters.level]
    swing *= np.minimum(waters.shore * np.float32(2.0 / length), 1.0)
    capped = np.minimum(-gain.astype(np.float32), GREATEST_GAIN)
    return Crossing(sideways * swing, forwards * swing, phase.astype(np.float32), capped)


def _phase_at_borders(step: np.ndarray, along_crest: np.ndarray, sideways_step: float) -> np.ndarray:
    """A straight crest on the first row, and Snell's law up the side through which the train comes in."""
    phase = np.full(step.shape, UNREACHED)
    side = 0 if sideways_step > 0.0 else -1
    forward_step = np.sqrt(step[1:, side] ** 2 - sideways_step**2)
    phase[0] = along_crest
    phase[1:, side] = along_crest[side] + np.cumsum(forward_step)
    return phase


@allocating_kernel
def _carry_energy(
    sideways: np.ndarray,
    forwards: np.ndarray,
    step: np.ndarray,
    wet: np.ndarray,
    entry_cosine: float,
    regrowth: float,
    gain: np.ndarray,
) -> None:
    """Fill in `gain`, before shoaling. Each row is an implicit step, solved by Thomas's algorithm."""
    rows, columns = gain.shape
    flux = np.full(columns, entry_cosine)
    drift, upper = np.empty(columns), np.empty(columns)
    mixing = np.zeros(columns + 1)  # Between a column and the one before it.
    for row in range(rows):
        for column in range(columns):
            slope = sideways[row, column] / max(forwards[row, column], _LEAST_FORWARD)
            drift[column] = slope if wet[row, column] else 0.0
        for column in range(1, columns):
            # A diffusivity of 1 / 2k widens a shadow's edge as Fresnel diffraction does.
            both_wet = wet[row, column] and wet[row, column - 1]
            mixing[column] = 1.0 / (step[row, column] + step[row, column - 1]) if both_wet else 0.0
        # What comes in through a side is like what is already there.
        flux[0] *= 1.0 + max(drift[0], 0.0)
        flux[-1] *= 1.0 + max(-drift[-1], 0.0)

        last_upper, last_flux, last_drift = 0.0, 0.0, 0.0
        for column in range(columns):
            if wet[row, column]:
                from_left = max(last_drift, 0.0)
                from_right = max(-drift[column + 1], 0.0) if column < columns - 1 else 0.0
                # Where two fronts meet they pass through each other, and must not pile up along the seam.
                outflow = max(abs(drift[column]), from_left + from_right - _FASTEST_FOCUS * step[row, column])
                leaving = 1.0 + outflow + mixing[column] + mixing[column + 1]
                from_left, from_right = from_left + mixing[column], from_right + mixing[column + 1]
                scale = 1.0 / (leaving - from_left * last_upper)
                last_upper, last_flux = from_right * scale, (flux[column] + from_left * last_flux) * scale
            else:
                last_upper, last_flux = 0.0, 0.0
            upper[column], flux[column], last_drift = last_upper, last_flux, drift[column]
        for column in range(columns - 2, -1, -1):
            flux[column] += upper[column] * flux[column + 1]

        for column in range(columns):
            cosine = max(forwards[row, column], _LEAST_FORWARD)
            height = min(math.sqrt(flux[column] / cosine), _GREATEST_FOCUS)
            height = height + regrowth * max(1.0 - height, 0.0) if wet[row, column] else 0.0
            gain[row, column], flux[column] = height, height * height * cosine
