"""Keeping a mesh's look when welding and simplifying would change its normals."""

import numpy as np
from bpy.types import Mesh

from ....core.simplify.mesh.adjacency import edge_keys, edges_of
from ....core.simplify.mesh.welding import Welded
from ...blender.meshes import read_array
from .asset import Asset, Layer

NORMALS = ".normals"  # A corner layer of custom normals, in which zero means automatic.
_FLAT_COSINE = np.cos(np.radians(1.0))
_SHARP_COSINE = np.cos(np.radians(30.0))
_FACETED_SHARE = 0.995  # Slivers have unreliable normals.


def with_shading_made_explicit(asset: Asset, mesh: Mesh, welded: Welded) -> Asset:
    """The asset with the flat faces, sharp edges or custom normals that it needs to look as it did."""
    if not mesh.has_custom_normals and welded.joined_to is None:
        return asset
    normals = read_array(mesh.corner_normals, "vector", np.float32, 3)
    face_normals = read_array(mesh.polygon_normals, "vector", np.float32, 3)
    corner_normals = normals.take(asset.loops, axis=0).reshape(-1, 3, 3)
    cosines = np.einsum("tki,ti->kt", corner_normals, face_normals.take(asset.faces, axis=0), order="C")
    is_bent = (cosines < _FLAT_COSINE).any(axis=0)
    looks_flat = np.bincount(asset.faces[is_bent], minlength=len(face_normals)) == 0
    is_flat = _flags(asset, "sharp_face", len(face_normals))
    if mesh.has_custom_normals:
        if looks_flat.mean() >= _FACETED_SHARE and _is_faceted(corner_normals, welded):
            flat = _with_layer(asset, Layer("sharp_face", "FACE", "BOOLEAN", np.ones_like(is_flat)))
            return flat._replace(layers=[layer for layer in flat.layers if layer.name != "sharp_edge"])
        normals[asset.loops.reshape(-1, 3)[(is_flat & looks_flat)[asset.faces]]] = 0
        return _with_layer(asset, Layer(NORMALS, "CORNER", "FLOAT_VECTOR", normals))
    is_flat = is_flat | _shares_no_vertex(asset, len(is_flat))
    asset = _with_layer(asset, Layer("sharp_face", "FACE", "BOOLEAN", is_flat))
    is_sharp = _flags(asset, "sharp_edge", len(asset.edges))
    is_sharp = is_sharp | _sharp_welds(asset, corner_normals, is_flat[asset.faces], welded)
    return _with_layer(asset, Layer("sharp_edge", "EDGE", "BOOLEAN", is_sharp))


def _flags(asset: Asset, name: str, count: int) -> np.ndarray:
    values = asset.values(name)
    return np.zeros(count, np.bool_) if values is None else values


def _with_layer(asset: Asset, layer: Layer) -> Asset:
    return asset._replace(layers=[*(each for each in asset.layers if each.name != layer.name), layer])


def _is_faceted(corner_normals: np.ndarray, welded: Welded) -> bool:
    """Whether most vertices have several normals. A fine, smooth mesh also looks flat face by face."""
    vertices, normals = welded.triangles.reshape(-1), corner_normals.reshape(-1, 3)
    one_normal = np.zeros((len(welded.positions), 3), np.float32)
    one_normal[vertices] = normals
    differs = np.abs(normals - one_normal[vertices]).max(axis=1) > 1e-3
    return len(np.unique(vertices[differs])) > len(np.unique(vertices)) / 2


def _shares_no_vertex(asset: Asset, face_count: int) -> np.ndarray:
    """The faces that look flat only because they are on their own."""
    one_face = np.zeros(len(asset.positions), asset.faces.dtype)
    one_face[asset.triangles] = asset.faces[:, None]
    is_shared = np.zeros(len(asset.positions), np.bool_)
    is_shared[asset.triangles[one_face[asset.triangles] != asset.faces[:, None]]] = True
    return np.bincount(asset.faces[is_shared[asset.triangles].any(axis=1)], minlength=face_count) == 0


def _sharp_welds(asset: Asset, corner_normals: np.ndarray, is_flat: np.ndarray, welded: Welded) -> np.ndarray:
    """The edges that were sharp because the mesh was split along them."""
    corners = np.flatnonzero(~np.repeat(is_flat, 3))
    keys = edge_keys(edges_of(welded.triangles))
    corners = corners[np.argsort(keys[corners])]
    own_keys = edge_keys(edges_of(asset.triangles))
    first, second = corners[:-1], corners[1:]
    is_weld = (keys[first] == keys[second]) & (own_keys[first] != own_keys[second])
    first, second = first[is_weld], second[is_weld]
    along = (corner_normals + corner_normals[:, [1, 2, 0]]).reshape(-1, 3)
    lengths = np.linalg.norm(along[first], axis=1) * np.linalg.norm(along[second], axis=1)
    is_sharp = np.einsum("ei,ei->e", along[first], along[second]) < _SHARP_COSINE * lengths
    return np.isin(edge_keys(asset.edges), own_keys[first[is_sharp]])
