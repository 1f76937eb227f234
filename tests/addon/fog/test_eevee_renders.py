import numpy as np
import pytest

from headland.addon.fog.find import inputs_of, set_inputs
from support.offscreen import draw_previews
from support.rendering import render
from support.scenes import add_camera, add_terrain, evaluated


@pytest.mark.usefixtures("gpu_context")
def test_eevee_matches_the_preview_as_sheets_and_as_a_volume(add_fog, scene):
    """One test, because each new scene would compile EEVEE's shaders again."""
    ground = add_terrain(2000)
    ground.is_holdout = scene.render.film_transparent = True
    scene.eevee.use_shadows = False
    fog = add_fog(preset="EVEN", height=0.3, density=0.03)
    assert inputs_of(fog)["EEVEE Sheets"].default_value

    size = (32, 64)
    camera = add_camera((0, -990, 6), (0, -880, 0), lens=350)
    camera.data.clip_start = 1
    for dolly in (0, 3.3):  # The top row is 1.5 km away, and the same at each place.
        camera.location.y += dolly
        pixels = render("EEVEE", size, 1)
        np.testing.assert_allclose(
            1 - pixels[..., 3], 1 - draw_previews(size, solids=[ground])[..., 3], rtol=0.01
        )

    misty = {"Patchiness": 0.5, "Wisps": 0.5, "Falloff": 1, "Soft Edges": 0.6, "Noise Size": 20}
    set_inputs(fog, misty | {"Height": 8, "Density": 0.1})
    fog.scale.xy, fog.location.x = (30, 30), 5
    add_camera((0, -45, 35))
    scene.eevee.volumetric_tile_size, scene.eevee.volumetric_samples = "1", 256
    previewed = draw_previews(size, solids=[ground])
    assert previewed[..., 3].std() > 0.1
    for as_sheets in (True, False):
        set_inputs(fog, {"EEVEE Sheets": as_sheets})
        rendered = render("EEVEE", size, 1)
        assert np.abs(rendered - previewed).mean() < 0.015
        np.testing.assert_allclose(rendered.mean(axis=(0, 1)), previewed.mean(axis=(0, 1)), rtol=0.04)


def test_cycles_never_sees_the_sheets(add_fog, scene):
    add_terrain(2000)
    fog = add_fog(height=0.3)
    assert len(evaluated(fog).data.polygons) == 12
    scene.render.engine = "CYCLES"
    assert len(evaluated(fog).data.polygons) == 6


def test_eevee_draws_fog_into_its_shadow_maps_only_as_sheets_that_cast_shadows(add_fog, scene):
    fog = add_fog({"Cast Shadows": True})
    assert not evaluated(fog).visible_shadow
    set_inputs(fog, {"EEVEE Sheets": True})
    assert evaluated(fog).visible_shadow
    set_inputs(fog, {"Cast Shadows": False})
    assert not evaluated(fog).visible_shadow
    scene.render.engine = "CYCLES"
    assert evaluated(fog).visible_shadow


def test_a_camera_inside_a_thin_layer_gets_a_volume(add_fog):
    add_terrain(2000)
    add_camera((0, -9, 1.7))
    assert not inputs_of(add_fog(height=5))["EEVEE Sheets"].default_value
