import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.addon.blender.parts import select_only
from headland.addon.grass import find, layout, patches
from headland.addon.grass.species import PRESETS
from headland.core.grass.shading import palette
from support.grass import EVERY_BLADE, add_field, lengths_of, own_edges, own_knots
from support.rendering import render
from support.scenes import add, add_camera, add_light, add_terrain, data_block_counts

STILL = {**EVERY_BLADE, "Wind Speed": 0.0}


def test_the_tile_grid_does_not_show_in_a_render(scene):
    field = add_field(
        add_terrain(16.0, vertices=2), {"Detail Distance": 0.0, "Thinning Distance": 1e5}, density=400
    )
    assert find.setting(field, "Tile Size") == pytest.approx(0.4)
    find.setting(field, "Ground").hide_render = True
    add_camera((0, 0, 5), ortho_scale=32 * 0.4)
    add_light((0, 0, 1))
    scene.cycles.max_bounces = 0
    green = render(size=(192, 192), samples=2)[..., 1]
    for profile in (green, green.T):
        steps = np.abs(np.diff(profile, append=profile[:, :1])).reshape(192, 32, 6).mean(axis=(0, 1))
        assert np.ptp(profile.reshape(192, 32, 6).mean(axis=(0, 1))) < 0.08 * green.mean()
        assert np.ptp(steps) < 0.1 * steps.mean()


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_gives_its_density_height_and_colour(name):
    preset = PRESETS[name]
    field = add_field(add_terrain(90 / preset.density**0.5, vertices=2), STILL)
    before = data_block_counts()
    bpy.ops.headland.grass_preset(preset=name)
    knots = own_knots(field)
    assert len(knots) == layout.blade_count(field) == pytest.approx(8100, rel=0.05)
    assert knots[..., 2].max(axis=1).mean() == pytest.approx(preset.height, rel=0.15)
    assert find.shading_node(field).inputs["Tip Color"].default_value[:3] == pytest.approx(preset.colours[2])
    assert data_block_counts() == before


def test_blades_taper_to_their_tips():
    widths = np.linalg.norm(np.diff(own_edges(add_field(inputs={**STILL, "Width": 0.02})), axis=2), axis=3)[
        ..., 0
    ]
    assert widths.max(axis=1).mean() == pytest.approx(0.02, rel=0.2)
    assert widths[:, -1].mean() < 0.1 * widths[:, 4].mean()


def add_curves(*lines):
    curve = bpy.data.curves.new("Blades", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 0.1
    for line in lines:
        spline = curve.splines.new("POLY")
        spline.points.add(len(line) - 1)
        spline.points.foreach_set("co", [value for point in line for value in (*point, 1.0)])
    return add("Blades", curve)


def add_hair_curves(*lines):
    hair = bpy.data.hair_curves.new("Blades")
    if lines:
        hair.add_curves([len(line) for line in lines])
        hair.attributes["position"].data.foreach_set(
            "vector", np.concatenate(lines, dtype=np.float32).ravel()
        )
    return add("Blades", hair)


@pytest.mark.parametrize("draw", [add_curves, add_hair_curves])
def test_a_patch_is_made_from_the_artists_curves(draw):
    field = add_field()
    field.headland_grass.blade_curves = draw([(5, 0, 0), (5, 0, 2)], [(0, 4, 2), (0, 1, 2), (0, 1, 0)])
    select_only(bpy.context, field)
    bpy.ops.headland.grass_generate_patch()
    knots = patches.read(field).knots
    straightness = np.linalg.norm(knots[:, -1], axis=1) / lengths_of(knots)
    is_hook = straightness < 0.9
    assert is_hook.mean() == pytest.approx(0.5, abs=0.02)
    assert straightness[is_hook].mean() == pytest.approx(13**0.5 / 5, abs=0.02)
    assert lengths_of(knots)[is_hook].mean() / lengths_of(knots)[~is_hook].mean() == pytest.approx(
        2.5, rel=0.03
    )
    assert not layout.is_stale(bpy.context, field)


@pytest.mark.parametrize(
    ("lines", "message"), [([], "has no splines"), ([[(0, 0, 0), (1, 0, 0)]], "is flat")]
)
@pytest.mark.parametrize("draw", [add_curves, add_hair_curves])
def test_curves_that_are_no_blades_are_refused(draw, lines, message):
    field = add_field()
    field.headland_grass.blade_curves = draw(*lines)
    select_only(bpy.context, field)
    before = patches.digest(field), data_block_counts()
    with pytest.raises(RuntimeError, match=f"'Blades'.*{message}"):
        bpy.ops.headland.grass_generate_patch()
    assert (patches.digest(field), data_block_counts()) == before


def photo_pixels(exposure=1.0):
    """Three parts green to one of straw, in light and shade, under as much sky."""
    light = np.linspace(0.3, 1.0, 100)[:, None] * exposure
    return np.vstack(
        [*[light * (0.1, 0.3, 0.05)] * 3, light * (0.6, 0.45, 0.15), *[light * (0.3, 0.5, 0.9)] * 4]
    )


@given(exposure=st.floats(0.2, 1.1))
def test_a_palette_has_the_photos_hues_whatever_the_exposure(exposure):
    (root, blade, tip, dry), dry_share = palette.from_pixels(photo_pixels(exposure))
    assert dry_share == pytest.approx(0.25)
    assert root[1] < blade[1] < tip[1]
    np.testing.assert_allclose(np.divide(blade, blade[1]), (1 / 3, 1, 1 / 6), rtol=0.01)
    np.testing.assert_allclose(np.divide(dry, dry[0]), (1, 0.75, 0.25), rtol=0.01)
    assert blade[1] == pytest.approx(0.213, abs=0.002)  # A luminance of 0.17.


def save_photo(path, linear):
    image = bpy.data.images.new("Photo", len(linear), 1)
    encoded = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    image.pixels = np.column_stack([encoded, np.ones(len(linear))]).ravel()
    image.save(filepath=str(path))
    bpy.data.images.remove(image)


def test_a_field_takes_its_colours_from_a_photo_file(tmp_path):
    field = add_field()
    save_photo(tmp_path / "meadow.png", photo_pixels())
    bpy.ops.headland.grass_palette(filepath=str(tmp_path / "meadow.png"))
    inputs = find.shading_node(field).inputs
    np.testing.assert_allclose(
        inputs["Blade Color"].default_value[:3], np.array([1 / 3, 1, 1 / 6]) * 0.213, rtol=0.03
    )
    assert inputs["Dry Blades"].default_value == pytest.approx(0.25)

    save_photo(tmp_path / "sky.png", photo_pixels()[400:])
    (tmp_path / "empty.png").touch()
    for name, message in (("sky", "no green"), ("empty", "cannot be read"), ("absent", "cannot be read")):
        with pytest.raises(RuntimeError, match=f"{name}.png.*{message}"):
            bpy.ops.headland.grass_palette(filepath=str(tmp_path / f"{name}.png"))
    assert not bpy.data.images
