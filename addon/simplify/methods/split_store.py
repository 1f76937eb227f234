"""A progressive mesh's splits as Blender data: one mesh that has the faces of every level.

Its vertices are the source's, in the same order.
"""

from collections.abc import Iterator

import numpy as np
from bpy.types import Mesh, Object

from ....core.simplify.mesh.adjacency import edge_keys, edges_of
from ....core.simplify.mesh.wedges import first_corners
from ....core.simplify.progressive_mesh.vertex_splits import Bounds, Faces, Splits, nested_bounds
from ...blender import versions
from ...blender.meshes import ATTRIBUTE_LAYOUTS, read_array, read_attribute, write_attribute
from ..find import SPLITS_KIND, mesh_of
from ..mesh.asset import Layer
from ..mesh.normals import NORMALS
from ..mesh.source import Source
from ..mesh.writing import new_holder, write_asset
from ..nodes import progressive as names

_RUNS_PER_DOUBLING = 8


def store_splits(obj: Object, source: Source, splits: Splits) -> Object:
    """The new object that holds the splits of `obj`'s mesh."""
    asset, bounds = source.asset, nested_bounds(splits, source.asset.positions)
    order = _in_runs(*splits.lifetimes())
    faces = Faces(*(each[order] for each in splits.faces))
    splits = splits._replace(faces=faces)
    of_wedges = first_corners(
        source.welded.triangles if source.guides.wedges is None else source.guides.wedges
    )
    corners = of_wedges[faces.wedges]
    loops, triangles = asset.loops[corners.reshape(-1)], _own_vertices(source, faces.vertices, corners)
    layers = asset.layers_at(loops, asset.faces[faces.sources], NORMALS)
    edges, edge_layers = _edge_layers(source, triangles, splits)
    layers += [*edge_layers, *_split_layers(source, splits, bounds)]
    if (uvs := asset.values(rendered_uv_map(mesh_of(obj)))) is not None:
        shifts = uvs[asset.loops[of_wedges[splits.wedge_parents[faces.wedges.reshape(-1)]]]] - uvs[loops]
        layers.append(Layer(names.UV_SHIFT, "CORNER", "FLOAT2", shifts))
    stored = asset._replace(triangles=triangles, edges=edges, wires=edges[:0], layers=layers)
    mesh = write_asset(stored, obj, f"{obj.data.name}_splits")
    _streamline(mesh, splits)
    if (normals := asset.values(NORMALS)) is not None and versions.HAS_FREE_NORMALS and not _deforms(obj):
        _write_free_normals(mesh, normals[loops])
    return new_holder(f"{obj.name}_splits", mesh, SPLITS_KIND)


def rendered_uv_map(mesh: Mesh) -> str:
    return next((each.name for each in mesh.uv_layers if each.active_render), "")


def _in_runs(first_counts: np.ndarray, end_counts: np.ndarray) -> np.ndarray:
    """An order in which any level is a few long runs, which Blender copies faster than scattered rows."""
    return np.lexsort((first_counts, np.floor(np.log2(end_counts + 1.0) * _RUNS_PER_DOUBLING)))


def _streamline(mesh: Mesh, splits: Splits) -> None:
    """Drop the attributes that no level needs, and sort the edges as `_in_runs` sorts the faces."""
    for name in mesh.attributes.keys():  # noqa: SIM118 - a list, which removing does not disturb
        if name.startswith(".select_") or (name == "material_index" and not read_attribute(mesh, name).any()):
            mesh.attributes.remove(mesh.attributes[name])
    of_edges = {each.name: each.data_type for each in mesh.attributes if each.domain == "EDGE"}
    if set(of_edges.values()) <= ATTRIBUTE_LAYOUTS.keys():
        edges, (firsts, ends) = read_attribute(mesh, ".corner_edge"), splits.lifetimes()
        lives = np.full(len(mesh.edges), ends.max(), firsts.dtype), np.zeros(len(mesh.edges), ends.dtype)
        np.minimum.at(lives[0], edges, firsts.repeat(3))
        np.maximum.at(lives[1], edges, ends.repeat(3))
        order = _in_runs(*lives)
        for name, data_type in of_edges.items():
            write_attribute(mesh, name, data_type, "EDGE", read_attribute(mesh, name)[order])
        write_attribute(mesh, ".corner_edge", "INT", "CORNER", np.argsort(order)[edges])
        mesh.update()


