"""The `gpu` preview against the evaluated mesh."""

import bpy
import gpu
import numpy as np
import pytest

from headland.addon.blender import modifiers
from headland.addon.ocean import find, overlay
from headland.addon.ocean.snapshot import snapshot
from headland.addon.viewport import previews
from headland.core.ocean.rays import Action
from headland.gpu_shaders.ocean import sea as sea_shader
from support.ocean import add_box, add_island, add_sea, bake, go_to, motion, place, rest, set_surface
from support.offscreen import camera_view, draw_mesh_depth, draw_offscreen, draw_previews, evaluate_glsl
from support.scenes import add, add_camera, evaluated_attribute

pytestmark = pytest.mark.usefixtures("gpu_context")


def busy_sea(**keywords):
    """Every feature at once: a coast, two boxes with all their effects, noise, a loop and a wake."""
    add_island()
    ocean, wide = add_sea(size=240, resolution=97, trains=8, **keywords)
    ocean.location.xy = (7, -4)
    small = add_box(ocean, trains=2)
    place(wide, heading=0.4)
    place(small, (-50, 30), -1.0, (110, 90))
    modifiers.set_inputs(wide, {"Height Variation": True, "Choppiness": 4.0})
    modifiers.set_inputs(small, {"Round Waves": True, "Life": True, "Build-up": 4.0, "Wind Direction": 0.3})
    set_surface(ocean, {"Capillary Noise": True, "Loop": 20.0, "Crest Foam": 2.0})
    add("Boat", None).location = (60, -70, 0)
    bpy.ops.headland.wake_add(speed=5)
    bake(ocean)
    go_to(3.25)
    return ocean


@pytest.mark.parametrize("on_vertices", [False, True])
def test_the_shader_gives_the_meshs_positions_and_foam(on_vertices, scene):
    ocean = busy_sea()
    ocean.headland_ocean.coast_on_vertices = on_vertices
    bake(ocean)
    sea, baked, _ = snapshot(ocean, scene)
    layers = sea_shader.Layers({layer: baked.read(layer) for layer in baked.layers})
    values, textures = sea_shader.shader_inputs(sea, layers)
    uniforms = {name: (kind, values[name]) for name, kind in sea_shader.UNIFORMS.items()}
    points = np.pad(rest(ocean) - ocean.location, ((0, 0), (0, 1)))
    expression = "vec4(water_at(item.xy, 0.0).motion, water_at(item.xy, 0.0).foam)"
    drawn = evaluate_glsl("ocean/sea.glsl", expression, points, uniforms, textures)
    np.testing.assert_allclose(drawn[:, :3], motion(ocean), atol=1e-4)
    np.testing.assert_allclose(drawn[:, 3], evaluated_attribute(ocean, "ocean_foam"), atol=5e-3)
    assert drawn[:, 3].max() > 0.8


@pytest.mark.parametrize("horizon", [False, True])
def test_the_patches_lie_where_the_mesh_does(horizon):
    add_camera((-40, -90, 25), (-30, 0, 0))
    ocean = busy_sea(horizon=horizon)
    view = camera_view((96, 64))

    def distances(draw):
        found = []

        def draw_and_read():
            draw()
            buffer = gpu.state.active_framebuffer_get().read_depth(0, 0, *view.size)
            buffer.dimensions = 96 * 64
            found.append(np.array(buffer, float))

        draw_offscreen(draw_and_read, view.size)
        return view.projection[2, 3] / (2 * found[0] - 1 + view.projection[2, 2])

    mesh = distances(lambda: draw_mesh_depth(ocean, view))
    ocean.headland_ocean.show_preview = True
    assert not motion(ocean)[:, 2].any()  # The mesh is no longer computed.
    patches = distances(lambda: previews.draw_all(bpy.context, view))
    near = mesh < 200
    assert near.mean() > 0.5
    assert np.percentile(abs(patches - mesh)[near], 90) < 0.05  # The two may split a quad differently.
    assert abs((patches < 9000).mean() - (mesh < 9000).mean()) < 0.01


def test_the_preview_culls_patches_and_boxes_and_follows_a_slider():
    ocean, box = add_sea(size=1000, resolution=257, trains=3)
    place(add_box(ocean), (0, -400), size=(100, 100))
    add_camera((0, 0, 30), (0, 100, 0), lens=60)
    ocean.headland_ocean.show_preview = True
    before = draw_previews()
    (preview,) = previews.live_previews(ocean)
    assert preview.drawn.boxes == 1
    assert 0 < preview.drawn.patches < 32
    assert before[:60, :, 3].all()
    modifiers.set_inputs(box, {"Wind Speed": 14.0})
    assert abs(draw_previews() - before).mean() > 0.005
    ocean.headland_ocean.show_preview = False
    assert not draw_previews().any()
    assert find.surface_of(ocean).show_viewport


def test_the_overlay_shows_boxes_rays_and_action_points():
    add_island()
    ocean, _ = add_sea(size=240)
    add_camera((0, 0, 100), ortho_scale=400)
    ocean.headland_ocean.show_overlay = True

    def places(colour):
        rows, columns = np.nonzero(abs(draw_previews((400, 400))[..., :3] - colour[:3]).max(axis=2) < 0.01)
        return np.column_stack([columns, rows]) - 200.0

    assert abs(places(overlay.BOX_COLOUR)).max(axis=1) == pytest.approx(240 * 1.45 / 2, abs=1.5)
    assert not len(places(overlay.ACTION_COLOURS[Action.LAND]))
    bake(ocean)
    landings, leavings = (
        places(overlay.ACTION_COLOURS[action]) for action in (Action.LAND, Action.RECOVERING)
    )
    assert np.hypot(*landings.T) == pytest.approx(20, abs=5)  # The island's shore.
    assert landings[:, 0].min() < -18
    assert leavings[:, 0].mean() > landings[:, 0].mean() + 5
