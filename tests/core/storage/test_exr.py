import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from headland.core.errors import HeadlandError
from headland.core.storage import exr
from support.rendering import read_picture

SHAPES = st.tuples(st.integers(1, 40), st.integers(1, 9), st.sampled_from([3, 4]))


@given(pixels=arrays(st.sampled_from([np.float16, np.float32]), SHAPES), compress=st.booleans())
def test_any_pixels_come_back_bit_for_bit(tmp_path_factory, pixels, compress):
    path = tmp_path_factory.getbasetemp() / "round.exr"
    exr.write(path, pixels, {"tiles": 3}, compress)
    picture = exr.read(path)
    assert (picture.pixels.shape, picture.pixels.tobytes()) == (pixels.shape, pixels.tobytes())
    assert picture.notes == {"tiles": 3}


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("channels", [3, 4])
def test_blender_reads_the_same_pixels(tmp_path, dtype, compress, channels):
    pixels = (np.arange(37 * 50 * channels).reshape(37, 50, channels) // 7 * 0.31 - 20).astype(dtype)
    exr.write(tmp_path / "a.exr", pixels, compress=compress)
    np.testing.assert_array_equal(read_picture(tmp_path / "a.exr")[..., :channels], pixels)
    assert not bpy.data.images


@given(place=st.floats(0, 0.999), truncate=st.booleans(), compress=st.booleans())
def test_damage_is_named_and_never_misread(tmp_path_factory, place, truncate, compress):
    path = tmp_path_factory.getbasetemp() / "damaged.exr"
    pixels = np.linspace(0, 1, 20 * 30 * 4, dtype=np.float32).reshape(20, 30, 4)
    exr.write(path, pixels, compress=compress)
    data = bytearray(path.read_bytes())
    cut = int(place * len(data))
    data[cut] ^= 0x55
    path.write_bytes(data[:cut] if truncate else data)
    try:
        outcome = np.array_equal(exr.read(path).pixels, pixels) and not truncate
    except HeadlandError as error:
        outcome = "damaged.exr" in str(error)
    assert outcome


def test_a_newer_format_is_refused(tmp_path):
    path = tmp_path / "a.exr"
    exr.write(path, np.zeros((1, 1, 3)))
    path.write_bytes(path.read_bytes().replace(b'"format": 1', b'"format": 9'))
    with pytest.raises(HeadlandError, match="format 9"):
        exr.read(path)
