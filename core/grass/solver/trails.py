"""What a tile remembers of the bodies that passed: the trails that they pressed, and the way back up."""

import numpy as np

from ...kernels.decorators import fast_inlined
from ...kernels.fast_vectors import ONE, ZERO, clamp, dot, f32, maximum, minus, plus_scaled, select, unit
from ...kernels.simd import prefetch_range
from ...kernels.vectors import Real, Vector
from ..sizes import KNOTS, TILE_BLADES
from .constraints import ARC, FLOOR, STUCK, TOUCHED, UNMET, Tuning, tilted
from .soa import load, store
from .state import (
    AGE,
    BEND,
    DIRECTION,
    HELD,
    HELD_BEND,
    HOLD,
    LENGTH,
    NEVER_PRESSED,
    PINNED,
    PREVIOUS,
    REST,
    TWIST,
)

# Energies are mean squares over a blade's segments, of radians and of radians in a tenth of a second.
SPENT_ENERGY = f32(4e-6)
_PER_SEGMENT = f32(1.0 / (KNOTS - 1))
_SPEED, _BEND, _KEPT, _HEIGHT = FLOOR, ARC, UNMET, STUCK  # Channels that are free outside the solver.


@fast_inlined
def measure_energy(rows: np.ndarray, speed_scale: Real, work: np.ndarray) -> tuple[Real, Real]:
    """The largest kinetic and elastic energy of any blade. Each blade's elastic energy is its BEND."""
    blades = rows[0]
    for lane in range(TILE_BLADES):
        work[_BEND + lane] = work[_SPEED + lane] = ZERO
    for knot in range(1, KNOTS):
        row = rows[knot]
        for lane in range(TILE_BLADES):
            direction = load(row, DIRECTION + lane)
            bend, speed = (
                minus(direction, load(row, REST + lane)),
                minus(direction, load(row, PREVIOUS + lane)),
            )
            work[_BEND + lane] += dot(bend, bend) * _PER_SEGMENT
            work[_SPEED + lane] += dot(speed, speed) * _PER_SEGMENT
    kinetic = elastic = ZERO
    for lane in range(TILE_BLADES):
        blades[BEND + lane] = work[_BEND + lane]
        kinetic, elastic = maximum(kinetic, work[_SPEED + lane]), maximum(elastic, work[_BEND + lane])
    return kinetic * speed_scale * speed_scale, elastic


@fast_inlined
def press(rows: np.ndarray, tuning: Tuning, work: np.ndarray) -> tuple[bool, bool]:
    """Keep as its trail the shape of each blade that is pressed beyond its old one. Other trails age.

    Returns whether any blade is held, and whether any is on its way up.
    """
    if not tuning.trail:
        return False, False
    blades = rows[0]
    held = pressed = 0
    for lane in range(TILE_BLADES):
        hold = blades[HOLD + lane]
        is_pressed = (work[TOUCHED + lane] > ZERO) & (
            blades[BEND + lane] >= hold * hold * blades[HELD_BEND + lane]
        )
        age = ZERO if is_pressed else _older(blades[AGE + lane], tuning)
        blades[AGE + lane], blades[HOLD + lane] = age, _hold(age, tuning)
        blades[HELD_BEND + lane] = blades[BEND + lane] if is_pressed else blades[HELD_BEND + lane]
        work[TOUCHED + lane] = ONE if is_pressed else ZERO
        held, pressed = held + (age < tuning.recovery), pressed + is_pressed
    if pressed:
        for knot in range(1, KNOTS):
            row = rows[knot]
            for lane in range(TILE_BLADES):
                shape = select(
                    work[TOUCHED + lane] > ZERO, load(row, DIRECTION + lane), load(row, HELD + lane)
                )
                store(row, HELD + lane, shape)
    return held > 0, held > pressed and tuning.recovery < NEVER_PRESSED


