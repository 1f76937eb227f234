"""`headland simplify --out-of-core`, measured with igl and read back by Blender."""

import json
import struct
import tracemalloc

import igl
import numpy as np
import pytest

from headland.addon.blender import meshes
from headland.core import jobs, simplify
from headland.core.errors import physical_memory
from headland.core.simplify import out_of_core
from support.data import real_input
from support.simplify import mesh_bytes, shapes
from support.simplify.files import assert_refused, run, surface_in, write_ball


def distances(first, second):
    """Both ways, from points spread over each surface."""
    found = []
    for (positions, triangles), other in ((first, second), (second, first)):
        corners, random = np.asarray(positions, float)[triangles], np.random.default_rng(0)
        areas = np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).transpose(1, 0, 2)), axis=1)
        chosen = corners[random.choice(len(corners), 40_000, p=areas / areas.sum())]
        points = np.einsum("ij,ijk->ik", random.dirichlet([1, 1, 1], len(chosen)), chosen)
        squared = igl.point_mesh_squared_distance(
            points, np.asarray(other[0], float), other[1].astype(np.int64)
        )
        found.append(np.sqrt(squared[0]))
    return np.concatenate(found)


def rms(values):
    return np.sqrt(np.square(values).mean())


def simplified(path, target, **options):
    stream = out_of_core.open_stream(path, **options)
    survey = jobs.run(out_of_core.survey(stream))
    result = jobs.run(out_of_core.cluster(stream, survey, target))
    return result, jobs.run(out_of_core.measure(stream, survey, result, samples=2000))


def write_hills(path, side, shift=0.0):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, side)] * 2))
    quads = meshes.grid_faces(side, side)
    positions = np.column_stack([x, y, 0.1 * np.sin(9 * x) * np.cos(7 * y)]) + shift
    out_of_core.write(path, positions, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]), is_double=bool(shift))
    return path


@pytest.mark.parametrize(
    ("name", "output", "flags", "target"),
    [
        ("horse.ply", "horse.stl", ["--ratio", 0.05], 4848),  # Big-endian, with colours.
        ("colored_airplane.ply", "plane.ply", ["--triangles", 2000, "--method", "cluster"], 2000),
        ("1002_tray_bottom.STL", "tray.glb", ["--triangles", 1500], 1500),
    ],
)
def test_a_real_file_is_as_good_as_in_memory_and_its_report_is_true(name, output, flags, target, tmp_path):
    source, report = real_input(f"meshes/{name}"), tmp_path / "report.json"
    if source.suffix == ".STL":  # It is text.
        (source := tmp_path / name).write_bytes(mesh_bytes.stl(*surface_in(real_input(f"meshes/{name}"))))
    assert run(source, tmp_path / output, "--out-of-core", *flags, "--report", report) == 0
    before, after = surface_in(source), surface_in(tmp_path / output)
    (entry,) = json.loads(report.read_text())["files"][0]["meshes"]
    assert (entry["triangles_before"], entry["target"]) == (len(before[1]), target)
    assert 0.9 * target <= len(after[1]) == entry["triangles_after"] <= target
    measured, in_memory = distances(before, after), simplify.cluster(*before, target)
    assert entry["rms"] == pytest.approx(rms(measured), rel=0.1)
    assert entry["mean"] == pytest.approx(measured.mean(), rel=0.1)
    assert 0.9 * measured.max() <= entry["hausdorff"] <= 2 * measured.max()
    assert rms(measured) < 1.25 * rms(distances(before, (in_memory.positions, in_memory.triangles)))


def test_the_corners_and_faces_of_a_cube_stay_where_they_are(tmp_path):
    u, v = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1, 1, 41)] * 2))
    sides = [np.roll(np.column_stack([u * s, v, u * 0 + s]), k, axis=1) for k in range(3) for s in (-1, 1)]
    quads = np.vstack([meshes.grid_faces(41, 41) + number * len(u) for number in range(6)])
    (tmp_path / "cube.ply").write_bytes(mesh_bytes.ply(np.vstack(sides).tolist(), quads.tolist(), order=">"))
    result, errors = simplified(tmp_path / "cube.ply", 300)
    assert np.abs(result.positions).max(axis=1) == pytest.approx(1, abs=0.005)
    assert np.sum(np.abs(result.positions).min(axis=1) > 0.995) == 8
    assert np.linalg.det(result.positions[result.triangles]).sum() / 6 == pytest.approx(8, rel=0.005)
    assert errors.hausdorff < 0.01


