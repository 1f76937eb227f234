"""Files of every released format open whole, and those of a later one are refused."""

import json
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from formats import readings

from headland.addon.blender.parts import FORMAT, KIND, select_only
from headland.addon.scene.clock import frame_range
from headland.addon.tools import baking_tools
from headland.core.storage.formats import FORMAT_VERSION
from support.scenes import data_block_counts

ops = bpy.ops.headland
BAKING_TOOLS = ("grass", "ocean", "smoke")


@pytest.fixture
def open_stored(tmp_path, monkeypatch):
    def open_copy(version, tool):
        folder = shutil.copytree(Path(__file__).parent / str(version), tmp_path / "shot")
        monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(folder))
        bpy.ops.wm.open_mainfile(filepath=str(folder / f"{tool}.blend"))
        return folder

    return open_copy


@pytest.mark.parametrize("tool", readings.TOOLS)
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_file_evaluates_the_same_and_needs_no_bake(open_stored, version, tool):
    folder = open_stored(version, tool)
    frames = frame_range(bpy.context.scene)
    assert not [each.label for pending in baking_tools().values() for each in pending(bpy.context, frames)]
    found = readings.of(tool)
    with np.load(folder / f"{tool}.npz") as stored:
        assert len(stored) > 2
        for name, expected in stored.items():
            if expected.dtype.kind == "f":
                tolerance = 0.01 if name.startswith("light") else 2e-4
                np.testing.assert_allclose(found[name], expected, atol=tolerance, err_msg=name)
            else:
                np.testing.assert_array_equal(found[name], expected, err_msg=name)


@pytest.mark.parametrize("tool", readings.TOOLS)
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_preset_holds_what_a_new_one_would(open_stored, version, tool):
    folder = open_stored(version, tool) / "presets" / "headland" / tool
    ops.preset_load(tool=tool.upper(), name="Stored")
    ops.preset_save(tool=tool.upper(), name="Today")
    stored, today = (json.loads(path.read_text())["values"] for path in sorted(folder.iterdir()))
    assert stored
    for name, value in stored.items():
        assert today[name] == pytest.approx(value), name


@pytest.mark.parametrize("tool", ["grass", "ocean", "smoke", "fog"])
@pytest.mark.parametrize("action", ["bake_all", "preset_load"])
def test_objects_of_a_later_format_are_refused_and_left_alone(open_stored, tool, action):
    open_stored(FORMAT_VERSION, tool)
    for obj in bpy.data.objects:
        if KIND in obj:
            obj[FORMAT] = FORMAT_VERSION + 1
    if action == "bake_all":
        select_only(bpy.context)
        bpy.context.view_layer.objects.active = None
    before = data_block_counts()
    keywords = {"tool": tool.upper(), "name": "Stored"} if action == "preset_load" else {}
    with pytest.raises(RuntimeError, match=f"is in format {FORMAT_VERSION + 1}.*update Headland"):
        getattr(ops, action)(**keywords)
    assert data_block_counts() == before


@pytest.mark.parametrize("tool", BAKING_TOOLS)
def test_a_cache_of_a_later_format_is_refused_and_left_alone(open_stored, tool):
    folder = open_stored(FORMAT_VERSION, tool)
    (manifest,) = folder.glob(f"headland_cache/{tool}/*/bake.json")
    later = json.dumps(json.loads(manifest.read_text()) | {"format": FORMAT_VERSION + 1})
    manifest.write_text(later)
    with pytest.raises(RuntimeError, match=f"is in format {FORMAT_VERSION + 1}.*update Headland"):
        ops.bake_all()
    assert manifest.read_text() == later
