"""Diffusion against the paper's equations, solved by NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.smoke.diffusion import diffuse


def diffused(values, variance_x, variance_y):
    layers = np.array(values[None], np.float32, order="C")
    diffuse(layers, np.array([[variance_x, variance_y]], float))
    return layers[0].astype(float)


def second_difference(size):
    differences = np.diff(np.eye(size), axis=0)
    return -differences.T @ differences


@given(st.integers(0, 99), st.integers(1, 40), st.floats(-6, 30), st.floats(-6, 30))
def test_any_strength_keeps_the_energy_and_the_range(seed, size, power_x, power_y):
    values = np.random.default_rng(seed).random((size, size)) ** 4
    result = diffused(values, 10.0**power_x, 10.0**power_y)
    assert result.sum() == pytest.approx(values.sum(), rel=1e-5)
    assert values.min() - 1e-6 <= result.min() <= result.max() <= values.max() + 1e-6


@given(st.integers(0, 99), st.floats(0.001, 0.25))
def test_a_step_along_one_axis_solves_equation_2(seed, strength):
    values = np.random.default_rng(seed).random((12, 12))
    expected = np.linalg.solve(np.eye(12) - strength * second_difference(12), values)
    assert diffused(values, 0.0, 2 * strength) == pytest.approx(expected, abs=1e-6)
    assert diffused(values.T, 2 * strength, 0.0) == pytest.approx(expected.T, abs=1e-6)


def test_both_axes_agree_with_equation_3_relaxed_to_its_end():
    y, x = np.mgrid[:32, :32]
    start = np.exp(-((x - 14) ** 2 + (y - 17) ** 2) / 20)
    relaxed = start
    for _ in range(60):
        edged = np.pad(relaxed, 1, "edge")
        neighbours = edged[:-2, 1:-1] + edged[2:, 1:-1] + edged[1:-1, :-2] + edged[1:-1, 2:]
        relaxed = (start + 0.2 * neighbours) / (1 + 4 * 0.2)
    assert np.abs(relaxed - start).max() > 0.03
    assert diffused(start, 0.4, 0.4) == pytest.approx(relaxed, abs=5e-4)


@given(st.floats(0.01, 30), st.floats(0.01, 30))
def test_a_point_spreads_by_the_variance_asked_for(variance_x, variance_y):
    point = np.zeros((129, 129))
    point[64, 64] = 1
    result, squares = diffused(point, variance_x, variance_y), np.arange(-64, 65) ** 2
    assert result.sum(axis=0) @ squares == pytest.approx(variance_x, rel=1e-3)
    assert result.sum(axis=1) @ squares == pytest.approx(variance_y, rel=1e-3)


def test_endless_diffusion_leaves_the_mean():
    values = np.random.default_rng(0).random((20, 20))
    assert diffused(values, 1e20, 1e20) == pytest.approx(np.full((20, 20), values.mean()), abs=1e-6)
