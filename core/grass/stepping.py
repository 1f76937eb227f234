"""One step of every active tile: waking, solving, trails, sleep, and the way back to being instanced."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np

from ..jit import kernel
from .distances import DISTANCE, POINT, STACK_DEPTH
from .ground import Ground
from .lanes import (
    ONE,
    ZERO,
    Real,
    aligned,
    chosen,
    dot,
    exact_routine,
    exactly_inlined,
    f32,
    greater,
    lesser,
    limited,
    load,
    minus,
    moved,
    prefetch,
    routine,
    spliced,
    store,
    triple,
    unit,
)
from .patch import Patch
from .shapes import ShapeTable
from .sizes import KNOTS, TILE_BLADES
from .solver import (
    ARC,
    BELOW,
    CLEARANCE,
    FLOOR,
    SHELTER,
    TOUCHED,
    WORK_ROW,
    Site,
    Tuning,
    look,
    substep,
)
from .state import (
    AGE,
    DIRECTION,
    EXPOSURE,
    HELD,
    HELD_BEND,
    HOLD,
    LENGTH,
    NEVER_PRESSED,
    PINNED,
    PREVIOUS,
    REST,
    ROOT,
    TWIST,
    Field,
    instantiate,
)
from .sweeps import Poses

# A slot's phase. An untouched tile has a body near it, and an unseen one looks just like its instance.
NEW, UNSEEN, UNTOUCHED, MOVING, ASLEEP, DONE = range(6)
# A slot's clocks: seconds since a body moved nearby, seconds since it was free to go, and the bodies near it.
STILL, FREE, NEIGHBOURS, CLOCKS = range(4)

TIMER = 2.0  # The paper's, in seconds.
_TIMER_FADE = 0.5
_GRIP = 0.4  # Seconds after which a body at rest holds still the blades that touch it.
_SETTLING = 2.5  # Seconds after which a tile that nothing stirs is put to sleep, whatever its energy.
# Energies are mean squares over a blade's segments, of radians and of radians in a tenth of a second.
_SPENT_ENERGY = f32(4e-6)
_CALM_ENERGY = f32(2e-6)
_EXPOSURE_RATE = f32(2.0)  # Per second, as a blade comes out of shelter.
_GLANCE = 3  # An untouched tile is measured at every third knot.
_RUN = 32  # Tiles that a thread takes in a row.
# Channels that are free once the substeps are over.
_BEND, _SPEED = ARC, FLOOR


class Pool(NamedTuple):
    rows: np.ndarray  # (slots, KNOTS, ROW) float32
    pixels: np.ndarray  # (slots, KNOTS, TILE_BLADES * 4) float32: see `frames.py`
    tiles: np.ndarray  # (slots,) int64, or -1 for a free slot
    phases: np.ndarray  # (slots,) int64
    clocks: np.ndarray  # (slots, CLOCKS) float64


class Schedule(NamedTuple):
    """The slots to step, and for each its run of `nearby`, which holds pose numbers."""

    slots: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    nearby: np.ndarray
    substeps: int
    use_timer: bool


def step_tiles(
    pool: Pool,
    schedule: Schedule,
    field: Field,
    patch: Patch,
    ground: Ground,
    tuning: Tuning,
    table: ShapeTable,
    poses: Poses,
) -> None:
    """Step on all cores.

    These are plain threads, because `prange` takes half as long again to compile a kernel of this size.
    """
    shares = max(min(numba.get_num_threads(), len(schedule.slots) // _RUN), 1)

    def step_share(share: int) -> None:
        work, stack = aligned((WORK_ROW,)), np.empty(STACK_DEPTH, np.int64)
        _step_share(pool, schedule, field, patch, ground, tuning, table, poses, share, shares, work, stack)

    with ThreadPoolExecutor(shares) as threads:
        others = [threads.submit(step_share, share) for share in range(1, shares)]
        step_share(0)
        for other in others:
            other.result()


@kernel(fastmath=True, _nrt=False)
def _step_share(
    pool: Pool,
    schedule: Schedule,
    field: Field,
    patch: Patch,
    ground: Ground,
    tuning: Tuning,
    table: ShapeTable,
    poses: Poses,
    share: int,
    shares: int,
    work: np.ndarray,
    stack: np.ndarray,
) -> None:
    entries = len(schedule.slots)
    for entry in range(entries):
        if entry // _RUN % shares == share:
            slot = schedule.slots[entry]
            if pool.phases[slot] == NEW:
                instantiate(field, patch, ground, pool.tiles[slot], pool.rows[slot])
            following = schedule.slots[min(entry + 1, entries - 1)]
            following = following if pool.phases[following] == MOVING else slot
            upcoming = pool.rows[following], pool.pixels[following]
            _step_tile(pool, schedule, entry, upcoming, field, tuning, table, poses, work, stack)


@spliced
def _step_tile(
    pool: Pool,
    schedule: Schedule,
    entry: int,
    upcoming: tuple[np.ndarray, np.ndarray],
    field: Field,
    tuning: Tuning,
    table: ShapeTable,
    poses: Poses,
    work: np.ndarray,
    stack: np.ndarray,
) -> None:
    slot, nearby = schedule.slots[entry], schedule.nearby[schedule.starts[entry] : schedule.ends[entry]]
    rows, clocks, phase, tile = pool.rows[slot], pool.clocks[slot], pool.phases[slot], pool.tiles[slot]
    is_stirred, neighbours = phase == NEW, 0
    for pose in nearby:
        is_stirred |= poses.labels[pose, 2] != 0
        neighbours += poses.labels[pose, 3]
    is_stirred |= neighbours != clocks[NEIGHBOURS]
    clocks[STILL] = 0.0 if is_stirred else clocks[STILL] + tuning.seconds
    clocks[NEIGHBOURS] = neighbours
    if not is_stirred and (phase == ASLEEP or (phase < MOVING and neighbours and clocks[STILL] > _SETTLING)):
        return

    site = Site(triple(field.centres[tile], 0), unit((-field.planes[tile, 0], -field.planes[tile, 1], ONE)))
    for lane in range(TILE_BLADES):
        work[TOUCHED + lane] = rows[0, PINNED + lane] = ZERO if is_stirred else rows[0, PINNED + lane]
        work[_BEND + lane] = ZERO
        work[CLEARANCE + lane] = f32(SHELTER)
    if phase < MOVING and not _is_within_reach(rows, site, tuning, table, poses, nearby, work, stack):
        for lane in range(TILE_BLADES):
            work[_BEND + lane] = ZERO
        is_sheltered = _expose(rows[0], tuning, work)[0]
        if is_sheltered:
            _write_pixels(rows, 1 if phase == UNTOUCHED else KNOTS, ZERO, ZERO, pool.pixels[slot], work)
        pool.phases[slot] = UNTOUCHED if is_sheltered else UNSEEN if len(nearby) else DONE
        clocks[FREE] = 0.0
        return

    start = 0
    for number in range(schedule.substeps):
        end = start
        while end < len(nearby) and poses.labels[nearby[end], 1] == number:
            end += 1
        substep(rows, site, tuning, table, poses, nearby[start:end], upcoming, work, stack)
        start = end
    if clocks[STILL] > _GRIP:
        for lane in range(TILE_BLADES):
            rows[0, PINNED + lane] = work[TOUCHED + lane]
    kinetic, elastic = _measure_energy(rows, f32(0.1 * schedule.substeps) / tuning.seconds, work)
    is_held, is_recovering = _update_trails(rows, tuning, work)
    is_sheltered, is_emerging = _expose(rows[0], tuning, work)

    is_free = len(nearby) == 0 and not is_held
    clocks[FREE] = clocks[FREE] + tuning.seconds if is_free else 0.0
    shown, phase = ONE, MOVING
    if is_free and schedule.use_timer:
        shown = f32(min(max((TIMER - clocks[FREE]) / _TIMER_FADE, 0.0), 1.0))
        phase = DONE if clocks[FREE] > TIMER - 1e-4 else MOVING
    elif is_free:
        phase = DONE if kinetic + elastic < _SPENT_ENERGY and not is_emerging else MOVING
    elif not is_stirred:
        patience = _SETTLING + (tuning.recovery if tuning.recovery < NEVER_PRESSED else 0.0)
        is_calm = kinetic < _CALM_ENERGY and not is_recovering and not is_emerging
        phase = (
            ASLEEP if is_calm or (clocks[STILL] > patience and (neighbours or not is_recovering)) else MOVING
        )
    pool.phases[slot] = phase
    _write_pixels(rows, np.int64(KNOTS), shown / tuning.height, shown, pool.pixels[slot], work)


@routine
def _is_within_reach(
    rows: np.ndarray,
    site: Site,
    tuning: Tuning,
    table: ShapeTable,
    poses: Poses,
    nearby: np.ndarray,
    work: np.ndarray,
    stack: np.ndarray,
) -> bool:
    """Whether a body may touch blades that are at rest. If none can, this finds their clearance."""
    for index in range(3 * TILE_BLADES):
        work[POINT + index] = rows[0, ROOT + index]
    for knot in range(1, KNOTS):
        row = rows[knot]
        prefetch(rows[min(knot + 3, KNOTS - 1)], REST, HELD)
        prefetch(rows[min(knot + 3, KNOTS - 1)], LENGTH, TWIST)
        for lane in range(TILE_BLADES):
            store(
                work,
                POINT + lane,
                moved(load(work, POINT + lane), load(row, REST + lane), row[LENGTH + lane]),
            )
            work[ARC + lane] += row[LENGTH + lane]
        if knot % _GLANCE == 2 or knot == KNOTS - 1:
            for pose in nearby:
                look(knot, np.bool_(True), site, tuning, table, poses, pose, work, stack)
                within = ZERO
                for lane in range(TILE_BLADES):
                    within += f32(work[DISTANCE + lane] < row[LENGTH + lane])
                if within:
                    return True
    return False


@routine
def _measure_energy(rows: np.ndarray, speed_scale: Real, work: np.ndarray) -> tuple[Real, Real]:
    """The largest kinetic and elastic energy of any blade. Leaves each blade's elastic energy in `work`."""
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
            work[_BEND + lane] += dot(bend, bend) * f32(1.0 / (KNOTS - 1))
            work[_SPEED + lane] += dot(speed, speed) * f32(1.0 / (KNOTS - 1))
    kinetic = elastic = ZERO
    for lane in range(TILE_BLADES):
        kinetic, elastic = greater(kinetic, work[_SPEED + lane]), greater(elastic, work[_BEND + lane])
    return kinetic * speed_scale * speed_scale, elastic


