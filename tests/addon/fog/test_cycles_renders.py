import bpy
import numpy as np
import pytest

from headland.addon.fog.find import set_inputs
from headland.addon.nodes import build_shader
from support.data import add_okushiri_terrain
from support.rendering import render, render_without_headland
from support.scenes import add_camera, add_light, add_terrain

BLACK = {"Color": (0, 0, 0, 1)}


def shade(obj, kind, **inputs):
    material = bpy.data.materials.new(kind)
    build_shader(material, lambda tree: tree.node("ShaderNodeOutputMaterial", tree.node(kind, **inputs).out))
    obj.data.materials.append(material)
    return obj


def add_white_lamp_floor(size=400, height=lambda x, y: 0 * x):
    """Ground that shines with radiance 1, so that a pixel through black fog is its transmittance."""
    return shade(add_terrain(size, height), "ShaderNodeEmission", color=(1, 1, 1))


def mean_pixel(samples=16):
    return render(size=(16, 16), samples=samples)[..., :3].mean()


@pytest.mark.parametrize("quality", ["FAST", "FULL"])
@pytest.mark.parametrize("step", [0.05, 0.7, 50])
def test_even_fog_obeys_beer_lambert_at_any_step_size(add_fog, quality, step):
    add_white_lamp_floor()
    add_fog(BLACK | {"Step Size": step}, (20, 20), preset="EVEN", height=2, density=0.3, quality=quality)
    add_camera((0, -8, 6), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-0.3 * 2 * 10 / 6), rel=0.01)


def test_a_camera_inside_sees_only_the_fog_before_it(add_fog):
    add_white_lamp_floor()
    add_fog(BLACK, preset="EVEN", height=9, density=0.2)
    add_camera((0, -4, 3), ortho_scale=0.1).data.clip_start = 1e-3
    assert mean_pixel() == pytest.approx(np.exp(-0.2 * 5), rel=0.01)


def test_two_percent_of_the_light_crosses_the_visibility_distance(add_fog):
    add_white_lamp_floor()
    add_fog(BLACK, preset="EVEN", height=7, visibility=7)
    add_camera((0, 0, 20), ortho_scale=1)
    assert mean_pixel() == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize(("falloff", "decay", "column"), [(1, 0, 0.5), (0, 3, (1 - np.exp(-3)) / 3)])
def test_a_falloff_gives_its_integral(add_fog, falloff, decay, column):
    add_white_lamp_floor()
    shape = {"Falloff": falloff, "Decay": decay, "Step Size": 0.25}
    add_fog(BLACK | shape, preset="EVEN", height=2, density=0.5)
    add_camera((0, 0, 20), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-column), rel=0.01)


@pytest.mark.parametrize(("lie", "over_hilltop"), [("POOL", 0), ("VALLEYS", 0), ("FOLLOW", 2)])
def test_pooling_fog_leaves_a_hilltop_clear_and_following_fog_covers_it(add_fog, lie, over_hilltop):
    add_white_lamp_floor(200, lambda x, y: 10 * np.exp(-(x**2 + y**2) / 300))
    add_fog(BLACK | {"Step Size": 0.2}, preset="EVEN", height=2, density=0.4, lie=lie)
    camera = add_camera((0, 0, 30), ortho_scale=0.5)
    assert mean_pixel(4) == pytest.approx(np.exp(-0.4 * over_hilltop), rel=0.01)
    camera.location.x = 70
    assert mean_pixel(4) == pytest.approx(np.exp(-0.4 * 2), rel=0.01)


@pytest.mark.parametrize("distance", [5, 5.3, 100, 1800])
def test_a_thin_layer_on_a_wide_plain_is_the_same_from_any_distance(add_fog, distance):
    add_white_lamp_floor(2000)
    add_fog(BLACK | {"Falloff": 1}, preset="EVEN", height=0.3, density=0.1)
    add_camera((0, -960, distance * 0.1), (0, distance - 960, 0), lens=5000)
    assert mean_pixel() == pytest.approx(np.exp(-0.1 * 0.15 * np.hypot(1, 10)), rel=0.01)


