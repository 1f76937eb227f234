"""`headland simplify` on real, odd and bad files."""

import codecs
import json
import struct

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only
from support.commands import headland_command
from support.data import real_input
from support.scenes import add, add_mesh, evaluated
from support.simplify import shapes
from support.simplify.files import MARKED, assert_refused, read, run, surface_in, write_ball

REAL_FILES = [
    *(
        f"meshes/{name}.obj"
        for name in ("armadillo", "beetle", "cow", "fandisk", "spot", "stanford-bunny", "teapot")
    ),
    *(f"meshes/{name}.ply" for name in ("colored_airplane", "horse", "igea")),
    *("meshes/1002_tray_bottom.STL", "meshes/2CylinderEngine.glb", "assets/animation_with_skeleton.fbx"),
    *(f"assets/{name}.glb" for name in ("CesiumMan", "DamagedHelmet", "Fox")),
    *(f"assets/{name}.gltf" for name in ("MorphStressTest", "oaktree")),
]
SUFFIXES = ["obj", "ply", "stl", "glb", "gltf", "fbx", "blend"]


def test_the_bunny_in_a_process_of_its_own(tmp_path):
    source, output = real_input("meshes/stanford-bunny.obj"), tmp_path / "bunny.obj"
    finished = headland_command(
        "simplify", source, output, "--ratio", 0.05, "--report", tmp_path / "report.json"
    )
    assert (finished.returncode, finished.stderr) == (0, "")
    assert "69,451 to 3,47" in finished.stdout
    before, after = surface_in(source), surface_in(output)
    (entry,) = json.loads((tmp_path / "report.json").read_text())["files"][0]["meshes"]
    assert len(after[1]) == entry["triangles_after"] in {3472, 3473}
    error = shapes.rms(before, after)
    assert error == pytest.approx(entry["rms"], rel=0.1)
    original = read(source)[0]
    original.modifiers.new("Decimate", "DECIMATE").ratio = 0.05
    assert error < 1.05 * shapes.rms(before, shapes.surface(original))  # The sampling is good to 5%.


def test_the_helmet_keeps_its_textures_where_they_were(tmp_path):
    source, output = real_input("assets/DamagedHelmet.glb"), tmp_path / "helmet.glb"
    assert run(source, output, "--ratio", 0.25) == 0

    def centres(path):
        (helmet,) = read(path)
        assert len(bpy.data.images) >= 4  # The exporter packs occlusion with roughness.
        assert helmet.data.has_custom_normals
        positions, triangles = shapes.surface(helmet)
        return (
            positions,
            triangles,
            meshes.read_attribute(helmet.data, "UVMap").reshape(-1, 3, 2).mean(axis=1),
        )

    (positions, triangles, uvs), (new_positions, new_triangles, new_uvs) = centres(source), centres(output)
    assert 3850 <= len(new_triangles) <= 3863
    tree = BVHTree.FromPolygons(positions.tolist(), triangles.tolist())
    nearest = [tree.find_nearest(point)[2] for point in new_positions[new_triangles].mean(axis=1)]
    assert np.percentile(np.linalg.norm(new_uvs - uvs[nearest], axis=1), 90) < 0.02
    assert shapes.rms((positions, triangles), (new_positions, new_triangles)) < 0.004


def inventory(obj):
    mesh = obj.data
    return (
        [each.name for each in (*mesh.uv_layers, *mesh.color_attributes, *obj.vertex_groups, *obj.modifiers)],
        [key.name for key in mesh.shape_keys.key_blocks] if mesh.shape_keys else [],
        mesh.materials[:],
    )


@pytest.mark.parametrize("name", REAL_FILES)
def test_every_real_file_goes_through_both_methods(name):
    sources = read(real_input(name))
    before = shapes.joined(*map(shapes.surface, sources))
    size = np.linalg.norm(np.ptp(before[0], axis=0))
    for method, allowed in (("QEM", 0.01), ("CLUSTER", 0.02)):
        for source in sources:
            source.hide_set(False)
        select_only(bpy.context, *sources)
        shapes.simplified(ratio=0.25, method=method)
        results = bpy.context.selected_objects
        after = shapes.joined(*map(shapes.surface, results))
        assert 0.18 * len(before[1]) < len(after[1]) < 0.251 * len(before[1])
        assert np.mean(shapes.distances(after, before, 300)[:300]) < allowed * size / 2
        for result in results:
            assert inventory(result) == inventory(bpy.data.objects[result["headland_source"]])


