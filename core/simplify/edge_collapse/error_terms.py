"""What goes into each vertex's quadric: faces, borders, seams, creases, tips, attributes and protection.

Attributes follow Hoppe's "New Quadric Metric", with their values solved for. What is left of a wedge is the
mean of its faces' linear fits, and the scatter about that mean, which is a quadric of position alone.
"""

import numpy as np

from ...kernels.decorators import inlined, kernel, outlined
from ...kernels.simd import add_to_row
from ...kernels.vectors import Vector, area_normal, cross, dot, load, minus, plus, scaled, unit
from ..geometry import quadrics
from ..geometry.cells import corner_sweep
from ..geometry.quadrics import Quadric
from ..mesh.adjacency import other_corners
from ..mesh.editable import TRIANGLE_SLOTS, VERTEX_SLOTS, EditableMesh, neighbours_at, slots_of, valence
from ..mesh.wedges import wedge_vertices
from ..model import OPEN, Index, Mesh
from .state import FACING, LIVE_TRIANGLES, CollapseState, facing_of, new_collapse_state

ON_SEAM, ON_CREASE, _FOLDED = 8, 16, 32  # Flags of a vertex, beside those of `model`.

# An edge to be held counts as a strip of surface this many of the result's edges wide.
_BORDER_WIDTH = 0.2
_SEAM_WIDTH = 0.1
_TYPICAL_RATIO = 0.05  # Of the triangles: the level that borders are weighed for if there is no target.
_FOLDED_FACING = 0.3
_FOLD_COSINE = -0.9
_FULL_PROTECTION = 1e6
_STEEPEST_GRADIENT = 30.0  # A sliver's attribute gradient is noise, and would swamp its neighbours'.
# Pointedness is the length of the mean direction in which the surface leaves a vertex: 0 on a plane, 0.45 on
# a cube's edge, 0.64 on a straight border and 1 on a needle.
_BLUNT = 0.45


def add_error_terms(work: CollapseState, source: Mesh, target: int) -> float:
    """Fill a new state's quadrics for `target` triangles. Returns the expected length of an edge then."""
    mesh = work.mesh
    wedges, channels, creases, protection = source.guides
    spacing = float(np.sqrt(2 * _add_faces(work, source.positions) / target))
    if wedges is not None:
        owners = wedge_vertices(source.triangles, wedges)
        mesh.flags[np.bincount(owners, minlength=len(mesh.flags)) > 1] |= ON_SEAM
    _add_borders(mesh, _BORDER_WIDTH * spacing, _SEAM_WIDTH * spacing)
    if creases is not None and len(creases):
        mesh.flags[creases] |= ON_CREASE
        _add_creases(mesh.vertices, np.ascontiguousarray(creases, np.int32), _SEAM_WIDTH * spacing)
    if channels is not None and channels.size:
        _add_channels(work, np.ascontiguousarray(channels, np.float32))
    if protection is not None:
        importance = (_FULL_PROTECTION**protection).astype(np.float32)
        mesh.vertices[:, quadrics.COLUMN : FACING] *= importance[:, None]
    return spacing


def state_for_any_level(source: Mesh) -> CollapseState:
    """With error terms that do not depend on a target, for a hierarchy that serves every level of detail."""
    work = new_collapse_state(source)
    add_error_terms(work, source, max(round(_TYPICAL_RATIO * int(work.counts[LIVE_TRIANGLES])), 1))
    return work


