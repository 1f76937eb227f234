import errno

import bpy
import pytest

from headland.core import jobs
from headland.core.errors import HeadlandError, require_memory
from headland.core.jobs import Step
from headland.core.storage.files import written_aside
from headland.operators.base import JobOperator
from support.scenes import add_mesh, data_block_counts


def counting(log):
    try:
        for done in (0.0, 0.5, 1.0):
            yield Step(done, "Counting")
        return "three"
    finally:
        log.append("cleaned up")


def test_a_portion_scales_progress_and_passes_the_result_on():
    steps = []
    assert jobs.run(jobs.portion(counting([]), 0.2, 0.6), steps.append) == "three"
    assert [step.done for step in steps] == pytest.approx([0.2, 0.4, 0.6])


def test_cancelling_reaches_the_innermost_job():
    log = []
    inner = counting(log)
    job = jobs.portion(jobs.portion(inner, 0, 1), 0, 1)
    next(job)
    job.close()
    assert log == ["cleaned up"]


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


def test_a_failed_write_leaves_the_old_file_and_names_it(tmp_path):
    def write_half(path):
        with written_aside(path) as aside:
            aside.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.txt").write_text("whole")
    with pytest.raises(OSError, match=r"a\.txt"):
        write_half(tmp_path / "a.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


def test_too_much_memory_is_refused_with_its_estimate():
    with pytest.raises(
        HeadlandError, match=r"A huge field would need about 1,048,576\.0 GB.*; ask for less\."
    ):
        require_memory(2**50, "A huge field", "ask for less")
