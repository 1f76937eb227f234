import bpy

from headland.addon.scene import changes
from support.scenes import add_mesh


def test_what_is_remembered_outlives_a_frame_change_but_not_an_edit(scene):
    point = add_mesh("Point", [(0, 0, 0)])
    assert changes.remembered("answer", lambda: "first") == "first"
    scene.frame_set(2)
    assert changes.remembered("answer", lambda: "second") == "first"
    point.location.x = 1
    bpy.context.view_layer.update()
    assert changes.remembered("answer", lambda: "third") == "third"


def test_a_removed_object_is_not_remembered(scene):
    add_mesh("Point", [(0, 0, 0)])
    bpy.data.batch_remove(changes.remembered("objects", lambda: list(scene.objects)))
    assert changes.remembered("objects", lambda: list(scene.objects)) == []


def test_a_change_is_noticed_however_long_nobody_has_asked(scene):
    point = add_mesh("Point", [(0, 0, 0)])
    before = changes.revision(point, "transform")
    scene.frame_set(2)
    assert changes.revision(point, "transform") == before
    for frame in range(3, 60):
        scene.frame_set(frame)
    point.location.x = 1
    bpy.context.view_layer.update()
    assert changes.revision(point, "transform") > before
