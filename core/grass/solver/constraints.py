"""One substep of one tile: Verlet integration, then the constraints, from the roots to the tips.

The constraints are those of Han and Harada's hair solver, which the paper adopts. Here they act on each
segment's direction, and a contact turns a segment about the knot below it, so one pass meets the length
and the contact exactly.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.decorators import fast_inlined, spliced
from ...kernels.fast_vectors import (
    HALF,
    ONE,
    TINY,
    ZERO,
    clamp,
    cross,
    dot,
    f32,
    maximum,
    minimum,
    minus,
    plus_scaled,
    scaled,
    select,
    unit,
)
from ...kernels.simd import prefetch_range
from ...kernels.vectors import Real, Vector, load_flat
from ..sizes import KNOTS, TILE_BLADES
from .probes import DISTANCE, NORMAL, POINT, PROBE_ROW, Reach, measure
from .soa import channels, load, store
from .state import DIRECTION, HELD, HOLD, LAYER, LENGTH, PINNED, PREVIOUS, REST, ROOT, ROW, SIDE, TWIST
from .sweeps import ENDS_STEP, TRAVEL, Colliders

COUPLING = 0.85  # How much of its neighbours' bend a segment takes on.
_EXACT_CLEARANCE = 0.5  # Beyond this, for the longest blade, the distance to a body's box will do.
OUT_OF_REACH = f32(12.0)  # How fast clearance grows once a body is too far from the root to be reached.
_ITERATIONS = 5  # At most. One is enough, except in a corner of a mesh or next to the ground.
_DRAG = f32(0.6)  # How much of a body's travel a knot in contact follows.
# A contact never turns a segment fully onto its normal, where it would have no heading.
_STEEPEST = f32(0.97)

# What a pass up the blades carries from knot to knot, after the channels that `measure` uses.
BELOW, BELOW_DIRECTION, BELOW_TARGET, BELOW_TWIST, TARGET, _NEXT = channels(3, 3, 3, 1, 3, start=PROBE_ROW)
ARC, FLOOR, TOUCHED, CLEARANCE, ROOT_GAP, STUCK, UNMET, WORK_ROW = channels(1, 1, 1, 1, 1, 1, 1, start=_NEXT)


class Tuning(NamedTuple):
    """The float32 constants of one step."""

    seconds: Real
    momentum: Real  # The share of its velocity that a segment keeps over a substep.
    stiffness: Real  # The share of the way to its goal that it gains in one.
    untwisting: Real
    skin: Real  # Knots stay this far from bodies.
    spacing: Real  # Between two knots of a long blade.
    trail: Real  # How much of a pressed shape stays, 0 to 1.
    recovery: Real  # Seconds until a trail is gone.
    height: Real
    ringing: Real  # Seconds in which a swing dies down too far to be seen.


class Site(NamedTuple):
    """Where a tile is."""

    centre: Vector
    up: Vector  # The ground's normal.


@fast_inlined
def substep(
    rows: np.ndarray,
    site: Site,
    tuning: Tuning,
    colliders: Colliders,
    nearby: np.ndarray,
    lowest: int,
    upcoming: tuple[np.ndarray, np.ndarray],
    work: np.ndarray,
) -> None:
    """Advance a tile's (KNOTS, ROW) `rows` against the poses in `nearby`, which reach no knot below `lowest`.

    Sets TOUCHED and lowers CLEARANCE in `work`. `upcoming` holds the rows and pixels of the next tile, which
    are prefetched a little at a time. Without that, half of a step is spent waiting for memory.
    """
    blades, first = rows[0], rows[1]
    for lane in range(TILE_BLADES):
        target = _target(first, lane, blades[HOLD + lane])
        store(work, BELOW + lane, load(blades, ROOT + lane))
        store(work, BELOW_DIRECTION + lane, target)
        store(work, BELOW_TARGET + lane, target)
        store(work, TARGET + lane, target)
        work[BELOW_TWIST + lane] = work[ARC + lane] = ZERO
        work[STUCK + lane] = blades[PINNED + lane]
    for knot in range(1, KNOTS):
        row, is_tip = rows[knot], knot == KNOTS - 1
        prefetch_range(upcoming[0][knot], DIRECTION, LENGTH)
        _integrate_and_bend(row, rows[1 if is_tip else knot + 1], is_tip, blades, site.up, tuning, work)
        prefetch_range(upcoming[0][knot], LENGTH, HELD)
        if knot >= lowest:
            for pose in nearby:
                _resolve_contacts(row, knot, site, tuning, colliders, pose, work)
        _rest_on_ground(row, site.up, work)
        prefetch_range(upcoming[0][knot], HELD, ROW)
        prefetch_range(upcoming[1][knot], 0, 4 * TILE_BLADES)
        _twist(row, blades, tuning.untwisting, work)


@spliced
def _resolve_contacts(
    row: np.ndarray, knot: int, site: Site, tuning: Tuning, colliders: Colliders, pose: int, work: np.ndarray
) -> None:
    """Turn a row's segments out of one pose of a body."""
    drag = scaled(load_flat(colliders.poses.floats[pose], TRAVEL), _DRAG)
    # A segment that cannot reach its contact plane has a second turn, with the plane of the knot below. One
    # loop serves both, because each call is another inlined copy to compile.
    attempt, is_second_turn = 0, False
    while attempt < _ITERATIONS:
        probe_knots(knot, attempt == 0 and not is_second_turn, site, tuning, colliders, pose, work)
        if is_second_turn:
            _take_planes_from_below(row, site.up, work)
        elif not _count_inside(site.up, tuning.skin, attempt == 0, work):
            return
        unmet = _push_out(row, site.up, drag, f32(1e9) if is_second_turn else _STEEPEST, work)
        is_second_turn = unmet > ZERO and not is_second_turn
        if is_second_turn:
            for index in range(3 * TILE_BLADES):
                work[POINT + index] = work[BELOW + index]
        else:
            attempt, drag = attempt + 1, (ZERO, ZERO, ZERO)


