"""The readers of `--out-of-core`, on files of every layout and on damaged ones."""

import contextlib
import re
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.core import jobs
from headland.core.errors import HeadlandError
from headland.core.simplify import out_of_core
from support.simplify import mesh_bytes

layouts = st.fixed_dictionaries(
    {
        "order": st.sampled_from("<>"),
        "real": st.sampled_from(["float", "double", "float32"]),
        "length": st.sampled_from(["uchar", "uint8", "ushort", "int"]),
        "index": st.sampled_from(["int", "uint", "int32", "short", "ushort", "uchar"]),
        "extras": st.booleans(),
        "line_end": st.sampled_from(["\n", "\r\n"]),
    }
)


@st.composite
def files(draw):
    """A suffix, a file's content, and the corners of its polygons' fans."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    positions = random.normal(size=(draw(st.integers(3, 200)), 3)).astype(np.float32)
    sizes = draw(st.lists(st.sampled_from([3, 3, 4, 5, 40]), min_size=1, max_size=20))
    faces = [random.integers(len(positions), size=size).tolist() for size in sizes]
    fans = [(face[0], *face[i : i + 2]) for face in faces for i in range(1, len(face) - 1)]
    if draw(st.integers(0, 3)):
        return ".ply", mesh_bytes.ply(positions.tolist(), faces, **draw(layouts)), positions[fans]
    return ".stl", mesh_bytes.stl(positions.tolist(), fans), positions[fans]


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("streams")

    def open_content(suffix, content, **options):
        (folder / f"mesh{suffix}").write_bytes(content)
        return out_of_core.open_stream(folder / f"mesh{suffix}", **options)

    return open_content


@settings(max_examples=60)
@given(file=files(), batch=st.sampled_from([1, 7, 1000]), cache_bytes=st.sampled_from([24, 500, 10**6]))
def test_any_layout_gives_its_triangles_in_any_batches(opened, file, batch, cache_bytes):
    suffix, content, expected = file
    stream = opened(suffix, content, batch=batch, cache_bytes=cache_bytes)
    for _ in range(2):
        batches, shares = zip(*stream.batches(), strict=True)
        assert np.array_equal(np.concatenate(batches), expected)
        assert shares[-1] == 1


@settings(max_examples=60)
@given(file=files(), share=st.floats(0, 1))
def test_a_file_that_is_cut_anywhere_is_refused_as_it_is_opened(opened, file, share):
    suffix, content, _ = file
    for length in (int(share * (len(content) - 1)), len(content) - 1):
        with pytest.raises(HeadlandError, match=f"mesh{suffix}"):
            opened(suffix, content[:length])


@settings(max_examples=60)
@given(
    file=files(), change=st.sampled_from([-1, 1, 2, 2**31, 2**70]), name=st.sampled_from([b"vertex", b"face"])
)
def test_a_wrong_count_is_refused_as_the_file_is_opened(opened, file, change, name):
    suffix, content, corners = file
    if suffix == ".stl":
        content = content[:80] + struct.pack("<I", min(len(corners) + change, 2**32 - 1)) + content[84:]
    else:
        if content.index(b"element vertex") < content.index(b"element face"):
            name = b"face"  # Another count of vertices can make a sound file of the same bytes.
        content = re.sub(rb"(?<=element %s )\d+" % name, lambda old: b"%d" % (int(old[0]) + change), content)
    with pytest.raises(HeadlandError, match=f"mesh{suffix}"):
        opened(suffix, content)


@settings(max_examples=200)
@given(
    file=files(),
    edits=st.lists(st.tuples(st.floats(0, 1), st.booleans(), st.binary(max_size=4)), min_size=1, max_size=3),
)
def test_any_damage_gives_a_sound_mesh_or_a_sentence(opened, file, edits):
    suffix, content, _ = file
    for share, is_in_header, replacement in edits:
        place = int(share * (min(len(content), 300) if is_in_header else len(content)))
        content = content[:place] + replacement + content[place + max(len(replacement), 1) :]
    with contextlib.suppress(HeadlandError):
        stream = opened(suffix, content, batch=64)
        survey = jobs.run(out_of_core.survey(stream))
        result = jobs.run(out_of_core.cluster(stream, survey, 10))
        assert 0 <= result.triangles.min() <= result.triangles.max() == len(result.positions) - 1
        assert np.isfinite(result.positions).all()


TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, 3)]), "vertex that does not exist"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, -1)], index="short"), "vertex that does not exist"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1), (0, 1, 2, 0)]), "fewer than 3 corners"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, 2) * 30_000], length="int"), "over 65,536 entries"),
        (".ply", mesh_bytes.ply([*TRIANGLE[:2], (0, 1e300, 0)], [(0, 1, 2)], real="double"), "finite number"),
        (".ply", mesh_bytes.ply(TRIANGLE, []), "has no faces"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, 2)]).replace(b"vertex 3", b"vertex 4"), "is cut short"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, 2)]).replace(b"vertex 3", b"vertex 2"), "wrong counts"),
        (".ply", mesh_bytes.ply(TRIANGLE, [(0, 1, 2)]).replace(b"float z", b"float w"), "damaged PLY header"),
        (".ply", b"ply\nformat ascii 1.0\nend_header\n", "not binary"),
        (".stl", mesh_bytes.stl([*TRIANGLE[:2], (0, np.nan, 0)], [(0, 1, 2)]), "finite number"),
        (".stl", mesh_bytes.stl(TRIANGLE, [(0, 1, 1)]), "points or lines"),
        (".stl", b"solid\nfacet\nouter loop\nvertex 0 0 0\n", "not binary"),
        (".obj", b"v 0 0 0\n", "not binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_has_its_sentence(opened, suffix, content, message):
    with pytest.raises(HeadlandError, match=message):
        jobs.run(out_of_core.survey(opened(suffix, content)))


def test_a_file_that_changes_between_passes_is_refused(opened):
    stream = opened(".stl", mesh_bytes.stl(TRIANGLE, [(0, 1, 2)]))
    survey = jobs.run(out_of_core.survey(stream))
    stream.path.write_bytes(mesh_bytes.stl(np.multiply(TRIANGLE, 1e9), [(0, 1, 2)] * 2))
    with pytest.raises(HeadlandError, match="changed while it was read"):
        jobs.run(out_of_core.cluster(stream, survey, 1))
