"""Each body's motion sampled as a run of close poses, and the broad phase that finds their tiles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.bvh import new_stack
from ...geometry.sdf import FAR, box_distance, mesh_distance
from ...geometry.shapes import HALF_SIZE, KIND, MIDDLE, ROUNDING, SOLID, Shape, ShapeTable, axes_of
from ...kernels.decorators import fast_inlined, inlined, kernel
from ...kernels.fast_vectors import dot, minus
from ...kernels.vectors import Vector, load_flat

# A pose's floats: the body's axes, its origin, its travel since the last pose, and the share of the step.
AXES, ORIGIN, TRAVEL, MOMENT = 0, 9, 12, 15
SHAPE, SUBSTEP, IS_MOVING, ENDS_STEP = range(4)  # Its labels.
_MOST_POSES = 2048  # For one body in one substep. A body that needs more has jumped, and is not swept.
_TREMBLE = 0.015  # In knot spacings.


class Bodies(NamedTuple):
    """The colliders at one instant."""

    shapes: Sequence[Shape]
    origins: np.ndarray  # (n, 3)
    rotations: np.ndarray  # (n, 4) unit quaternions, w first


class Poses(NamedTuple):
    """In order of substep, then of time."""

    floats: np.ndarray  # (n, 16) float32
    labels: np.ndarray  # (n, 4) int64


class Colliders(NamedTuple):
    """The bodies during one step, as one thread's kernel takes them."""

    table: ShapeTable
    poses: Poses
    stack: np.ndarray  # For traversing a BVH.


class TileGrid(NamedTuple):
    """A uniform grid of the tiles that can be simulated."""

    numbers: np.ndarray  # (rows, columns) int32: the tile in each cell, or -1
    first_column: int
    first_row: int
    size: float  # Of a cell.
    centres: np.ndarray  # (tiles, 3) float32
    reaches: np.ndarray  # (tiles,) float32: how near to a tile's centre a body must come to matter
    widest_reach: float


def without_trembling(table: ShapeTable, before: Bodies, after: Bodies, spacing: float) -> Bodies:
    """Bodies that have barely moved stay where they were, as physics never quite brings one to rest."""
    is_still = (_paths(table, before, after) < _TREMBLE * spacing)[:, None]
    origins = np.where(is_still, before.origins, after.origins)
    return Bodies(after.shapes, origins, np.where(is_still, before.rotations, after.rotations))


