import numpy as np

from headland.addon.blender import meshes


def test_an_existing_mesh_is_filled_with_faces_and_loose_edges():
    mesh = meshes.new_mesh("Kite", np.empty((0, 3)))
    meshes.fill_mesh(mesh, np.eye(4, 3), np.array([[0, 1, 2]]), np.array([[2, 3]]))
    assert not mesh.validate()
    assert [sorted(edge.vertices) for edge in mesh.edges if edge.is_loose] == [[2, 3]]
    assert len(mesh.edges) == 4