@pytest.mark.parametrize(
    "name", ["assets/CesiumMan.glb", "assets/MorphStressTest.gltf", "assets/animation_with_skeleton.fbx"]
)
def test_an_animated_file_still_moves_as_it_did(name, tmp_path):
    source = real_input(name)
    poses, kept = [], inventory(read(source)[0])[1]
    for ratio in (1, 0.4):
        assert run(source, tmp_path / source.name, "--ratio", ratio) == 0
        (obj,) = read(tmp_path / source.name)
        assert inventory(obj)[1] == kept
        poses.append([])
        for frame in (2, 14):
            bpy.context.scene.frame_set(frame)
            poses[-1].append(shapes.surface(obj))
    (start, moved), (_, new_moved) = poses
    assert shapes.rms(moved, new_moved, 500) < 0.25 * shapes.rms(start, moved, 500)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_goes_round_under_an_odd_name(suffix, tmp_path):
    source = write_ball(tmp_path / "模型 files" / f"мяч é.{suffix}")
    before = surface_in(source)
    source = source.rename(source.with_suffix(f".{suffix.upper()}"))
    output = tmp_path / "new folder" / f"結果 1.{suffix.upper()}"
    assert run(source, output, "--ratio", 0.5) == 0
    after = surface_in(output)
    assert len(after[1]) == 160
    assert shapes.rms(before, after, 300) < 0.02
    assert not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize(
    ("suffix", "options"),
    [("obj", {}), ("ply", {"ascii_format": True}), ("stl", {"ascii_format": True}), ("gltf", {})],
)
def test_marks_and_line_ends_change_nothing(suffix, options, tmp_path):
    source, output = write_ball(tmp_path / f"ball.{suffix}", **options), tmp_path / "out.ply"
    text = source.read_text()
    if suffix == "obj":  # So that a mark comes straight before a vertex.
        text = text[text.index("\nv ") + 1 :]
    results = set()
    for mark, encoding, end in (
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (b"", "utf-8", "\r"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
    ):
        source.write_bytes(mark + text.strip().replace("\n", end).encode(encoding))
        assert run(source, output, "--ratio", 0.5) == 0
        results.add(output.read_bytes())
    assert len(results) == 1


def test_an_obj_keeps_its_material_and_texture(tmp_path):
    folder = tmp_path / "in"
    source = write_ball(folder / "ball.obj", export_materials=False)
    image = bpy.data.images.new("Bark", 4, 4)
    image.save(filepath=str(folder / "oak bark.png"))
    (folder / "my wood.mtl").write_bytes(codecs.BOM_UTF8 + b"newmtl Wood\rmap_Kd -s 1 1 1 oak bark.png\r")
    source.write_text("mtllib my wood.mtl\n" + source.read_text().replace("\nf ", "\nusemtl Wood\nf ", 1))
    assert run(source, tmp_path / "out" / "ball.obj") == 0
    folder.rename(tmp_path / "gone")
    (ball,) = read((tmp_path / "out").rename(tmp_path / "moved") / "ball.obj")
    assert [material.name for material in ball.data.materials] == ["Wood"]
    assert [image.size[:] for image in bpy.data.images] == [(4, 4)]


def test_a_bad_file_does_not_stop_a_folder(tmp_path, capfd):
    folder = tmp_path / "models"
    write_ball(folder / "a.obj")
    (folder / "b.glb").write_text("not a model")
    write_ball(folder / "deep" / "c.stl")
    for _ in range(2):  # The second run must not take the first's results for inputs.
        capfd.readouterr()
        arguments = (
            "--triangles",
            100,
            "--method",
            "cluster",
            "--format",
            "ply",
            "--report",
            tmp_path / "r.json",
        )
        assert run(folder, folder / "light", *arguments) == 1
        assert len(capfd.readouterr().err.splitlines()) == 1
        entries = json.loads((tmp_path / "r.json").read_text())["files"]
        assert [bool(entry["error"]) for entry in entries] == [False, True, False]
    assert sorted(path.name for path in (folder / "light").rglob("*.*")) == ["a.ply", "c.ply"]
    assert (
        len(surface_in(folder / "light" / "deep" / "c.ply")[1])
        == entries[2]["meshes"][0]["triangles_after"]
        <= 100
    )


def test_two_inputs_do_not_share_an_output(tmp_path, capfd):
    sources = [write_ball(tmp_path / f"ball.{suffix}") for suffix in ("obj", "stl")]
    assert run(*sources, tmp_path / "out", "--format", "ply") == 1
    assert "Two inputs would both be written" in capfd.readouterr().err


@pytest.mark.parametrize("suffix", ["glb", "fbx", "blend"])
def test_levels_of_detail_are_written(suffix, tmp_path):
    assert (
        run(write_ball(tmp_path / "ball.obj"), tmp_path / f"ball.{suffix}", "--lods", 2, "--ratio", 0.5) == 0
    )
    found = {obj.name: len(obj.data.polygons) for obj in read(tmp_path / f"ball.{suffix}")}
    assert found == {"Ball_LOD0": 320, "Ball_LOD1": 160, "Ball_LOD2": 80}


def test_a_blend_file_keeps_its_keys_their_readers_and_its_shared_meshes(tmp_path):
    ball = add_mesh("Ball", *shapes.sphere(3))
    ball.shape_key_add(name="Basis")
    ball.shape_key_add(name="Smile").value = 0.5
    driver = add("Twin", ball.data).driver_add("location", 2).driver
    driver.type, target = "SUM", driver.variables.new().targets[0]
    target.id_type, target.id, target.data_path = "KEY", ball.data.shape_keys, 'key_blocks["Smile"].value'
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    assert run(tmp_path / "in.blend", tmp_path / "out.blend", "--ratio", 0.5) == 0
    ball, twin = read(tmp_path / "out.blend")
    assert bpy.data.meshes[:] == [ball.data] == [twin.data]
    assert (ball.data.name, len(ball.data.polygons)) == ("Ball", 160)
    ball.data.shape_keys.key_blocks["Smile"].value = 0.75
    assert evaluated(twin).location.z == 0.75


def test_an_input_is_overwritten_only_when_asked(tmp_path, capfd):
    source = write_ball(tmp_path / "ball.ply")
    (tmp_path / "link.ply").symlink_to(source)
    for output in (source, tmp_path, tmp_path / "link.ply"):
        assert_refused(capfd, tmp_path, "--overwrite", source, output)
    assert_refused(
        capfd, tmp_path, "is one of the mesh files", source, tmp_path / "new.ply", "--report", source
    )
    assert run(source, source, "--ratio", 0.5, "--overwrite") == 0
    assert len(surface_in(source)[1]) == 160


def test_an_inputs_companion_is_not_overwritten(tmp_path, capfd):
    source = write_ball(tmp_path / "ball.gltf").rename(tmp_path / "renamed.gltf")
    assert_refused(capfd, tmp_path, "ball.bin' is an input", source, tmp_path / "ball.gltf")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_missing_empty_or_unreadable_file_is_one_line(suffix, tmp_path, capfd):
    source, output = tmp_path / f"in.{suffix}", tmp_path / "out" / "new.obj"
    assert_refused(capfd, tmp_path, "There is no file", source, output)
    source.touch()
    assert_refused(capfd, tmp_path, "is empty", source, output)
    for content in (b"Dear reader,\nthis is no model.\n", np.random.default_rng(0).bytes(4000)):
        source.write_bytes(content)
        assert_refused(capfd, tmp_path, source.name, source, output)


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        *((suffix, {}) for suffix in ("ply", "stl", "glb", "gltf", "fbx")),
        *((suffix, {"ascii_format": True}) for suffix in ("ply", "stl")),
    ],
)
def test_a_file_cut_short_is_refused(suffix, options, tmp_path, capfd):
    source = write_ball(tmp_path / f"ball.{suffix}", **options)
    content = source.read_bytes()
    for share in (0.02, 0.5, 0.9):
        source.write_bytes(content[: int(share * len(content))])
        assert_refused(capfd, tmp_path, source.name, source, tmp_path / "out.obj")


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        *((suffix, {}) for suffix in ("obj", "ply", "stl", "glb", "blend")),
        *((suffix, {"ascii_format": True}) for suffix in ("ply", "stl")),
    ],
)
def test_a_coordinate_that_is_not_finite_is_refused(suffix, options, value, tmp_path, capfd):
    source = write_ball(
        tmp_path / f"ball.{suffix}", **options, **({"compress": False} if suffix == "blend" else {})
    )
    content = source.read_bytes().replace(b"0.812500", b"0.8125").replace(b"0.8125", str(value).encode())
    source.write_bytes(content.replace(struct.pack("<f", MARKED), struct.pack("<f", value)))
    assert_refused(capfd, tmp_path, "finite number", source, tmp_path / "out.obj")