@fast_inlined
def _count_inside(up: Vector, skin: Real, is_first_attempt: bool, work: np.ndarray) -> Real:
    """Count the knots inside a body. After the first attempt, count only those that another could free."""
    inside = ZERO
    for lane in range(TILE_BLADES):
        above_floor = dot(up, load(work, POINT + lane)) - work[FLOOR + lane]
        can_improve = (work[DISTANCE + lane] < -skin) & (above_floor > skin) & (work[STUCK + lane] == ZERO)
        inside += f32(work[DISTANCE + lane] < ZERO if is_first_attempt else can_improve)
    return inside


@fast_inlined
def reach_of(tuning: Tuning, spacings: Real) -> Reach:
    return Reach(tuning.spacing * spacings, f32(0.6) * tuning.spacing, tuning.skin)


@fast_inlined
def probe_knots(
    knot: int,
    may_shelter: bool | np.bool_,
    site: Site,
    tuning: Tuning,
    colliders: Colliders,
    pose: int,
    work: np.ndarray,
) -> None:
    """Measure the points in `work` against a pose. A pose that ends the step also lowers their CLEARANCE.

    Numba would compile this again for a literal True or False, so callers pass NumPy's.
    """
    shelters = may_shelter & (colliders.poses.labels[pose, ENDS_STEP] != 0)
    reach = reach_of(tuning, f32(max(_EXACT_CLEARANCE * knot, 2.0) if shelters else 2.0))
    measure(colliders, pose, site.centre, reach, shelters, work)
    if shelters:
        for lane in range(TILE_BLADES):
            beyond = maximum(work[ROOT_GAP + lane] - work[ARC + lane], ZERO)
            clearance = (work[DISTANCE + lane] + OUT_OF_REACH * beyond) / work[ARC + lane]
            work[CLEARANCE + lane] = minimum(work[CLEARANCE + lane], clearance)


@fast_inlined
def _target(row: np.ndarray, lane: int, hold: Real) -> Vector:
    """The direction that a segment springs back to: its rest shape, blended towards its trail by `hold`."""
    rest = load(row, REST + lane)
    return unit(plus_scaled(rest, minus(load(row, HELD + lane), rest), hold))


