"""One substep of one tile: Verlet integration, then the constraints, from the roots to the tips.

The constraints are those of Han and Harada's hair solver, which the paper adopts. Here they act on each
segment's direction, and a contact turns a segment about the knot below it, so one pass meets the length
and the contact exactly.
"""

from typing import NamedTuple

import numpy as np

from .distances import DISTANCE, NORMAL, POINT, PROBE_ROW, TRAVEL, measure
from .lanes import (
    HALF,
    ONE,
    TINY,
    ZERO,
    Real,
    Vector,
    channels,
    chosen,
    cross,
    dot,
    f32,
    greater,
    inlined,
    lesser,
    limited,
    load,
    minus,
    moved,
    routine,
    scaled,
    store,
    triple,
    unit,
)
from .shapes import ShapeTable
from .sizes import KNOTS, TILE_BLADES
from .state import DIRECTION, HELD, HOLD, LAYER, LENGTH, PREVIOUS, REST, ROOT, SIDE, TWIST
from .sweeps import Poses

COUPLING = 0.9  # How much of its neighbours' bend a segment takes on.
SHELTER = 0.5  # A knot is sheltered from the wind by a body nearer than this share of its way up the blade.
_DRAG = f32(0.6)  # How much of a body's travel a knot in contact follows.
_STEEPEST = f32(
    0.97
)  # A contact never turns a segment fully onto its normal, where it would have no heading.

# What a pass up the blades carries from knot to knot, after the channels that `measure` uses.
BELOW, BELOW_DIRECTION, BELOW_TARGET, BELOW_TWIST, TARGET, ARC, FLOOR, TOUCHED, CLEARANCE, WORK_ROW = (
    PROBE_ROW + offset for offset in channels(3, 3, 3, 1, 3, 1, 1, 1, 1)
)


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


class Site(NamedTuple):
    """Where a tile is."""

    centre: Vector
    up: Vector  # The ground's normal.


@routine
def substep(
    rows: np.ndarray,
    site: Site,
    tuning: Tuning,
    table: ShapeTable,
    poses: Poses,
    nearby: np.ndarray,
    work: np.ndarray,
    stack: np.ndarray,
) -> None:
    """`nearby` lists this substep's poses. Sets TOUCHED and lowers CLEARANCE in `work`."""
    blades, first = rows[0], rows[1]
    for lane in range(TILE_BLADES):
        target = _target(first, lane, blades[HOLD + lane])
        store(work, BELOW + lane, load(blades, ROOT + lane))
        store(work, BELOW_DIRECTION + lane, target)
        store(work, BELOW_TARGET + lane, target)
        store(work, TARGET + lane, target)
        work[BELOW_TWIST + lane] = work[ARC + lane] = ZERO
    for knot in range(1, KNOTS):
        row, is_tip = rows[knot], knot == KNOTS - 1
        _integrate_and_bend(row, rows[1 if is_tip else knot + 1], is_tip, blades, site.up, tuning, work)
        reach = f32(SHELTER * knot) * tuning.spacing, f32(0.6) * tuning.spacing, tuning.skin
        for pose in nearby:
            measure(table, poses.labels[pose, 0], poses.floats[pose], site.centre, reach, work, stack)
            if note_clearance(work, ZERO):
                _collide(row, site.up, scaled(triple(poses.floats[pose], TRAVEL), _DRAG), work)
        _rest_on_ground(row, site.up, work)
        _twist(row, blades, tuning.untwisting, work)


@inlined
def note_clearance(work: np.ndarray, margin: Real) -> int:
    """Lower each blade's clearance to what was just measured, and count the knots within `margin`."""
    within = 0
    for lane in range(TILE_BLADES):
        work[CLEARANCE + lane] = lesser(work[CLEARANCE + lane], work[DISTANCE + lane] / work[ARC + lane])
        within += work[DISTANCE + lane] < margin
    return within


@inlined
def _target(row: np.ndarray, lane: int, hold: Real) -> Vector:
    rest = load(row, REST + lane)
    return unit(moved(rest, minus(load(row, HELD + lane), rest), hold))


@inlined
def _carried(vector: Vector, start: Vector, end: Vector) -> Vector:
    """A vector under the smallest rotation that takes one direction to another."""
    axis, cosine = cross(start, end), dot(start, end)
    turned = moved(cross(axis, vector), vector, cosine)
    return moved(turned, axis, dot(axis, vector) / greater(ONE + cosine, f32(0.05)))


