"""Carrying a source's attributes over to a surface that was made anew, and has none of its edges."""

import numpy as np
from bpy.types import Mesh, Object

from ....core.geometry.triangles import face_normals
from ....core.jobs import Job, Step
from ....core.simplify.mesh.adjacency import edge_keys, edges_of
from ....core.simplify.model import NO_EDGES, Reduction
from ....core.simplify.options import Options
from ....core.simplify.remeshing.anchoring import corner_blend
from .asset import Asset, Layer
from .normals import NORMALS
from .source import Source
from .transfer import blended, transfer
from .writing import write_asset

_SHARP_COSINE = np.cos(np.radians(40.0))
_LEAST_NORMAL_COSINE = 0.7


def write_remeshed(what: str, obj: Object, source: Source, result: Reduction, _options: Options) -> Job[Mesh]:
    asset = transfer_remeshed(source, result)
    yield Step(0.5, f"Writing {what} of {obj.name}")
    return write_asset(asset, obj)


def transfer_remeshed(source: Source, result: Reduction) -> Asset:
    """Like `transfer`, but no vertex is split or added, so that a closed surface stays closed."""
    old = source.asset
    plain = old._replace(layers=[*old.on("POINT"), *old.on("FACE")], wires=NO_EDGES)
    asset = transfer(source._replace(asset=plain, vertex_seams=source.welded.triangles), result)
    normals = face_normals(asset.positions[asset.triangles])
    layers = [*asset.layers, *(_corner_layer(source, result, layer, normals) for layer in old.on("CORNER"))]
    was_sharp = old.values("sharp_edge")
    if was_sharp is None or not was_sharp.any():
        return asset._replace(layers=layers)
    edges = edges_of(asset.triangles)
    sharp = Layer("sharp_edge", "EDGE", "BOOLEAN", _are_sharp(edges, normals))
    return asset._replace(edges=edges, layers=[*layers, sharp])


def _corner_layer(source: Source, result: Reduction, layer: Layer, normals: np.ndarray) -> Layer:
    blend = corner_blend(source.welded, source.corner_seams[layer.name], result)
    values = blended(layer._replace(values=layer.values[source.asset.loops]), blend).values
    if layer.name == NORMALS:  # The back of a sheet, or the lid of a hole, faces another way than its source.
        own = np.repeat(normals, 3, axis=0)
        is_astray = (values * own).sum(axis=1) < _LEAST_NORMAL_COSINE * np.linalg.norm(values, axis=1)
        values[is_astray] = own[is_astray]
    return layer._replace(values=values)


def _are_sharp(edges: np.ndarray, normals: np.ndarray) -> np.ndarray:
    keys = edge_keys(edges)
    order = np.argsort(keys, kind="stable")
    is_pair = keys[order[:-1]] == keys[order[1:]]
    first, second = order[:-1][is_pair], order[1:][is_pair]
    is_sharp = np.zeros(len(edges), np.bool_)
    cosines = (normals[first // 3] * normals[second // 3]).sum(axis=1)
    is_sharp[first] = is_sharp[second] = cosines < _SHARP_COSINE
    return is_sharp
