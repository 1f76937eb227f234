"""Carrying a source's attributes, weights and shape keys over to its simplified surface."""

import functools

import numpy as np

from ....core.simplify.mesh.adjacency import edge_keys, edges_of
from ....core.simplify.model import NO_EDGES, Reduction
from ....core.simplify.resample import Blend, Readings, take_readings
from .asset import Asset, Group, Layer
from .source import EDGE_MARKS, Source

_LEAST_WEIGHT = 1e-6


def transfer(source: Source, result: Reduction) -> Asset:
    """The simplified asset. Its `edges` are only those that have values."""
    asset = source.asset

    @functools.cache
    def unseamed() -> Readings:
        return take_readings(source.welded, source.welded.triangles, result)

    def readings(seams: np.ndarray) -> Readings:
        return unseamed() if seams is source.welded.triangles else take_readings(source.welded, seams, result)

    result, vertex_ids = _with_wires(source, result)
    has_vertex_values = bool(asset.key_offsets or asset.groups or not all(map(_is_even, asset.on("POINT"))))
    layers: list[Layer] = []
    key_offsets, groups = [], []
    # A vertex is split again where the source's own vertex values differed across a weld.
    owners, triangles, wires = np.arange(len(result.positions)), result.triangles, result.edges
    if has_vertex_values:
        at_vertices = readings(source.vertex_seams)
        owners, blend = _vertex_blend(asset, result, at_vertices)
        triangles = at_vertices.of_corners
        wires = np.unique(owners, return_index=True)[1][wires] if len(wires) else wires
        layers += [blended(layer, blend) for layer in asset.on("POINT")]
        key_offsets = [blend(offsets) for offsets in asset.key_offsets]
        groups = [_blended_group(group, len(asset.positions), blend) for group in asset.groups]
    else:  # Scans often have one colour throughout, and finding where to read it would take longest.
        layers += [each._replace(values=each.values[:1].repeat(len(owners), 0)) for each in asset.on("POINT")]
    for layer in asset.on("CORNER"):
        at_corners = readings(source.corner_seams[layer.name])
        values = blended(layer, at_corners.blend(asset.loops)).values
        layers.append(layer._replace(values=values.take(at_corners.of_corners.reshape(-1), axis=0)))
    faces = asset.faces.take(result.triangle_sources)
    layers += [layer._replace(values=layer.values[faces]) for layer in asset.on("FACE")]
    edges = NO_EDGES
    if any(asset.on("EDGE")):
        edges = np.concatenate([edges_of(triangles), wires])
        layers += _edge_layers(asset, vertex_ids, owners[edges], triangles.size)
    return Asset(
        (result.positions.take(owners, axis=0) / source.scale).astype(np.float32),
        triangles,
        np.arange(triangles.size),
        np.arange(len(triangles)),
        edges,
        wires,
        layers,
        key_offsets,
        groups,
    )


def _is_even(layer: Layer) -> bool:
    return bool((layer.values[1:] == layer.values[:-1]).all())


def _with_wires(source: Source, result: Reduction) -> tuple[Reduction, np.ndarray]:
    """The result with the source's loose edges, and what each source vertex has become in it."""
    wires = source.asset.wires
    if not len(wires):
        return result, result.merged_into
    vertex_ids = result.merged_into.copy()
    added = np.unique(wires[vertex_ids[wires] < 0])
    vertex_ids[added] = len(result.positions) + np.arange(len(added))
    edges = np.concatenate([result.edges, vertex_ids[wires]])
    return result._replace(
        positions=np.concatenate([result.positions, source.welded.original[added]]),
        vertex_sources=np.concatenate([result.vertex_sources, added]),
        edges=edges[edges[:, 0] != edges[:, 1]],
    ), vertex_ids


def _vertex_blend(asset: Asset, result: Reduction, readings: Readings) -> tuple[np.ndarray, Blend]:
    """Each new vertex's number in `result`, and how to blend its values. A loose vertex keeps its own."""
    faceless = np.flatnonzero(np.bincount(readings.vertices, minlength=len(result.positions)) == 0)
    rows, weights = readings.blend(asset.triangles.reshape(-1))
    rows = np.concatenate([rows, result.vertex_sources[faceless, None].repeat(3, axis=1)])
    weights = np.concatenate([weights, np.zeros((len(faceless), 3), np.float32)])
    return np.concatenate([readings.vertices, faceless]), Blend(rows, weights)


def blended(layer: Layer, blend: Blend) -> Layer:
    is_rigid = layer.data_type in {"QUATERNION", "FLOAT4X4"}  # A mix of rotations is not one.
    return layer._replace(values=layer.values[blend.nearest] if is_rigid else blend(layer.values))


def _blended_group(group: Group, vertex_count: int, blend: Blend) -> Group:
    weights = blend(group.dense(vertex_count))
    members = np.flatnonzero(weights > _LEAST_WEIGHT)
    return Group(members, weights[members])


def _edge_layers(asset: Asset, vertex_ids: np.ndarray, edges: np.ndarray, side_count: int) -> list[Layer]:
    """Each edge takes its value from the source edges that became it, preferring one that is not zero."""
    keys, source_keys = edge_keys(edges), edge_keys(vertex_ids[asset.edges])
    layers = []
    for layer in asset.on("EDGE"):
        values = np.zeros((len(edges), *layer.values.shape[1:]), layer.values.dtype)
        marked = np.flatnonzero((layer.values != values[0]).reshape(len(source_keys), -1).any(axis=1))
        if len(marked):
            marked = marked[np.argsort(source_keys[marked], kind="stable")]
            found = marked[np.minimum(np.searchsorted(source_keys[marked], keys), len(marked) - 1)]
            is_found = source_keys[found] == keys
            values[is_found] = layer.values[found[is_found]]
            if layer.name not in EDGE_MARKS and values.dtype.kind in "biuf":
                _fill_new_edges(values[:side_count], ~np.isin(keys[:side_count], source_keys))
        layers.append(layer._replace(values=values))
    return layers


def _fill_new_edges(values: np.ndarray, is_new: np.ndarray) -> None:
    """Give each new edge, as from a flip, the smaller value of its triangle's other two sides."""
    sides = np.flatnonzero(is_new)
    first, second = (sides - sides % 3 + (sides + turn) % 3 for turn in (1, 2))
    values[sides] = np.minimum(values[first], values[second])
