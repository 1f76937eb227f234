"""What a tool's presets hold: its look, and nothing that ties it to one place or scene."""

from typing import Any, Generic, TypeVar

from bpy.types import Context, bpy_struct

from ...core.jobs import Job
from .controls import Controls

Subject = TypeVar("Subject", bound=bpy_struct)


class PresetContents(Generic[Subject]):
    needs = ""  # What must be selected.
    needs_kernels = True  # Whether loading one may call them.

    def subject(self, context: Context) -> Subject | None:
        """What the tool's panel shows, or None."""
        raise NotImplementedError

    def controls(self, context: Context, subject: Subject) -> Controls:
        raise NotImplementedError

    def make_room(self, context: Context, subject: Subject, values: dict[str, Any]) -> None:
        """Give the subject the controls that the values need."""

    def catch_up(self, context: Context, subject: Subject) -> Job[None]:
        """Remake what depends on the new values."""
        yield from ()