@fast_inlined
def _transported(vector: Vector, start: Vector, end: Vector) -> Vector:
    """Parallel transport: a vector under the smallest rotation from direction `start` to `end`."""
    axis, cosine = cross(start, end), dot(start, end)
    turned = plus_scaled(cross(axis, vector), vector, cosine)
    return plus_scaled(turned, axis, dot(axis, vector) / maximum(ONE + cosine, f32(0.05)))


@fast_inlined
def _integrate_and_bend(
    row: np.ndarray,
    above: np.ndarray,
    is_tip: bool,
    blades: np.ndarray,
    up: Vector,
    tuning: Tuning,
    work: np.ndarray,
) -> None:
    """Verlet integration of one row towards its goal: its target, bent as the segments next to it are."""
    from_above = ZERO if is_tip else f32(COUPLING / 2.0)
    from_below = f32(COUPLING) - from_above
    for lane in range(TILE_BLADES):  # Two loops, as one would touch too many rows to be vectorised.
        target_above = _target(above, lane, blades[HOLD + lane])
        target = load(work, TARGET + lane)
        carried = _transported(target, load(work, BELOW_TARGET + lane), load(work, BELOW_DIRECTION + lane))
        goal = plus_scaled(target, minus(carried, target), from_below)
        store(
            work,
            POINT + lane,
            plus_scaled(goal, minus(load(above, DIRECTION + lane), target_above), from_above),
        )
        store(work, BELOW_TARGET + lane, target)
        store(work, TARGET + lane, target_above)
    for lane in range(TILE_BLADES):
        now = load(row, DIRECTION + lane)
        coasted = plus_scaled(now, minus(now, load(row, PREVIOUS + lane)), tuning.momentum)
        direction = unit(plus_scaled(coasted, minus(load(work, POINT + lane), now), tuning.stiffness))
        direction = select(work[STUCK + lane] > ZERO, now, direction)
        store(row, PREVIOUS + lane, now)
        store(row, DIRECTION + lane, direction)
        store(work, POINT + lane, plus_scaled(load(work, BELOW + lane), direction, row[LENGTH + lane]))
        work[ARC + lane] += row[LENGTH + lane]
    for lane in range(TILE_BLADES):
        work[FLOOR + lane] = (
            dot(up, load(blades, ROOT + lane)) + work[ARC + lane] * blades[LAYER + lane] * up[2] * up[2]
        )


@fast_inlined
def tilted(direction: Vector, normal: Vector, rise: Real) -> Vector:
    """The nearest unit vector whose part along `normal` is `rise`."""
    rise = clamp(rise, -ONE, _STEEPEST)
    along = plus_scaled(direction, normal, -dot(direction, normal))
    along = (
        along[0] + f32(1e-4) * normal[2],
        along[1] + f32(1e-4) * normal[0],
        along[2] + f32(1e-4) * normal[1],
    )
    return unit(
        plus_scaled(scaled(normal, rise), along, np.sqrt((ONE - rise * rise) / (dot(along, along) + TINY)))
    )


@fast_inlined
def _push_out(row: np.ndarray, up: Vector, drag: Vector, steepest: Real, work: np.ndarray) -> Real:
    """Turn segments onto their contact planes. Returns how many cannot reach, whose depth goes in UNMET."""
    unmet, drag_length = ZERO, np.sqrt(dot(drag, drag))
    for lane in range(TILE_BLADES):
        direction, normal, length = load(row, DIRECTION + lane), load(work, NORMAL + lane), row[LENGTH + lane]
        depth, downwards = -work[DISTANCE + lane], -dot(normal, up)
        is_inside = (depth > ZERO) & (work[STUCK + lane] == ZERO)
        # A knot that is pinched goes down to the ground and no farther.
        room = maximum(dot(up, load(work, POINT + lane)) - work[FLOOR + lane], ZERO)
        depth = minimum(depth, room / maximum(downwards, f32(0.3))) if downwards > f32(0.3) else depth
        rise = dot(direction, normal) + depth / length
        is_unmet = is_inside & (rise > steepest)
        is_pushed = is_inside & (rise <= steepest)
        pushed = tilted(plus_scaled(direction, drag, ONE / maximum(length, drag_length)), normal, rise)
        direction = select(is_pushed, pushed, direction)
        store(row, DIRECTION + lane, direction)
        store(row, PREVIOUS + lane, select(is_pushed, pushed, load(row, PREVIOUS + lane)))
        store(work, POINT + lane, plus_scaled(load(work, BELOW + lane), direction, length))
        work[TOUCHED + lane] = maximum(work[TOUCHED + lane], f32(is_inside))
        work[UNMET + lane] = depth if is_unmet else ZERO
        unmet += f32(is_unmet)
    return unmet


