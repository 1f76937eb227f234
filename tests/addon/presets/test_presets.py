import json

import bpy
import numpy as np
import pytest

from headland.addon.blender import modifiers, vdb
from headland.addon.fog.find import inputs_of
from headland.addon.grass import find, layout
from headland.addon.ocean.find import wave_boxes_of
from headland.addon.presets import files
from headland.addon.smoke.nodes.look import look_inputs
from support.scenes import add, add_light, add_terrain, evaluated_attribute

ops = bpy.ops.headland


@pytest.fixture(autouse=True)
def own_presets(monkeypatch, tmp_path):
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path))
    assert tmp_path in files.folder("FOG").parents


def new_file(unit_scale=1.0):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.unit_settings.scale_length = unit_scale


def test_grass_keeps_its_size_in_metres_in_a_file_of_centimetres():
    add_terrain(4.0, vertices=3)
    ops.grass_add(preset="WHEAT", density=90, height=1.1)
    find.shading_node(bpy.context.object).inputs["Tip Color"].default_value = (0.5, 0.25, 0.125, 1)
    blades = layout.blade_count(bpy.context.object)
    ops.preset_save(tool="GRASS", name="Tall wheat")
    new_file(0.01)
    add_terrain(400.0, vertices=3)
    ops.grass_add(density=20)
    ops.preset_load(tool="GRASS", name="Tall wheat")
    field = bpy.context.object
    assert field.headland_grass.species == "WHEAT"
    assert find.setting(field, "Height") == pytest.approx(110)
    assert layout.blade_count(field) == pytest.approx(blades, rel=0.05)
    assert tuple(find.shading_node(field).inputs["Tip Color"].default_value) == (0.5, 0.25, 0.125, 1)


def test_an_ocean_gets_the_same_waves_whatever_its_number_of_trains():
    ops.ocean_add(size=60, resolution=16, trains=3, wind_speed=11, seed=4)
    modifiers.set_inputs(wave_boxes_of(bpy.context.object)[0], {"Train 2 Phase": 1, "Choppiness": 0.3})
    waves = evaluated_attribute(bpy.context.object)
    ops.preset_save(tool="OCEAN", name="Swell")
    new_file()
    ops.ocean_add(size=60, resolution=16, trains=1)
    ops.preset_load(tool="OCEAN", name="Swell")
    np.testing.assert_allclose(evaluated_attribute(bpy.context.object), waves, atol=1e-5)


def test_a_smoke_shadow_takes_its_quality_and_tint(tmp_path):
    vdb.write_density(tmp_path / "smoke.vdb", np.ones((2, 2, 2)), np.eye(4))

    def add_shadow():
        add_light((0, 0, 5))
        add("Smoke", bpy.data.volumes.new("Smoke")).data.filepath = str(tmp_path / "smoke.vdb")
        ops.smoke_shadow_add()
        return bpy.context.object

    shadow = add_shadow()
    shadow.headland_smoke.resolution, look_inputs(shadow)["Strength"].default_value = 48, 0.5
    ops.preset_save(tool="SMOKE", name="Faint")
    new_file()
    shadow = add_shadow()
    ops.preset_load(tool="SMOKE", name="Faint")
    assert (shadow.headland_smoke.resolution, look_inputs(shadow)["Strength"].default_value) == (48, 0.5)


@pytest.mark.parametrize("names", [("a b", "a_b", "A B"), ("../../out", "霧", "con/x")])
def test_every_name_is_a_preset_of_its_own_inside_the_folder(scene, names):
    for number, name in enumerate(names, 1):
        scene.headland_simplify.triangles = number
        ops.preset_save(tool="SIMPLIFY", name=name)
    assert len(list(files.folder("SIMPLIFY").iterdir())) == len(names)
    for number, name in enumerate(names, 1):
        ops.preset_load(tool="SIMPLIFY", name=name)
        assert scene.headland_simplify.triangles == number
    ops.preset_remove(tool="SIMPLIFY", name=names[0])
    assert set(files.saved("SIMPLIFY")) == set(names[1:])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_preset_edited_by_hand_may_leave_things_out(encoding):
    ops.fog_add(height=2, density=0.1)
    stored = {"format": 1, "tool": "FOG", "name": "Dense", "values": {"Density": 3, "Unknown": 1}}
    files.folder("FOG").mkdir(parents=True)
    (files.folder("FOG") / "mine.json").write_text(json.dumps(stored), encoding=encoding)
    ops.preset_load(tool="FOG", name="Dense")
    assert [inputs_of(bpy.context.object)[name].default_value for name in ("Density", "Height")] == [3, 2]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "is in format 2.*update Headland"),
        (lambda text: text[:60], "There is no fog preset 'Mine'; use one of Mine-"),
        (lambda text: text.replace('"FOG"', '"GRASS"'), "is not a fog preset"),
        (lambda text: text.replace('"Height": 5.0', '"Height": NaN'), "wrong value for 'Height'"),
        (lambda text: text.replace('"octaves": 4', '"octaves": "many"'), "wrong value for 'octaves'"),
    ],
)
def test_a_bad_preset_is_named_and_changes_nothing(damage, message):
    ops.fog_add(height=5, density=0.5)
    ops.preset_save(tool="FOG", name="Mine")
    path = files.saved("FOG")["Mine"]
    path.write_text(damage(path.read_text()))
    inputs_of(bpy.context.object)["Density"].default_value = 0.25
    with pytest.raises(RuntimeError, match=message):
        ops.preset_load(tool="FOG", name="Mine")
    assert inputs_of(bpy.context.object)["Density"].default_value == 0.25


def test_a_preset_that_the_ground_cannot_hold_leaves_the_field_as_it_was():
    add_terrain(2.0, vertices=3)
    ops.grass_add(density=20, height=0.5)
    field = bpy.context.object
    ops.preset_save(tool="GRASS", name="Felt")
    path = files.saved("GRASS")["Felt"]
    stored = json.loads(path.read_text())
    stored["values"] |= {"density": 1e6, "Height": 0.01}
    path.write_text(json.dumps(stored))
    find.setting(field, "Ground").scale = (5000, 5000, 1)
    with pytest.raises(RuntimeError, match="would need"):
        ops.preset_load(tool="GRASS", name="Felt")
    assert (field.headland_grass.density, find.setting(field, "Height")) == (20, 0.5)
