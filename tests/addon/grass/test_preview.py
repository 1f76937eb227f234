import bpy
import numpy as np
import pytest

from headland.addon.grass import find, layout
from headland.addon.viewport import previews
from headland.core.grass.placement import variation
from headland.core.grass.shading import lod, wind
from headland.core.grass.shading.colour import blade_colour
from headland.core.grass.shading.wind import Wind
from support.grass import add_ball, add_field, bake, set_inputs
from support.offscreen import camera_view, draw_offscreen, draw_previews, evaluate_glsl
from support.rendering import render
from support.scenes import add_camera, add_light, add_terrain

pytestmark = pytest.mark.usefixtures("gpu_context")
SIZE = (160, 120)
ITEMS = np.random.default_rng(0).random((500, 4)).astype(np.float32)


def overlap(first, second):
    return (first & second).sum() / (first | second).sum()


def test_the_wind_shader_is_the_formulas_twin():
    for loop in (0.0, 7.0):
        blowing = Wind(5.0, 0.7, 0.8, 6.0, 2.5, 0.6, loop)
        uniforms = {"wind": ("vec4", (5.0, 0.7, 0.8, 0.6)), "gust": ("vec4", (6.0, 2.5, loop, 3.3))}
        drawn = evaluate_glsl(
            "grass/wind.glsl",
            "vec4(wind_lean(item.xy * 40.0), wind_flutter(item.z)) * bend_weight(item.w)",
            ITEMS,
            uniforms,
        )
        x, y, shade, along = ITEMS.astype(float).T
        expected = np.array(
            [*wind.lean(blowing, x * 40, y * 40, 3.3), *wind.flutter(blowing, shade, 3.3)]
        ) * wind.bend_weight(along)
        np.testing.assert_allclose(drawn, expected.T, atol=2e-4)
    drawn = evaluate_glsl(
        "grass/wind.glsl", "vec4(felt_share(item.x, item.y, item.z * 9.0))", ITEMS, uniforms
    )
    np.testing.assert_allclose(drawn[:, 0], wind.felt_share(x, y, shade * 9.0), atol=1e-5)


def test_the_detail_and_colour_shaders_are_the_formulas_twins():
    a, b, c, d = ITEMS.astype(float).T
    drawn = evaluate_glsl(
        "grass/lod.glsl",
        "vec4(blade_share(item.x * 90.0, 5.0, 60.0), nearness(item.y * 9.0, 5.0), "
        "widening(1.0 + item.z * 20.0), 0.0)",
        ITEMS,
    )
    np.testing.assert_allclose(
        drawn[:, :3].T,
        [lod.blade_share(a * 90, 5.0, 60.0), lod.nearness(b * 9, 5.0), lod.widening(1 + c * 20)],
        atol=1e-5,
    )
    uniforms = {"colours": ("vec4[4]", ITEMS[:4]), "look": ("vec4", (0.3, 0.7, 1.0, 0.0))}
    expression = "vec4(blade_colour(item.x, item.y, item.z, drift(item.wx * 9.0)), "
    expression += "height_factor(item.x, item.y, item.z))"
    drawn = evaluate_glsl("grass/colour.glsl", expression, ITEMS, uniforms)
    colour = blade_colour(tuple(ITEMS[:4, :3, None]), a, b, c, variation.drift(d * 9, a * 9), 0.3, 0.7)
    np.testing.assert_allclose(drawn.T, [*colour, variation.height_factor(a, b, c)], atol=2e-4)


@pytest.mark.parametrize(("engine", "detail_distance"), [("CYCLES", 10.0), ("CYCLES", 0.01), ("EEVEE", 10.0)])
def test_the_preview_agrees_with_the_render_of_a_bake(scene, engine, detail_distance):
    terrain = add_terrain(2.0, lambda x, y: 0.2 * x, vertices=2)
    field = add_field(
        terrain,
        {"Width": 0.03, "Wind Speed": 6.0, "Detail Distance": detail_distance, "Thinning Distance": 1e5},
        density=60,
    )
    ball = add_ball({1: (-0.8, 0, 0.2), 8: (0.6, 0, 0.45)}, radius=0.4)
    terrain.hide_render = ball.hide_render = scene.render.film_transparent = True
    scene.cycles.filter_width = scene.render.filter_size = 0.01
    add_camera((0.3, -2.0, 1.3), (0, 0, 0.1))
    add_light((1, -2, 3))
    for frame in range(1, 9):
        scene.frame_set(frame)
        live = draw_previews(SIZE)
    unbaked = render("CYCLES", SIZE, samples=1)[..., 3] > 0.5
    bake(field, 8)
    rendered, previewed = render(engine, SIZE, samples=1), draw_previews(SIZE)
    assert np.array_equal(live, previewed)
    assert overlap(rendered[..., 3] > 0.5, previewed[..., 3] > 0.5) > 0.95
    assert overlap(unbaked, previewed[..., 3] > 0.5) < 0.8
    hues = [picture[picture[..., 3] > 0.5, :3].mean(axis=0) for picture in (rendered, previewed)]
    np.testing.assert_allclose(*(hue / hue.sum() for hue in hues), atol=0.07)


