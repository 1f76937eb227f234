"""The editable mesh, against plain Python lists."""

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from headland.core.simplify.mesh import editable
from headland.core.simplify.mesh.editable import DEAD, RING_END, faces_with, set_vertex
from headland.core.simplify.model import Guides, Mesh


@numba.njit
def move(mesh, corner, vertex):
    set_vertex(mesh, np.uint32(corner), np.uint32(vertex))


@numba.njit
def count_faces(mesh, a, b, c):
    return faces_with(mesh, a, b, c)


def soup(generator, vertices=12, triangles=30):
    """Its first triangle is absent, and its last vertex unused."""
    faces = [(1, 1, 2), *(generator.choice(vertices - 1, 3, replace=False) for _ in range(triangles))]
    positions = generator.random((vertices, 3), np.float32)
    return Mesh(positions, np.array(faces, np.int32), np.zeros(vertices, np.uint8), Guides())


def rings_in(mesh):
    return [mesh.rings[start:end].tolist() for start, end in mesh.spans]


@given(st.integers(0, 2**32))
def test_rings_keep_their_corners_in_order_however_often_they_grow_and_run_out_of_room(seed):
    generator = np.random.default_rng(seed)
    source = soup(generator)
    mesh, owners = editable.editable_mesh(source), source.triangles[1:].reshape(-1).tolist()
    rings = [[corner for corner, owner in enumerate(owners) if owner == vertex] for vertex in range(12)]
    assert rings_in(mesh) == rings
    ends = []
    for hub in generator.integers(12, size=16):  # Each hub in turn draws most corners to itself.
        for corner in generator.permutation(len(owners))[:70]:
            vertex = hub if generator.random() < 0.8 else generator.integers(12)
            rings[owners[corner]].remove(corner)
            rings[vertex].append(corner)
            owners[corner] = vertex
            move(mesh, corner, vertex)
            ends.append(mesh.sizes[RING_END])
        assert rings_in(mesh) == rings
    assert mesh.corners[: len(owners)].tolist() == owners
    assert max(ends) <= len(mesh.rings)
    assert min(np.diff(ends)) < 0, "The rings never ran out of room."


@given(st.integers(0, 2**32))
def test_what_is_read_out_is_the_triangles_that_are_left_and_where_they_came_from(seed):
    generator = np.random.default_rng(seed)
    source = soup(generator)
    mesh, left = editable.editable_mesh(source), np.sort(generator.choice(30, 4, replace=False))
    for corner in np.flatnonzero(~np.isin(np.arange(90) // 3, left)):
        move(mesh, corner, DEAD)
    faces = source.triangles[left + 1]
    for a, b, c in source.triangles[1:].tolist():
        assert count_faces(mesh, a, b, b) == sum({a, b} <= set(face) for face in faces.tolist())
        assert count_faces(mesh, a, b, c) == sum({a, b, c} == set(face) for face in faces.tolist())
    result = editable.read_out(mesh, None)
    assert np.array_equal(result.triangle_sources, left + 1)
    assert np.array_equal(result.vertex_sources, np.unique(faces))
    assert np.array_equal(result.positions[result.triangles], source.positions[faces])
    assert np.array_equal(result.merged_into[faces], result.triangles)
    assert np.array_equal(source.triangles.reshape(-1)[result.corner_sources], faces)
