"""Projection against the Beer-Lambert law, integrated along rays through a known density."""

import functools

import numba
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from headland.core import jobs
from headland.core.errors import HeadlandError
from headland.core.smoke import layers, record
from headland.core.smoke.layers import Quality
from headland.core.smoke.lights import Light
from headland.core.smoke.projector import Projector, locate
from headland.core.smoke.shadow_map import cast_shadows
from headland.core.smoke.voxels import Block, coarsened, from_array
from support.shadow_maps import SampledMap, from_atlas

UP = np.array([0.0, 0.0, 1.0])
SHARP = Quality(resolution=96, diffusion=0.0, is_soft=False)
directions = (
    st.tuples(*[st.floats(-1, 1)] * 3)
    .map(np.array)
    .filter(lambda vector: np.linalg.norm(vector) > 0.1)
    .map(lambda vector: vector / np.linalg.norm(vector))
)


def centred(values, width=2.0):
    """A cube of voxels, `width` wide about the origin."""
    pitch = width / len(values)
    placement = np.diag([pitch, pitch, pitch, 1.0])
    placement[:3, 3] = (pitch - width) / 2
    return from_array(values, placement)


def puff(positions):
    return 3.0 * np.exp(-np.square((positions - (0.1, -0.1, 0.05)) / (0.3, 0.4, 0.35)).sum(axis=-1))


@functools.cache
def puff_voxels(count):
    steps = (np.arange(count) + 0.5) * 2 / count - 1
    return centred(puff(np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1)))


def light_through_puff(light, receivers):
    ends = np.broadcast_to(light.place, receivers.shape) if light.is_local else receivers + 8 * light.place
    shares = (np.arange(600) + 0.5)[:, None, None] / 600
    density = puff(receivers + shares * (ends - receivers)).mean(axis=0)
    return np.exp(-density * np.linalg.norm(ends - receivers, axis=1))


def cast(voxels, light, quality=SHARP, extinction=1.0):
    return SampledMap(*jobs.run(cast_shadows(voxels, extinction, [light], quality))[0])


def scattered(count, radius):
    return np.random.default_rng(1).uniform(-radius, radius, (count, 3))


@given(directions, st.sampled_from([None, 0.3, 1.4, 2.5, 6.0]), st.sampled_from([36, 100]))
@example(-UP, 1.4, 36)
def test_any_light_gives_the_integral_behind_inside_and_before_the_smoke(direction, distance, count):
    light = Light(direction * (distance or 1.0), float(distance is not None))
    # Just outside the grid a flat projector is at its widest, so a pixel covers over twice as much smoke as
    # from 2.5 away. The blur's error goes as a pixel's area, and so that case gets the default resolution.
    quality = SHARP._replace(resolution=256 if distance == 1.4 else 128, layers=32)
    shadow = cast(puff_voxels(count), light, quality)
    for receivers in (
        scattered(60, 0.7) - 3 * direction,
        scattered(60, 0.6),
        scattered(60, 0.2) + 2 * direction,
    ):
        assert shadow.light_at(receivers) == pytest.approx(light_through_puff(light, receivers), abs=0.05)
    behind = scattered(60, 0.7) - 3 * direction
    assert np.abs(shadow.light_at(behind) - light_through_puff(light, behind)).mean() < 0.006


@given(directions, st.sampled_from([16, 40, 128]))
def test_even_smoke_shows_no_grid_pattern_at_any_angle(direction, resolution):
    axis = np.argmax(np.abs(direction))
    shape = np.where(np.arange(3) == axis, 4, 48)
    voxels = from_array(np.full(shape, 0.2), np.eye(4))
    shadow = cast(voxels, Light(direction, 0.0), SHARP._replace(resolution=resolution))
    receivers = scattered(200, 4.0) + (shape - 1) / 2 - 40 * direction
    assert shadow.light_at(receivers) == pytest.approx(np.exp(-0.8 / abs(direction[axis])), abs=1e-4)


@given(directions, st.integers(0, 99), st.sampled_from([16, 96]))
def test_projection_keeps_the_mass_under_any_transform(direction, seed, resolution):
    random = np.random.default_rng(seed)
    placement = np.eye(4)
    placement[:3] = np.eye(3, 4) * random.choice([-1, 1], (3, 1)) + random.uniform(-0.3, 0.3, (3, 4))
    values = random.random(random.integers(1, 20, 3))
    quality = SHARP._replace(resolution=resolution)
    shadow = cast(from_array(values, placement), Light(direction, 0.0), quality, extinction=0.1)
    pixel_area = 1 / np.linalg.norm(np.cross(shadow.projector.row_u, shadow.projector.row_v)) / resolution**2
    mass = 0.1 * values.sum() * abs(np.linalg.det(placement))
    assert -np.log(shadow.layers[-1].astype(float)).sum() * pixel_area == pytest.approx(mass, rel=2e-3)


@given(directions, st.sampled_from([None, 0.4, 5.0]), st.integers(0, 2), st.integers(1, 23))
def test_cutting_the_grid_into_blocks_changes_nothing(direction, distance, axis, cut):
    light = Light(direction * (distance or 1.0), float(distance is not None))
    whole = puff_voxels(24)
    first, second = map(np.ascontiguousarray, np.split(whole.blocks[0].values, [cut], axis))
    parts = whole._replace(blocks=[Block(whole.low, first), Block(cut * np.eye(3, dtype=int)[axis], second)])
    assert np.abs(cast(parts, light).layers - cast(whole, light).layers).max() < 1e-5


