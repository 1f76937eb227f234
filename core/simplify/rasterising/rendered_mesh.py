"""An editable mesh together with its rendered images, which are compared with those of an original."""

import copy
from typing import NamedTuple

import numpy as np

from ...geometry.bvh import build_bvh
from ...geometry.bvh_search import closest
from ...geometry.triangles import present
from ...jobs import Job, Step
from ...kernels.decorators import kernel
from ...kernels.vectors import load, minus, plus, store
from ..distance import areas_of
from ..edge_collapse.collapse import DONE, Rules, has_room, try_collapse
from ..edge_collapse.costs import best_offset, joint_quadric
from ..edge_collapse.error_terms import add_error_terms
from ..edge_collapse.state import LIVE_TRIANGLES, CollapseState, compact, new_collapse_state
from ..geometry import quadrics
from ..mesh import editable
from ..mesh.adjacency import open_vertices
from ..mesh.components import connected_components
from ..mesh.editable import EditableMesh, corner_in, neighbours_at, slots_of, triangles_of
from ..mesh.wedges import first_corners, split_wedges
from ..mesh.welding import Welded
from ..model import LOCKED, OPEN, Guides, Mesh, Reduction
from ..remeshing.anchoring import blend_at, corner_blend
from . import a_buffer
from .a_buffer import NONE, VIEWS, Buffers
from .image_metric import Drawn, Edits, ImageMetric

_FULL_COLOUR = 0.01  # The change of a channel that is as from black to white, over the root of the area.
_MOST_FRAGMENTS = 8_000_000
_EDITS_PER_STEP = 3000
_LEAST_STEPS = 12  # For a pass over all the triangles, since few triangles are large ones.


class Original(NamedTuple):
    mesh: Mesh
    wedges: np.ndarray  # (m, 3)
    colours: np.ndarray  # (wedges, channels) float32
    buffers: Buffers  # With its images, and no fragments.

    def seen(self) -> np.ndarray:
        """Whether each triangle shows in any pixel."""
        is_seen = np.zeros(len(self.wedges) + 1, np.bool_)
        is_seen[self.buffers.wanted_triangles] = True
        return is_seen[:NONE]


def render_original(mesh: Mesh, side: int) -> Job[Original]:
    """Render the reference images, `side` pixels wide, or fewer if the mesh has very many layers."""
    wedges = mesh.triangles if mesh.guides.wedges is None else mesh.guides.wedges
    numbers = np.flatnonzero(present(mesh.triangles)).astype(np.int32)
    colours = np.empty((int(wedges.max()) + 1, 0), np.float32)
    area = areas_of(mesh.positions, mesh.triangles).sum()
    if mesh.guides.channels is not None and area:
        colours = (mesh.guides.channels / (_FULL_COLOUR * np.sqrt(area))).astype(np.float32)
    corners = mesh.positions[mesh.triangles[numbers]]
    shapes = np.concatenate([corners, colours[wedges[numbers]]], axis=2)
    points = mesh.positions[np.unique(mesh.triangles[numbers])].astype(np.float64)
    cameras = a_buffer.cameras_around(points, side)
    fragments = VIEWS * area / 2 * cameras[0, 0] @ cameras[0, 0]  # On average a face shows half its area.
    if fragments > _MOST_FRAGMENTS:
        side = max(int(side * np.sqrt(_MOST_FRAGMENTS / fragments)), 16)
        cameras = a_buffer.cameras_around(points, side)
    has_seams = mesh.guides.wedges is not None
    regions = connected_components(wedges, len(colours))[wedges[:, 0]] * np.int32(has_seams)
    buffers = a_buffer.new_buffers(cameras, side, colours.shape[1], regions)
    cover = a_buffer.new_cover(side)
    for view in range(VIEWS):
        yield Step(view / VIEWS, "Rendering the original")
        a_buffer.draw_original(buffers, view, numbers, shapes, cover)
    return Original(mesh, wedges, colours, buffers)


