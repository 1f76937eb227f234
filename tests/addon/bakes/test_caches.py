import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest

from headland.addon.bakes import caches
from headland.addon.blender import modifiers
from headland.addon.nodes import node_group
from headland.core.errors import HeadlandError
from support.scenes import add_mesh, evaluated_attribute


@node_group("Reader", "test_reader", modifier=True)
def reader_group(tree):
    mesh = tree.input("Mesh", "Geometry")
    frame = tree.node("GeometryNodeInputSceneTime")["Frame"]
    texel = tree.node(
        "GeometryNodeImageTexture", tree.input("Cache", "Image"), frame=frame, interpolation="Closest"
    )
    tree.output("Mesh", tree.node("GeometryNodeSetPosition", mesh, position=texel["Color"]).out)


def bake(name="Thing", value=1.0, **options):
    with caches.baking("test", name, "0123", **options) as cache:
        for frame in range(3):
            cache.write("points", frame, np.full((2, 2, 4), (value, -frame, 1e-6, 0.0)))
    return cache


def add_baked_point(value=1.0):
    obj = add_mesh("Point", [(0, 0, 0)])
    image = caches.load_image(bake(value=value), "points", 1)
    modifiers.add_nodes_modifier(obj, "Reader", reader_group(), {"Cache": image})
    return obj


def free(obj):
    image = modifiers.get_input(obj.modifiers[0], "Cache")
    modifiers.set_inputs(obj.modifiers[0], {"Cache": None})
    caches.release(image)


def point_at(frame):
    bpy.context.scene.frame_set(frame)
    return evaluated_attribute(bpy.data.objects["Point"])[0].tolist()


def save(path, **options):
    path.parent.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path), **options)


def test_nodes_read_each_frame_exactly():
    add_baked_point(1234.567)
    for frame in (2, 0, 1):
        assert point_at(frame) == np.float32([1234.567, -frame, 1e-6]).tolist()


@pytest.mark.parametrize("route", ["first save", "save as", "save copy"])
def test_a_bake_follows_its_file_to_a_moved_folder(tmp_path, route):
    add_baked_point(5)
    if route != "first save":
        save(tmp_path / "old" / "first.blend")
    save(tmp_path / "new" / "shot.blend", copy=route == "save copy")
    if route == "save copy":
        assert bpy.data.images[0].filepath.startswith("//headland_cache/first/")
    shutil.rmtree(tmp_path / "old", ignore_errors=True)
    (tmp_path / "new").rename(tmp_path / "moved")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "moved" / "shot.blend"))
    assert bpy.data.images[0].filepath.startswith("//headland_cache/shot/")
    assert point_at(2)[:2] == [5, -2]


def test_freeing_deletes_our_files_only_and_not_before_the_next_save(tmp_path):
    obj = add_baked_point()
    save(tmp_path / "shot.blend")
    folder = caches.cache_of(bpy.data.images[0]).folder
    (folder / "notes.txt").write_text("mine")
    free(obj)
    assert (folder / "points_0001.exr").exists()
    save(tmp_path / "shot.blend")
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]


def test_freeing_spares_a_duplicate_and_an_earlier_file(tmp_path):
    obj = add_baked_point(5)
    save(tmp_path / "one.blend")
    save(tmp_path / "two.blend")
    twin = obj.copy()
    bpy.context.scene.collection.objects.link(twin)
    free(twin)
    save(tmp_path / "two.blend")
    assert point_at(1)[0] == 5
    free(obj)
    save(tmp_path / "two.blend")
    assert not list((tmp_path / "headland_cache" / "two").iterdir())
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "one.blend"))
    assert point_at(2)[:2] == [5, -2]


@pytest.mark.parametrize("resume", [False, True])
def test_a_failed_bake_leaves_the_old_one_whole(resume):
    old = bake(f"Resume {resume}", value=3)
    with (
        pytest.raises(HeadlandError),
        caches.baking("test", f"Resume {resume}", "0123", resume=resume) as new,
    ):
        raise HeadlandError("No.")
    assert old.read("points", 2).pixels[0, 0, 0] == 3
    assert new.folder.exists() == resume


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "C:\\x", "..", "", "草" * 200])
def test_a_name_cannot_leave_the_cache_folder(tmp_path, name):
    save(tmp_path / "shot.blend")
    assert Path(bake(name).folder).resolve().parent == tmp_path / "headland_cache" / "shot"


def test_a_missing_frame_is_named():
    cache = bake()
    assert cache.missing("points", range(5)) == [3, 4]
    with pytest.raises(HeadlandError, match=r"points_0004\.exr' is missing"):
        cache.read("points", 4)
