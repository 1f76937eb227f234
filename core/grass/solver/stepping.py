"""One step of every active tile: waking, solving, trails, sleep, and the way back to being instanced."""

from typing import NamedTuple

import numpy as np

from ...geometry.bvh import new_stack
from ...geometry.shapes import ShapeTable
from ...kernels.decorators import fast_kernel, spliced
from ...kernels.fast_vectors import ONE, ZERO, f32, unit
from ...kernels.simd import aligned, prefetch_range
from ...kernels.threads import map_in_threads, thread_count
from ...kernels.vectors import load_flat
from ..sizes import KNOTS, TILE_BLADES
from . import shelter, trails
from .constraints import TOUCHED, WORK_ROW, Site, Tuning, substep
from .pixels import write_pixels
from .state import NEVER_PRESSED, PINNED, ROW, Field, instantiate
from .sweeps import ENDS_STEP, IS_MOVING, SUBSTEP, Colliders, Poses

# A slot's phase. An untouched tile has a body near it, and an unseen one looks just like its instance. Only a
# moving one is solved; a coasting one has stopped swinging, and follows its trail as that rises.
NEW, UNSEEN, UNTOUCHED, MOVING, COASTING, ASLEEP, DONE = range(7)
# A slot's clocks: seconds since a body moved nearby, since one touched it and since it was free to go; and
# the bodies near it.
STILL, QUIET, FREE, NEIGHBOURS, CLOCKS = range(5)

TIMER = 2.0  # The paper's, in seconds.
_TIMER_FADE = 0.5
_GRIP = 0.4  # Seconds after which a body at rest holds still the blades that touch it.
_SETTLING = 2.5  # Seconds after which a tile that nothing stirs is put to sleep, whatever its energy.
_CALM_ENERGY = f32(2e-6)
_SHARES_PER_CORE = 12  # So that a core which is held up does fewer of them.
_RUN = 32  # Tiles that a thread takes in a row.


class Pool(NamedTuple):
    rows: np.ndarray  # (slots, KNOTS, ROW) float32
    pixels: np.ndarray  # (slots, KNOTS, TILE_BLADES * 4) float32: see `frames.py`
    tiles: np.ndarray  # (slots,) int64, or -1 for a free slot
    phases: np.ndarray  # (slots,) int64
    clocks: np.ndarray  # (slots, CLOCKS) float64


class Schedule(NamedTuple):
    """The slots to step. The poses near `slots[i]` are `nearby[starts[i]:ends[i]]`."""

    slots: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    nearby: np.ndarray
    substeps: int
    use_timer: bool


