import bpy
import numpy as np
import pytest

from headland.addon.fog.find import set_inputs
from headland.addon.fog.reading import read_volume
from headland.gpu_shaders import buffers
from headland.gpu_shaders.fog.marcher import FIELD_UNIFORMS, FogMarcher, field_uniforms
from support.offscreen import camera_view, draw_previews, evaluate_glsl
from support.rendering import render
from support.scenes import add_camera, add_light, add_terrain

pytestmark = pytest.mark.usefixtures("gpu_context")


def rolling(x, y):
    return 3 * np.sin(x / 9) * np.cos(y / 13)


def transmittance(solids, size=(32, 32)):
    return 1 - draw_previews(size, solids=solids)[..., 3]


def ray_directions(size):
    view = camera_view(size)
    x, y = np.meshgrid(*((np.arange(count) + 0.5) / count * 2 - 1 for count in size))
    points = np.stack([x, y, 0 * x, 1 + 0 * x], axis=-1) @ np.linalg.inv(view.view_projection).T
    rays = points[..., :3] / points[..., 3:] - np.linalg.inv(view.matrix)[:3, 3]
    return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


def test_the_glsl_field_is_the_python_field(add_fog, extinction, scene):
    add_terrain(60, rolling)
    fog = add_fog({"Loop": 3, "Wind Direction": 1, "Falloff": 0.7}, height=5, lie="FOLLOW")
    fog.rotation_euler.z = 0.4
    scene.frame_set(100)
    volume = read_volume(fog, bpy.context.evaluated_depsgraph_get())
    offsets = np.random.default_rng(0).uniform((-35, -35, -2, 0), (35, 35, 11, 0), (4000, 4))
    uniforms = {name: (FIELD_UNIFORMS[name], value) for name, value in field_uniforms(volume).items()}
    textures = {
        "noise_tile": FogMarcher().noise_tile(volume.recipe),
        "base_map": buffers.texture(volume.base),
    }
    expression = "vec4(extinction_at(item.xyz, level_at(item.xyz)))"
    expected = extinction(fog, offsets[:, :3] + volume.origin)
    assert np.count_nonzero(expected) > 500
    read = evaluate_glsl("fog/field.glsl", expression, offsets, uniforms, textures)
    np.testing.assert_allclose(read[:, 0], expected, atol=1e-4)


@pytest.mark.parametrize(("eye_height", "crossed"), [(6, 2), (1.5, 1.5)], ids=["outside", "inside"])
def test_even_fog_obeys_beer_lambert_at_any_step_size(add_fog, eye_height, crossed):
    ground = add_terrain(200)
    fog = add_fog(preset="EVEN", height=2, density=0.3)
    camera = add_camera((0, -eye_height, eye_height))
    camera.data.clip_start, camera.data.clip_end = 0.005, 100
    expected = np.exp(0.3 * crossed / ray_directions((32, 32))[..., 2])
    for step in (0.001, 0.1, 0.77, 1000):
        fog.headland_fog.preview_step = step
        np.testing.assert_allclose(transmittance([ground]), expected, rtol=0.01)


def test_the_preview_stops_at_an_object_inside_the_fog(add_fog):
    add_fog(preset="EVEN", height=4, density=0.3)
    table = add_terrain(100)
    add_camera((0, 0, 20), ortho_scale=1)
    for height, crossed in ((3, 1), (5, 0)):
        table.location.z = height
        np.testing.assert_allclose(transmittance([table]), np.exp(-0.3 * crossed), rtol=0.01)


def test_a_ray_ends_once_it_is_opaque(add_fog):
    ground = add_terrain(200)
    add_fog(preset="EVEN", height=40, density=1).headland_fog.preview_step = 0.1
    add_camera((0, 0, 50), ortho_scale=1)
    left = transmittance([ground])  # A ray that went on would leave e^-40.
    assert 1e-3 < left.min() <= left.max() < 2.1e-3