@routine
def _integrate_and_bend(
    row: np.ndarray,
    above: np.ndarray,
    is_tip: bool,
    blades: np.ndarray,
    up: Vector,
    tuning: Tuning,
    work: np.ndarray,
) -> None:
    """A segment's goal is its own shape, carried by the one below and pulled by the one above."""
    from_above = ZERO if is_tip else f32(COUPLING / 2.0)
    from_below = f32(COUPLING) - from_above
    for lane in range(TILE_BLADES):  # Two loops, as one would touch too many rows to be vectorised.
        target_above = _target(above, lane, blades[HOLD + lane])
        target = load(work, TARGET + lane)
        carried = _carried(target, load(work, BELOW_TARGET + lane), load(work, BELOW_DIRECTION + lane))
        goal = moved(target, minus(carried, target), from_below)
        store(work, POINT + lane, moved(goal, minus(load(above, DIRECTION + lane), target_above), from_above))
        store(work, BELOW_TARGET + lane, target)
        store(work, TARGET + lane, target_above)
    for lane in range(TILE_BLADES):
        now = load(row, DIRECTION + lane)
        coasted = moved(now, minus(now, load(row, PREVIOUS + lane)), tuning.momentum)
        direction = unit(moved(coasted, minus(load(work, POINT + lane), now), tuning.stiffness))
        store(row, PREVIOUS + lane, now)
        store(row, DIRECTION + lane, direction)
        store(work, POINT + lane, moved(load(work, BELOW + lane), direction, row[LENGTH + lane]))
        work[ARC + lane] += row[LENGTH + lane]
    for lane in range(TILE_BLADES):
        work[FLOOR + lane] = (
            dot(up, load(blades, ROOT + lane)) + work[ARC + lane] * blades[LAYER + lane] * up[2] * up[2]
        )


@inlined
def _turned_out(direction: Vector, normal: Vector, rise: Real) -> Vector:
    """The nearest unit vector whose part along `normal` is `rise`."""
    rise = limited(rise, -ONE, _STEEPEST)
    along = moved(direction, normal, -dot(direction, normal))
    along = (
        along[0] + f32(1e-4) * normal[2],
        along[1] + f32(1e-4) * normal[0],
        along[2] + f32(1e-4) * normal[1],
    )
    return unit(moved(scaled(normal, rise), along, np.sqrt((ONE - rise * rise) / (dot(along, along) + TINY))))


@routine
def _collide(row: np.ndarray, up: Vector, drag: Vector, work: np.ndarray) -> None:
    for lane in range(TILE_BLADES):
        direction, normal, length = load(row, DIRECTION + lane), load(work, NORMAL + lane), row[LENGTH + lane]
        depth, downwards = -work[DISTANCE + lane], -dot(normal, up)
        is_inside = depth > ZERO
        # A knot that is pinched goes down to the ground and no farther.
        room = greater(dot(up, load(work, POINT + lane)) - work[FLOOR + lane], ZERO)
        depth = lesser(depth, room / greater(downwards, f32(0.3))) if downwards > f32(0.3) else depth
        dragged = moved(direction, drag, ONE / greater(length, np.sqrt(dot(drag, drag))))
        pushed = _turned_out(dragged, normal, dot(direction, normal) + depth / length)
        direction = chosen(is_inside, pushed, direction)
        store(row, DIRECTION + lane, direction)
        store(row, PREVIOUS + lane, chosen(is_inside, pushed, load(row, PREVIOUS + lane)))
        store(work, POINT + lane, moved(load(work, BELOW + lane), direction, length))
        work[TOUCHED + lane] = ONE if is_inside else work[TOUCHED + lane]


@routine
def _rest_on_ground(row: np.ndarray, up: Vector, work: np.ndarray) -> None:
    sunk = 0
    for lane in range(TILE_BLADES):
        sunk += dot(up, load(work, POINT + lane)) < work[FLOOR + lane]
    if sunk:
        for lane in range(TILE_BLADES):
            direction, below, length = (
                load(row, DIRECTION + lane),
                load(work, BELOW + lane),
                row[LENGTH + lane],
            )
            rise = (work[FLOOR + lane] - dot(up, below)) / length
            is_under = dot(direction, up) < rise
            direction = chosen(is_under, _turned_out(direction, up, rise), direction)
            store(row, DIRECTION + lane, direction)
            store(row, PREVIOUS + lane, chosen(is_under, direction, load(row, PREVIOUS + lane)))
            store(work, POINT + lane, moved(below, direction, length))


@routine
def _twist(row: np.ndarray, blades: np.ndarray, untwisting: Real, work: np.ndarray) -> None:
    """Turn each binormal about the vertical to stay square to its segment, against the blade's torsion.

    A blade that is pushed over edgeways so comes to lie on its face. Also moves the pass up one knot.
    """
    for lane in range(TILE_BLADES):
        direction, side = load(row, DIRECTION + lane), load(blades, SIDE + lane)
        twist = row[TWIST + lane]
        twist += untwisting * (f32(0.9) * work[BELOW_TWIST + lane] - twist)
        scale = ONE / (ONE + twist * twist)
        cosine, sine = (ONE - twist * twist) * scale, (twist + twist) * scale
        along, across = dot(side, direction), side[0] * direction[1] - side[1] * direction[0]
        skew = along * cosine + across * sine - dot(side, load(row, REST + lane))
        rate = across * cosine - along * sine
        twist = limited(twist - HALF * skew * rate / (rate * rate + HALF), f32(-1.2), f32(1.2))
        row[TWIST + lane] = work[BELOW_TWIST + lane] = twist
        store(work, BELOW + lane, load(work, POINT + lane))
        store(work, BELOW_DIRECTION + lane, direction)
