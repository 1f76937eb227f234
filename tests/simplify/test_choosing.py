import bpy
import igl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.addon.blender.meshes import local_surface
from headland.addon.blender.parts import select_only
from headland.addon.simplify.files.importing import load
from headland.core.simplify.geometry.manifolds import connectivity_of
from support.data import real_input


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


@pytest.mark.parametrize(
    ("file", "methods", "finding"),
    [
        (
            "meshes/spot.obj",
            {
                "LOOKS": "APPEARANCE",
                "ACCURACY": "ENVELOPES",
                "REDUNDANCY": "QEM",
                "LEVELS": "MULTIRESOLUTION",
            },
            "5,856 triangles in 1 part, manifold, of genus 0, smooth.",
        ),
        (
            "meshes/fandisk.obj",
            {"REDUNDANCY": "DECIMATION", "LEVELS": "PROGRESSIVE", "CAMERA": "PROGRESSIVE", "SPEED": "QEM"},
            "sharp-edged",
        ),
        ("meshes/beetle.obj", {"ACCURACY": "QEM", "CAMERA": "HIERARCHY", "LEVELS": "QEM"}, "not manifold"),
        ("meshes/2CylinderEngine.glb", {"LOOKS": "IMAGE", "CAMERA": "HIERARCHY", "FEWEST": "QEM"}, "sharp"),
        ("assets/DamagedHelmet.glb", {"LOOKS": "APPEARANCE"}, "textured"),
        ("assets/CesiumMan.glb", {"LOOKS": "QEM", "CAMERA": "QEM"}, "deforming"),
    ],
)
def test_real_models_get_the_surveys_recommendation(tmp_path, file, methods, finding):
    load(real_input(file), tmp_path)
    scene = bpy.context.scene
    select_only(bpy.context, *(obj for obj in scene.objects if obj.visible_get()))
    for priority, method in methods.items():
        assert bpy.ops.headland.simplify_choose(priority=priority) == {"FINISHED"}
        assert scene.headland_simplify.method == method, scene.headland_simplify.advice
        assert finding in scene.headland_simplify.advice


def test_a_smooth_tangle_gets_a_voxel_shell_and_the_advice_goes_with_its_method(scene):
    for place in range(9):
        bpy.ops.mesh.primitive_torus_add(location=(place, 0, 0))
    select_only(bpy.context, *scene.objects)
    bpy.ops.headland.simplify_choose(priority="FEWEST")
    settings = scene.headland_simplify
    assert settings.method == "VOXEL"
    assert "in 9 parts, manifold, of genus 9" in settings.advice
    settings.method = "QEM"
    assert not settings.advice
