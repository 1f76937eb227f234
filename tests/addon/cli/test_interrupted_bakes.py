"""`headland bake` against kills, full disks and folders that may not be written."""

import contextlib
import ctypes
import os
import re
import resource
import signal

import bpy
import numpy as np
import pytest

from headland.core.storage.frame_cache import FrameCache, FramePart
from support import smoke_scenes
from support.studio import shots
from support.studio.processes import Gate, command_started, finish


@contextlib.contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextlib.contextmanager
def read_only(*paths):
    """Root too, whose thread gives up its right to ignore a file's mode."""
    libc, header = ctypes.CDLL(None), (ctypes.c_uint32 * 2)(0x20080522, 0)
    before = (ctypes.c_uint32 * 6)()
    assert libc.capget(header, before) == 0
    modes = {path: path.stat().st_mode for path in paths}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~0o222)
        assert libc.capset(header, (ctypes.c_uint32 * 6)(0, *before[1:3], 0, *before[4:])) == 0
        yield
    finally:
        libc.capset(header, before)
        for path, mode in modes.items():
            path.chmod(mode)


@pytest.fixture
def stale_shot(baked_shot):
    shots.load(baked_shot)
    bpy.data.objects["Near"].headland_grass.recovery = 0.5
    bpy.data.objects["Shadow"].headland_smoke.resolution = 16
    shots.save(baked_shot)
    return baked_shot


def assert_fails_and_spoils_nothing(shot, limit, message, capfd, *flags):
    before = shots.contents(shot.parent)
    capfd.readouterr()
    with limit:
        status = shots.bake(shot, *flags)
    (line,) = capfd.readouterr().err.splitlines()
    assert status == 1
    assert re.search(message, line)
    assert ".headland-" not in line
    assert before.items() <= shots.contents(shot.parent).items()
    assert not shots.leftovers(shot.parent)


def test_a_killed_bake_goes_on_from_where_it_was(shot, local_result, tmp_path):
    original, finished = shot.read_bytes(), {}
    for number, (place, count) in enumerate([("*/grass-*/knots_0005.exr", 4), ("*/projectors_0004.exr", 22)]):
        gate = Gate(tmp_path / f"gate{number}", place)
        with command_started("bake", shot, gate=gate) as command:
            os.kill(gate.held(command), signal.SIGKILL)
            assert finish(command)[0] == -signal.SIGKILL
        written = shots.frames_written(shot.parent)
        assert finished.items() <= written.items()
        # That frame's light is there, and the frame is not finished without its projectors.
        finished = {path: mark for path, mark in written.items() if path.name != "light1_0004.exr"}
        assert len(finished) == count
        assert shot.read_bytes() == original
    assert len(shots.leftovers(shot.parent)) == 2
    for path in shots.leftovers(shot.parent):
        os.utime(path, (0, 0))
    assert shots.bake(shot) == 0
    assert finished.items() <= shots.frames_written(shot.parent).items()
    assert shots.result_of(shot) == local_result
    assert not shots.leftovers(shot.parent)


def test_smoke_that_modifiers_make_is_resumed_too(shot):
    shots.load(shot)
    bpy.data.objects["Smoke"].modifiers.new("Displace", "VOLUME_DISPLACE")
    shots.save(shot)
    assert shots.bake(shot, "--frames", "1-2") == 0
    finished = shots.frames_written(shot.parent)
    assert shots.bake(shot, "--frames", "1-3") == 0
    assert finished.items() < shots.frames_written(shot.parent).items()


def test_damaged_files_are_baked_again_and_no_others(baked_shot, local_result):
    before, saved = shots.frames_written(baked_shot.parent), baked_shot.read_bytes()
    damaged = {path for path in before if path.name in {"light1_0002.exr", "knots_0003.exr"}}
    for path in damaged:
        path.write_bytes(path.read_bytes()[:-9])
    assert shots.bake(baked_shot) == 0
    after = shots.frames_written(baked_shot.parent)
    assert {path for path in before if before[path] != after[path]} - damaged == {
        path for path in before if path.name == "projectors_0002.exr"
    }
    assert baked_shot.read_bytes() == saved
    for manifest in baked_shot.parent.rglob("bake.json"):
        manifest.write_text("{")
    assert shots.bake(baked_shot) == 0
    assert shots.result_of(baked_shot) == local_result


@pytest.mark.parametrize(
    ("size", "message"), [(2000, r"knots_0001\.exr': File too large"), (100_000, r"shot\.blend'.*free space")]
)
def test_a_full_disk_leaves_the_old_bake_and_file(stale_shot, size, message, capfd):
    assert_fails_and_spoils_nothing(stale_shot, files_limited_to(size), message, capfd)


def test_a_full_disk_leaves_a_frame_that_was_being_replaced(tmp_path):
    def write(value, side):
        parts = [FramePart(name, np.full((size, size, 3), value)) for name, size in (("a", 1), ("b", side))]
        cache.write_together(1, [*parts, FramePart("last", np.full((1, 1, 3), value))], is_replacing=True)

    cache = FrameCache.create(tmp_path, "test", "0", {})
    write(1.0, 2)
    before = shots.contents(tmp_path)
    with files_limited_to(5000), pytest.raises(OSError, match=r"b_0001\.exr"):
        write(2.0, 100)
    assert shots.contents(tmp_path) == before


@pytest.mark.parametrize(
    ("locked", "message", "flags"),
    [
        ("headland_cache/shot", "grass-Near", []),
        (".", r"shot\.blend", []),
        (".", r"shot\.blend", ["--jobs", 2]),
        ("shot.blend", r"shot\.blend", []),
    ],
)
def test_what_is_read_only_is_named(stale_shot, locked, message, flags, capfd):
    limit = read_only(stale_shot.parent / locked)
    assert_fails_and_spoils_nothing(stale_shot, limit, f"{message}.*Permission denied", capfd, *flags)


def test_a_file_that_is_up_to_date_may_be_read_only(baked_shot, capfd):
    with read_only(baked_shot.parent, *baked_shot.parent.rglob("*")):
        assert shots.bake(baked_shot) == 0
    assert "up to date" in capfd.readouterr().out


def test_a_file_from_a_later_blender_is_not_saved_over(stale_shot, capfd):
    shots.load(stale_shot)
    shots.save(stale_shot, compress=False)
    content = stale_shot.read_bytes()
    version = re.search(rb"v0?(\d\d\d)", content)
    stale_shot.write_bytes(content.replace(version[1], b"%d" % (int(version[1]) + 1), 1))
    assert_fails_and_spoils_nothing(stale_shot, contextlib.nullcontext(), "in this older one", capfd)


def test_a_new_bake_deletes_the_old_and_keeps_the_rest_of_the_file(stale_shot, tmp_path):
    shots.load(stale_shot)
    bpy.data.workspaces[0].name = "The Artist's Own"
    old = smoke_scenes.cache_of(bpy.data.objects["Shadow"]).folder
    shots.save(stale_shot)
    stale_shot.chmod(0o660)
    before = stale_shot.read_bytes()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    assert shots.bake(stale_shot) == 0
    assert not old.exists()
    assert stale_shot.with_suffix(".blend1").read_bytes() == before
    assert stale_shot.stat().st_mode & 0o777 == 0o660
    shots.load(stale_shot)
    assert "The Artist's Own" in bpy.data.workspaces
