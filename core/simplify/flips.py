"""Turning the edges of a result so that they run along the source's ridges and not across them."""

from typing import Any

import numpy as np

from .compiled import inlined, serial
from .topology import Rings, rings_of, vertices_of
from .tracking import Probes, Surface
from .vectors import Vector, area_normal, cross, dot, load, minus, plus, unit

_LEAST_GAIN = 0.95
_LEAST_COSINE = 0.6  # Between a new face and the pair that it replaces.
_FEWEST_PROBES = 6
_THINNEST = 1e-3
_REFITTED = 0.8  # How much of an even offset the next fit takes away.


def flip_edges(surface: Surface, probes: Probes, is_free: np.ndarray) -> None:
    """Flip edges among free vertices, in place. The surface's rings and twins are stale afterwards."""
    by_triangle = rings_of(probes.triangles, len(surface.triangles))
    done, gained = np.zeros(len(surface.triangles), np.bool_), np.zeros(len(is_free), np.bool_)
    _flip_edges(surface, probes, by_triangle, is_free, done, gained)


@inlined
def _are_joined(surface: Surface, a: Any, b: Any) -> bool:
    for slot in range(surface.ring_starts[a], surface.ring_starts[a + 1]):
        for vertex in vertices_of(surface.triangles, surface.ring_corners[slot] // 3):
            if vertex == b:
                return True
    return False


@inlined
def _misfit(
    probes: Probes,
    lists: Rings,
    pair: tuple[Any, Any],
    start: Vector,
    end: Vector,
    left: Vector,
    right: Vector,
) -> Any:
    """The error of two triangles' probes against a roof whose ridge runs from `start` to `end`."""
    on_left, on_right = unit(area_normal(start, end, left)), unit(area_normal(end, start, right))
    leftward = cross(plus(on_left, on_right), minus(end, start))
    area = total = squares = 0.0
    for triangle in pair:
        for slot in range(lists.starts[triangle], lists.starts[triangle + 1]):
            probe = np.uint32(lists.corners[slot])
            offset = minus(load(probes.points, probe), start)
            height = dot(offset, on_left) if dot(offset, leftward) > 0 else dot(offset, on_right)
            area += probes.areas[probe]
            total += probes.areas[probe] * height
            squares += probes.areas[probe] * height * height
    return squares - _REFITTED * total * total / (area + 1e-300)


@serial
def _flip_edges(
    surface: Surface, probes: Probes, lists: Rings, is_free: np.ndarray, done: np.ndarray, gained: np.ndarray
) -> None:
    triangles, positions = surface.triangles, surface.positions
    for corner in range(len(surface.twins)):
        twin = surface.twins[corner]
        pair = corner // 3, np.int64(twin) // 3
        if twin < corner or done[pair[0]] or done[pair[1]]:
            continue
        a, b = triangles[pair[0], corner % 3], triangles[pair[1], twin % 3]
        c, d = triangles[pair[0], (corner + 2) % 3], triangles[pair[1], (twin + 2) % 3]
        probe_count = 0
        for triangle in pair:
            probe_count += lists.starts[triangle + 1] - lists.starts[triangle]
        if not (is_free[a] and is_free[b] and is_free[c] and is_free[d]) or probe_count < _FEWEST_PROBES:
            continue
        p, q, r, s = load(positions, a), load(positions, b), load(positions, c), load(positions, d)
        first, second = area_normal(s, r, p), area_normal(r, s, q)
        facing = plus(first, second)
        if min(dot(unit(first), unit(facing)), dot(unit(second), unit(facing))) < _LEAST_COSINE:
            continue
        if min(dot(first, first), dot(second, second)) < _THINNEST * dot(facing, facing):
            continue
        if _misfit(probes, lists, pair, s, r, p, q) >= _LEAST_GAIN * _misfit(probes, lists, pair, p, q, r, s):
            continue
        # The rings do not know of this pass's new edges, so two vertices that gained one may be joined.
        if not (gained[c] and gained[d]) and not _are_joined(surface, c, d):
            triangles[pair[0], (corner + 1) % 3], triangles[pair[1], (twin + 1) % 3] = d, c
            done[pair[0]] = done[pair[1]] = True
            gained[c] = gained[d] = True
