"""Fitting a result to its source, in the spirit of Hoppe and others' "Mesh Optimization".

Quadrics hold vertices to the source's planes, but say nothing of the faces between them. This flips edges and
moves vertices to lower the distance between the whole surfaces, both ways.
"""

import numpy as np

from ...geometry.bvh import BVH, build_bvh
from ...geometry.triangles import present, triangle_points
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ...kernels.vectors import load, plus, scaled, store
from ..distance import areas_of, spread_samples
from ..mesh.adjacency import looked_up
from ..model import OPEN, Mesh, Reduction
from . import least_squares
from .edge_flips import flip_edges
from .tracking import Probes, Surface, place_probes, search_afresh, surface_of, track

_ROUNDS = (5, 8)  # Where the result is fine, each round costs more and there is less to gain.
_FINE = 0.25  # Of the source's triangles.
_LEAST_GAIN = 0.03  # Of the squared error, in a round.
_PROBES_PER_TRIANGLE = (7, 24)  # The fewest and the most, for each triangle of the result.
_DAMPING = 1e-3
_GUIDED_DAMPING = 0.2  # Attributes chose where a vertex lies along the surface, so it hardly slides.
_BORDER_WEIGHT = 0.25  # Of a probe on the surface.
_BACK_SHARE = 0.3  # How much looking back from the result counts beside looking at it.
_RISKY = 0.85  # No step may raise a distance above this share of the largest.
_PEAK_WEIGHT = 0.03  # Of what a vertex stands for.
_WORST_POWER = 0.25  # How much the largest distance counts in choosing the best round.
_FLIP_GAIN = 0.05  # Of two faces' error.
_GUIDED_FLIP_GAIN = 0.4  # A flip also changes how attributes are interpolated, which it does not see.


def fit(mesh: Mesh, result: Reduction, is_marked: np.ndarray) -> Job[Reduction]:
    """Bring a result closer to the mesh. `is_marked` is (v,) bool, for its vertices on seams and creases."""
    fitting = _Fitting(mesh, result, is_marked)
    rounds = _ROUNDS[len(result.triangles) < _FINE * len(fitting.source.triangles)]
    best, least = result, fitting.error()
    for round_number in range(rounds):
        yield Step(round_number / rounds, "Fitting to the original")
        if round_number == 0:  # First, as vertices that have been fitted favour the edges that they have.
            corner_sources = result.corner_sources.copy()
            fitting.flip(corner_sources)
            result = result._replace(triangles=fitting.surface.triangles, corner_sources=corner_sources)
        else:
            fitting.step()
        error = fitting.error()
        has_stalled = round_number > 2 and error > (1 - _LEAST_GAIN) * least
        if error < least:
            best, least = result._replace(positions=fitting.surface.positions.copy()), error
        if has_stalled:
            break
    return best


class _Fitting:
    """A copy of a result, with probes that look at it from the source and probes that look back."""

    def __init__(self, mesh: Mesh, result: Reduction, is_marked: np.ndarray) -> None:
        self.source = surface_of(mesh.positions, mesh.triangles.compress(present(mesh.triangles), axis=0))
        self.surface = surface_of(result.positions.copy(), result.triangles.copy())
        self._flags, self._is_marked = mesh.flags[result.vertex_sources], is_marked
        self._is_guided = mesh.guides.channels is not None
        is_held = is_marked | (self._flags & OPEN != 0) | self._is_guided
        self._damping = np.where(is_held, _GUIDED_DAMPING, _DAMPING)
        self._tree = build_bvh(*self.source[:2])
        self._ahead = _probes_ahead(self.source, self.surface, result, mesh.flags & OPEN != 0)
        weight = float(self._ahead.areas.sum())
        self._back = _probes_back(self.source, self._tree, self.surface, result, weight)
        self._peak_weight = _PEAK_WEIGHT * weight / len(self._flags)
        self._sums = least_squares.new_sums(len(self._flags))

    def error(self) -> float:
        (ahead, worst_ahead), (back, worst_back) = _totals(self._ahead), _totals(self._back)
        return (ahead + back) * max(worst_ahead, worst_back) ** _WORST_POWER

    def _worst(self) -> float:
        return max(_totals(self._ahead)[1], _totals(self._back)[1], 1e-30)

    def _follow(self) -> None:
        _fill_back_points(self.surface, self._back.points)
        track(self.surface, self._ahead)
        track(self.source, self._back)

    def flip(self, corner_sources: np.ndarray) -> None:
        ahead, back, worst = self._ahead, self._back, np.float32(self._worst())
        peaks = np.maximum(ahead.found[:, 0] / worst - np.float32(least_squares.PEAK**2), 0)
        weights = ahead.areas + np.float32(self._peak_weight / (1 - least_squares.PEAK**2)) * peaks
        gain = _GUIDED_FLIP_GAIN if self._is_guided else _FLIP_GAIN
        flip_edges(self.surface, corner_sources, self._flags, self._is_marked, ahead, weights, gain)
        self.surface = surface_of(*self.surface[:2])
        limits = 4 * back.found[:, 0] + back.found[:, 0].mean()
        self._follow()
        search_afresh(self._tree, back, limits)  # The middle of a long face has gone a long way.

    def step(self) -> None:
        """Move the vertices, then take back the steps that made a large distance larger."""
        surface, ahead, back, worst = self.surface, self._ahead, self._back, self._worst()
        start, steps = surface.positions.copy(), np.empty_like(surface.positions)
        problem = least_squares.Problem(surface, self.source, ahead, back, (worst, self._peak_weight))
        least_squares.fill_steps(problem, self._flags, self._damping, self._sums, steps)
        risky = np.float32(_RISKY**2 * worst)
        ahead_limits, back_limits = (np.maximum(each.found[:, 0], risky) for each in (ahead, back))
        least_squares.move(surface, steps)
        self._follow()
        raised, count = np.flatnonzero(back.found[:, 0] > back_limits), len(start)
        faces = np.append(ahead.triangles[ahead.found[:, 0] > ahead_limits], raised[raised >= count] - count)
        blamed = np.append(raised[raised < count], surface.triangles[faces])
        if len(blamed):
            steps[:] = 0
            steps[blamed] = start[blamed] - surface.positions[blamed]
            least_squares.move(surface, steps)
            self._damping[blamed] = _GUIDED_DAMPING
            self._follow_only(blamed)

    def _follow_only(self, vertices: np.ndarray) -> None:
        has_moved = np.zeros(len(self._flags), np.int32)
        has_moved[vertices] = 1
        a, b, c = looked_up(has_moved, self.surface.triangles).T
        has_tilted = a | b | c
        _fill_back_points(self.surface, self._back.points)
        for surface, probes, is_stale in (
            (self.surface, self._ahead, looked_up(has_tilted, self._ahead.triangles)),
            (self.source, self._back, np.append(has_moved, has_tilted)),
        ):
            stale = np.flatnonzero(is_stale != 0)
            few = Probes(*(array.take(stale, axis=0) for array in probes))
            track(surface, few)
            probes.triangles[stale], probes.found[stale] = few.triangles, few.found