def test_neither_the_format_nor_the_batches_nor_the_place_change_the_result(tmp_path):
    whole, errors = simplified(write_hills(tmp_path / "a.ply", 80), 500)
    for path, shift, options in (
        (tmp_path / "a.ply", 0, {"batch": 700, "cache_bytes": 5000}),
        (write_hills(tmp_path / "a.stl", 80), 0, {"batch": 999}),
        (write_hills(tmp_path / "far.ply", 80, 5e6), 5e6, {}),
    ):
        result, other_errors = simplified(path, 500, **options)
        assert np.array_equal(result.triangles, whole.triangles)
        np.testing.assert_allclose(result.positions - shift, whole.positions, atol=1e-5)
        assert other_errors.rms == pytest.approx(errors.rms, rel=0.1)


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(side):
        path = write_hills(tmp_path / "hills.ply", side)
        tracemalloc.start()
        try:
            simplified(path, 500, batch=4096, cache_bytes=100_000)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(20)  # Loads the kernels.
    assert peak(400) < 1.2 * peak(100)


@pytest.mark.parametrize(("ratio", "count"), [(1, 320), (1e-9, None)])
def test_the_ends_of_the_range_give_a_surface(ratio, count, tmp_path):
    assert (
        run(write_ball(tmp_path / "ball.stl"), tmp_path / "out.ply", "--out-of-core", "--ratio", ratio) == 0
    )
    after = surface_in(tmp_path / "out.ply")
    if count:
        assert (len(after[0]), len(after[1])) == (162, count)
        assert shapes.rms(surface_in(tmp_path / "ball.stl"), after, 300) < 1e-5
    else:
        assert 1 <= len(after[1]) <= 12


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--error", 0.1], "give --ratio or --triangles"),
        (["--method", "qem"], "leave out --method"),
        (["--lock-borders"], "leave out --lock-borders"),
        (["--lods", 2], "leave out --lods"),
    ],
)
def test_what_needs_the_whole_mesh_is_refused(flags, message, tmp_path, capfd):
    source = write_ball(tmp_path / "ball.stl")
    assert_refused(capfd, tmp_path, message, source, tmp_path / "out.glb", "--out-of-core", *flags)


@pytest.mark.parametrize("flags", [[], ["--out-of-core"]])
def test_both_paths_refuse_a_wrong_count_and_spare_the_input(flags, tmp_path, capfd):
    source = write_ball(tmp_path / "ball.stl")
    assert_refused(capfd, tmp_path, "--overwrite", source, source, *flags)
    content = source.read_bytes()
    for count, message in ((319, "holds more than its header says"), (321, "is cut short")):
        source.write_bytes(content[:80] + struct.pack("<I", count) + content[84:])
        assert_refused(capfd, tmp_path, message, source, tmp_path / "out.ply", *flags)


@pytest.mark.parametrize("suffix", ["stl", "ply", "obj"])
def test_a_file_too_large_for_memory_is_told_of_the_flag(suffix, tmp_path, capfd):
    count, source = physical_memory() // 500, tmp_path / f"huge.{suffix}"
    header, size = {
        "stl": (bytes(80) + struct.pack("<I", count), 50),
        "ply": (mesh_bytes.ply([], []).replace(b"face 0", b"face %d" % count), 13),
        "obj": (b"", 150),
    }[suffix]
    with source.open("wb") as file:
        file.write(header)
        file.truncate(len(header) + count * size)  # A hole, which takes no room on disk.
    capfd.readouterr()
    try:
        assert run(source, tmp_path / "out.ply") == 1
    finally:
        source.unlink()
    assert "give --out-of-core" in capfd.readouterr().err
