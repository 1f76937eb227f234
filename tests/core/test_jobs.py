import pytest

from headland.core import jobs
from headland.core.jobs import Step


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
