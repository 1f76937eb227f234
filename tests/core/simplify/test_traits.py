import bpy
import igl
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from headland.addon.blender.meshes import local_surface
from headland.core.simplify.mesh.manifolds import connectivity_of


def torus():
    bpy.ops.mesh.primitive_torus_add(major_segments=9, minor_segments=6)
    positions, triangles = local_surface(bpy.context.object.data)
    return positions, triangles.astype(np.int32)


def test_parts_borders_and_genus_are_counted():
    positions, triangles = torus()
    both = np.vstack([triangles, triangles[1:] + len(positions)])
    found = connectivity_of(both, 2 * len(positions))
    assert (found.parts, found.borders, found.genus, found.is_flawed.any()) == (2, 1, 2, False)


@given(
    st.lists(
        st.permutations(range(7)).map(lambda each: each[:3]), min_size=1, max_size=9, unique_by=frozenset
    )
)
def test_flaws_are_where_libigl_finds_them_or_the_winding_flips(faces):
    triangles = np.array(faces, np.int32)
    found = connectivity_of(triangles, 7)
    edges = [(face[side], face[side - 2]) for face in faces for side in range(3)]
    expected = {vertex for edge in edges if edges.count(edge) > 1 for vertex in edge}
    expected |= set(np.flatnonzero(~igl.is_vertex_manifold(triangles.astype(np.int64)))) & set(triangles.flat)
    assert set(np.flatnonzero(found.is_flawed)) == expected
    assert found.genus >= 0
