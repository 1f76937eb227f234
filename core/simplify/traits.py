"""Examining a mesh for what decides between the methods."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry.triangles import face_normals, present
from .choosing import Traits
from .mesh.adjacency import edges_of
from .mesh.manifolds import connectivity_of
from .mesh.welding import Welded

_SHARP, _FLAT = math.cos(math.radians(60)), math.cos(math.radians(0.1))


def examine(welded: Welded) -> Traits:
    """Count a mesh's connected components, handles, non-manifold vertices, and sharp and flat places."""
    triangles = welded.triangles[present(welded.triangles)]
    vertex_count = len(welded.positions)
    found = connectivity_of(triangles, vertex_count)
    normals = face_normals(welded.original.take(triangles, axis=0))
    paired = np.flatnonzero(found.twins >= 0)
    cosines = np.einsum("ij,ij->i", normals[paired // 3], normals[found.twins[paired] // 3])
    is_used = np.bincount(triangles.reshape(-1), minlength=vertex_count) > 0
    is_flat = is_used & ~found.is_flawed
    is_flat[edges_of(triangles)[paired[cosines < _FLAT]]] = False
    return Traits(
        len(triangles),
        parts=found.parts,
        genus=found.genus,
        flaws=int(found.is_flawed.sum()),
        sharp_share=float(np.mean(cosines < _SHARP)) if len(paired) else 0.0,
        flat_share=float(is_flat.sum() / is_used.sum()) if len(triangles) else 0.0,
    )


def combined(meshes: Sequence[Traits]) -> Traits:
    triangles = sum(each.triangles for each in meshes)
    return Traits(
        triangles,
        sum(each.parts for each in meshes),
        sum(each.genus for each in meshes),
        sum(each.flaws for each in meshes),
        sum(each.sharp_share * each.triangles for each in meshes) / max(triangles, 1),
        sum(each.flat_share * each.triangles for each in meshes) / max(triangles, 1),
        any(each.is_textured for each in meshes),
        any(each.deforms for each in meshes),
    )
