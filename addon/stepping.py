"""The steps that bakes have in common."""

from contextlib import closing
from typing import Any

from ..core.jobs import Job, Step, portion


def nth_of(job: Job[Any], index: int, count: int, title: str) -> Job[None]:
    """A job as one of `count` equal parts of a larger one, with a title before its steps' labels."""
    with closing(portion(job, index / count, (index + 1) / count)) as steps:
        yield from (Step(step.done, f"{title}: {step.label}") for step in steps)


def run_up_to(scene: Any, frame: int) -> Job[None]:
    """Visit the frames before `frame`, since simulations move only when their frames come in order."""
    world = scene.rigidbody_world
    for earlier in range(min(scene.frame_start, world.point_cache.frame_start if world else frame), frame):
        scene.frame_set(earlier)
        yield Step(0.0, "Running simulations up to the first frame")
