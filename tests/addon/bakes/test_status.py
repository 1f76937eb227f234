import bpy
import numpy as np

from headland.addon.bakes import status
from headland.addon.bakes.status import State
from headland.core.errors import HeadlandError
from headland.core.storage.frame_cache import FrameCache
from support.scenes import add


def test_frames_are_fresh_only_if_all_are_there_and_made_from_the_same_inputs(tmp_path):
    cache = FrameCache.create(tmp_path, "grass", "inputs", {})
    cache.write("knots", 1, np.zeros((1, 1, 4), np.float32))
    assert status.of_frames(cache, "inputs", "Changed.", "knots", [1]).state == State.FRESH
    assert status.of_frames(cache, "others", "Changed.", "knots", [1])[:2] == (State.STALE, "Changed.")
    lacking = status.of_frames(cache, "inputs", "Changed.", "knots", range(1, 5))
    assert lacking.needs_bake
    assert lacking.message == "Frames not baked: 3 of 4, from frame 2 ('knots_0002.exr')."


def test_a_panel_examines_a_bake_once_after_each_edit():
    obj, examined = add("Owner", None), []

    def examine(_context, owner):
        examined.append(owner.location.x)
        return status.fresh()

    for x in (1.0, 2.0):
        obj.location.x = x
        bpy.context.view_layer.update()
        for _ in range(3):
            status.for_panel(examine, bpy.context, obj)
    assert examined == [1.0, 2.0]


def test_a_bake_that_cannot_be_examined_is_stale_and_says_why():
    def examine(_context, _owner):
        raise HeadlandError("It has lost its mesh.")

    found = status.for_panel(examine, bpy.context, add("Owner", None))
    assert found[:2] == (State.STALE, "It has lost its mesh.")
