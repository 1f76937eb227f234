"""Runs that bake one file at once, and an artist who saves it meanwhile."""

import contextlib

import bpy
import numpy as np
import pytest
from bpy.app.handlers import persistent

from headland.addon.grass import find
from support import smoke_scenes
from support.grass import bake as click_bake
from support.rendering import render, render_without_headland
from support.studio import shots
from support.studio.processes import Gate, command_started, finish


@contextlib.contextmanager
def on_each_save(action):
    """After the command has written its version aside, and before that takes the file's place."""
    handler = persistent(lambda *_: action())
    bpy.app.handlers.save_post.append(handler)
    try:
        yield
    finally:
        bpy.app.handlers.save_post.remove(handler)


def test_ranges_that_are_baked_at_once_add_up_to_one_local_bake(shot, baked_folder, local_result, tmp_path):
    gates = [Gate(tmp_path / name, "*.exr") for name in ("first", "second")]
    with (
        command_started("bake", shot, "--frames", "1-4", gate=gates[0]) as first,
        command_started("bake", shot, "--frames", "4-7", gate=gates[1]) as second,
    ):
        for gate, command in zip(gates, (first, second), strict=True):
            gate.held(command)  # Both have opened the unbaked file.
        for gate in gates:
            gate.release()
        assert [finish(command)[::2] for command in (first, second)] == [(0, "")] * 2
    saved = shot.read_bytes()
    assert shots.bake(shot, "--frames", 8) == 0
    assert shot.read_bytes() == saved  # A latecomer only adds frames.
    assert shots.result_of(shot) == local_result
    assert not shots.leftovers(shot.parent)
    shots.load(baked_folder / "shot.blend")
    bpy.context.scene.frame_set(1)
    expected = render(size=(32, 32), samples=1)
    assert np.abs(render_without_headland(shot, 1) - expected).max() < 1e-5


def test_what_an_artist_saves_meanwhile_is_kept_and_baked(shot, local_result):
    original = shot.read_bytes()
    shots.load(shot)
    bpy.context.scene["note"] = "The artist's work"
    shots.save(shot)
    edits = [shot.read_bytes()]
    shot.write_bytes(original)
    written = []

    def save_once():
        written.append(shots.frames_written(shot.parent))
        if edits:
            shot.write_bytes(edits.pop())

    with on_each_save(save_once):
        assert shots.bake(shot) == 0
    assert len(written) == 2
    assert written[0] == written[1]
    assert shots.result_of(shot) == local_result
    assert bpy.context.scene["note"] == "The artist's work"


def test_a_file_that_keeps_changing_is_left_to_the_artist(shot, capfd):
    def save_again():
        versions.append(versions[-1] + bytes(8))
        shot.write_bytes(versions[-1])

    shots.load(shot)
    shots.save(shot, compress=False)
    versions = [shot.read_bytes()]
    with on_each_save(save_again):
        assert shots.bake(shot, "--frames", 1) == 1
    assert "keeps changing" in capfd.readouterr().err
    assert shot.read_bytes() == versions[-1]
    assert not shots.leftovers(shot.parent)


def test_frames_before_the_scene_do_not_change_the_others(shot, local_result):
    assert shots.bake(shot, "--frames", "0-8") == 0
    assert local_result.items() < shots.result_of(shot).items()


@pytest.mark.parametrize("change", ["renamed", "baked by hand"])
def test_a_range_is_added_to_the_bake_in_use_whatever_its_folder(baked_shot, local_result, change):
    shots.load(baked_shot)
    field, shadow = bpy.data.objects["Near"], bpy.data.objects["Shadow"]
    if change == "renamed":
        field.name, shadow.name = "Meadow", "Shade"
    else:
        click_bake(field, shots.FRAMES[-1])
    find.cache_of(field).path("knots", 3).unlink()
    smoke_scenes.cache_of(shadow).path("projectors", 3).unlink()
    names = field.name, shadow.name
    shots.save(baked_shot)
    assert shots.bake(baked_shot, "--frames", 3) == 0
    shots.load(baked_shot)
    bpy.data.objects[names[0]].name, bpy.data.objects[names[1]].name = "Near", "Shadow"
    shots.save(baked_shot)
    assert shots.result_of(baked_shot) == local_result


def test_smoke_on_a_falling_body_is_the_same_in_a_late_range(shot):
    shots.load(shot)
    bpy.data.objects["Smoke"].parent = bpy.data.objects["Falling"]
    bpy.data.batch_remove([bpy.data.objects[name] for name in shots.FIELDS])
    found = []
    for name in ("whole", "late"):
        shots.save(shot.with_stem(name), copy=True)
    for name, flags in (("whole", []), ("late", ["--frames", 7])):
        assert shots.bake(shot.with_stem(name), *flags) == 0
        found.append(smoke_scenes.cache_of(bpy.data.objects["Shadow"]).read("projectors", 7).pixels)
    assert np.array_equal(*found)