@fast_inlined
def _take_planes_from_below(row: np.ndarray, up: Vector, work: np.ndarray) -> None:
    """Give unmet segments the contact plane of the knot below, which has just been measured.

    That plane is within reach, unless that knot is buried too: then the blade lies flat. In a hollow of a
    mesh it may not be far enough, so the segment turns at least as far as its knot is deep.
    """
    for lane in range(TILE_BLADES):
        direction, normal, length = load(row, DIRECTION + lane), load(work, NORMAL + lane), row[LENGTH + lane]
        is_buried = work[DISTANCE + lane] < -HALF * length
        to_plane = minimum(work[DISTANCE + lane] + length * dot(direction, normal), -work[UNMET + lane])
        distance = -length - length if is_buried else to_plane
        work[DISTANCE + lane] = distance if work[UNMET + lane] > ZERO else length
        store(work, NORMAL + lane, select(is_buried, scaled(up, -ONE), normal))
        store(work, POINT + lane, plus_scaled(load(work, BELOW + lane), direction, length))


@fast_inlined
def _rest_on_ground(row: np.ndarray, up: Vector, work: np.ndarray) -> None:
    sunk = ZERO
    for lane in range(TILE_BLADES):
        sunk += f32(dot(up, load(work, POINT + lane)) < work[FLOOR + lane])
    if sunk:
        for lane in range(TILE_BLADES):
            direction, below, length = (
                load(row, DIRECTION + lane),
                load(work, BELOW + lane),
                row[LENGTH + lane],
            )
            rise = (work[FLOOR + lane] - dot(up, below)) / length
            is_under = (dot(direction, up) < rise) & (work[STUCK + lane] == ZERO)
            direction = select(is_under, tilted(direction, up, rise), direction)
            store(row, DIRECTION + lane, direction)
            store(row, PREVIOUS + lane, select(is_under, direction, load(row, PREVIOUS + lane)))
            store(work, POINT + lane, plus_scaled(below, direction, length))


@fast_inlined
def _twist(row: np.ndarray, blades: np.ndarray, untwisting: Real, work: np.ndarray) -> None:
    """Turn each binormal about the vertical to stay square to its segment, against the blade's torsion.

    A blade that is pushed over edgeways thus comes to lie on its face. This ends a row, so it sets BELOW.
    """
    for lane in range(TILE_BLADES):
        direction = load(row, DIRECTION + lane)
        side = blades[SIDE + lane], blades[SIDE + TILE_BLADES + lane], ZERO
        twist = row[TWIST + lane]
        twist += untwisting * (f32(0.9) * work[BELOW_TWIST + lane] - twist)
        scale = ONE / (ONE + twist * twist)
        cosine, sine = (ONE - twist * twist) * scale, (twist + twist) * scale
        along, across = dot(side, direction), side[0] * direction[1] - side[1] * direction[0]
        skew = along * cosine + across * sine - dot(side, load(row, REST + lane))
        rate = across * cosine - along * sine
        twist = clamp(twist - HALF * skew * rate / (rate * rate + HALF), f32(-1.2), f32(1.2))
        row[TWIST + lane] = work[BELOW_TWIST + lane] = twist
        store(work, BELOW + lane, load(work, POINT + lane))
        # From before the substep, or the next segment would feel a speed that undoes the damping.
        store(work, BELOW_DIRECTION + lane, load(row, PREVIOUS + lane))