@kernel
def _totals(probes: Probes) -> tuple[float, float]:
    """The weighted sum of the squared distances, and the largest."""
    total = largest = 0.0
    for probe in range(len(probes.areas)):
        squared = np.float64(probes.found[probe, 0])
        total, largest = total + probes.areas[probe] * squared, max(largest, squared)
    return total, largest


def _probes_ahead(source: Surface, surface: Surface, result: Reduction, is_open: np.ndarray) -> Probes:
    """Probes from the source to the result: even samples, and vertices on a border or far off."""
    fewest, most = (each * len(result.triangles) for each in _PROBES_PER_TRIANGLE)
    count = min(max(len(source.triangles), fewest), most)
    spread = spread_samples(*source[:2], areas_of(*source[:2]), count)
    homes = looked_up(result.merged_into, source.triangles[:, 0])
    near = np.append(looked_up(homes, spread.triangles), result.merged_into)
    points = np.concatenate([spread.points, source.positions])
    weights = np.append(np.ones(count, np.float32), is_open * np.float32(_BORDER_WEIGHT))
    if near.min() < 0:  # Parts that have gone pull on nothing.
        points, weights, near = (each.compress(near >= 0, axis=0) for each in (points, weights, near))
    probes = place_probes(surface, build_bvh(*surface[:2]), points, weights, near)
    squared = probes.found[:, 0]
    is_kept = (weights > 0) | (squared > 2 * squared.mean())
    return Probes(*(array.compress(is_kept, axis=0) for array in probes))


def _probes_back(
    source: Surface, tree: BVH, surface: Surface, result: Reduction, weight_ahead: float
) -> Probes:
    """Probes from the result to the source, at its vertices and the middles of its faces."""
    points = np.empty((len(surface.positions) + len(surface.triangles), 3), np.float32)
    _fill_back_points(surface, points)
    areas = areas_of(*surface[:2])
    areas *= _BACK_SHARE * weight_ahead / max(areas.sum(), 1e-60)
    at_vertices = np.bincount(surface.triangles.reshape(-1), np.repeat(areas, 3))
    # These weights integrate a quadratic over a triangle exactly.
    weights = np.concatenate([at_vertices / 12, 0.75 * areas]).astype(np.float32)
    near = np.concatenate([result.vertex_sources, result.vertex_sources[surface.triangles[:, 0]]])
    return place_probes(source, tree, points, weights, near)


@kernel
def _fill_back_points(surface: Surface, points: np.ndarray) -> None:
    positions = surface.positions
    for vertex in range(len(positions)):
        store(points, vertex, load(positions, vertex))
    for triangle in range(len(surface.triangles)):
        a, b, c = triangle_points(positions, surface.triangles, triangle)
        store(points, len(positions) + triangle, scaled(plus(plus(a, b), c), 1 / 3))
