"""Baking: staleness, resuming, cancelling, the command line and the export."""

import json
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest

from headland.addon.blender.parts import new_data_removed_on_failure, select_only
from headland.addon.smoke import TOOL
from headland.addon.smoke.bake import bake_active
from headland.core import jobs
from headland.core.storage import exr
from support import smoke_scenes
from support.commands import headland_command
from support.scenes import add_light, data_block_counts

FRAMES = range(1, 5)


@pytest.fixture
def sun(scene):
    scene.frame_end = FRAMES[-1]
    return add_light((0, 0, 5))


@pytest.fixture
def smoke(tmp_path, sun):
    return smoke_scenes.add_cube(tmp_path)


def swing(sun):
    for frame, angle in ((1, 0.0), (4, np.pi / 4)):
        sun.rotation_euler.x = angle
        sun.keyframe_insert("rotation_euler", frame=frame)


def is_stale():
    return bool(TOOL.pending_bakes(bpy.context, FRAMES))


def written(shadow):
    return {path.name: path.stat().st_mtime_ns for path in smoke_scenes.cache_of(shadow).folder.glob("*.exr")}


def density_socket(smoke):
    return smoke.active_material.node_tree.nodes["Principled Volume"].inputs["Density"]


def test_a_still_scene_bakes_one_frame_and_selects_the_shadow(smoke):
    shadow = smoke_scenes.bake(smoke, resolution=32)
    assert sorted(written(shadow)) == ["light1_0000.exr", "projectors_0000.exr"]
    assert bpy.context.selected_objects == [shadow] == [bpy.context.object]
    assert smoke_scenes.stored_map(smoke_scenes.bake(smoke)).layers.shape == (8, 32, 32)


def test_a_moving_light_and_a_keyed_density_are_followed(scene, smoke, sun):
    swing(sun)
    for frame, density in ((1, 1.0), (4, 0.5)):
        density_socket(smoke).default_value = density
        density_socket(smoke).keyframe_insert("default_value", frame=frame)
    shadow = smoke_scenes.bake(smoke)
    points = np.array([[0, 0, 0], [0, 1.25, 0.0]])
    assert smoke_scenes.stored_map(shadow, 1).light_at(points) == pytest.approx([np.exp(-1), 1], abs=0.005)
    slanted = np.exp(-0.5 * 0.75 * 2**0.5)
    assert smoke_scenes.stored_map(shadow, 4).light_at(points) == pytest.approx([1, slanted], abs=0.005)
    scene.frame_set(3)
    assert not is_stale()


