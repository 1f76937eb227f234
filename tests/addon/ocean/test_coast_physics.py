"""Refraction, shoaling, shelter and breaking, read from the evaluated mesh."""

import bpy
import numpy as np
import pytest

from headland.addon.blender import meshes, modifiers
from support.data import add_okushiri_terrain
from support.ocean import (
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
    wave_vectors,
)
from support.scenes import add_mesh, evaluated_attribute

EIGHT_SECONDS = 9.81 * 8**2 / (2 * np.pi)  # In deep water.


def add_beach():
    """A 1:30 slope up X, from a shelf 60 m deep, with its shore at x = 0."""
    profile = [(-6000, -60), (-1800, -60), (300, 10)]
    corners = [(x, y, z) for y in (-6000, 6000) for x, z in profile]
    return add_mesh("Beach", corners, meshes.grid_faces(3, 2))


def sea_on_beach(heading, direction, on_vertices=True, amplitude=0.2):
    add_beach()
    ocean, box = add_sea(size=400, resolution=81)
    ocean.location.x = -160
    ocean.headland_ocean.coast_on_vertices = on_vertices
    set_trains(box, (amplitude, EIGHT_SECONDS, direction, 0))
    place(box, (-1000, -600 * np.sign(heading + direction)), heading, (3600, 3600))
    modifiers.set_inputs(box, {"Margin": 0.01, "Recovery": 1e6})
    bake(ocean, 512)
    return ocean, box


@pytest.mark.parametrize(
    ("heading", "direction", "on_vertices", "start"),
    [(30, 0, True, 0), (0, 30, False, 3600), (-90, 120, True, 0), (0, -30, True, 0)],
)
def test_a_beach_shortens_turns_and_raises_a_wave_as_linear_theory_says(
    heading, direction, on_vertices, start
):
    ocean, _ = sea_on_beach(np.radians(heading), np.radians(direction), on_vertices)
    phasor = phasors(ocean, EIGHT_SECONDS, start)
    vectors, (x, y, _) = wave_vectors(ocean, phasor), rest(ocean).T
    # Shoaling coefficients from the tables of the Shore Protection Manual.
    for depth, length, angle, shoaling in (
        (10, 70.9, 20.8, 0.933),
        (5, 53.1, 15.4, 1.023),
        (2, 34.7, 10.0, 1.226),
    ):
        there = (abs(x + 30 * depth) < 1) & (abs(y) < 100)
        assert there.sum() > 30
        assert 2 * np.pi / np.hypot(*vectors[there].T) == pytest.approx(length, rel=0.03)
        measured = np.degrees(np.arctan2(vectors[there, 1], vectors[there, 0]))
        assert measured == pytest.approx(angle * np.sign(heading + direction), abs=1.5)
        refraction = np.sqrt(np.cos(np.radians(30)) / np.cos(np.radians(angle)))
        assert abs(phasor[there]) == pytest.approx(0.2 * shoaling * refraction, rel=0.05)


def test_without_refraction_a_wave_keeps_its_length():
    ocean, box = sea_on_beach(np.radians(30), 0)
    modifiers.set_inputs(box, {"Refraction": False})
    x, y, _ = rest(ocean).T
    vectors = wave_vectors(ocean, phasors(ocean, EIGHT_SECONDS))[(abs(x + 60) < 1) & (abs(y) < 100)]
    assert 2 * np.pi / np.hypot(*vectors.T) == pytest.approx(EIGHT_SECONDS, rel=0.01)


def test_waves_break_at_their_depth_stay_over_the_bed_and_stop_on_land():
    ocean, _ = sea_on_beach(0.0, 0.0, amplitude=1.5)
    x = rest(ocean)[:, 0]
    heights = 2 * abs(phasors(ocean, EIGHT_SECONDS))
    assert heights[(x > -1) & (x < 10)].max() > 0.2  # Run-up.
    for seconds in np.arange(0, 8, 0.5):
        go_to(seconds)
        moved = (rest(ocean) + motion(ocean))[x < -1]
        assert (moved[:, 2] > moved[:, 0] / 30).all()

    set_surface(ocean, {"Run-up": 0.0})
    heights = 2 * abs(phasors(ocean, EIGHT_SECONDS))
    surf = (x > -90) & (x < -10)
    assert heights[surf] == pytest.approx(0.78 * -x[surf] / 30, rel=0.02)
    assert not heights[x > 1].any()


def test_foam_lies_in_the_surf_and_at_the_shore_with_spray_over_it():
    ocean, _ = sea_on_beach(0.0, 0.0, amplitude=1.0)
    x = rest(ocean)[:, 0]
    surf, shore, spray = (
        evaluated_attribute(ocean, f"ocean_{name}") for name in ("foam_surf", "foam_shore", "spray")
    )
    assert surf[(x > -70) & (x < -10)].max() > 0.7
    assert shore[abs(x + 5) < 1].min() > 0.1
    assert not shore[x < -40].any()
    assert not evaluated_attribute(ocean, "ocean_foam")[x < -300].any()
    assert spray[x < -10].max() > 0.5

    set_surface(ocean, {"Spray": True})
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    (drops,) = [
        meshes.read_attribute(each.object.data, "position")
        for each in instances
        if each.object.type == "POINTCLOUD"
    ]
    assert len(drops) > 100
    assert (drops[:, 0] + ocean.location.x).min() > -250
    assert drops[:, 2].max() > 2.0


