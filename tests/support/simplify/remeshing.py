"""What the tests of the voxel, image-driven and multiresolution methods share."""

import bpy
import igl
import numpy as np

from headland.addon.blender import meshes
from headland.addon.blender.console import captured_output
from headland.addon.blender.parts import select_only
from headland.core import jobs
from headland.core.simplify.mesh.welding import weld
from headland.core.simplify.methods import simplify
from headland.core.simplify.model import Guides
from headland.core.simplify.options import Goal, Options
from support.data import real_input
from support.simplify import shapes


def imported(name):
    """A real file's mesh objects, selected."""
    path = real_input(name)
    suffix = path.suffix.lower()[1:]
    with captured_output():
        if suffix == "glb":
            bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
        else:
            getattr(bpy.ops.wm, f"{suffix}_import")(filepath=str(path))
    objects = [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]
    select_only(bpy.context, *objects)
    return objects


def reduced(surface, target, **options):
    """The positions and triangles that a method makes of plain arrays."""
    return jobs.run(simplify(weld(*surface), Guides(), Goal(target, options=Options(**options))))[:2]


def topology(triangles):
    """By libigl: the parts, borders and genus of what must be an oriented manifold."""
    faces = np.unique(np.ravel(triangles), return_inverse=True)[1].reshape(-1, 3)
    assert igl.is_edge_manifold(faces)[0]
    assert igl.is_vertex_manifold(faces).all()
    assert len({(a, b) for x, y, z in faces.tolist() for a, b in ((x, y), (y, z), (z, x))}) == faces.size
    parts, borders = igl.facet_components(faces)[0], len(igl.boundary_loop_all(faces))
    return parts, borders, (2 * parts - borders - shapes.euler_number(faces)) // 2


def volume(positions, triangles):
    return np.linalg.det(positions[triangles]).sum() / 6


def add_globe():
    """A UV sphere, whose UV map's seam runs through one island."""
    bpy.ops.mesh.primitive_uv_sphere_add(segments=48, ring_count=24)
    return bpy.context.object


def add_taller_key(globe):
    globe.shape_key_add()
    taller = globe.shape_key_add(name="Taller")
    taller.points.foreach_set("co", (meshes.read_attribute(globe.data, "position") * (1, 1, 2)).ravel())
    return taller


def widest_uv_span(mesh):
    """Of the faces away from the poles of a globe. A face that is smeared across the seam spans nearly 1."""
    uvs = meshes.read_attribute(mesh, "UVMap").reshape(-1, 3, 2)
    return np.ptp(uvs[np.abs(uvs[..., 1] - 0.5).max(axis=1) < 0.35, :, 0], axis=1).max()