def test_an_fbx_coordinate_that_is_not_finite_is_refused(tmp_path, capfd):
    add_mesh("Ball", *shapes.sphere(2)).data.vertices[0].co.x = np.nan
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "ball.fbx"))
    assert_refused(capfd, tmp_path, "finite number", tmp_path / "ball.fbx", tmp_path / "out.obj")


def test_a_face_with_a_missing_vertex_is_refused(tmp_path, capfd):
    source = tmp_path / "in.obj"
    source.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n")
    assert_refused(capfd, tmp_path, "vertex that does not exist", source, tmp_path / "out.obj")


@pytest.mark.parametrize(
    ("output", "flags", "message"),
    [
        *(("out.obj", ["--ratio", ratio], "above 0 and at most 1") for ratio in (0, -0.5, 1.01, "nan")),
        ("out.obj", ["--ratio", "half"], "invalid float value"),
        ("out.obj", ["--ratio", 0.5, "--triangles", 9], "give only one"),
        ("out.obj", ["--lods", 2], "cannot hold levels"),
        ("out.glb", ["--lods", 0], "number of levels is 0"),
        ("out.txt", [], "Cannot tell how to write"),
        ("ball.ply/out.obj", [], "Cannot use"),
    ],
)
def test_bad_arguments_are_one_line(output, flags, message, tmp_path, capfd):
    assert_refused(capfd, tmp_path, message, write_ball(tmp_path / "ball.ply"), tmp_path / output, *flags)
