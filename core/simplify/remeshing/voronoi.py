"""Dividing a manifold into Voronoi-like tiles, whose dual is a triangulation of the same topology.

A tile is the vertices that are nearest to one site along the edges, and is numbered as its site is. A face
with corners in three tiles is where they meet, and stands for a face of the dual. A cut is where two meet.
"""

from typing import NamedTuple

import numpy as np

from ...errors import HeadlandError
from ...geometry.triangles import area_normals
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ..mesh.adjacency import edge_keys, edges_of, summed_at
from ..mesh.components import connected_components

_TICKS = 2**30  # In a unit of length. Whole numbers add up exactly, so a tile is never in two pieces.
_BEND_LENGTH = 0.04  # What a turn of one radian counts for, over the root of the area.
_PROTECTED_STRETCH = 3.0
_SPACING = 0.75  # A site is added only if it is still this share as far from the others as the farthest was.
_MOST_SETBACKS = 6

Scratch = tuple[np.ndarray, np.ndarray]  # A circular queue of vertices, and whether each is in it.


class Manifold(NamedTuple):
    """An oriented surface, perhaps with borders, that uses all its vertices."""

    positions: np.ndarray  # (n, 3) float32
    triangles: np.ndarray  # (m, 3) int32
    twins: np.ndarray  # (3m,) the corner whose edge runs back along each corner's, or -1
    subject: str = "The mesh"  # What messages call it.


class Graph(NamedTuple):
    starts: np.ndarray  # (n + 1,) of each vertex's neighbours
    neighbours: np.ndarray
    lengths: np.ndarray  # int64


class Partition(NamedTuple):
    tiles: np.ndarray  # (n,) int32
    distances: np.ndarray  # (n,) int64, to the site

    def meetings(self, triangles: np.ndarray) -> np.ndarray:
        """The faces in which three tiles meet."""
        a, b, c = self.tiles[triangles.T]
        return np.flatnonzero((a != b) & (b != c) & (c != a))


def graph_of(surface: Manifold, protection: np.ndarray | None) -> Graph:
    """The graph of the edges. They count longer where the surface bends or is protected, so tiles shrink."""
    positions, edges = surface.positions.astype(np.float64), edges_of(surface.triangles)
    crossed = area_normals(positions[surface.triangles])
    normals = summed_at(edges[:, 0], np.repeat(crossed, 3, axis=0), len(positions))
    area = np.linalg.norm(crossed, axis=1).sum() / 2
    normals *= _BEND_LENGTH * np.sqrt(area) / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)
    edges = np.concatenate([edges, edges[surface.twins < 0, ::-1]])
    starts, ends = edges[np.argsort(edges[:, 0], kind="stable")].T
    points = np.column_stack([positions, normals])
    lengths = np.linalg.norm(points[starts] - points[ends], axis=1)
    if protection is not None:
        lengths *= 1 + _PROTECTED_STRETCH * np.maximum(protection[starts], protection[ends])
    firsts = np.searchsorted(starts, np.arange(len(positions) + 1))
    return Graph(firsts, ends.copy(), (lengths * _TICKS).astype(np.int64) + 1)


def coarsest(surface: Manifold, graph: Graph) -> Job[Partition]:
    """The partition with one site on each component, and as few more as its dual needs to be sound."""
    count = len(surface.positions)
    empty = Partition(np.zeros(count, np.int32), np.full(count, np.iinfo(np.int64).max))
    firsts = np.unique(connected_components(surface.triangles, count))
    seeded, _ = _with_sites(graph, empty, firsts, np.ones(len(firsts)), count)
    return (yield from _mended(surface, graph, seeded))