def sweep(table: ShapeTable, before: Bodies, after: Bodies, substeps: int, spacing: float) -> Poses:
    """Poses so close together that a body overlaps its previous one. `spacing` is that of knots."""
    start, end, travel = before.rotations, _nearest_rotations(before, after), after.origins - before.origins
    boxes = table.boxes.astype(float)
    paths = _paths(table, before, after) + [shape.deformation for shape in after.shapes]
    is_stirring = (paths > 0.0) | np.array(
        [a is not b for a, b in zip(before.shapes, after.shapes, strict=True)], bool
    )
    halves = np.minimum(
        boxes[:, 3:6].min(axis=1) + boxes[:, 6], [shape.thickness / 2.0 for shape in after.shapes]
    )
    needed = np.ceil(paths / substeps / np.maximum(0.7 * halves, 0.5 * spacing))
    has_jumped = needed > _MOST_POSES
    counts = np.where(has_jumped, 1, np.maximum(needed, 1)).astype(np.int64)

    totals = counts * substeps
    body = np.repeat(np.arange(len(counts)), totals)
    number = np.arange(len(body)) - np.repeat(np.cumsum(totals) - totals, totals)
    order = np.argsort((number + 1) / totals[body], kind="stable")
    body, number = body[order], number[order]
    moment = np.where(has_jumped[body], 1.0, (number + 1) / totals[body])[:, None]
    axes = axes_of(start[body] + (end - start)[body] * moment).reshape(-1, 9)
    origins = before.origins[body] + travel[body] * moment
    floats = np.hstack([axes, origins, (travel * (~has_jumped / totals)[:, None])[body], moment])
    labels = [body, number // counts[body], is_stirring[body], number + 1 == totals[body]]
    return Poses(
        np.ascontiguousarray(floats, np.float32), np.ascontiguousarray(np.column_stack(labels), np.int64)
    )


def tile_lists(grid: TileGrid, table: ShapeTable, poses: Poses) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of a tile and a pose near it, as two (pairs,) arrays sorted by tile, then by pose."""
    keys = np.empty(64 * len(poses.floats), np.int64)
    while (count := _find_pairs(grid, table, poses, new_stack(), keys)) > len(keys):
        keys = np.empty(count, np.int64)
    keys = np.sort(keys[:count])
    return keys >> 32, keys & 0xFFFFFFFF


def _nearest_rotations(before: Bodies, after: Bodies) -> np.ndarray:
    """Of the two quaternions for each later rotation, the one on the short way round."""
    return (
        np.copysign(1.0, np.sum(before.rotations * after.rotations, axis=1, keepdims=True)) * after.rotations
    )


def _paths(table: ShapeTable, before: Bodies, after: Bodies) -> np.ndarray:
    """The farthest that any point of each body's surface travels."""
    chords = np.linalg.norm(_nearest_rotations(before, after) - before.rotations, axis=1)
    arms = np.linalg.norm(np.abs(table.boxes[:, :3]) + table.boxes[:, 3:6], axis=1)
    return np.linalg.norm(after.origins - before.origins, axis=1) + 4.0 * np.arcsin(chords / 2.0) * arms


@kernel
def _find_pairs(grid: TileGrid, table: ShapeTable, poses: Poses, stack: np.ndarray, keys: np.ndarray) -> int:
    """Write `tile << 32 | pose` into `keys`. Returns how many pairs there are, even if not all fit."""
    (rows, columns), count = grid.numbers.shape, 0
    for number in range(len(poses.floats)):
        pose, shape = poses.floats[number], poses.labels[number, SHAPE]
        bounds = table.boxes[shape]
        x, y = np.float64(pose[ORIGIN]), np.float64(pose[ORIGIN + 1])
        reach_x = reach_y = bounds[ROUNDING] + grid.widest_reach
        for axis in range(3):
            x, y = x + pose[3 * axis] * bounds[axis], y + pose[3 * axis + 1] * bounds[axis]
            reach_x += abs(pose[3 * axis]) * bounds[HALF_SIZE + axis]
            reach_y += abs(pose[3 * axis + 1]) * bounds[HALF_SIZE + axis]
        first_row, end_row = _span(y / grid.size - grid.first_row, reach_y / grid.size, rows)
        first_column, end_column = _span(x / grid.size - grid.first_column, reach_x / grid.size, columns)
        for row in range(first_row, end_row):
            for column in range(first_column, end_column):
                tile = grid.numbers[row, column]
                if tile < 0:
                    continue
                radius = grid.reaches[tile]
                local = _to_local(pose, minus(load_flat(grid.centres[tile], 0), load_flat(pose, ORIGIN)))
                distance = (
                    box_distance(minus(local, load_flat(bounds, MIDDLE)), load_flat(bounds, HALF_SIZE))[0]
                    - bounds[ROUNDING]
                )
                if distance < radius and table.kinds[shape, KIND] >= SOLID:
                    distance = mesh_distance(table, shape, pose[MOMENT], local, FAR, stack)[0]
                if distance < radius:
                    if count < len(keys):
                        keys[count] = np.int64(tile) << 32 | number
                    count += 1
    return count


@fast_inlined
def _to_local(pose: np.ndarray, offset: Vector) -> Vector:
    return (
        dot(load_flat(pose, AXES), offset),
        dot(load_flat(pose, AXES + 3), offset),
        dot(load_flat(pose, AXES + 6), offset),
    )


@inlined
def _span(middle: float, reach: float, cells: int) -> tuple[int, int]:
    return int(min(max(middle - reach + 1.0, 0.0), cells)), int(min(max(middle + reach + 1.0, 0.0), cells))