@routine
def _update_trails(rows: np.ndarray, tuning: Tuning, work: np.ndarray) -> tuple[bool, bool]:
    """Remember the shape of blades pressed farther than they are held, and let the others rise.

    Returns whether any blade is held, and whether any is on its way up.
    """
    if not tuning.trail:
        return False, False
    blades, is_lasting = rows[0], tuning.recovery >= NEVER_PRESSED
    held = pressed = 0
    for lane in range(TILE_BLADES):
        hold = blades[HOLD + lane]
        is_pressed = (work[TOUCHED + lane] > ZERO) & (
            work[_BEND + lane] >= hold * hold * blades[HELD_BEND + lane]
        )
        age = ZERO if is_pressed else blades[AGE + lane] + (ZERO if is_lasting else tuning.seconds)
        risen = limited((age / tuning.recovery - f32(0.3)) / f32(0.7), ZERO, ONE)
        risen = ONE if age >= tuning.recovery else risen * risen * (f32(3.0) - risen - risen)
        blades[AGE + lane], blades[HOLD + lane] = age, tuning.trail * (ONE - risen)
        blades[HELD_BEND + lane] = work[_BEND + lane] if is_pressed else blades[HELD_BEND + lane]
        work[TOUCHED + lane] = ONE if is_pressed else ZERO
        held, pressed = held + (age < tuning.recovery), pressed + is_pressed
    if pressed:
        for knot in range(1, KNOTS):
            row = rows[knot]
            for lane in range(TILE_BLADES):
                shape = chosen(
                    work[TOUCHED + lane] > ZERO, load(row, DIRECTION + lane), load(row, HELD + lane)
                )
                store(row, HELD + lane, shape)
    return held > 0, held > pressed and not is_lasting


