"""What the operator does around the methods that make a new surface."""

import pytest

from support.scenes import add_mesh
from support.simplify import shapes


def test_a_remesh_may_have_more_triangles_than_its_source():
    add_mesh("Box", *shapes.cube())
    assert 400 < len(shapes.simplified(method="VOXEL", voxels=16, triangles=500).data.polygons) <= 500


def test_a_methods_refusal_names_the_object():
    add_mesh(
        "Fins", [(0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), (-1, -1, 0)], [(0, 1, 2), (1, 0, 3), (0, 1, 4)]
    )
    with pytest.raises(RuntimeError, match="'Fins' is not a manifold"):
        shapes.simplified(method="MULTIRESOLUTION")
