"""Bringing every stale bake in a scene up to date."""

from contextlib import closing
from typing import Any

from ..core.jobs import Job, Step, portion
from .tools import TOOLS


def bake_all(context: Any, frames: range) -> Job[list[str]]:
    """Returns what was baked. Each tool is asked in its turn, as one's bake may make the next one's stale."""
    baked = []
    for number, tool in enumerate(TOOLS):
        pending = list(tool.pending_bakes(context, frames))
        for index, each in enumerate(pending):
            start, end = ((number + (index + part) / len(pending)) / len(TOOLS) for part in (0, 1))
            with closing(portion(each.start(), start, end)) as steps:
                yield from (Step(step.done, f"{each.label}: {step.label}") for step in steps)
            baked.append(each.label)
    return baked