@pytest.mark.parametrize("thickness", [0.0, 10.0])
def test_a_wall_calms_its_lee_softly_and_the_calm_side_swaps(thickness):
    add_wall(thickness=thickness, x=0.3)
    ocean, box = add_sea(size=800, resolution=161)
    set_trains(box, (0.5, 30, 0, 0))
    x, y, _ = rest(ocean).T
    for heading, lee in ((0, x), (np.pi, -x)):
        place(box, heading=heading)
        bake(ocean, 256)
        share = abs(phasors(ocean, 30)) / 0.5
        middle = abs(y) < 75
        assert share[middle & (lee > 9) & (lee < 60)].max() < 0.3
        assert share[middle & (lee < -20)] == pytest.approx(1, abs=0.05)
        recovering = share[y == 0][np.argsort(lee[y == 0])][85:]
        assert -0.01 < np.diff(recovering).min() < np.diff(recovering).max() < 0.05
        assert recovering[-1] > 1 - np.exp(-400 / (40 * 30))  # Regrowth over the default 40 wavelengths.
        # Sommerfeld's shadow is half height at its edge, and some wavelengths wide.
        across = share[(abs(lee - 150) < 1) & (y >= 0)]
        assert 0.4 < across[30] < 0.75
        assert abs(np.diff(across)).max() < 0.15


def test_an_island_that_ends_ten_metres_down_leaves_no_step_or_foam_at_its_edge():
    add_island()
    ocean, box = add_sea(size=400, resolution=201)
    set_trains(box, (0.6, 60, 0, 0))
    bake(ocean, 256)
    phasor = phasors(ocean, 60)
    x, y, _ = rest(ocean).T
    edge = abs(np.maximum(abs(x), abs(y)) - 100) < 10
    steps = np.hypot(*np.gradient(abs(phasor).reshape(201, 201))).ravel()
    assert steps[edge & (x < 90)].max() < 0.03 * 0.6  # From one vertex to the next.
    lengths = 2 * np.pi / np.hypot(*wave_vectors(ocean, phasor)[edge & (x < 90)].T)
    assert 50 < lengths.min() < lengths.max() < 61  # 52 m at a depth of 10 m.
    assert not evaluated_attribute(ocean, "ocean_foam")[edge].any()
    depth = evaluated_attribute(ocean, "ocean_depth").reshape(201, 201)
    assert (np.hypot(*np.gradient(depth)) / depth).ravel()[edge].max() < 0.15


def test_no_land_means_deep_water():
    ocean, _ = add_sea(trains=3)
    before = motion(ocean)
    bake(ocean)
    np.testing.assert_array_equal(motion(ocean), before)
    assert evaluated_attribute(ocean, "ocean_depth").min() >= 1000


def test_at_okushiri_crests_turn_to_the_shore_and_the_island_shelters_its_lee():
    add_okushiri_terrain()
    ocean, box = add_sea(size=1000, resolution=251)
    set_trains(box, (0.4, 80, 0, 0))
    place(box, heading=np.radians(-30), size=(1800, 1800))
    bake(ocean, 400)
    phasor = phasors(ocean, 80)
    x, y, _ = rest(ocean).T
    depth = evaluated_attribute(ocean, "ocean_depth")
    wind = np.array([np.cos(np.radians(-30)), np.sin(np.radians(-30))])

    shoreward = -np.stack(np.gradient(depth.reshape(251, 251))[::-1], axis=-1).reshape(-1, 2)
    shallows = (depth > 0.7) & (depth < 2) & (x > 0) & (abs(y) < 400)
    shoreward, travel = (
        each[shallows] / np.linalg.norm(each[shallows], axis=1, keepdims=True)
        for each in (shoreward, wave_vectors(ocean, phasor))
    )
    off_shoreward = [
        np.degrees(np.arccos(np.median((shoreward * way).sum(axis=1)))) for way in (wind, travel)
    ]
    assert off_shoreward[0] > 35
    assert off_shoreward[1] < 0.6 * off_shoreward[0]

    island = (depth < 0) & (x < -100)
    centre = np.array([x[island].mean(), y[island].mean()])
    windward, lee = (
        abs(phasor)[np.hypot(*(np.column_stack([x, y]) - centre - side * 130 * wind).T) < 30].mean()
        for side in (-1, 1)
    )
    assert windward == pytest.approx(0.4, rel=0.15)
    assert lee < 0.5 * windward