@kernel
def _add_faces(work: CollapseState, positions: np.ndarray) -> float:
    """Add each face's plane to its vertices' quadrics. Returns the surface's area.

    `positions` repeats the rows' first columns, because reading those would wait for each addition.
    """
    mesh = work.mesh
    vertices, corners = mesh.vertices, mesh.corners
    total = 0.0
    for triangle in range(mesh.sizes[TRIANGLE_SLOTS]):
        a, b, c = corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]
        normal = scaled(area_normal(load(positions, a), load(positions, b), load(positions, c)), 1 / 6)
        share = np.sqrt(dot(normal, normal))
        plane = quadrics.of_plane(normal, 0.0, 1.0 / (share + 1e-100))
        total += 3 * share
        # The plane passes through each vertex, so its other terms are zero.
        row = (0.0, 0.0, 0.0, *plane[:6], 0.0, 0.0, 0.0, 0.0, *normal)
        add_to_row(vertices, a, row, 1.0)
        add_to_row(vertices, b, row, 1.0)
        add_to_row(vertices, c, row, 1.0)
        work.areas[a] += np.float32(share)
        work.areas[b] += np.float32(share)
        work.areas[c] += np.float32(share)
    for vertex in range(len(vertices)):
        facing = facing_of(vertices, vertex)
        if dot(facing, facing) < (_FOLDED_FACING * work.areas[vertex]) ** 2:
            mesh.flags[vertex] |= _FOLDED
    return total


@kernel
def _add_borders(mesh: EditableMesh, border_width: float, seam_width: float) -> None:
    """Hold each border and seam with a plane through it, square to its face."""
    vertices, corners, flags, wedges = mesh.vertices, mesh.corners, mesh.flags, mesh.wedges
    for corner in range(3 * mesh.sizes[TRIANGLE_SLOTS]):
        start = corners[corner]
        if not flags[start] & (OPEN | ON_SEAM | _FOLDED):
            continue
        following, preceding = other_corners(corner)
        end = corners[following]
        if not flags[end] & (OPEN | ON_SEAM | _FOLDED):
            continue
        origin = load(vertices, start)
        edge = minus(load(vertices, end), origin)
        normal = unit(cross(edge, minus(load(vertices, corners[preceding]), origin)))
        width = border_width
        # Search the smaller ring: a fan's hub may have thousands of corners.
        at_end = valence(mesh, end) < valence(mesh, start)
        hub = end if at_end else start
        for slot in slots_of(mesh, hub):
            twin = mesh.rings[slot] if at_end else other_corners(mesh.rings[slot])[1]
            twin_end, apex = other_corners(twin)
            if corners[twin] == end and corners[twin_end] == start:
                twin_normal = unit(cross(minus(load(vertices, corners[apex]), origin), edge))
                # A surface that turns right back, as round a leaf, has no plane to hold its rim.
                if dot(normal, twin_normal) < _FOLD_COSINE:
                    continue
                if not len(wedges) or (
                    wedges[twin] == wedges[following] and wedges[twin_end] == wedges[corner]
                ):
                    width = 0.0
                    break
                width = seam_width
        if width:
            wall = quadrics.of_plane(unit(cross(edge, normal)), 0.0, 0.5 * width * np.sqrt(dot(edge, edge)))
            quadrics.accumulate(vertices, start, wall)
            quadrics.accumulate(vertices, end, wall)


@kernel
def _add_creases(vertices: np.ndarray, creases: np.ndarray, width: float) -> None:
    """Hold each crease with the squared distance to its line."""
    for crease in range(len(creases)):
        edge = minus(load(vertices, creases[crease, 1]), load(vertices, creases[crease, 0]))
        weight = width * np.sqrt(dot(edge, edge))
        ball = (weight, 0.0, 0.0, weight, 0.0, weight, 0.0, 0.0, 0.0, 0.0)
        line = quadrics.summed(ball, quadrics.of_plane(unit(edge), 0.0, -weight))
        quadrics.accumulate(vertices, creases[crease, 0], line)
        quadrics.accumulate(vertices, creases[crease, 1], line)


