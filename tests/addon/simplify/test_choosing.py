import bpy
import pytest

from headland.addon.blender.parts import select_only
from headland.addon.simplify.files.importing import load
from support.data import real_input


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
