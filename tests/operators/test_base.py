import errno

import bpy
import pytest

from headland.core.errors import HeadlandError
from headland.core.jobs import Step
from headland.operators.base import JobOperator
from support.scenes import add_mesh, data_block_counts


@pytest.mark.parametrize(
    ("error", "sentence"),
    [
        (HeadlandError("'Rock' is empty; add a face."), "'Rock' is empty; add a face."),
        (OSError(errno.ENOSPC, "No space left on device", "a.exr"), "'a.exr': No space left"),
        (MemoryError(), "ran out of memory"),
    ],
)
def test_a_failed_operator_reports_a_sentence_and_leaves_nothing(error, sentence):
    class TEST_OT_fail(JobOperator):
        bl_idname, bl_label = "test.fail", "Fail"

        def job(self, context):
            add_mesh("Half Done", [(0, 0, 0)])
            yield Step(0.5, "Working")
            raise error

    before = data_block_counts()
    bpy.utils.register_class(TEST_OT_fail)
    try:
        with pytest.raises(RuntimeError, match=sentence) as raised:
            bpy.ops.test.fail()
    finally:
        bpy.utils.unregister_class(TEST_OT_fail)
    assert "Traceback" not in str(raised.value)
    assert data_block_counts() == before