CHANGES = {
    "light": lambda smoke, sun, shadow: setattr(sun, "rotation_euler", (0.2, 0, 0)),
    "new light": lambda smoke, sun, shadow: add_light((1, 1, 5), kind="POINT"),
    "smoke": lambda smoke, sun, shadow: setattr(smoke, "location", (1, 0, 0)),
    "density": lambda smoke, sun, shadow: setattr(density_socket(smoke), "default_value", 3),
    "display": lambda smoke, sun, shadow: setattr(shadow.headland_smoke, "display", "MATERIALS"),
    "file": lambda smoke, sun, shadow: smoke_scenes.write_box(
        Path(smoke.data.filepath), np.ones((16, 16, 16)) * 2
    ),
    "cache": lambda smoke, sun, shadow: shutil.rmtree(smoke_scenes.cache_of(shadow).folder),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_makes_the_bake_stale_until_it_is_baked(smoke, sun, change):
    shadow = smoke_scenes.bake(smoke, resolution=16)
    smoke.name, sun.name, sun.data.energy, shadow.location.x = "Renamed", "Also", 9, 5
    assert not is_stale()
    CHANGES[change](smoke, sun, shadow)
    (pending,) = TOOL.pending_bakes(bpy.context, FRAMES)
    jobs.run(pending.start())
    assert not is_stale()


def test_a_second_bake_writes_only_what_is_missing_or_damaged(smoke, sun):
    swing(sun)
    shadow = smoke_scenes.bake(smoke, resolution=16)
    before, cache = written(shadow), smoke_scenes.cache_of(shadow)
    cache.path("projectors", 2).unlink()
    cache.path("light1", 3).write_bytes(b"cut")
    assert is_stale()
    after = written(smoke_scenes.bake(smoke))
    assert {name[-5] for name in before if before[name] != after[name]} == {"2", "3"}


def test_a_driver_that_the_fingerprint_cannot_follow_is_baked_anew(scene, smoke):
    scene["thickness"] = 1.0
    driver = density_socket(smoke).driver_add("default_value").driver
    target = driver.variables.new().targets[0]
    driver.type, target.id_type, target.id, target.data_path = "SUM", "SCENE", scene, '["thickness"]'
    smoke_scenes.bake(smoke, resolution=32)
    scene["thickness"] = 2.0
    scene.update_tag()
    light = smoke_scenes.stored_map(smoke_scenes.bake(smoke), 2).light_at(smoke_scenes.UNDER_THE_CUBE)
    assert light == pytest.approx(np.exp(-2), abs=1e-3)


def test_cancelling_leaves_the_old_bake_and_settings(scene, smoke, sun):
    swing(sun)
    shadow = smoke_scenes.bake(smoke, resolution=16)
    counts, files = data_block_counts(), written(shadow)

    def guarded():
        with new_data_removed_on_failure():
            yield from bake_active(bpy.context, {"resolution": 32, "display": "MATERIALS"})

    job = guarded()
    while next(job).label != "Frame 3":
        pass
    job.close()
    assert (data_block_counts(), written(shadow), scene.frame_current) == (counts, files, 1)
    assert not is_stale()


def test_lights_are_chosen_by_collection_and_limited(scene, smoke, sun):
    lamps = [add_light((index, 1, 5), kind="POINT") for index in range(8)]
    with pytest.raises(RuntimeError, match="has 9 lights, and the limit is 8"):
        smoke_scenes.bake(smoke)
    chosen = bpy.data.collections.new("Key")
    smoke_scenes.add_unbaked(smoke, lights=chosen)
    with pytest.raises(RuntimeError, match="'Key' has no light"):
        smoke_scenes.bake(smoke)
    lamps[0].hide_render, lamps[1].data.use_shadow = True, False
    for light in (sun, *lamps[:2]):
        chosen.objects.link(light)
    assert smoke_scenes.cache_of(smoke_scenes.bake(smoke, resolution=16)).manifest()["details"]["lights"] == [
        sun.name
    ]


def test_the_buttons_are_greyed_out_without_smoke(sun):
    select_only(bpy.context, sun)
    for name in ("bake", "add", "remove", "export"):
        with pytest.raises(RuntimeError, match="Select a"):
            getattr(bpy.ops.headland, f"smoke_shadow_{name}")()


def test_exported_matrices_find_the_shadow_in_the_images(smoke, sun, tmp_path):
    swing(sun)
    add_light((0, 0, 1.5), kind="POINT")
    smoke_scenes.bake(smoke, resolution=64, layers=4)
    bpy.ops.headland.smoke_shadow_export(filepath=str(tmp_path / "shadow.json"))
    frames = json.loads((tmp_path / "shadow.json").read_text())["frames"]
    assert list(frames) == ["1", "2", "3", "4"]
    assert sorted("surround" in light for light in frames["4"]) == [False, True]
    light = next(light for light in frames["4"] if "matrix" in light)
    s, t, r, q = np.array(light["matrix"]) @ (0, 1.25, 0, 1)
    assert r / q > 1
    pixel = exr.read(tmp_path / light["image"]).pixels[int(t / q * 64), int(s / q * 64)]
    assert pixel[3] == pytest.approx(np.exp(-0.75 * 2**0.5), abs=0.02)


def test_the_command_bakes_some_frames_of_a_gas_domain_and_leaves_its_solver_on(scene, tmp_path, sun):
    domain = smoke_scenes.add_plume("plume_adaptive", tmp_path)
    smoke_scenes.add_unbaked(domain, resolution=32)

    def save(is_on):
        return lambda *_: setattr(domain.modifiers[0], "show_viewport", is_on)

    # The modifier is on only while the file is written: evaluating it could abort this process.
    bpy.app.handlers.save_pre.append(save(True))
    bpy.app.handlers.save_post.append(save(False))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))

    result = headland_command("bake", tmp_path / "shot.blend", "--frames", "19-20")
    assert result.returncode == 0, result.stderr
    assert sorted(path.name for path in tmp_path.rglob("light1_*")) == ["light1_0019.exr", "light1_0020.exr"]
    assert len(list(tmp_path.rglob("fluid_data_*"))) == 30
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "shot.blend")) as (_, loaded):
        loaded.objects = ["Domain", "Domain Shadow"]
    assert loaded.objects[0].modifiers[0].show_viewport
    assert smoke_scenes.stored_map(loaded.objects[1], 20).layers.min() < 0.7
