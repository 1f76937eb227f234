"""Long work as a generator of steps.

Closing the generator cancels the job, so clean-up belongs in `finally` and `with` blocks.
"""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Step(NamedTuple):
    done: float  # 0 to 1
    label: str


Job = Generator[Step, None, Result]


def run(job: Job[Result], on_step: Callable[[Step], None] | None = None) -> Result:
    """Drive a job to its end and return its result."""
    with closing(job):
        while True:
            try:
                step = next(job)
            except StopIteration as finished:
                return finished.value
            if on_step:
                on_step(step)


def portion(job: Job[Result], start: float, end: float) -> Job[Result]:
    """A job as the part of a larger one that runs from `start` to `end`."""
    with closing(job):
        while True:
            try:
                step = next(job)
            except StopIteration as finished:
                return finished.value
            yield Step(start + step.done * (end - start), step.label)


def nth_of(job: Job[Result], index: int, count: int, title: str) -> Job[None]:
    """A job as one of `count` equal parts of a larger one, with a title before its steps' labels."""
    with closing(portion(job, index / count, (index + 1) / count)) as steps:
        yield from (Step(step.done, f"{title}: {step.label}") for step in steps)