@pytest.mark.parametrize(("lie", "over_hilltop"), [("POOL", 0), ("FOLLOW", 2)])
def test_a_hilltop_is_clear_of_a_pool_and_covered_by_following_fog(add_fog, lie, over_hilltop):
    hill = add_terrain(200, lambda x, y: 10 * np.exp(-(x**2 + y**2) / 300))
    add_fog(preset="EVEN", height=2, density=0.4, lie=lie)
    add_camera((0, 0, 30), ortho_scale=180)
    seen = transmittance([hill], (33, 33))
    np.testing.assert_allclose([seen[16, 16], seen[16, 0]], np.exp([-0.4 * over_hilltop, -0.8]), rtol=0.01)


@pytest.mark.parametrize("lie", ["POOL", "FOLLOW"])
def test_a_thin_layer_does_not_flicker_in_a_dolly_shot(add_fog, lie):
    ground = add_terrain(200, lambda x, y: 0.1 * x * (lie == "FOLLOW"))
    fog = add_fog({"Patchiness": 0, "Wisps": 0, "Soft Edges": 0}, height=0.3, lie=lie)
    fog.headland_fog.preview_step = 1
    camera = add_camera((0, -6, 3), lens=70)
    frames = []
    for _ in range(8):  # Along its own axis, so that every pixel keeps its slant through the layer.
        camera.location *= 0.93
        bpy.context.view_layer.update()
        frames.append(transmittance([ground]))
    assert np.max(frames) < 0.9
    assert np.ptp(frames, axis=0).max() < 0.004


def test_a_two_kilometre_plain_shows_no_band(add_fog):
    ground = add_terrain(2000)
    fog = add_fog({"Falloff": 1}, preset="EVEN", height=3, density=0.002)
    fog.headland_fog.preview_step = 0.01
    add_camera((0, -990, 6), (0, -880, 0), lens=350).data.clip_start = 1
    slant = -1 / ray_directions((8, 256))[..., 2]
    assert 1500 < 6 * slant.max() < 1990
    np.testing.assert_allclose(transmittance([ground], (8, 256)), np.exp(-0.002 * 1.5 * slant), rtol=0.01)


@pytest.mark.parametrize(("lie", "away"), [("POOL", 0), ("FOLLOW", 3000)])
def test_cycles_matches_the_preview(add_fog, scene, lie, away):
    ground = add_terrain(60, rolling)
    ground.location.x, ground.is_holdout = away, True
    add_light((-1, 3, 1), energy=3)
    fog = add_fog(
        {"Loop": 4, "Step Size": 0.7, "Sky Light": (0.1, 0.2, 0.4, 1)}, height=5, density=0.3, seed=4, lie=lie
    )
    fog.rotation_euler.z = 0.3 * (lie == "POOL")
    add_camera((away + 5, -40, 30), (away, 0, 0))
    scene.frame_set(40)
    scene.render.film_transparent, scene.cycles.filter_width = True, 0.01
    rendered, previewed = render(size=(48, 32), samples=16), draw_previews((48, 32), solids=[ground])
    assert previewed[..., 3].std() > 0.1
    assert np.abs(rendered - previewed).mean() < 0.004


def test_the_preview_follows_its_settings_and_its_switch(add_fog):
    fog = add_fog()
    add_camera((0, -30, 20))
    first = draw_previews()
    fog.active_material.headland_fog.seed = 9
    assert np.abs(draw_previews() - first).mean() > 0.01
    set_inputs(fog, {"Density": 0})
    assert not draw_previews().any()
    set_inputs(fog, {"Density": 1})
    fog.headland_fog.show_preview = False
    assert not draw_previews().any()


def test_applying_the_scale_changes_nothing(add_fog):
    add_fog(half_sides=(20, 9))
    add_camera((0, -30, 20))
    before = draw_previews(), render(samples=2)
    bpy.ops.object.transform_apply(location=False, rotation=False)
    np.testing.assert_allclose((draw_previews()), before[0], atol=1e-3)
    np.testing.assert_allclose(render(samples=2), before[1], atol=5e-3)