def test_fog_shows_in_a_mirror(add_fog):
    add_white_lamp_floor()
    add_fog(BLACK, preset="EVEN", height=2, density=0.4)
    shade(add_terrain(10), "ShaderNodeBsdfAnisotropic", color=(1, 1, 1), roughness=0).location.z = 10
    add_camera((0, 0, 8), (0, 0, 10), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-0.8), rel=0.01)


def test_fog_shows_through_glass(add_fog):
    add_white_lamp_floor()
    add_fog(BLACK, preset="EVEN", height=2, density=0.4)
    shade(add_terrain(10), "ShaderNodeBsdfGlass", color=(1, 1, 1), roughness=0, ior=1.5).location.z = 10
    add_camera((0, 0, 20), ortho_scale=1)
    through_glass = mean_pixel(64)
    bpy.data.objects["Fog"].hide_render = True
    assert through_glass / mean_pixel(64) == pytest.approx(np.exp(-0.8), rel=0.01)


@pytest.mark.parametrize("quality", ["FAST", "FULL"])
def test_fog_casts_a_shadow_only_when_asked(add_fog, quality):
    shade(add_terrain(400), "ShaderNodeBsdfDiffuse", color=(1, 1, 1))
    add_light((0, 0, 10))
    fog = add_fog(BLACK, preset="EVEN", height=2, density=0.25, quality=quality)
    add_camera((0, 0, 20), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-0.5), rel=0.01)
    set_inputs(fog, {"Cast Shadows": True})
    assert mean_pixel() == pytest.approx(np.exp(-1.0), rel=0.01)


def test_full_scattering_is_lit_by_a_sun_as_single_scattering_predicts(add_fog):
    add_light((10, 0, 0), energy=4 * np.pi)
    inputs = {"Color": (1, 1, 1, 1), "Anisotropy": 0, "Step Size": 0.5}
    fog = add_fog(inputs, preset="EVEN", height=2, density=0.2, quality="FULL")
    add_camera((0, 0, 20), ortho_scale=1)
    assert mean_pixel(64) == pytest.approx(1 - np.exp(-0.2 * fog.dimensions.z), rel=0.03)


@pytest.mark.parametrize("scale_length", [0.01, 10])
def test_metres_stay_metres_in_other_units(add_fog, scene, scale_length):
    scene.unit_settings.scale_length = scale_length
    add_white_lamp_floor(100 / scale_length)
    add_fog(BLACK, preset="EVEN", height=2, density=0.3)
    add_camera((0, 0, 20 / scale_length), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-0.6), rel=0.01)


@pytest.mark.parametrize("scale", [(5, 9, 7), (-5, 9, 1), (5, 9, -2)])
def test_the_scale_of_the_box_changes_neither_height_nor_density(add_fog, scale):
    add_white_lamp_floor()
    add_fog(BLACK, preset="EVEN", height=2, density=0.3).scale = scale
    add_camera((0, 0, 20), ortho_scale=1)
    assert mean_pixel() == pytest.approx(np.exp(-0.6), rel=0.01)


def test_fog_on_a_real_coast_renders_any_frame_the_same_without_headland(add_fog, scene, tmp_path):
    add_okushiri_terrain()
    add_light((1, 1, 1))
    add_fog({"Wind Speed": 20}, height=25, lie="FOLLOW")
    add_camera((-300, -500, 400))
    first = render(size=(48, 32), samples=4)
    (tmp_path / "here").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "here" / "shot.blend"))
    scene.frame_set(60)
    later = render(size=(48, 32), samples=4)

    moved = (tmp_path / "here" / "shot.blend").rename(tmp_path / "shot.blend")
    np.testing.assert_allclose(render_without_headland(moved, 60), later, atol=1e-3)
    assert np.abs(later - first).mean() > 2e-3
