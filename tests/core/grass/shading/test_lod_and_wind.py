import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.grass.shading import lod, wind
from headland.core.grass.shading.wind import Wind

BREEZE = Wind(speed=4.0, direction=0.0, gusts=1.0, gust_size=8.0, gust_speed=3.0, flutter=1.0, loop=0.0)


def test_the_share_of_blades_is_the_papers_function():
    near, far = 5.0, 100.0
    shares = lod.blade_share(np.array([0.0, 5.0, 55.0, 105.0, 900.0]), near, far)
    np.testing.assert_allclose(shares * 64, [64, 64, 36, 8, 8])


@given(dither=st.floats(0, 1))
def test_a_tiles_level_rises_without_a_jump_from_none_to_three_halvings(dither):
    levels = lod.level(np.geomspace(1.0, 0.125, 3001), dither)
    assert (levels[0], levels[-1]) == (0.0, pytest.approx(3.0))
    assert 0.0 <= np.diff(levels).min() <= np.diff(levels).max() < 0.01


def test_gusts_travel_downwind_at_their_speed():
    x, y = np.meshgrid(np.arange(0, 200, 0.05), np.arange(0, 60, 3.0))
    before, after = (
        wind.lean(BREEZE, x, y, seconds)[0] - wind.lean(BREEZE._replace(gusts=0.0), x, y, 0.0)[0]
        for seconds in (1.0, 1.3)
    )
    shifts = np.arange(-40, 41)
    matches = [np.sum(np.roll(before, shift, axis=1) * after) for shift in shifts]
    assert shifts[np.argmax(matches)] * 0.05 / 0.3 == pytest.approx(3.0, rel=0.12)


@given(loop=st.floats(0.5, 30), seconds=st.floats(0, 100), x=st.floats(-500, 500), shade=st.floats(0, 1))
def test_looping_wind_repeats(loop, seconds, x, shade):
    looped = BREEZE._replace(loop=loop)
    now, later = (
        (*wind.lean(looped, x, 2.0, time), *wind.flutter(looped, shade, time))
        for time in (seconds, seconds + loop)
    )
    np.testing.assert_allclose(now, later, atol=1e-9)