def step_tiles(
    pool: Pool, schedule: Schedule, field: Field, tuning: Tuning, table: ShapeTable, poses: Poses
) -> None:
    """Step on all cores.

    The threads are Python's, because `in_parallel` would make the solver an outlined function with fastmath.
    """
    cores = thread_count()
    shares = min(_SHARES_PER_CORE * cores, len(schedule.slots) // (2 * _RUN) + 1)
    waiting = iter(range(shares))

    def step_shares(_thread: int) -> None:
        work, colliders = aligned((WORK_ROW,)), Colliders(table, poses, new_stack())
        for share in waiting:
            _step_share(pool, schedule, field, tuning, colliders, share, shares, work)

    map_in_threads(step_shares, range(min(cores, shares)), cores)


@fast_kernel
def _step_share(
    pool: Pool,
    schedule: Schedule,
    field: Field,
    tuning: Tuning,
    colliders: Colliders,
    share: int,
    shares: int,
    work: np.ndarray,
) -> None:
    entries = len(schedule.slots)
    for run in range(share * _RUN, entries, shares * _RUN):
        for entry in range(run, min(run + _RUN, entries)):
            slot = schedule.slots[entry]
            if pool.phases[slot] == NEW:
                instantiate(field, pool.tiles[slot], pool.rows[slot])
            ahead = entry + 1 if (entry + 1) % _RUN else run + shares * _RUN
            following = schedule.slots[min(ahead, entries - 1)]
            prefetch_range(pool.rows[following, 0], 0, ROW)
            following = following if MOVING <= pool.phases[following] <= COASTING else slot
            upcoming = pool.rows[following], pool.pixels[following]
            _step_tile(pool, schedule, entry, upcoming, field, tuning, colliders, work)


@spliced
def _step_tile(
    pool: Pool,
    schedule: Schedule,
    entry: int,
    upcoming: tuple[np.ndarray, np.ndarray],
    field: Field,
    tuning: Tuning,
    colliders: Colliders,
    work: np.ndarray,
) -> None:
    slot, nearby = schedule.slots[entry], schedule.nearby[schedule.starts[entry] : schedule.ends[entry]]
    rows, clocks, phase, tile = pool.rows[slot], pool.clocks[slot], pool.phases[slot], pool.tiles[slot]
    is_stirred, neighbours = phase == NEW, 0
    for pose in nearby:
        is_stirred |= colliders.poses.labels[pose, IS_MOVING] != 0
        neighbours += colliders.poses.labels[pose, ENDS_STEP]
    is_stirred |= neighbours != clocks[NEIGHBOURS]
    clocks[STILL] = 0.0 if is_stirred else clocks[STILL] + tuning.seconds
    clocks[NEIGHBOURS] = neighbours
    if not is_stirred and (phase == ASLEEP or (phase < MOVING and neighbours and clocks[STILL] > _SETTLING)):
        return

    site = Site(
        load_flat(field.centres[tile], 0), unit((-field.planes[tile, 0], -field.planes[tile, 1], ONE))
    )
    blades, pixels = rows[0], pool.pixels[slot]
    lowest = shelter.probe_roots(blades, site, tuning, colliders, nearby, work)
    if phase != MOVING:
        is_pinned, is_held, is_recovering, is_swinging = trails.survey(blades, tuning)
        # A trail that has risen goes back to the solver, which knows when to end a tile.
        needs_solver = (
            is_swinging or (is_pinned and is_stirred) or (phase > MOVING and not (is_held or len(nearby)))
        )
        if not (needs_solver or shelter.is_within_reach(rows, site, tuning, colliders, nearby, lowest, work)):
            has_risen = is_recovering and trails.rise(rows, site.up, tuning, upcoming, work)
            is_sheltered, is_emerging = shelter.expose(blades, tuning, work)
            if is_sheltered or phase > MOVING:
                knots = KNOTS if has_risen or phase < UNTOUCHED else 1
                write_pixels(rows, np.int64(knots), ONE / tuning.height, ONE, pixels, work)
            if phase > MOVING:
                pool.phases[slot] = COASTING if is_stirred or is_recovering or is_emerging else ASLEEP
            else:
                pool.phases[slot] = UNTOUCHED if is_sheltered else UNSEEN if len(nearby) else DONE
            clocks[FREE] = 0.0
            return
        trails.stand_still(rows)
        clocks[QUIET] = 0.0

    for lane in range(TILE_BLADES):
        work[TOUCHED + lane] = blades[PINNED + lane] = ZERO if is_stirred else blades[PINNED + lane]
    start = 0
    for number in range(schedule.substeps):
        end = start
        while end < len(nearby) and colliders.poses.labels[nearby[end], SUBSTEP] == number:
            end += 1
        substep(rows, site, tuning, colliders, nearby[start:end], lowest, upcoming, work)
        start = end
    struck = ZERO
    for lane in range(TILE_BLADES):
        struck += work[TOUCHED + lane] - blades[PINNED + lane]
        blades[PINNED + lane] = work[TOUCHED + lane] if clocks[STILL] > _GRIP else blades[PINNED + lane]
    clocks[QUIET] = 0.0 if struck else clocks[QUIET] + tuning.seconds
    kinetic, elastic = trails.measure_energy(rows, f32(0.1 * schedule.substeps) / tuning.seconds, work)
    is_held, is_recovering = trails.press(rows, tuning, work)
    is_sheltered, is_emerging = shelter.expose(blades, tuning, work)

    is_free = len(nearby) == 0 and not is_held
    clocks[FREE] = clocks[FREE] + tuning.seconds if is_free else 0.0
    shown, phase = ONE, MOVING
    if is_free and schedule.use_timer:
        shown = f32(min(max((TIMER - clocks[FREE]) / _TIMER_FADE, 0.0), 1.0))
        phase = DONE if clocks[FREE] > TIMER - 1e-4 else MOVING
    elif is_free:
        phase = DONE if kinetic + elastic < trails.SPENT_ENERGY and not is_emerging else MOVING
    elif not is_stirred:
        patience = _SETTLING + (tuning.recovery if tuning.recovery < NEVER_PRESSED else 0.0)
        is_calm = kinetic < _CALM_ENERGY and not is_recovering and not is_emerging
        phase = (
            ASLEEP if is_calm or (clocks[STILL] > patience and (neighbours or not is_recovering)) else MOVING
        )
    if phase == MOVING and not is_free and clocks[QUIET] > tuning.ringing:
        phase = MOVING if trails.survey(blades, tuning)[3] else COASTING
    pool.phases[slot] = phase
    write_pixels(rows, np.int64(KNOTS), shown / tuning.height, shown, pixels, work)
