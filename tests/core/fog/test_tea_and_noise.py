import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headland.core.errors import HeadlandError
from headland.core.fog import noise, tea
from headland.core.fog.streams import random_words

WORDS = st.integers(0, 2**32 - 1)
KEYS = st.tuples(WORDS, WORDS, WORDS, WORDS)
COUNTING_KEY = (0x00112233, 0x44556677, 0x8899AABB, 0xCCDDEEFF)


def decrypt(first, second, key, rounds):
    """Wheeler and Needham's decoding routine."""
    for number in range(rounds, 0, -1):
        total = number * 0x9E3779B9
        second = (second - ((first * 16 + key[2]) ^ (first + total) ^ (first // 32 + key[3]))) % 2**32
        first = (first - ((second * 16 + key[0]) ^ (second + total) ^ (second // 32 + key[1]))) % 2**32
    return first, second


def chi_square_score(values, bins):
    """How many standard deviations the counts are from even."""
    counts = np.bincount(values.ravel().astype(int), minlength=bins)
    return (((counts - counts.mean()) ** 2).sum() / counts.mean() - (bins - 1)) / np.sqrt(2 * (bins - 1))


@pytest.mark.parametrize(
    ("key", "block", "expected"),
    [
        ((0, 0, 0, 0), (0, 0), (0x41EA3A0A, 0x94BAA940)),
        ((0, 0, 0, 0), (0x01020304, 0x05060708), (0x6A2F9CF3, 0xFCCF3C55)),
        (
            (0x00112233, 0x44556677, 0x8899AABB, 0xCCDDEEFF),
            (0x01020304, 0x05060708),
            (0xDEB1C0A2, 0x7E745DB3),
        ),
        (
            (0x00112233, 0x44556677, 0x8899AABB, 0xCCDDEEFF),
            (0x01234567, 0x89ABCDEF),
            (0x126C6B92, 0xC0653A3E),
        ),
    ],
)
def test_the_published_vectors(key, block, expected):
    assert tea.encrypt(*block, key, 32) == expected


@given(WORDS, WORDS, KEYS, st.integers(1, 32))
def test_the_decoding_routine_undoes_it(first, second, key, rounds):
    assert decrypt(*tea.encrypt(first, second, key, rounds), key, rounds) == (first, second)


@given(KEYS, st.sampled_from([1, 2, 3, 8, 32]), st.integers(0, 2**32 - 70))
def test_integers_arrays_and_the_kernel_give_the_same_bits(key, rounds, start):
    counters = np.arange(start, start + 70).astype(np.uint32)
    expected = np.array([tea.encrypt(int(counter), 0, key, rounds) for counter in counters]).T
    np.testing.assert_array_equal(tea.encrypt(counters, 0 * counters, key, rounds), expected)
    np.testing.assert_array_equal(random_words(key, 70, rounds, start), expected)


@given(WORDS, WORDS)
def test_a_key_is_its_stream_and_seed_encrypted_twice(seed, stream):
    x, y, z, w = tea.derive_key(seed, stream)
    assert decrypt(y, w, tea.INITIAL_KEY, 16) == (stream, seed)
    assert decrypt(x, z, (tea.INITIAL_KEY[1], y, tea.INITIAL_KEY[3], w), 16) == (stream, seed)


@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1])
def test_bytes_and_pairs_of_neighbours_are_uniform(seed):
    words = random_words(tea.derive_key(seed), 2**17)
    for shift in (0, 8, 16, 24):
        assert abs(chi_square_score(words >> shift & 255, 256)) < 4
    assert abs(chi_square_score(words[:, ::2] >> 28 << 4 | words[:, 1::2] >> 28, 256)) < 4


def test_neighbouring_streams_and_seeds_are_independent():
    runs = [random_words(tea.derive_key(*pair), 2**16) for pair in [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2)]]
    for first, second in itertools.combinations(runs, 2):
        assert abs(chi_square_score(first >> 28 << 4 | second >> 28, 256)) < 4
        assert abs(chi_square_score((first & 15) << 4 | second & 15, 256)) < 4


@pytest.mark.parametrize(
    "call",
    [
        lambda: tea.derive_key(-1),
        lambda: tea.derive_key(0, 2**32),
        lambda: random_words(tea.INITIAL_KEY, 4, rounds=0),
        lambda: random_words(tea.INITIAL_KEY, 4, start=2**32 - 3),
        lambda: random_words(tea.INITIAL_KEY, -1),
        lambda: noise.tile(noise.Recipe(octaves=0)),
        lambda: noise.tile(noise.Recipe(rounds=33)),
    ],
)
def test_numbers_out_of_range_are_refused(call):
    with pytest.raises(HeadlandError):
        call()


@pytest.mark.parametrize("octaves", [1, 4])
def test_noise_channels_are_independent_with_unit_deviation(octaves):
    values = np.concatenate([noise.tile(noise.Recipe(seed, octaves=octaves))[::4, ::4] for seed in range(8)])
    np.testing.assert_allclose(values.mean(axis=(0, 1)), 0, atol=0.02)
    np.testing.assert_allclose(np.cov(values.reshape(-1, 3).T), np.eye(3), atol=0.12)


def test_the_tile_has_no_seam():
    tile = noise.tile(noise.Recipe(5))
    for axis in (0, 1):
        jumps = np.abs(tile - np.roll(tile, 1, axis)).mean(axis=(1 - axis, 2))
        assert jumps[0] <= jumps[1:].max()


@pytest.mark.parametrize("rounds", [4, 8])
def test_the_spectrum_has_no_axis_spikes(rounds):
    tiles = np.concatenate([noise.tile(noise.Recipe(seed, 0, rounds, 5)) for seed in range(6)], axis=2)
    power = (np.abs(np.fft.rfft2(tiles, axes=(0, 1))) ** 2).mean(axis=2)
    band = np.arange(4, 100)
    for on_axis, beside in ((power[0, band], power[1:4, band]), (power[band, 0], power[band, 1:4].T)):
        ratios = on_axis / beside.mean(axis=0)
        assert 0.8 < ratios.mean() < 1.25
        assert ratios.max() < 3


@given(st.integers(-20, 20), st.integers(-20, 20), st.floats(0, 1))
def test_sampling_repeats_and_is_linear_between_pixel_centres(column, row, share):
    pixels = np.random.default_rng(0).random((4, 8, 3))
    sampled = noise.sample(pixels, np.array([((column + 0.5 + share) / 8, (row + 0.5) / 4)]))
    expected = (1 - share) * pixels[row % 4, column % 8] + share * pixels[row % 4, (column + 1) % 8]
    np.testing.assert_allclose(sampled[0], expected, atol=1e-6)
