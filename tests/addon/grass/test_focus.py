import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.addon.grass import create as fields
from headland.addon.grass import layout
from headland.core.grass.placement import cells, ground
from headland.core.grass.placement.cells import Focus
from support.grass import add_ball, add_field, bake, growing, own_knots, rendered_roots, set_inputs, square
from support.offscreen import draw_previews
from support.rendering import render
from support.scenes import add_camera, add_terrain

SHOWN = {"Render in Viewport": True, "Camera Culling": False}


@given(x=st.floats(-40, 40), y=st.floats(-40, 40), radius=st.floats(0.01, 20), size=st.floats(0.3, 3))
def test_cells_cover_the_ground_once_and_are_plain_in_the_focus(x, y, radius, size):
    found = cells.covering(ground.sort_triangles(square(60.0)), size, Focus(x, y, radius))
    near = np.random.default_rng(0).uniform(-0.7, 0.7, (20, 2)) * radius + (x, y)
    points = np.vstack(
        [np.random.default_rng(1).uniform(-30, 30, (40, 2)), near[(np.abs(near) < 30).all(axis=1)]]
    )
    holds = (np.abs(np.rint(points / size)[:, None] - found[:, :2]) < found[:, 2:] / 2).all(axis=2)
    assert (holds.sum(axis=1) == 1).all()
    spans, distances = found[holds.argmax(axis=1), 2], np.hypot(*(points - (x, y)).T)
    assert (spans <= np.maximum(3 * distances / radius, 1)).all()


def test_one_click_on_a_vast_ground_plants_fully_round_the_camera(monkeypatch):
    monkeypatch.setattr(fields, "_FOCUS_RADIUS", 20.0)  # For a quick test.
    add_camera((700, -400, 2))
    field = add_field(add_terrain(2000.0, vertices=2), density=0)
    laid = layout.read(field)
    assert len(laid.centres) < 20_000
    assert (laid.windows[:, 2].astype(float) ** 2 * growing(laid).sum(axis=1)).sum() == pytest.approx(
        600 * 2000**2, rel=0.02
    )
    is_near = np.hypot(*(laid.centres[:, :2] - (700, -400)).T) < 6.0
    assert growing(laid)[is_near].sum() == pytest.approx(600 * np.pi * 6.0**2, rel=0.03)
    assert not add_field(add_terrain(20.0), density=0).headland_grass.use_focus


def focused_field(inputs, **options):
    field = add_field(add_terrain(12.0, lambda x, y: 0.2 * x, vertices=2), inputs, **options)
    field.headland_grass.set_quietly({"focus": (-3.0, 0.0), "focus_radius": 1.5})
    field.headland_grass.use_focus = True
    return field


@pytest.mark.parametrize("detail_distance", [0.0, 1e4], ids=["instances", "own"])
def test_wide_tiles_hide_the_soil_and_are_as_the_preview_shows(scene, gpu_context, detail_distance):
    field = focused_field(
        {"Detail Distance": detail_distance, "Thinning Distance": 1e6, "Width": 0.03}, density=150
    )
    assert set(layout.read(field).windows[:, 2]) == {1, 3, 9}
    add_camera((0, 0, 20), ortho_scale=11.0)
    scene.objects["Ground"].hide_render = scene.render.film_transparent = True
    scene.cycles.filter_width, scene.cycles.max_bounces = 0.01, 0
    rendered, previewed = (
        render(size=(128, 128), samples=1)[..., 3] > 0.5,
        draw_previews((128, 128))[..., 3] > 0.5,
    )
    assert (rendered & previewed).sum() / (rendered | previewed).sum() > 0.85
    assert rendered[48:80, 14:44].mean() < rendered[:, 80:].mean() < 2.0 * rendered[48:80, 14:44].mean()
    set_inputs(field, SHOWN)
    roots = rendered_roots(field)
    assert np.abs(roots[:, :2]).max() < 6.001
    np.testing.assert_allclose(roots[:, 2], 0.2 * roots[:, 0], atol=0.001)


def test_bodies_bend_the_grass_in_the_focus_and_leave_wide_tiles_alone(scene):
    field = focused_field({**SHOWN, "Detail Distance": 1e4, "Wind Speed": 0.0}, density=100)
    upright = own_knots(field)
    for x in (-3.0, 3.0):
        add_ball({1: (x, 0, 0.2 * x + 0.3)}, radius=0.6)
    bake(field, 2)
    is_bent = np.abs(own_knots(field) - upright).max(axis=(1, 2)) > 0.01
    assert is_bent.sum() > 50
    assert (upright[is_bent, 0, 0] < -1.5).all()
    field.headland_grass.focus.x = 3.0
    assert not layout.is_stale(bpy.context, field)
    assert layout.read(field).centres[layout.read(field).windows[:, 2] == 1, 0].mean() == pytest.approx(
        3.0, abs=1.0
    )