def refined(surface: Manifold, graph: Graph, sound: Partition, faces: int) -> Job[Partition]:
    """Add sites by farthest-point sampling, until the dual has nearly `faces` faces."""
    setbacks = 0
    while (room := (faces - len(sound.meetings(surface.triangles))) // 2) > 0 and sound.distances.any():
        partition, wanted = sound, max(room * 3 // 4 >> setbacks, 1)
        while wanted and partition.distances.any():
            yield Step(0.5, "Growing tiles")
            sites = _farthest(partition, np.flatnonzero(partition.distances))
            least = np.full(len(sites), _SPACING * partition.distances[sites[0]])
            partition, added = _with_sites(graph, partition, sites, least, wanted)
            wanted -= added
        partition = yield from _mended(surface, graph, partition)
        if len(partition.meetings(surface.triangles)) <= faces:
            sound = partition
        elif (setbacks := setbacks + 1) > _MOST_SETBACKS or room >> setbacks == 0:
            break
    return sound


def _farthest(partition: Partition, vertices: np.ndarray) -> np.ndarray:
    """Of these vertices, the farthest in each tile, from the farthest down."""
    tiles, distances = partition.tiles[vertices], partition.distances[vertices]
    radii = np.zeros(len(partition.tiles), np.int64)
    np.maximum.at(radii, tiles, distances)
    found = vertices[distances == radii[tiles]]
    found = found[np.unique(partition.tiles[found], return_index=True)[1]]
    return found[np.argsort(-partition.distances[found], kind="stable")]


def _mended(surface: Manifold, graph: Graph, partition: Partition) -> Job[Partition]:
    """Add sites until every tile meets the conditions of `_flaws`."""
    edges = edges_of(surface.triangles)
    is_on_border = np.bincount(edges[surface.twins < 0, 0], minlength=len(partition.tiles)) > 0
    while True:
        yield Step(0.5, "Growing tiles")
        tiles, distances = partition
        is_flawed, has_flawed_border = _flaws(surface, edges, partition)
        if not (is_flawed | has_flawed_border).any():
            return partition
        is_candidate = np.where(has_flawed_border[tiles], is_on_border, is_flawed[tiles]) & (distances > 0)
        if not is_candidate.any():
            raise HeadlandError(
                f"{surface.subject} has two faces on the same three vertices; delete one, or use QEM."
            )
        sites = _farthest(partition, np.flatnonzero(is_candidate))
        partition = _with_sites(graph, partition, sites, distances[sites], len(sites))[0]


def _flaws(surface: Manifold, edges: np.ndarray, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    """Eck's conditions: a tile is a disc with three corners or more, and meets another along one cut at most.

    Returns the tiles to divide for that, and those that have more than one stretch of border, or all of one.
    """
    tiles, count, twins = partition.tiles, len(partition.tiles), surface.twins

    def tally(numbers: np.ndarray) -> np.ndarray:
        return np.bincount(numbers.reshape(-1), minlength=count)

    ends, is_border = tiles[edges], twins < 0
    is_inner, is_first = ends[:, 0] == ends[:, 1], twins < np.arange(len(twins))
    inner_sides = is_inner[0::3].astype(np.int8) + is_inner[1::3] + is_inner[2::3]
    sizes, on_border = tally(tiles), tally(ends[is_border, 0])
    euler = sizes - tally(ends[is_inner & is_first, 0]) + tally(ends[0::3][inner_sides == 3, 0])
    is_flawed = (sizes > 0) & (euler != 1)
    meetings = ends[:, 0].reshape(-1, 3)[inner_sides == 0]
    is_flawed[meetings[((tally(meetings) < 3) & (on_border == 0))[meetings].any(axis=1)]] = True

    # A cut has two ends, each at a meeting or on a border, and the dual needs one of them to be a meeting.
    crossing = np.flatnonzero(~is_inner)
    _, firsts, pair_of = np.unique(edge_keys(ends[crossing]), return_index=True, return_inverse=True)
    at_meetings, at_borders = (
        np.bincount(pair_of, each) for each in (inner_sides[crossing // 3] == 0, is_border[crossing])
    )
    first, second = ends[crossing[firsts[(at_meetings + at_borders != 2) | (at_meetings == 0)]]].T
    is_flawed[np.where(sizes[first] > sizes[second], first, second)] = True
    return is_flawed, (on_border > 0) & (on_border - tally(ends[is_inner & is_border, 0]) != 1)


def _with_sites(
    graph: Graph, partition: Partition, sites: np.ndarray, least: np.ndarray, most: int
) -> tuple[Partition, int]:
    """Add up to `most` of the sites, each only if it is by then still `least` far from the others."""
    grown, count = Partition(partition.tiles.copy(), partition.distances.copy()), len(partition.tiles)
    scratch = np.empty(count + 1, np.int32), np.zeros(count, np.bool_)
    return grown, _grow(graph, grown, sites.astype(np.int64), least.astype(np.int64), int(most), scratch)


@kernel
def _grow(
    graph: Graph, partition: Partition, sites: np.ndarray, least: np.ndarray, most: int, scratch: Scratch
) -> int:
    (tiles, distances), (queue, is_queued), added = partition, scratch, 0
    for index in range(len(sites)):
        site = sites[index]
        if added == most or distances[site] < max(least[index], 1):
            continue
        added += 1
        tiles[site], distances[site], queue[0] = site, 0, site
        head, tail = 0, 1
        while head != tail:
            vertex = queue[head]
            head, is_queued[vertex] = (head + 1) % len(queue), False
            for slot in range(graph.starts[vertex], graph.starts[vertex + 1]):
                other, distance = graph.neighbours[slot], distances[vertex] + graph.lengths[slot]
                if distance < distances[other]:
                    tiles[other], distances[other] = site, distance
                    if not is_queued[other]:
                        queue[tail], is_queued[other] = other, True
                        tail = (tail + 1) % len(queue)
    return added