@routine
def _expose(blades: np.ndarray, tuning: Tuning, work: np.ndarray) -> tuple[bool, bool]:
    """Take the wind off blades that it would blow into a body, and off those that lie flat.

    Returns whether any blade is sheltered, and whether any is still coming out of shelter.
    """
    sheltered = emerging = 0
    for lane in range(TILE_BLADES):
        clearance = limited(work[CLEARANCE + lane] * f32(1.0 / SHELTER), ZERO, ONE)
        allowed = clearance * clearance / (ONE + f32(6.0) * work[_BEND + lane])
        exposure = lesser(allowed, blades[EXPOSURE + lane] + _EXPOSURE_RATE * tuning.seconds)
        blades[EXPOSURE + lane] = exposure
        sheltered, emerging = sheltered + (exposure < f32(0.999)), emerging + (exposure < allowed)
    return sheltered > 0, emerging > 0


@exact_routine  # Fast maths would cancel the rounding.
def _write_pixels(
    rows: np.ndarray, knots: int | np.int64, scale: Real, shown: Real, pixels: np.ndarray, work: np.ndarray
) -> None:
    """Write the first `knots` runs of a tile's row of the frame."""
    blades, run = rows[0], pixels[0]
    for lane in range(TILE_BLADES):
        run[4 * lane] = _as_half(blades[EXPOSURE + lane])
        run[4 * lane + 1] = run[4 * lane + 2] = run[4 * lane + 3] = ZERO
        store(work, BELOW + lane, (ZERO, ZERO, ZERO))
    for knot in range(1, knots):
        row, run = rows[knot], pixels[knot]
        for lane in range(TILE_BLADES):
            bend = minus(load(row, DIRECTION + lane), load(row, REST + lane))
            x, y, z = moved(load(work, BELOW + lane), bend, row[LENGTH + lane] * scale)
            store(work, BELOW + lane, (x, y, z))
            run[4 * lane], run[4 * lane + 1], run[4 * lane + 2] = _as_half(x), _as_half(y), _as_half(z)
            run[4 * lane + 3] = _as_half(row[TWIST + lane] * shown)


@exactly_inlined
def _as_half(value: Real) -> Real:
    """Rounded to a multiple of 2^-14, then to 11 bits by Veltkamp's split: a half float holds the result."""
    value = (value + f32(768.0)) - f32(768.0)
    split = value * f32(8193.0)
    return split - (split - value)
