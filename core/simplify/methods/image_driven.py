"""Lindstrom and Turk, "Image-Driven Simplification".

Quadrics do the first edge collapses. The rest go in the order of what they add to the error of images from
all round, and the vertices that remain are then nudged to lower that error.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from ... import jobs
from ...geometry.bvh import BVH, build_bvh
from ...geometry.bvh_search import closest
from ...geometry.triangles import area_normals, present
from ...jobs import Job, portion
from ..distance import DEFAULT_SAMPLES, areas_of, spread_samples
from ..edge_collapse.error_terms import ON_SEAM
from ..mesh.adjacency import edge_keys, edges_of, summed_at
from ..mesh.components import connected_components
from ..model import LOCKED, LOCKS_STAY, WOULD_FOLD, Mesh, Reduction, octahedron
from ..options import Goal
from ..pipeline import FEWEST_TRIANGLES, Algorithm
from ..rasterising.rendered_mesh import Original, RenderedMesh, render_original
from . import qem

_SIDES = (192, 512)  # Of an image, in pixels.
_PIXELS_PER_TRIANGLE = 40
_HEAD_START = 4  # The first pass leaves this many times the target,
_MOST_REMOVED = 40_000  # or this many triangles more than it.
_HIDDEN_PROTECTION = -0.25  # In the first pass, what is hidden counts for about a thirtieth.
_FULL_PROTECTION = 1e6
_SHORTLIST = 0.06  # Of the edges, in each round.
_LENGTH_COST = 1e-5  # For a squared pixel. Of the edges that do not show, the shortest go first.
_PINCH_PENALTY = 4.0
_NUDGED_VERTICES = 50_000  # Over all the passes.
_NUDGE_PASSES = (2, 10)
_NUDGES = np.array([0.06, 0.25, 0.25])  # Across the surface and along it, in lengths of an edge.
_LEAST_GAIN = 0.01
_ERROR_MARGIN = 0.95  # Sampling can miss the very top of the error.
_ERROR_STAGE = 0.9  # Of the triangles, between two measurements.

Result = TypeVar("Result")


class _Queue(NamedTuple):
    """The edges and their costs, sorted by keys of vertex numbers that compacting does not change."""

    keys: np.ndarray
    pairs: np.ndarray
    costs: np.ndarray  # Out of date where only neighbours have changed.
    pinch_costs: np.ndarray  # Above 0 once an edge was refused: what it costs to let it change the topology.


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    target = goal.triangles
    side = int(np.clip(np.sqrt(_PIXELS_PER_TRIANGLE * target), *_SIDES))
    original = yield from portion(render_original(mesh, side), 0.0, 0.03)
    count = min(_HEAD_START * target, target + _MOST_REMOVED)
    start = yield from portion(qem.reduce(_without_hidden(original), Goal(count)), 0.03, 0.06)
    rendered = RenderedMesh(original, start, target)
    yield from portion(_collapse(rendered, target), 0.06, 0.7)
    if len(rendered.triangles) < np.count_nonzero(original.seen()) or len(start.triangles) > target:
        yield from portion(_nudge(rendered), 0.7, 1.0)
    reduction = rendered.reduction()
    if len(reduction.triangles) <= target:
        return reduction
    return reduction._replace(obstacle=LOCKS_STAY if mesh.has_locks else WOULD_FOLD)


def reduce_within(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    """Simplify while the faces that show, in the original and in the result, stay within the error."""
    original = yield from portion(render_original(mesh, sum(_SIDES) // 2), 0.0, 0.03)
    shown, seen = _without_hidden(original), mesh.triangles[original.seen()]

    def is_within(reduction: Reduction, allowed: float) -> bool:
        return _farthest(mesh.positions, seen, build_bvh(*reduction[:2])) <= _ERROR_MARGIN * allowed

    best = yield from _held_at(qem.reduce(shown, Goal(len(mesh.triangles))), 0.03)
    while (count := len(best.triangles) // 2) >= FEWEST_TRIANGLES:
        lighter = yield from _held_at(qem.reduce(shown, Goal(count)), 0.05)
        if lighter.obstacle or not is_within(lighter, goal.error / 2):
            break
        best = lighter
    rendered = RenderedMesh(original, best, len(best.triangles))
    for stage in range(len(best.triangles)):
        count = max(int(_ERROR_STAGE * len(best.triangles)), FEWEST_TRIANGLES)
        yield from portion(_collapse(rendered, count), 1 - 0.9 ** (stage + 1), 1 - 0.9 ** (stage + 2))
        lighter = rendered.reduction()
        outward = _farthest(lighter.positions, lighter.triangles[rendered.seen()], rendered.tree)
        is_lighter = len(lighter.triangles) < len(best.triangles)
        if not (is_lighter and outward <= _ERROR_MARGIN * goal.error and is_within(lighter, goal.error)):
            break
        best = lighter
    return best


def _farthest(positions: np.ndarray, triangles: np.ndarray, tree: BVH) -> float:
    if not len(triangles):
        return 0.0
    samples = spread_samples(positions, triangles, areas_of(positions, triangles), DEFAULT_SAMPLES)
    points = np.concatenate([samples.points, positions[np.unique(triangles)]])
    return float(closest(tree, points).distances.max())


def _held_at(job: Job[Result], done: float) -> Job[Result]:
    return portion(job, done, done)


def _without_hidden(original: Original) -> Mesh:
    """The mesh without the components that never show, and with little weight on other hidden faces."""
    mesh = original.mesh
    weights = np.zeros(len(mesh.positions)) if mesh.guides.protection is None else mesh.guides.protection
    is_wanted = (mesh.flags & LOCKED != 0) | (weights > 0)
    is_wanted[mesh.triangles[original.seen()]] = True
    parts = connected_components(mesh.triangles, len(mesh.positions))
    stays = np.isin(parts, parts[is_wanted])[mesh.triangles[:, 0]] & present(mesh.triangles)
    if not stays.any():  # Too thin to cover a pixel.
        return mesh
    for _ in range(2):  # A small face can fall between the pixels.
        is_wanted[mesh.triangles[is_wanted[mesh.triangles].any(axis=1)]] = True
    return mesh._replace(
        triangles=mesh.triangles * stays[:, None],
        guides=mesh.guides._replace(protection=np.where(is_wanted, weights, _HIDDEN_PROTECTION)),
    )


def _collapse(rendered: RenderedMesh, target: int) -> Job[None]:
    """Collapse down to `target` triangles in rounds, each of the cheapest edges that share no face."""
    yield from rendered.redraw()
    start = count_when_costed = len(rendered.triangles)
    queue, merged = None, np.empty(0, np.int32)
    while (count := len(rendered.triangles)) > target:
        done = np.log(start / count) / np.log(start / target)
        queue = yield from _held_at(_requeued(rendered, queue, merged), done)
        if np.isfinite(queue.costs).any():
            merged = yield from _held_at(_collapse_cheapest(rendered, queue, target), done)
        elif count < count_when_costed:  # An edge that was refused may be possible by now.
            queue, count_when_costed = None, count
        else:
            return


def _requeued(rendered: RenderedMesh, old: _Queue | None, merged: np.ndarray) -> Job[_Queue]:
    """The queue of the present edges. Only new ones, and those at the `merged` vertices, are costed."""
    pairs = edges_of(rendered.triangles)
    keys, firsts = np.unique(edge_keys(rendered.vertex_numbers[pairs]), return_index=True)
    queue = _Queue(keys, pairs[firsts], np.full(len(keys), np.inf), np.zeros(len(keys)))
    is_new = ~rendered.has_flag(LOCKED)[queue.pairs].all(axis=1)
    if old is not None:
        rows = np.minimum(np.searchsorted(old.keys, keys), len(old.keys) - 1)
        has_merged = np.isin(rendered.vertex_numbers, merged)[queue.pairs].any(axis=1)
        is_known = (old.keys[rows] == keys) & ~has_merged
        queue.costs[is_known] = old.costs[rows[is_known]]
        queue.pinch_costs[is_known] = old.pinch_costs[rows[is_known]]
        is_new &= ~is_known
    edges = np.flatnonzero(is_new)
    for choice in range(3):  # The ends are tried only where the best place folds a face.
        pairs = queue.pairs[edges]
        points = rendered.places(pairs)[choice]
        queue.costs[edges] = yield from _edge_costs(rendered, pairs, points, is_rough=True)
        edges = edges[np.isinf(queue.costs[edges])]
    return queue


def _edge_costs(
    rendered: RenderedMesh, pairs: np.ndarray, points: np.ndarray, is_rough: bool
) -> Job[np.ndarray]:
    costs = yield from rendered.costs(pairs, points, is_rough)
    spans = rendered.positions[pairs[:, 0]] - rendered.positions[pairs[:, 1]]
    pixels_per_area = np.square(rendered.buffers.cameras[0, 0]).sum()
    length_costs = _LENGTH_COST * np.square(spans).sum(axis=1) * pixels_per_area
    importance = _FULL_PROTECTION ** rendered.protection[pairs].max(axis=1)
    return costs + length_costs + (importance - 1) * (np.minimum(np.abs(costs), 1e30) + length_costs)


def _collapse_cheapest(rendered: RenderedMesh, queue: _Queue, target: int) -> Job[np.ndarray]:
    """Cost the cheapest edges afresh and at all their places, and collapse those that are still cheap."""
    totals = queue.costs + queue.pinch_costs
    wanted = min(_SHORTLIST * len(totals), 3 * (len(rendered.triangles) - target))
    edges = np.argsort(totals, kind="stable")[: int(wanted) + 4]
    edges = edges[np.isfinite(totals[edges])]
    limit, edges = totals[edges[-1]], np.sort(edges[rendered.independent(queue.pairs[edges])])
    pairs = queue.pairs[edges]
    places = rendered.places(pairs)
    points = places.swapaxes(0, 1).reshape(-1, 3)
    job = _edge_costs(rendered, np.repeat(pairs, 3, axis=0), points, is_rough=False)
    tried = (yield from job).reshape(-1, 3)
    queue.costs[edges], points = tried.min(axis=1), places[tried.argmin(axis=1), np.arange(len(edges))]
    totals = queue.costs[edges] + queue.pinch_costs[edges]
    order = np.argsort(totals, kind="stable")[: np.count_nonzero(totals <= limit)]
    edges, pairs = edges[order], pairs[order]
    numbers, may_pinch = rendered.vertex_numbers[pairs], queue.pinch_costs[edges] > 0
    is_refused = rendered.collapse(pairs, points[order], may_pinch, target)
    queue.pinch_costs[edges[is_refused]] = _PINCH_PENALTY * (abs(limit) + _LENGTH_COST)
    queue.costs[edges[is_refused & may_pinch]] = np.inf
    yield from rendered.redraw()
    return numbers[~is_refused].reshape(-1)


def _nudge(rendered: RenderedMesh) -> Job[None]:
    """Try each vertex a little way off in six directions, and keep what looks closest to the original."""
    free = np.flatnonzero(~rendered.has_flag(LOCKED) & (rendered.protection == 0)).astype(np.int32)
    passes = int(np.clip(_NUDGED_VERTICES // (len(free) + 1), *_NUDGE_PASSES))
    generator = np.random.default_rng(0)
    for index in range(passes):
        steps = _steps(rendered, generator) * (1.0, 0.45)[index % 2] * (1 - 0.6 * index / passes)
        waiting = free
        while len(waiting):
            done = (index + 1 - len(waiting) / len(free)) / passes
            is_taken = rendered.independent(np.column_stack([waiting, waiting]))
            vertices, waiting = waiting[is_taken], waiting[~is_taken]
            points = rendered.positions[vertices, None] + steps[vertices]
            pairs = np.repeat(vertices, 2 * steps.shape[1]).reshape(-1, 2)
            job = rendered.costs(pairs, points.reshape(-1, 3), is_rough=True)
            costs = (yield from _held_at(job, done)).reshape(len(vertices), -1)
            gains = costs.min(axis=1) < -_LEAST_GAIN
            rendered.positions[vertices[gains]] = points[gains, costs[gains].argmin(axis=1)]
            yield from _held_at(rendered.redraw(), done)


def _steps(rendered: RenderedMesh, generator: np.random.Generator) -> np.ndarray:
    """The (v, 6, 3) moves to try. A vertex on a seam may not slide off it."""
    positions, triangles = rendered.positions.astype(np.float64), rendered.triangles
    crossed = area_normals(positions[triangles])
    faces = np.column_stack([crossed, np.sqrt(np.linalg.norm(crossed, axis=1)), np.ones(len(triangles))])
    sums = summed_at(triangles.reshape(-1), np.repeat(faces, 3, axis=0), len(positions))
    along = np.cross(sums[:, :3], generator.normal(size=positions.shape))
    axes = np.stack([sums[:, :3], along, np.cross(sums[:, :3], along)], axis=1)
    axes *= _NUDGES[:, None] / (np.linalg.norm(axes, axis=2, keepdims=True) + 1e-300)
    is_on_seam = rendered.has_flag(ON_SEAM)
    axes[is_on_seam, 1:] = axes[is_on_seam, :1] * np.array([[0.5], [0.25]])
    return np.concatenate([axes, -axes], axis=1) * (sums[:, 3] / sums[:, 4])[:, None, None]


def warm_up() -> None:
    original = jobs.run(render_original(octahedron(), 16))
    jobs.run(_collapse(RenderedMesh(original, jobs.run(qem.reduce(original.mesh, Goal(8))), 6), 6))


ALGORITHM = Algorithm(to_count=reduce, to_error=reduce_within)
