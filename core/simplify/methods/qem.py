"""Edge collapse, after Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics"."""

import math

import numpy as np

from ...jobs import Job, Step, portion
from ..edge_collapse import pairs, sweeps
from ..edge_collapse.collapse import Rules
from ..edge_collapse.error_terms import ON_CREASE, ON_SEAM, add_error_terms, hold_tips
from ..edge_collapse.patches import SMALLEST_SHARED, divide
from ..edge_collapse.state import LIVE_TRIANGLES, CollapseState, compact, faces_one_way, new_collapse_state
from ..mesh.components import connected_components
from ..mesh.editable import is_used, read_out
from ..mesh.morton_order import in_morton_order, in_old_order
from ..model import LOCKS_STAY, OPEN, WOULD_FOLD, Mesh, Reduction
from ..options import Goal, Options
from ..pipeline import Algorithm

_SHARE_PER_SWEEP = {"FAST": 0.16, "BEST": 0.1}
_FLATTEST_TIP = {"FAST": 0.7, "BEST": 0.97}
_COARSE = 0.25  # Of the triangles. Below it, small features are at risk.
_PINCH_PENALTY = 2.0
_TRIANGLES_PER_LOOP = 16  # What it takes to draw a hole, or half a handle, without starving the rest.
_SWEEPS_BETWEEN_PAIRS = 3
_TRIANGLES_PER_STEP = 1_000_000


def reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    if len(mesh.triangles) < SMALLEST_SHARED:
        return (yield from _reduce(mesh, goal))
    ordered, order = in_morton_order(mesh)
    return in_old_order((yield from _reduce(ordered, goal)), order)


def _reduce(mesh: Mesh, goal: Goal) -> Job[Reduction]:
    target, options = goal.triangles, goal.options
    is_best = options.quality == "BEST"
    work = new_collapse_state(mesh, by_distance=is_best and target < _COARSE * len(mesh.triangles))
    yield Step(0.05, "Weighing edges")
    hold_tips(work, add_error_terms(work, mesh, target), _FLATTEST_TIP[options.quality])
    parts = connected_components(mesh.triangles, len(mesh.positions))
    job = _collapse(work, parts, goal)
    yield from portion(job, 0.1, 0.4 if is_best else 1.0)
    reduction = read_out(work.mesh, mesh.guides.wedges)
    if is_best:
        from ..fitting.fit import fit  # Here, so that a first click with Fast need not load it.

        is_marked = work.mesh.flags[: len(reduction.positions)] & (ON_SEAM | ON_CREASE) != 0
        reduction = yield from portion(fit(mesh, reduction, is_marked), 0.4, 1.0)
    if len(reduction.triangles) > target:
        reduction = reduction._replace(obstacle=_obstacle(mesh, options))
    return reduction


def _rules(work: CollapseState, parts: np.ndarray, is_sheet: bool, goal: Goal) -> list[Rules]:
    """The rules to try in turn. Handles stay as long as the target can afford them."""
    mesh = work.mesh
    if goal.options.keep_topology:
        return [Rules(False, math.inf, is_sheet)]
    free = Rules(True, _PINCH_PENALTY, is_sheet)
    used = is_used(mesh)
    part_count = np.count_nonzero((parts == mesh.parents) & used)
    border_edges = np.count_nonzero(mesh.flags & OPEN)
    euler = np.count_nonzero(used) - (work.counts[LIVE_TRIANGLES] + border_edges) / 2
    loops = 2 * part_count - euler
    if goal.options.merge_distance or goal.triangles < _TRIANGLES_PER_LOOP * (loops + part_count - 3):
        return [free]
    return [Rules(True, math.inf, is_sheet), free]


def _collapse(work: CollapseState, parts: np.ndarray, goal: Goal) -> Job[None]:
    target, options = goal.triangles, goal.options
    histogram = np.zeros(sweeps.BINS, np.int32)
    share = _SHARE_PER_SWEEP[options.quality]
    start = live = int(work.counts[LIVE_TRIANGLES])
    stages = _rules(work, parts, faces_one_way(work), goal)
    for rules in stages:
        live_when_costed = None
        # An edge that was refused may be possible after its neighbours have changed.
        while target < live != live_when_costed:
            if live_when_costed or rules is not stages[0]:
                compact(work)
            if options.merge_distance:
                pairs.close_holes(work, options.merge_distance, target, rules)
            live_when_costed, status, patches = live, sweeps.PAUSED, divide(work.mesh)
            sweeps.cost_patches(work, patches)
            while live > target and status != sweeps.OUT_OF_EDGES:
                yield Step((start - live) / (start - target), "Collapsing edges")
                repeats, has_fused = 1 + _TRIANGLES_PER_STEP // live, False
                if options.merge_distance:
                    repeats = _SWEEPS_BETWEEN_PAIRS
                    has_fused = pairs.merge_close_pairs(work, parts, options.merge_distance, target, rules)
                if options.merge_distance or status == sweeps.WANTS_COMPACTING:
                    compact(work)
                    patches = divide(work.mesh)
                if has_fused:  # Only then, or an edge that was refused would be tried for ever.
                    sweeps.cost_patches(work, patches)
                status = sweeps.sweep_patches(work, patches, target, share, rules, repeats, histogram)
                live = int(work.counts[LIVE_TRIANGLES])


def _obstacle(mesh: Mesh, options: Options) -> str:
    causes = [LOCKS_STAY] if mesh.has_locks else []
    if options.keep_topology:
        causes.append("Keep Topology lets no part, hole or seam go")
    return " and ".join(causes) or WOULD_FOLD


ALGORITHM = Algorithm(to_count=reduce)
