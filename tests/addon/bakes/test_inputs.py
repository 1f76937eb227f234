import bpy
import pytest

from headland.addon.bakes import inputs
from headland.addon.blender.drivers import drive
from headland.core.storage.fingerprint import fingerprint
from support.scenes import add, add_terrain


def described(obj):
    bpy.context.view_layer.update()
    return fingerprint(inputs.describe_motion(obj), inputs.describe_shape(obj))


@pytest.fixture
def mover():
    parent = add("Parent", None)
    obj = add_terrain(2, vertices=3)
    obj.parent = parent
    obj.modifiers.new("Lift", "DISPLACE")
    for frame in (1, 10):
        obj.location.x = obj.modifiers[0].strength = frame
        obj.keyframe_insert("location", index=0, frame=frame)
        obj.modifiers[0].keyframe_insert("strength", frame=frame)
    return obj


def test_frame_name_and_reloading_change_nothing(scene, mover, tmp_path):
    before = described(mover)
    scene.frame_set(6)
    mover.name = "Renamed"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert described(bpy.data.objects["Renamed"]) == before


@pytest.mark.parametrize(
    "edit",
    [
        lambda obj: setattr(obj.location, "y", 1),
        lambda obj: obj.keyframe_insert("location", index=0, frame=4),
        lambda obj: setattr(obj.parent.scale, "z", 2),
        lambda obj: setattr(obj.data.vertices[0].co, "z", 1),
        lambda obj: setattr(obj.modifiers[0], "direction", "X"),
        lambda obj: bpy.ops.rigidbody.object_add(),
    ],
)
def test_an_edit_changes_the_description(mover, edit):
    before = described(mover)
    edit(mover)
    assert described(mover) != before


def test_a_driven_value_is_described_by_the_custom_property_that_drives_it(scene, mover):
    control = add("Control", None)
    control["lift"] = 1.0
    drive(mover, "location", "lift", 2, lift=(control, '["lift"]'))
    before = described(mover)
    control["lift"] = 2.0
    assert described(mover) != before
    for frame in (1, 10):
        control["lift"] = float(frame)
        control.keyframe_insert('["lift"]', frame=frame)
    animated = described(mover)
    scene.frame_set(6)
    assert described(mover) == animated