def _own_vertices(source: Source, welded: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The faces' vertices, with each weld undone where the weights or shape keys differ across it."""
    seams, joined_to = source.vertex_seams, source.welded.joined_to
    if joined_to is None or seams is source.welded.triangles:
        return welded
    own = source.asset.triangles.reshape(-1)[first_corners(seams)[seams.reshape(-1)[corners]]]
    return np.where(joined_to[own] == welded, own, welded)


def _split_layers(source: Source, splits: Splits, bounds: Bounds) -> Iterator[Layer]:
    spheres, cones, errors = bounds
    welded = slice(None) if source.welded.joined_to is None else source.welded.joined_to
    for name, data_type, values in (
        (names.COUNT, "FLOAT", splits.counts),
        (names.PARENT, "INT", splits.parents),
        (names.ERROR, "FLOAT", errors * source.welded.size / source.scale.max()),
        (names.CENTRE, "FLOAT_VECTOR", spheres[:, :3]),
        (names.RADIUS, "FLOAT", spheres[:, 3]),
        (names.AXIS, "FLOAT_VECTOR", cones[:, :3]),
        (names.ANGLE, "FLOAT", cones[:, 3]),
    ):
        values = values[welded]
        if name == names.PARENT:  # A vertex of the base has nowhere to come from, not even its twin.
            values = np.where(splits.counts[welded] > 0, values, np.arange(len(values)))
        yield Layer(name, "POINT", data_type, values)
    yield Layer(names.MADE_BY, "FACE", "INT", splits.faces.made_by)
    yield Layer(names.ENDED_BY, "FACE", "INT", splits.faces.ended_by)
    for name, counts in zip((names.FIRST_COUNT, names.END_COUNT), splits.lifetimes(), strict=True):
        yield Layer(name, "FACE", "FLOAT", counts)


def _edge_layers(source: Source, triangles: np.ndarray, splits: Splits) -> tuple[np.ndarray, list[Layer]]:
    """Each edge takes its value from the source edges that it comes from, preferring one that is not zero."""
    asset = source.asset
    keys, order = edge_keys(edges_of(asset.triangles)), np.argsort(edge_keys(asset.edges))
    known = edge_keys(asset.edges)[order]
    found = np.minimum(np.searchsorted(known, keys), len(known) - 1)
    of_sides = {}
    for layer in asset.on("EDGE"):
        values = layer.values[order[found]]
        values[known[found] != keys] = np.zeros((), values.dtype)  # A polygon's diagonal.
        of_sides[layer.name] = layer._replace(values=values)
    if NORMALS in source.corner_seams:
        marked = of_sides["sharp_edge"].values != 0 if "sharp_edge" in of_sides else False
        of_sides["sharp_edge"] = Layer("sharp_edge", "EDGE", "BOOLEAN", _is_crease(source) | marked)
    if not of_sides:
        return asset.edges[:0], []
    # Each triangle's forms in turn, from the source's own to its coarsest.
    forms = np.lexsort((-splits.lifetimes()[0], splits.faces.sources))
    sides, sources = edges_of(triangles[forms]), splits.faces.sources[forms]
    _, firsts, numbers = np.unique(edge_keys(sides), return_index=True, return_inverse=True)
    goes_on = sources[1:] == sources[:-1]
    earlier, later = (
        each[goes_on].reshape(-1) for each in (numbers.reshape(-1, 3)[:-1], numbers.reshape(-1, 3)[1:])
    )
    layers = []
    for layer in of_sides.values():
        values = layer.values[(3 * sources[:, None] + np.arange(3)).reshape(-1)]
        is_marked = (values != np.zeros((), values.dtype)).reshape(len(values), -1).any(axis=1)
        givers = np.full(len(firsts), -1)
        givers[numbers[is_marked]] = np.flatnonzero(is_marked)
        while (inherits := (givers[earlier] >= 0) & (givers[later] < 0)).any():
            givers[later[inherits]] = givers[earlier[inherits]]
        layers.append(layer._replace(values=values[np.where(givers < 0, firsts, givers)]))
    return sides[firsts], layers


def _is_crease(source: Source) -> np.ndarray:
    """For each side of each source triangle, whether the custom normals jump across it."""

    def sharers(triangles: np.ndarray) -> np.ndarray:
        _, numbers, counts = np.unique(
            edge_keys(edges_of(triangles)), return_inverse=True, return_counts=True
        )
        return counts[numbers]

    return sharers(source.corner_seams[NORMALS]) < sharers(source.welded.triangles)


def _deforms(obj: Object) -> bool:
    """Whether shape keys or bones move the mesh. Normals that are stored as vectors would not follow."""
    return bool(obj.data.shape_keys or obj.find_armature())


def _write_free_normals(mesh: Mesh, normals: np.ndarray) -> None:
    """As plain vectors. Blender's usual encoding depends on the faces around, which each level changes."""
    is_flat = ~normals.any(axis=1)
    normals[is_flat] = read_array(mesh.polygon_normals, "vector", np.float32, 3)[np.flatnonzero(is_flat) // 3]
    write_attribute(mesh, "custom_normal", "FLOAT_VECTOR", "CORNER", normals)