@fast_inlined
def survey(blades: np.ndarray, tuning: Tuning) -> tuple[bool, bool, bool, bool]:
    """Whether any blade is pinned; and whether any other is held, on its way up, or swinging free."""
    pinned = held = swinging = 0
    for lane in range(TILE_BLADES):
        is_loose, is_held = blades[PINNED + lane] == ZERO, blades[HOLD + lane] > ZERO
        pinned, held = pinned + (not is_loose), held + (is_loose & is_held)
        swinging += is_loose & (not is_held) & (blades[BEND + lane] > SPENT_ENERGY)
    return pinned > 0, held > 0, held > 0 and tuning.recovery < NEVER_PRESSED, swinging > 0


@fast_inlined
def rise(
    rows: np.ndarray, up: Vector, tuning: Tuning, upcoming: tuple[np.ndarray, np.ndarray], work: np.ndarray
) -> bool:
    """Straighten each blade by as much as its trail has faded, without running the solver.

    Returns whether any blade moved.
    """
    blades, rising = rows[0], 0
    for lane in range(TILE_BLADES):
        age = blades[AGE + lane] if blades[PINNED + lane] > ZERO else _older(blades[AGE + lane], tuning)
        before, hold = blades[HOLD + lane], _hold(age, tuning)
        is_rising = (hold < before) & (blades[PINNED + lane] == ZERO)
        work[_KEPT + lane] = hold / before if is_rising else ONE
        blades[AGE + lane], blades[HOLD + lane] = age, hold if is_rising else before
        work[_BEND + lane] = work[_HEIGHT + lane] = ZERO
        rising += is_rising
    if not rising:
        return False
    for knot in range(1, KNOTS):
        row = rows[knot]
        prefetch_range(upcoming[0][knot], DIRECTION, PREVIOUS)
        sunk = ZERO
        for lane in range(TILE_BLADES):
            kept, rest, now = work[_KEPT + lane], load(row, REST + lane), load(row, DIRECTION + lane)
            direction = select(kept < ONE, unit(plus_scaled(rest, minus(now, rest), kept)), now)
            store(row, DIRECTION + lane, direction)
            row[TWIST + lane] *= kept
            work[_HEIGHT + lane] += dot(up, direction) * row[LENGTH + lane]
            work[_BEND + lane] += dot(minus(direction, rest), minus(direction, rest)) * _PER_SEGMENT
            sunk += f32(work[_HEIGHT + lane] < ZERO)
        if sunk:  # The end of an arch dips as the arch opens.
            for lane in range(TILE_BLADES):
                direction, depth = load(row, DIRECTION + lane), maximum(-work[_HEIGHT + lane], ZERO)
                lifted = tilted(direction, up, dot(up, direction) + depth / row[LENGTH + lane])
                store(
                    row,
                    DIRECTION + lane,
                    select((depth > ZERO) & (work[_KEPT + lane] < ONE), lifted, direction),
                )
                work[_HEIGHT + lane] += depth
        prefetch_range(upcoming[1][knot], 0, 4 * TILE_BLADES)
    for lane in range(TILE_BLADES):
        blades[BEND + lane] = work[_BEND + lane]
    return True


@fast_inlined
def stand_still(rows: np.ndarray) -> None:
    """Zero the blades' velocity, or the solver would take all that they have risen for one substep's move."""
    for knot in range(1, KNOTS):
        row = rows[knot]
        for index in range(3 * TILE_BLADES):
            row[PREVIOUS + index] = row[DIRECTION + index]


@fast_inlined
def _older(age: Real, tuning: Tuning) -> Real:
    return age + (tuning.seconds if tuning.recovery < NEVER_PRESSED else ZERO)


@fast_inlined
def _hold(age: Real, tuning: Tuning) -> Real:
    left = clamp((ONE - age / tuning.recovery) / f32(0.7), ZERO, ONE)
    return ZERO if age >= tuning.recovery else tuning.trail * left * left * (f32(3.0) - left - left)
