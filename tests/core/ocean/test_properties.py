"""The algorithms on arrays, against theory."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from headland.core.geometry import frustum
from headland.core.ocean import culling, dispersion, eikonal, horizon, refraction, spectrum, surf, waves
from headland.core.ocean.boxes import Rectangle
from headland.core.ocean.sampling import sample
from headland.core.ocean.seabed import Land, Seabed, chart_over, survey

seeds = st.integers(0, 2**31)
angles = st.floats(-7, 7)


@given(st.floats(0.1, 2000), st.floats(0.01, 5000))
def test_the_wavenumber_solves_the_dispersion_relation(length, depth):
    deep = 2 * np.pi / length
    (number,) = dispersion.wavenumber(deep, np.array([depth]))
    assert number * np.tanh(number * depth) == pytest.approx(deep, rel=1e-9)


def test_shoaling_has_the_textbook_minimum_and_follows_greens_law():
    depths = np.geomspace(0.001, 100, 2000)
    factors = dispersion.shoaling(2 * np.pi / 100, depths)
    assert factors.min() == pytest.approx(0.913, abs=1e-3)
    assert depths[factors.argmin()] / 100 == pytest.approx(0.159, abs=3e-3)
    assert factors[0] / factors[100] == pytest.approx((depths[100] / depths[0]) ** 0.25, rel=1e-3)


@given(st.floats(0, 60), st.integers(1, 64), seeds, st.floats(0, 500))
def test_generated_trains_carry_the_winds_height_down_the_wind(wind_speed, count, seed, shortest):
    trains = spectrum.generate_trains(wind_speed, count, seed, shortest)
    assert trains == spectrum.generate_trains(wind_speed, count, seed, shortest)
    amplitude, length, direction, _ = np.array(trains).T
    significant = 4 * np.sqrt((amplitude**2).sum() / 2)
    assert min(significant, 2 * amplitude.sum()) == pytest.approx(1)
    assert np.average(direction, weights=amplitude**2) == pytest.approx(0, abs=1e-9)
    assert len(set(length)) == count
    assert length.min() >= min(shortest, 0.7 * spectrum.peak_length(wind_speed))


@given(st.integers(0, 59), st.integers(0, 39))
def test_sweeping_gives_distances(column, row):
    values = np.full((40, 60), eikonal.UNREACHED)
    values[row, column] = 0
    eikonal.fast_sweep(values, 1.0, values > 0)
    exact = np.hypot(*np.meshgrid(np.arange(60) - column, np.arange(40) - row))
    assert (values >= exact - 1e-9).all()
    assert (values - exact).max() < 1.5  # A first-order scheme, from a single point.


def test_sweeping_finds_the_way_through_a_winding_channel():
    free = np.ones((41, 20), bool)
    free[1::4, :-1] = free[3::4, 1:] = free[0, 0] = False
    values = np.full(free.shape, eikonal.UNREACHED)
    values[0, 0] = 0
    eikonal.fast_sweep(values, 1.0, free)
    assert values[-1, 0] == pytest.approx(20 * 19 + 40)


def waters_of(depth):
    return refraction.Waters.over(Seabed(depth, np.full(depth.shape, surf.DEEP)), 2.0)


@given(angles, st.floats(1, 3000))
@example(0.03, 1.0)
def test_open_water_changes_no_train_from_any_side(angle, length):
    crossing = refraction.propagate(waters_of(np.full((24, 37), surf.DEEP)), length, angle, 40)
    reach = min(2 * surf.DEEP / length, 1)
    expected = -np.sin(angle) * reach, np.cos(angle) * reach, 0, 1
    # Fast sweeping leaves a squared gradient within 1e-3 of its own. So each cell of 2 m may add 5e-4 of its
    # phase, and a heading is known to sqrt(1e-3), which shows in the gain under five cells to a wavelength.
    phase_bound = max(36 * (2 * np.pi * 2.0 / length) * 5e-4, 0.01)
    bounds = 0.01, 0.01, phase_bound, 0.01 if length >= 10 else np.sqrt(1e-3)
    for found, wanted, bound in zip(crossing, expected, bounds, strict=True):
        assert found.shape == (24, 37)
        np.testing.assert_allclose(found, wanted, atol=bound)


@given(seeds, angles, st.floats(0.5, 300), st.floats(-30, 30))
def test_any_sea_bed_gives_finite_and_bounded_waves(seed, angle, length, mean_depth):
    depth = np.random.default_rng(seed).normal(mean_depth, 5, (20, 26))
    x, y, delay, gain = refraction.propagate(waters_of(depth), length, angle, 40)
    assert abs(delay).max() < 1e6
    assert 0 <= gain.min() <= gain.max() <= surf.GREATEST_GAIN
    assert np.hypot(x, y).max() < 1.001


@given(angles, st.floats(-0.4, 0.4))
def test_a_wall_of_no_thickness_is_watertight_at_any_angle(angle, offset):
    ends = np.array([(np.cos(angle), np.sin(angle))]) * [[-50], [50]] + offset
    corners = np.array([(*end, z) for end in ends for z in (-9, 2)])
    chart = chart_over(0.0, np.full(2, -10.0), np.full(2, 10.0), 25)
    wet = survey(Land(corners, np.array([(0, 2, 3), (0, 3, 1)])), [chart])[0].depth > 0
    x, y = np.meshgrid(*[np.linspace(-9.6, 9.6, 25)] * 2)
    side = (y - offset) * np.cos(angle) - (x - offset) * np.sin(angle)
    arrival = np.where(side > 3, 0.0, eikonal.UNREACHED)
    eikonal.fast_sweep(arrival, 1.0, wet)
    assert (arrival[side < -1] == eikonal.UNREACHED).all()
    assert wet[abs(side) > 1].all()


@given(seeds, angles)
def test_sampling_is_exact_for_a_plane_and_holds_the_edge_beyond_it(seed, heading):
    area = Rectangle(5.0, -3.0, heading, 8.0, 6.0)
    layer = np.zeros((6, 8, 4), np.float32)
    layer[..., 0], layer[..., 1] = np.meshgrid(np.arange(8) - 3.5, np.arange(6) - 2.5)
    local = np.random.default_rng(seed).uniform(-6, 6, (50, 2))
    found = sample(layer, area, *area.point(*local.T))[:, :2]
    np.testing.assert_allclose(found, np.clip(local, (-3.5, -2.5), (3.5, 2.5)), atol=1e-5)


@given(seeds)
def test_a_box_is_culled_only_if_all_its_corners_are_behind_one_plane(seed):
    random = np.random.default_rng(seed)
    planes = frustum.planes_of(random.normal(size=(4, 4)))
    box = Rectangle(*random.normal(size=3), *random.uniform(0.1, 1, 2))
    level, reach = random.normal(), random.uniform(0, 0.5)
    grown = box._replace(length=box.length + 2 * reach, width=box.width + 2 * reach)
    corners = np.array([(*corner, level + rise, 1) for corner in grown.corners() for rise in (-reach, reach)])
    expected = (corners @ planes.T < 0).all(axis=0)
    np.testing.assert_array_equal(culling.outside_plane(box, level, reach, list(planes.T)), expected)


@given(st.floats(0.01, 30), st.floats(1, 120), st.floats(0, 100))
def test_a_loop_closes_and_barely_changes_a_frequency(frequency, loop, seconds):
    def turn(at):
        return np.exp(1j * waves.Clock(at, loop).turned(frequency))

    assert turn(seconds + loop) == pytest.approx(turn(seconds), abs=1e-8)
    assert np.angle(turn(seconds + 0.01) / turn(seconds)) / 0.01 == pytest.approx(
        frequency, abs=2 * np.pi / loop
    )


@given(st.floats(1, 500), st.floats(1000, 1e5))
def test_the_horizon_grid_keeps_its_order_and_knows_its_spacing(detail, radius):
    along = np.linspace(0, 1, 2001)
    x, _, spacing = horizon.graded(along, 0 * along, 1 / 2000, detail, radius)
    assert (x[0], x[-1]) == pytest.approx((0, radius))
    np.testing.assert_allclose(np.diff(x), np.sqrt(spacing[1:] * spacing[:-1]), rtol=1e-6)