def test_the_thread_count_changes_nothing():
    light, threads = Light(np.array([0.6, 0.0, 0.8]), 0.0, np.eye(3) * 0.05), numba.get_num_threads()
    together = cast(puff_voxels(64), light, Quality(64))
    numba.set_num_threads(1)
    try:
        assert np.array_equal(cast(puff_voxels(64), light, Quality(64)).layers, together.layers)
    finally:
        numba.set_num_threads(threads)


@pytest.mark.parametrize("distance", [0.5, 2.0, 6.0])
@pytest.mark.parametrize("height", [None, 12.0])
def test_the_penumbra_grows_with_the_lights_size_and_the_distance(distance, height):
    size = 0.06 * (height or 1.0)
    light = Light(UP * (height or 1.0), float(height is not None), np.eye(3)[:2] * size)
    voxels = centred(np.full((40, 40, 40), 0.01), width=0.4)
    x, y = np.meshgrid(*[np.linspace(-3, 3, 301)] * 2)
    ground = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, -distance)])

    def variance(quality):
        darkness = 1 - cast(voxels, light, quality).light_at(ground)
        return np.average(ground[:, 0] ** 2, weights=darkness), darkness.sum()

    (soft, soft_total), (hard, hard_total) = variance(SHARP._replace(is_soft=True)), variance(SHARP)
    assert np.sqrt(soft - hard) == pytest.approx(0.06 * distance, rel=0.15)
    assert soft_total == pytest.approx(hard_total, rel=0.03)


def test_a_large_light_inside_the_smoke_softens_the_shadow():
    values = np.zeros((20, 20, 20))
    values[10:, :, :6] = 5.0
    edge = np.array([[-0.5, 0.0, -5.0], [0.5, 0.0, -5.0]])
    small, large = (
        cast(centred(values), Light(np.zeros(3), 1.0, np.eye(3)[:2] * size), Quality(128)).light_at(edge)
        for size in (0.0, 0.15)
    )
    assert large[0] < small[0] - 0.1
    assert large[1] > small[1] + 0.1


@given(directions, st.sampled_from([None, 9.0]))
def test_the_matrix_and_the_stored_form_give_the_same_shadow(direction, distance):
    light = Light(direction * (distance or 1.0), float(distance is not None), np.eye(3) * 0.02)
    shadow = cast(puff_voxels(16), light, Quality(32, layers=5))
    points = scattered(50, 2.0)
    s, t, r, q = shadow.projector.matrix() @ np.column_stack([points, np.ones(50)]).T
    assert np.array([s, t, r]) / q == pytest.approx(np.array(locate(shadow.projector, points)))

    row = record.to_row(shadow.projector, shadow.spacing, light, np.ones(3))
    stored = from_atlas(layers.to_atlas(shadow.layers), len(shadow.layers))
    restored = SampledMap(record.from_row(row, Projector), record.from_row(row, layers.Spacing), stored)
    assert restored.light_at(points) == pytest.approx(shadow.light_at(points), abs=1e-4)


def test_nothing_behind_a_lamp_is_shaded():
    shadow = cast(puff_voxels(16), Light(UP * 5, 1.0))
    assert (shadow.light_at(scattered(50, 1.0) + UP * 6) == 1).all()


def test_values_that_are_not_densities_do_no_harm():
    values = np.zeros((9, 9, 9))
    values[1, 1, 4], values[4, 4, 4], values[7, 7, 4] = np.nan, np.inf, -5
    shadow = cast(from_array(values, np.eye(4)), Light(UP, 0.0))
    assert shadow.light_at(np.array([[1, 1, -9], [4, 4, -9], [7, 7, -9.0]])) == pytest.approx(
        [1, 0, 1], abs=1e-6
    )


def test_no_smoke_and_flattened_smoke_are_clear():
    for voxels in (None, puff_voxels(8).moved(np.diag([1.0, 1.0, 0.0, 1.0]))):
        assert (cast(voxels, Light(UP, 0.0)).light_at(scattered(20, 2.0)) == 1).all()


def test_coarser_voxels_cast_the_shadow_in_the_same_place():
    fine = puff_voxels(48)
    odd_corner = np.array([-3, 5, 2])
    shift = np.eye(4)
    shift[:3, 3] = -odd_corner
    blocks = [Block(odd_corner, fine.blocks[0].values)]
    fine = fine._replace(
        low=odd_corner, high=odd_corner + 47, placement=fine.placement @ shift, blocks=blocks
    )
    light, ground = Light(UP, 0.0), scattered(60, 0.7) - 3 * UP
    expected = light_through_puff(light, ground)
    assert cast(coarsened(fine, 2), light).light_at(ground) == pytest.approx(expected, abs=0.015)


def test_a_map_too_large_for_memory_is_refused():
    with pytest.raises(HeadlandError, match="GB of memory"):
        cast(puff_voxels(4), Light(UP, 0.0), Quality(resolution=10**6))