class RenderedMesh:
    """A reduction of the original that is edited further. After any change, `redraw` updates the images."""

    def __init__(self, original: Original, start: Reduction, target: int) -> None:
        mesh = original.mesh
        self.original, self.buffers, self.tree = original, original.buffers, build_bvh(*mesh[:2])
        self._start, self._start_mesh = start, _as_mesh(mesh, start)
        self._source = Welded(*mesh[:2], mesh.flags != 0, None, mesh.positions, np.zeros(3), 1.0)
        self._metric, self._cover = ImageMetric(self.buffers), a_buffer.new_cover(self.buffers.side)
        self.work = new_collapse_state(self._start_mesh)
        add_error_terms(self.work, self._start_mesh, target)
        shapes = np.empty((0, 3, 3 + original.colours.shape[1]), np.float32)
        self.drawn = Drawn(self.work.mesh, np.empty(0, np.int32), shapes)

    @property
    def triangles(self) -> np.ndarray:
        return triangles_of(self.work.mesh)

    @property
    def positions(self) -> np.ndarray:
        return self.work.mesh.vertices[: self.work.mesh.sizes[editable.VERTEX_SLOTS], :3]

    @property
    def vertex_numbers(self) -> np.ndarray:
        """A number for each vertex that stays the same when the mesh is compacted."""
        return self.work.mesh.vertex_sources[: len(self.positions)]

    def has_flag(self, flag: int) -> np.ndarray:
        return self.work.mesh.flags[: len(self.positions)] & flag != 0

    @property
    def protection(self) -> np.ndarray:
        weights = self._start_mesh.guides.protection
        return np.zeros(len(self.positions)) if weights is None else weights[self.vertex_numbers]

    def seen(self) -> np.ndarray:
        """Whether each triangle shows in any pixel."""
        return self.buffers.showing[self.drawn.numbers].sum(axis=1) > 0

    def redraw(self) -> Job[None]:
        """Render again the triangles that have changed, and no others."""
        compact(self.work)
        old, triangles = self.drawn, self.triangles
        faces = self.work.mesh.triangle_sources[: len(triangles)]
        numbers, corners = self._start.triangle_sources[faces], self.work.mesh.vertices[triangles, :3]
        shapes = np.empty((len(faces), *old.shapes.shape[1:]), np.float32)
        is_new = np.ones(len(faces), np.bool_)
        stays = np.isin(old.numbers, numbers)  # Compacting keeps the triangles in order.
        if stays.any():
            shapes = old.shapes[stays]
            is_new = (shapes[..., :3] != corners).any(axis=(1, 2))
            stays[stays] = ~is_new
        shapes[..., :3] = corners
        if shapes.shape[2] > 3 and is_new.any():
            shapes[is_new, :, 3:] = self._colours(triangles[is_new], faces[is_new])
        gone, come = (old.numbers[~stays], old.shapes[~stays]), (numbers[is_new], shapes[is_new])
        for view in range(VIEWS):
            if view % 4 == 0:
                yield Step(0.0, "Comparing pictures")
            a_buffer.erase(self.buffers, view, *gone, self._cover)
            self.buffers = a_buffer.draw(self.buffers, view, *come, self._cover)
        self.drawn = Drawn(self.work.mesh, numbers, shapes)

    def _colours(self, triangles: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """The (t, 3, channels) colours that these triangles' corners would read from the original."""
        wedges, seeds = self.original.wedges, self._start.corner_sources[faces]
        positions = self.work.mesh.vertices[:, :3]
        part = self._start._replace(positions=positions, triangles=triangles, corner_sources=seeds)
        blend = corner_blend(self._source, wedges, part)
        of_wedges = blend._replace(rows=wedges.reshape(-1)[blend.rows])
        return of_wedges(self.original.colours).reshape(len(faces), 3, -1)

    def costs(self, pairs: np.ndarray, points: np.ndarray, is_rough: bool) -> Job[np.ndarray]:
        """What taking each of (e, 2) pairs of vertices to its point would add to the images' error."""
        costs = np.empty(len(pairs))
        stride = min(len(self.triangles) // _LEAST_STEPS + 64, _EDITS_PER_STEP)
        for start in range(0, len(pairs), stride):
            yield Step(0.0, "Comparing pictures")
            batch = slice(start, start + stride)
            rows = points[batch]
            if self.original.colours.size:
                colours = blend_at(closest(self.tree, rows), self.original.wedges)(self.original.colours)
                rows = np.column_stack([rows, colours])
            edits = Edits(
                np.ascontiguousarray(pairs[batch]), np.ascontiguousarray(rows, np.float32), is_rough
            )
            costs[batch] = self._metric.costs(self.buffers, self.drawn, edits)
        return costs

    def places(self, pairs: np.ndarray) -> np.ndarray:
        """The (3, e, 3) points for edges to collapse to: where their quadrics are least, and either end."""
        places = np.empty((3, len(pairs), 3), np.float32)
        _fill_optima(self.work.mesh.vertices, pairs, places[0])
        places[1:] = self.positions[pairs.T]
        for ends in pairs.T:
            is_held = self.has_flag(LOCKED)[ends]
            places[:, is_held] = self.positions[ends[is_held]]
        return places

    def independent(self, pairs: np.ndarray) -> np.ndarray:
        """Choose edits greedily so that no two share a face, and each cost holds. Returns (e,) bool."""
        is_taken = np.empty(len(pairs), np.bool_)
        _take_independent(self.work.mesh, pairs, np.zeros(len(self.positions), np.bool_), is_taken)
        return is_taken

    def collapse(
        self, pairs: np.ndarray, points: np.ndarray, may_pinch: np.ndarray, target: int
    ) -> np.ndarray:
        """Collapse edges in order, down to `target` triangles. Returns which of them were refused."""
        is_refused = np.zeros(len(pairs), np.bool_)
        _collapse(self.work, pairs, points, may_pinch, target, is_refused)
        return is_refused

    def reduction(self) -> Reduction:
        """The mesh as it now is, as a reduction of the original."""
        start = self._start
        last = editable.read_out(copy.deepcopy(self.work.mesh), self._start_mesh.guides.wedges)
        return last._replace(
            vertex_sources=start.vertex_sources[last.vertex_sources],
            triangle_sources=start.triangle_sources[last.triangle_sources],
            corner_sources=start.corner_sources.reshape(-1)[last.corner_sources],
            merged_into=np.append(last.merged_into, np.int32(-1))[start.merged_into],
        )


def _as_mesh(source: Mesh, reduction: Reduction) -> Mesh:
    """A reduction, with the flags and guides that it inherits."""
    wedges, channels, creases, protection = source.guides
    positions, triangles, sources = reduction.positions, reduction.triangles, reduction.vertex_sources
    flags = source.flags[sources] | open_vertices(triangles, len(positions)) * np.uint8(OPEN)
    if wedges is not None:
        inherited = wedges.reshape(-1)[reduction.corner_sources.reshape(-1)]
        # In two halves, which single precision holds exactly.
        wedges = split_wedges(triangles, np.column_stack(np.divmod(inherited, 1 << 16)))
        channels = None if channels is None else channels[inherited[first_corners(wedges)]]
    if creases is not None:
        creases = reduction.merged_into[creases]
        creases = creases[(creases.min(axis=1) >= 0) & (creases[:, 0] != creases[:, 1])]
    protection = None if protection is None else protection[sources]
    return Mesh(positions, triangles, flags, Guides(wedges, channels, creases, protection))


@kernel
def _fill_optima(vertices: np.ndarray, pairs: np.ndarray, points: np.ndarray) -> None:
    for index in range(len(pairs)):
        first, second = pairs[index, 0], pairs[index, 1]
        edge = minus(load(vertices, second), load(vertices, first))
        quadric = joint_quadric(quadrics.read(vertices, first), quadrics.read(vertices, second), edge)
        store(points, index, plus(load(vertices, first), best_offset(quadric, edge)))


@kernel
def _take_independent(
    mesh: EditableMesh, pairs: np.ndarray, is_near: np.ndarray, is_taken: np.ndarray
) -> None:
    for index in range(len(pairs)):
        is_taken[index] = not (is_near[pairs[index, 0]] or is_near[pairs[index, 1]])
        for end in range(2 * is_taken[index]):
            vertex = pairs[index, end]
            for slot in slots_of(mesh, vertex):
                b, c = neighbours_at(mesh, corner_in(mesh, slot))
                is_near[vertex] = is_near[b] = is_near[c] = True


@kernel
def _collapse(
    work: CollapseState,
    pairs: np.ndarray,
    points: np.ndarray,
    may_pinch: np.ndarray,
    target: int,
    is_refused: np.ndarray,
) -> None:
    mesh = work.mesh
    for index in range(len(pairs)):
        first, second = np.uint32(pairs[index, 0]), np.uint32(pairs[index, 1])
        if work.counts[LIVE_TRIANGLES] <= target or not has_room(mesh, first, second):
            return
        rules = Rules(True, 1.0 if may_pinch[index] else np.inf, False)
        is_refused[index] = try_collapse(work, first, second, np.inf, rules) != DONE
        if not is_refused[index]:  # The images may have chosen another place than the quadrics.
            kept = first if editable.valence(mesh, first) else second
            shift = minus(load(points, index), load(mesh.vertices, kept))
            quadrics.write(mesh.vertices, kept, quadrics.recentred(quadrics.read(mesh.vertices, kept), shift))
            store(mesh.vertices, kept, load(points, index))
