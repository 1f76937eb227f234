"""The evaluated mesh against the paper's equations, written out again here."""

import bpy
import numpy as np
import pytest

from headland.addon.blender import modifiers
from headland.addon.blender.parts import select_only
from headland.addon.ocean import boxes, find
from support.ocean import (
    GRAVITY,
    add_box,
    add_island,
    add_sea,
    add_wall,
    bake,
    go_to,
    motion,
    phasors,
    place,
    rest,
    set_surface,
    set_trains,
)
from support.scenes import add_terrain, evaluated, evaluated_attribute

TENTH_OF_A_MILLIMETRE = 1e-4


def by_the_paper(points, seconds, box):
    """Equations 1 and 5 to 8 and 10 for one box, with its linear margin."""
    settings = modifiers.get_inputs(box)
    obj = settings["Box"]
    heading, (fetch, width) = obj.rotation_euler.z, obj.scale.xy
    downwind, left = np.array([(np.cos(heading), np.sin(heading)), (-np.sin(heading), np.cos(heading))])
    u, v = (points[:, :2] - obj.location.xy) @ downwind, (points[:, :2] - obj.location.xy) @ left
    inside = np.minimum(fetch / 2 - abs(u), width / 2 - abs(v))
    fade = np.clip(inside / (settings["Margin"] * min(fetch, width)), 0, 1)
    u = u + settings["Round Waves"] * settings["Roundness"] * v**2 / width
    height = 0.21 * settings["Wind Speed"] ** 2 / GRAVITY

    moved = np.zeros_like(points)
    for share, length, direction, phase in boxes.trains_in(settings, 1.0):
        angle, k = direction + settings["Wind Direction"], 2 * np.pi / length
        along, across = u * np.cos(angle) + v * np.sin(angle), v * np.cos(angle) - u * np.sin(angle)
        w = np.sqrt(GRAVITY * k)
        groups = np.sin((k * along - w * seconds / 2) / 5.3 + 3 * phase) * np.sin(
            k * across / 3.7 + 7 * phase + 1
        )
        amplitude = (
            share * height * fade * (1 - settings["Height Variation"] * settings["Variation"] * groups)
        )
        theta = k * along - w * seconds + phase
        way = np.cos(angle) * downwind + np.sin(angle) * left
        moved[:, :2] -= settings["Choppiness"] * (amplitude * np.sin(theta))[:, None] * way
        moved[:, 2] += amplitude * np.cos(theta)
    return moved


@pytest.mark.parametrize(
    "effects", [{}, {"Height Variation": True}, {"Round Waves": True, "Wind Direction": 0.4}]
)
@pytest.mark.parametrize("shading", [False, True])
def test_overlapping_boxes_add_up_to_the_equations(effects, shading):
    ocean, wide = add_sea(trains=3)
    small, other = add_box(ocean, trains=2), add_box(ocean)
    set_surface(ocean, {"Shading": shading})
    place(wide, (5, -8), 0.5, (240, 190))
    place(small, (30, 20), -2.0, (90, 60))
    place(other, (10, 30), 1.0, (70, 80))
    for box in (wide, small, other):
        modifiers.set_inputs(box, {"Choppiness": 0.7, **effects})
    for seconds in (7.25, 0.5, 3.0):
        go_to(seconds)
        parts = [by_the_paper(rest(ocean), seconds, box) for box in (wide, small, other)]
        assert min(abs(part).max() for part in parts) > 0.3
        np.testing.assert_allclose(motion(ocean), sum(parts), atol=TENTH_OF_A_MILLIMETRE)
    assert not [name for name in evaluated(ocean).data.attributes.keys() if "sum" in name]  # noqa: SIM118


def test_any_mesh_takes_a_box_whatever_its_transform():
    water = add_terrain(50)
    water.location, water.rotation_euler.z, water.scale = (3000, -2000, 4), 0.7, (3, 2, 0.5)
    box = add_box(water, trains=3)
    place(box, (3010, -1990), 1.0)
    go_to(2.0)
    expected = by_the_paper(rest(water), 2.0, box)
    set_surface(water, {"Capillary Noise": False})
    assert abs(expected).max() > 0.5
    np.testing.assert_allclose(motion(water), expected, atol=TENTH_OF_A_MILLIMETRE)


def test_a_keyframed_box_carries_its_waves_along(scene):
    ocean, box = add_sea()
    for frame, x in ((0, -40), (48, 40)):
        obj = place(box, (x, 0), x / 50, (80, 80))
        obj.keyframe_insert("location", frame=frame)
        obj.keyframe_insert("rotation_euler", frame=frame)
    for seconds in (2.0, 0.75):
        go_to(seconds)
        np.testing.assert_allclose(
            motion(ocean), by_the_paper(rest(ocean), seconds, box), atol=TENTH_OF_A_MILLIMETRE
        )


@pytest.mark.parametrize(("wind_speed", "height"), [(5, 0.535), (10, 2.141), (20, 8.563)])
def test_the_wind_gives_the_height_of_equation_1(wind_speed, height):
    ocean, _ = add_sea(size=2000, resolution=33, wind_speed=wind_speed)
    length = 2 * np.pi * (wind_speed / 0.855) ** 2 / GRAVITY
    assert 2 * abs(phasors(ocean, length)) == pytest.approx(height, rel=2e-3)


