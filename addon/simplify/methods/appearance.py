"""A simplified mesh with an atlas, and one material whose maps hold what the source looked like."""

import math

import numpy as np
from bpy.types import Mesh, Object

from ....core.geometry.bvh import build_bvh
from ....core.geometry.bvh_search import Hits
from ....core.geometry.triangles import area_normals, face_normals
from ....core.jobs import Job, Step, portion
from ....core.simplify.distance import areas_of
from ....core.simplify.maps.texels import Texels, look_up
from ....core.simplify.mesh.adjacency import edges_of
from ....core.simplify.mesh.manifolds import connectivity_of
from ....core.simplify.model import Reduction
from ....core.simplify.options import Options
from ....core.simplify.resample import Blend
from ...blender.meshes import read_array, read_attribute, write_attribute
from ..maps.atlas import ATLAS, Atlas, make_atlas
from ..maps.channels import NORMAL
from ..maps.material import baked_material
from ..maps.sampling import POINTS_PER_STEP, materials_of, sample
from ..mesh.asset import Layer
from ..mesh.normals import NORMALS
from ..mesh.source import Source
from ..mesh.transfer import transfer
from ..mesh.writing import write_asset

_BAKED_TYPES = {
    ("CORNER", "FLOAT2"),
    *((domain, kind) for domain in ("POINT", "CORNER") for kind in ("FLOAT_COLOR", "BYTE_COLOR")),
}
_BAKED_NAMES = {NORMALS, "material_index", "sharp_face", "sharp_edge", "uv_seam", ".uv_seam"}
_SHARP_COSINE = math.cos(math.radians(50))
_LOOKUPS_PER_STEP = 1 << 16
_OVERSAMPLING = 1.25  # Of the source's materials, since reading them blurs them once more.


def write_mesh(obj: Object, source: Source, result: Reduction, options: Options) -> Job[Mesh]:
    size = options.map_size
    atlas = yield from portion(make_atlas(result.positions, result.triangles, size), 0.0, 0.15)
    mesh = _unpainted_mesh(obj, source, result, atlas)
    shown = yield from portion(_shown_points(mesh, source, result, atlas.texels), 0.15, 0.35)
    texel = math.sqrt(_area(result.positions[result.triangles]) / len(atlas.texels.pixels))
    values = yield from portion(sample(obj, source, shown, texel / _OVERSAMPLING), 0.35, 0.85)
    yield from portion(_to_tangent_space(mesh, atlas.texels, values[NORMAL]), 0.85, 0.9)
    materials, slots = materials_of(obj, source.asset)
    main = materials[np.bincount(slots, areas_of(source.welded.positions, source.welded.triangles)).argmax()]
    material = yield from portion(baked_material(obj.name, values, atlas.texels.pixels, size, main), 0.9, 1.0)
    mesh.materials.clear()
    mesh.materials.append(material)
    return mesh


def _area(corners: np.ndarray) -> float:
    return float(np.linalg.norm(area_normals(corners), axis=1).sum() / 2)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.sqrt(np.einsum("si,si->s", vectors, vectors) + 1e-36)[:, None]


def _unpainted_mesh(obj: Object, source: Source, result: Reduction, atlas: Atlas) -> Mesh:
    """The simplified mesh with the atlas as its UV map, and without the attributes that the maps replace."""
    layers = [
        layer
        for layer in source.asset.layers
        if layer.name not in {ATLAS, *_BAKED_NAMES} and (layer.domain, layer.data_type) not in _BAKED_TYPES
    ]
    asset = transfer(source._replace(asset=source.asset._replace(layers=layers)), result)
    # `write_asset` makes the source's own maps active again, so they have to exist until it is done.
    blank = np.zeros((asset.triangles.size, 2), np.float32)
    old_maps = [Layer(each.name, "CORNER", "FLOAT2", blank) for each in obj.data.uv_layers]
    mesh = write_asset(asset._replace(layers=asset.layers + old_maps), obj)
    for layer in old_maps:
        mesh.uv_layers.remove(mesh.uv_layers[layer.name])
    mesh.attributes.active_color_name = mesh.attributes.default_color_name = ""
    mesh.uv_layers.new(name=ATLAS, do_init=False).active_render = True
    write_attribute(mesh, ATLAS, "FLOAT2", "CORNER", atlas.uvs)
    is_sharp = np.zeros(len(mesh.edges), np.bool_)
    is_sharp[read_attribute(mesh, ".corner_edge")[_sharp_corners(result, atlas)]] = True
    write_attribute(mesh, "sharp_edge", "BOOLEAN", "EDGE", is_sharp)
    mesh.update()
    return mesh


def _sharp_corners(result: Reduction, atlas: Atlas) -> np.ndarray:
    """The corners whose edges are sharp. Those lie between islands, or filtering would mix tangent spaces."""
    twins = connectivity_of(result.triangles, len(result.positions)).twins
    normals, ends = face_normals(result.positions[result.triangles]).repeat(3, axis=0), edges_of(atlas.wedges)
    is_bent = np.einsum("ci,ci->c", normals, normals[twins]) < _SHARP_COSINE
    return (twins >= 0) & is_bent & (ends != ends[twins, ::-1]).any(axis=1)


def _at_texels(texels: Texels, batch: slice) -> Blend:
    return Blend(3 * texels.triangles[batch, None] + np.arange(3), texels.weights[batch])


def _shown_points(mesh: Mesh, source: Source, result: Reduction, texels: Texels) -> Job[Hits]:
    welded = source.welded
    tree = build_bvh(welded.positions, welded.triangles)
    # Rounded as the collapses had them, so that the faces which were proved to count still do.
    rounded = ((result.positions - welded.centre) / welded.size).astype(np.float32)
    corners = rounded[result.triangles].astype(np.float64)
    facings = area_normals(corners)
    normals = read_array(mesh.corner_normals, "vector", np.float32, 3) / source.scale
    parts = []
    for start in range(0, len(texels.pixels), _LOOKUPS_PER_STEP):
        yield Step(start / len(texels.pixels), "Matching the maps to the source")
        batch = slice(start, start + _LOOKUPS_PER_STEP)
        blend = _at_texels(texels, batch)
        points, directions = blend(corners.reshape(-1, 3)), _unit(blend(normals))
        parts.append(look_up(tree, points, directions, facings[texels.triangles[batch]], result.extra))
    return Hits(*map(np.concatenate, zip(*parts, strict=True)))


def _to_tangent_space(mesh: Mesh, texels: Texels, normals: np.ndarray) -> Job[None]:
    """Convert (s, 3) normals in place. As in a renderer, the interpolated frame is not made orthogonal."""
    mesh.calc_tangents(uvmap=ATLAS)
    tangents = read_array(mesh.loops, "tangent", np.float32, 3)
    signs = read_array(mesh.loops, "bitangent_sign", np.float32)
    mesh.free_tangents()
    own_normals = read_array(mesh.corner_normals, "vector", np.float32, 3)
    for start in range(0, len(normals), POINTS_PER_STEP):
        yield Step(start / len(normals), "Making the normal map")
        batch = slice(start, start + POINTS_PER_STEP)
        blend = _at_texels(texels, batch)
        x, z, sign = blend(tangents), blend(own_normals), signs[blend.rows[:, :1]]
        y = sign * np.cross(z, x)
        duals = np.cross(y, z), np.cross(z, x), np.cross(x, y)
        local = sign * np.column_stack([np.einsum("si,si->s", dual, normals[batch]) for dual in duals])
        # Engines that store two components take the third to be positive.
        local[:, 2] = np.maximum(local[:, 2], 1e-6)
        normals[batch] = _unit(local)