def test_the_preview_roots_its_blades_on_rough_ground_as_the_render_does(scene):
    terrain = add_terrain(2.0, lambda x, y: 0.08 * np.sin(9 * x) * np.sin(8 * y))
    field = add_field(terrain, {"Width": 0.03}, density=60, height=0.15)
    assert layout.read(field).planes[:, 2].mean() > 0.04
    terrain.hide_render = scene.render.film_transparent = True
    scene.cycles.filter_width = 0.01
    add_camera((0.3, -2.0, 0.8))
    assert overlap(render("CYCLES", SIZE, samples=1)[..., 3] > 0.5, draw_previews(SIZE)[..., 3] > 0.5) > 0.95


def test_the_preview_is_hidden_by_what_stands_in_front():
    add_field()
    add_camera((0, -4, 1))
    bpy.ops.mesh.primitive_cube_add(size=2, location=(-1, -2.6, 0.8))
    wall = bpy.context.object
    free, hidden = draw_previews(SIZE)[..., 3], draw_previews(SIZE, solids=[wall])[..., 3]
    assert free[:, :78].sum() > 300
    assert hidden[:, :78].sum() == 0
    assert np.array_equal(hidden[:, 82:], free[:, 82:])


def test_the_preview_follows_every_setting_at_once(scene):
    field = add_field(add_terrain(6.0))
    add_camera((0, -4, 1.5))
    add_ball({1: (0, -1, 0.25)})
    scene.frame_set(40)
    settings, shading = field.headland_grass, find.shading_node(field)
    inputs = {
        "Height": 0.4,
        "Width": 0.02,
        "Height Variation": 0.1,
        "Wind Speed": 7.0,
        "Wind Direction": 2.0,
        "Gusts": 0.3,
        "Gust Size": 3.0,
        "Gust Speed": 1.0,
        "Flutter": 1.0,
        "Loop": 2.5,
        "Detail Distance": 2.0,
        "Thinning Distance": 4.0,
    }
    colours = {
        "Tip Color": (1, 0, 0, 1),
        "Dry Blades": 0.6,
        "Variation": 0.2,
        "Patch Size": 1.0,
        "Translucency": 0.1,
    }
    own = {
        "density": 200,
        "seed": 4,
        "show_active_tiles": True,
        "show_bands": True,
        "show_counts": True,
        "show_preview": False,
    }
    shown = draw_previews(SIZE)
    for name, value in (inputs | colours | own).items():
        if name in inputs:
            set_inputs(field, {name: value})
        elif name in colours:
            shading.inputs[name].default_value = value
        else:
            setattr(settings, name, value)
        before, shown = shown, draw_previews(SIZE)
        assert np.abs(shown - before).max() > 0.01, name
    assert not shown.any()


def test_only_tiles_in_view_are_drawn_and_far_ones_with_fewer_blades():
    field = add_field(add_terrain(60.0), {"Detail Distance": 3.0, "Thinning Distance": 20.0}, density=50)
    add_camera((0, 0, 1), (0, 10, 0), lens=36)
    draw_previews((64, 64))
    (preview,) = previews.live_previews(field)
    x, y, _ = np.array([field.data.vertices[int(tile)].co for tile in preview.selection.tiles]).T
    assert len(x) == pytest.approx(
        len(field.data.vertices) / 8, rel=0.45
    )  # A 53 degree wedge, with a margin.
    assert (np.abs(x) - y / 2).max() < 2.6
    assert [y[preview.selection.bands == band].mean() for band in range(4)] == pytest.approx(
        [1, 9, 16, 25], abs=2.5
    )
    assert preview.selection.blades < 0.45 * 64 * len(x)
    assert f"Drawn: {preview.selection.blades:,} blades" in preview.counts(field)[1]


def test_a_damaged_frame_turns_the_preview_off_and_is_named(scene):
    field = add_field()
    add_camera((0, -4, 1))
    add_ball({1: (0, 0, 0.25)})
    bake(field, 2)
    find.cache_of(field).path("knots", 1).write_bytes(b"")
    view = camera_view(SIZE)
    draw_offscreen(lambda: previews.draw_all(bpy.context, view), SIZE)
    assert "knots_0001.exr" in previews.failure(field)