def test_many_trains_have_that_significant_height_and_never_repeat():
    ocean, box = add_sea(size=1500, resolution=256, trains=16, wind_speed=10)
    modifiers.set_inputs(box, {"Height Variation": True})
    heights = motion(ocean)[:, 2].reshape(256, 256)
    assert 4 * heights.std() == pytest.approx(2.141, rel=0.1)
    # A tiled sea matches itself fully at the tile's size.
    padded = np.fft.rfft2(heights, (512, 512))
    overlap = np.fft.irfft2(abs(np.fft.rfft2(np.ones_like(heights), (512, 512))) ** 2)
    likeness = np.fft.irfft2(abs(padded) ** 2) / np.maximum(overlap, 1) / heights.var()
    shift = np.hypot(*np.meshgrid(*[np.fft.fftfreq(512, 1 / 512)] * 2))
    assert likeness[(shift > 20) & (shift < 128)].max() < 0.8


def test_a_wind_builds_up_from_its_upwind_edge_blows_and_dies():
    ocean, box = add_sea()
    set_trains(box, (0.5, 40, 0, 0))
    place(box, size=(200, 400))
    modifiers.set_inputs(
        box, {"Life": True, "Start": 1, "Build-up": 4, "Sustain": 2, "Decay": 8, "Margin": 0.02}
    )
    upwind = rest(ocean)[:, 0] < 0
    modifiers.set_inputs(box, {"Choppiness": 1.0})
    for seconds, in_upwind_half, in_other_half in (
        (0.5, 0, 0),
        (3, 0.25, 0),
        (6, 0.5, 0.5),
        (13, 0.125, 0.125),
        (16, 0, 0),
    ):
        go_to(seconds)
        orbit = np.linalg.norm(motion(ocean), axis=1)
        assert (orbit[upwind].max(), orbit[~upwind].max()) == pytest.approx(
            (in_upwind_half, in_other_half), abs=1e-4
        )


def test_capillary_noise_is_on_all_the_water_and_follows_equation_9():
    ocean, box = add_sea(size=30, resolution=21)  # A vertex on each corner of the noise's lattice.
    place(box, (500, 0))
    assert not motion(ocean).any()
    set_surface(ocean, {"Capillary Noise": True, "Noise Amplitude": 0.02})
    heights = []
    for seconds in (1.0, 1.25, 1.5):
        go_to(seconds)
        heights.append(motion(ocean)[:, 2])
    before, now, after = (each[abs(heights[1]) > 0.005] for each in heights)
    rate = np.arccos((before + after) / (2 * now)) / 0.25  # True of any sine, and only of a sine.
    amplitude = np.hypot(now, (after - before) / (2 * np.sin(rate * 0.25)))
    assert len(now) > 300
    assert amplitude == pytest.approx(0.02, abs=TENTH_OF_A_MILLIMETRE)
    assert len(np.unique(rate.round(2))) > 50


@pytest.mark.parametrize("add_land", [None, add_island, lambda: add_wall(50)])
def test_no_choppiness_folds_the_surface(add_land):
    ocean, box = add_sea(size=120, resolution=200, trains=8, wind_speed=6)
    crossing = add_box(ocean, trains=3)
    place(crossing, (10, 0), 0.3, (70, 70))
    for each in (box, crossing):
        modifiers.set_inputs(each, {"Choppiness": 4.0, "Height Scale": 3.0, "Height Variation": True})
    if add_land:
        add_land()
        bake(ocean)
    smallest = 1.0
    for seconds in (0, 2, 5):
        go_to(seconds)
        grid = evaluated_attribute(ocean).reshape(200, 200, 3)[..., :2] / (120 / 199)
        along, across = grid[:-1, 1:] - grid[:-1, :-1], grid[1:, :-1] - grid[:-1, :-1]
        smallest = min(smallest, (along[..., 0] * across[..., 1] - along[..., 1] * across[..., 0]).min())
    assert 0.0 < smallest < 0.5


def test_a_loop_closes_for_the_mesh_and_everything_that_shades_it():
    ocean, box = add_sea(trains=8)
    modifiers.set_inputs(box, {"Height Variation": True})
    set_surface(ocean, {"Loop": 10.0, "Capillary Noise": True, "Crest Foam": 3.0})

    def state(seconds):
        go_to(seconds)
        return [evaluated_attribute(ocean, name) for name in ("position", "ocean_foam", "ocean_drift")]

    for first, again, between in zip(state(1.5), state(31.5), state(6.5), strict=True):
        np.testing.assert_allclose(first, again, atol=1e-3)
        assert abs(first - between).max() > 0.3


def test_the_sea_is_the_same_in_metres_whatever_the_units():
    def in_metres(metres_per_unit):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.unit_settings.scale_length = metres_per_unit
        bpy.ops.headland.ocean_add(size=100, resolution=33, trains=3)
        return motion(bpy.context.object) * metres_per_unit

    np.testing.assert_allclose(in_metres(0.01), in_metres(1.0), atol=TENTH_OF_A_MILLIMETRE)


def test_a_deleted_box_leaves_still_water():
    ocean, box = add_sea()
    assert motion(ocean).any()
    bpy.data.objects.remove(modifiers.get_input(box, "Box"))
    ocean.update_tag()
    assert not motion(ocean).any()
    bpy.ops.headland.wave_box_remove()
    assert not find.boxes_of(ocean)


def test_a_duplicated_box_is_given_a_wind_where_it_lies():
    ocean, box = add_sea()
    select_only(bpy.context, place(box, (50, 0), size=(60, 60)))
    bpy.ops.object.duplicate()
    duplicate = bpy.context.object
    duplicate.location.x = -50
    bpy.ops.headland.wave_box_add(trains=1)
    assert bpy.context.object == duplicate
    assert motion(ocean)[abs(rest(ocean)[:, 0] + 50) < 20].any()
    assert not motion(ocean)[abs(rest(ocean)[:, 0]) < 20].any()