@kernel
def _add_channels(work: CollapseState, channels: np.ndarray) -> None:
    """Fit each of the (w, k) channels linearly over each wedge, and add the scatter to the quadrics."""
    mesh = work.mesh
    vertices, corners, wedges, fits = mesh.vertices, mesh.corners, mesh.wedges, work.wedge_fits
    for triangle in range(mesh.sizes[TRIANGLE_SLOTS]):
        first = 3 * triangle
        origin = load(vertices, corners[first])
        along = minus(load(vertices, corners[first + 1]), origin)
        across = minus(load(vertices, corners[first + 2]), origin)
        normal = cross(along, across)
        squared = dot(normal, normal)
        if squared < 1e-40:
            continue
        share = np.sqrt(squared) / 6
        per_along = scaled(cross(across, normal), 1 / squared)
        per_across = scaled(cross(normal, along), 1 / squared)
        for channel in range(channels.shape[1]):
            value = channels[wedges[first], channel]
            gradient = plus(
                scaled(per_along, np.float64(channels[wedges[first + 1], channel] - value)),
                scaled(per_across, np.float64(channels[wedges[first + 2], channel] - value)),
            )
            if dot(gradient, gradient) > _STEEPEST_GRADIENT**2:
                gradient = scaled(unit(gradient), _STEEPEST_GRADIENT)
            for corner in range(first, first + 3):
                wedge, vertex = wedges[corner], corners[corner]
                fit, known = fits[wedge, channel], work.wedge_areas[wedge]
                blend = share / (known + share)
                change = minus(gradient, load(fits[wedge], channel))
                quadrics.accumulate(vertices, vertex, quadrics.of_plane(change, 0.0, known * blend))
                for axis in range(3):
                    fit[axis] += blend * change[axis]
                fit[3] = channels[wedge, channel] - dot(load(fits[wedge], channel), load(vertices, vertex))
        for corner in range(first, first + 3):
            work.wedge_areas[wedges[corner]] += share


@kernel
def hold_tips(work: CollapseState, spacing: float, flattest: float) -> None:
    """Add a plane to each tip's quadric, just after `add_error_terms`, which returns the `spacing`.

    The planes at a spike, a thin rim or a border's corner are nearly parallel to it, so they hardly notice
    when it is cut short. The new one is square to the way that it points. Inner vertices whose mean normal
    is longer than `flattest` are passed over, which saves time.
    """
    mesh = work.mesh
    vertices = mesh.vertices
    for vertex in range(mesh.sizes[VERTEX_SLOTS]):
        facing, area = facing_of(vertices, vertex), np.float64(work.areas[vertex])
        if not mesh.flags[vertex] & OPEN and dot(facing, facing) >= (flattest * area) ** 2:
            continue
        point, leaving, angle = load(vertices, vertex), (0.0, 0.0, 0.0), 1e-9
        for slot in slots_of(mesh, vertex):
            b, c = neighbours_at(mesh, mesh.rings[slot])
            swept, opening = corner_sweep(point, load(vertices, b), load(vertices, c))
            leaving, angle = plus(leaving, swept), angle + opening
        sharpness = (np.sqrt(dot(leaving, leaving)) / angle - _BLUNT) / (1 - _BLUNT)
        if sharpness > 0:
            plane = quadrics.of_plane(unit(leaving), 0.0, sharpness * spacing * np.sqrt(area))
            quadrics.accumulate(vertices, vertex, plane)


@outlined
def with_scatter(
    quadric: Quadric, fits: np.ndarray, areas: np.ndarray, first: Index, second: Index, centre: Vector
) -> Quadric:
    """A quadric about `centre`, plus the attribute error of making two wedges one."""
    weight = np.float64(areas[first]) * areas[second] / (areas[first] + areas[second] + 1e-60)
    for channel in range(fits.shape[1]):
        gradient = minus(load(fits[first], channel), load(fits[second], channel))
        offset = dot(gradient, centre) + fits[first, channel, 3] - fits[second, channel, 3]
        quadric = quadrics.summed(quadric, quadrics.of_plane(gradient, offset, weight))
    return quadric


@inlined
def merge_fits(fits: np.ndarray, areas: np.ndarray, kept: Index, gone: Index) -> None:
    """Make the kept wedge's linear fits the mean of both wedges', weighted by area."""
    blend = areas[gone] / (areas[kept] + areas[gone] + 1e-60)
    for channel in range(fits.shape[1]):
        for term in range(4):
            fits[kept, channel, term] += blend * (fits[gone, channel, term] - fits[kept, channel, term])
    areas[kept] += areas[gone]
