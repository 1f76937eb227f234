"""The GLSL twins of TEA and of the noise."""

import gpu
import numpy as np
import pytest

from headland.core.fog import noise, tea
from headland.gpu_shaders.fog.marcher import FogMarcher
from support.offscreen import draw_offscreen, evaluate_glsl

pytestmark = pytest.mark.usefixtures("gpu_context")


@pytest.mark.parametrize("rounds", [2, 8, 32])
def test_glsl_and_the_cpu_give_the_same_bits(rounds):
    halves = np.random.default_rng(rounds).integers(0, 2**16, (2000, 4), np.uint32)
    key = tea.derive_key(7, 3)
    block = f"tea_encrypt(uvec2(item.xz) << 16u | uvec2(item.yw), u.key, {rounds})"
    read = evaluate_glsl(
        "fog/tea.glsl", f"vec4({block} >> 16u, {block} & 0xFFFFu)", halves, {"key": ("uvec4", key)}
    )
    words = read[:, :2].astype(np.uint32) << 16 | read[:, 2:].astype(np.uint32)
    expected = tea.encrypt(*(halves[:, ::2] << 16 | halves[:, 1::2]).T, key, rounds)
    np.testing.assert_array_equal(words.T, expected)


@pytest.mark.parametrize("recipe", [noise.Recipe(), noise.Recipe(2**31 - 1, 5, 2, 6)])
def test_the_gpu_draws_the_cpus_noise(recipe):
    read = FogMarcher().noise_tile(recipe).read()
    read.dimensions = noise.TILE_PIXELS**2 * 4
    pixels = np.array(read).reshape(noise.TILE_PIXELS, -1, 4)
    np.testing.assert_allclose(pixels[..., :3], noise.tile(recipe), atol=1e-3)


def test_drawing_the_noise_leaves_the_viewport_as_it_was():
    def draw():
        FogMarcher().noise_tile(noise.Recipe())
        assert tuple(gpu.state.viewport_get()) == (0, 0, 20, 10)

    assert not draw_offscreen(draw, (20, 10)).any()
