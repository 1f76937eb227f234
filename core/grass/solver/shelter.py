"""How near bodies are to a tile's blades, and how much wind those can take without being blown into one."""

import numpy as np

from ...geometry.sdf import FAR
from ...kernels.decorators import fast_inlined
from ...kernels.fast_vectors import ONE, ZERO, clamp, f32, maximum, minimum, plus_scaled
from ...kernels.simd import prefetch_range
from ...kernels.vectors import Real
from ..sizes import KNOTS, TILE_BLADES
from .constraints import ARC, CLEARANCE, OUT_OF_REACH, ROOT_GAP, Site, Tuning, probe_knots, reach_of
from .probes import DISTANCE, POINT, measure
from .soa import load, store
from .state import BEND, CLEAR, DIRECTION, EXPOSURE, LENGTH, PINNED, REST, ROOM, ROOT, STRIDE, TWIST
from .sweeps import Colliders

_SHELTER = f32(0.5)  # Below this clearance a blade takes less of even a breeze.
_EMERGING_RATE = f32(2.0)  # Per second, as a blade comes out of shelter.
_SAFETY = f32(0.8)  # A blade that droops upwind is thrown farther than an upright one.
_LEAST_ROOM = f32(1.0 / 64.0)
# A knot is clear if the body is this many times as far from the root as the knot is.
_CLEAR_BEYOND = ONE + CLEAR / (OUT_OF_REACH + ONE)
_GLANCE = 3  # A tile that is not solved is measured at every third knot.


@fast_inlined
def probe_roots(
    blades: np.ndarray, site: Site, tuning: Tuning, colliders: Colliders, nearby: np.ndarray, work: np.ndarray
) -> int:
    """Reset CLEARANCE in `work`, and set ROOT_GAP to each root's distance from the nearby bodies.

    Returns the lowest knot that any body could matter to, however the blades bend.
    """
    for lane in range(TILE_BLADES):
        store(work, POINT + lane, load(blades, ROOT + lane))
        work[CLEARANCE + lane], work[ROOT_GAP + lane] = CLEAR, FAR
    if not len(nearby):
        return KNOTS
    reach = reach_of(tuning, f32(KNOTS / 2))
    for pose in nearby:
        measure(colliders, pose, site.centre, reach, np.bool_(True), work)
        for lane in range(TILE_BLADES):
            work[ROOT_GAP + lane] = minimum(work[ROOT_GAP + lane], work[DISTANCE + lane])
    strides = f32(KNOTS) * _CLEAR_BEYOND
    for lane in range(TILE_BLADES):
        strides = minimum(strides, work[ROOT_GAP + lane] / blades[STRIDE + lane])
    return int(maximum(strides, ZERO) / _CLEAR_BEYOND) + 1


@fast_inlined
def is_within_reach(
    rows: np.ndarray,
    site: Site,
    tuning: Tuning,
    colliders: Colliders,
    nearby: np.ndarray,
    lowest: int,
    work: np.ndarray,
) -> bool:
    """Whether a body may touch a blade that is not pinned. If none can, CLEARANCE in `work` is complete."""
    if lowest >= KNOTS:
        return False
    blades = rows[0]
    for lane in range(TILE_BLADES):
        store(work, POINT + lane, load(blades, ROOT + lane))
        work[ARC + lane] = ZERO
    for knot in range(1, KNOTS):
        row = rows[knot]
        prefetch_range(rows[min(knot + 3, KNOTS - 1)], DIRECTION, REST)
        prefetch_range(rows[min(knot + 3, KNOTS - 1)], LENGTH, TWIST)
        for lane in range(TILE_BLADES):
            point = plus_scaled(load(work, POINT + lane), load(row, DIRECTION + lane), row[LENGTH + lane])
            store(work, POINT + lane, point)
            work[ARC + lane] += row[LENGTH + lane]
        if knot >= lowest - 1 and (knot % _GLANCE == 2 or knot == KNOTS - 1):
            for pose in nearby:
                probe_knots(knot, np.bool_(True), site, tuning, colliders, pose, work)
                within = ZERO
                for lane in range(TILE_BLADES):
                    within += f32(
                        (work[DISTANCE + lane] < row[LENGTH + lane]) & (blades[PINNED + lane] == ZERO)
                    )
                if within:
                    return True
    return False


@fast_inlined
def expose(blades: np.ndarray, tuning: Tuning, work: np.ndarray) -> tuple[bool, bool]:
    """Take the wind off blades that it would blow into a body, and off those that lie flat.

    Returns whether any blade is sheltered, and whether any is still coming out of shelter.
    """
    sheltered = emerging = 0
    gain = _EMERGING_RATE * tuning.seconds
    for lane in range(TILE_BLADES):
        clearance = ZERO if blades[PINNED + lane] > ZERO else maximum(work[CLEARANCE + lane], ZERO)
        openness = clamp(clearance / _SHELTER, ZERO, ONE)
        allowed = openness * openness / (ONE + f32(6.0) * blades[BEND + lane])
        exposure, room = (
            minimum(allowed, blades[EXPOSURE + lane] + gain),
            minimum(clearance, blades[ROOM + lane] + gain),
        )
        blades[EXPOSURE + lane], blades[ROOM + lane] = exposure, room
        sheltered += (exposure < f32(0.999)) | (room < CLEAR)
        emerging += (exposure < allowed) | (room < clearance)
    return sheltered > 0, emerging > 0


@fast_inlined
def restraint(room: Real) -> Real:
    """1 / the strongest lean that a blade may take. A lean of 1 moves a knot by about its arc length."""
    return maximum(ONE - f32((room / CLEAR) ** 8), ZERO) / maximum(_SAFETY * room, _LEAST_ROOM)
