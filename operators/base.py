"""What all operators share: reasons for greying out, errors as reports, and driving jobs."""

import time
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Context, Event, Object, UILayout

from ..addon.blender.console import run_with_progress
from ..addon.blender.parts import new_data_removed_on_failure, require_readable
from ..addon.scene import changes
from ..addon.viewport import areas, kernels
from ..core import estimates
from ..core.errors import USER_ERRORS, describe
from ..core.jobs import Job, Step

_SLICE_SECONDS = 0.08  # Work done between two redraws.
# While a job runs the view may move, but nothing may edit the data that the job holds.
_NAVIGATION_EVENTS = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM"}

defined: list[type] = []  # Each operator that has a label of its own, and so is registered.


class HeadlandOperator(bpy.types.Operator):
    """Quick work. A subclass gives `act`, and `why_not` if it needs a selection."""

    bl_options = {"REGISTER", "UNDO"}

    def __init_subclass__(cls) -> None:
        if "bl_label" in vars(cls):
            defined.append(cls)

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        """Why the button is greyed out, or None."""
        return None

    def act(self, context: Context) -> str | None:
        """Do the work, and return what to tell the user."""
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        reason = "Switch to Object Mode" if context.mode != "OBJECT" else cls.why_not(context)
        if reason:
            cls.poll_message_set(reason)
        return not reason

    def execute(self, context: Context) -> set[Any]:
        try:
            _require_readable_selection(context)
            with new_data_removed_on_failure():
                return self._succeed(self.act(context))
        except USER_ERRORS as error:
            return self._fail(error)

    def given(self, name: str) -> Any:
        """A keyword's value, or None if the caller has left it to Headland."""
        return getattr(self, name) if self.properties.is_property_set(name) else None

    def warn(self, message: str) -> None:
        self.report({"WARNING"}, message)

    def _succeed(self, message: str | None) -> set[Any]:
        if message:
            self.report({"INFO"}, message)
        changes.forget()
        areas.redraw_viewports()
        return {"FINISHED"}

    def _fail(self, error: BaseException) -> set[Any]:
        self.report({"ERROR"}, describe(error))
        return {"CANCELLED"}


class JobOperator(HeadlandOperator):
    """Long work, or work that calls kernels. A subclass gives `job` and `tools`.

    A click runs it in slices with a progress bar, and Esc cancels. A script runs it to the end.
    """

    tools: tuple[str, ...] = ()  # Whose kernels it waits for.

    def job(self, context: Context) -> Job[str | None]:
        """Do the work in steps, and return what to tell the user."""
        raise NotImplementedError

    def act(self, context: Context) -> str | None:
        return run_with_progress(self._job_after_kernels(), self.bl_label)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background or context.window is None:
            return self.execute(context)
        if context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        self._run = _ModalRun(self._guarded_job(), self.bl_label, context)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} cancelled; nothing was changed")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"} if event.type in _NAVIGATION_EVENTS else {"RUNNING_MODAL"}
        try:
            self._run.advance()
        except StopIteration as finished:
            return self._succeed(finished.value)
        except USER_ERRORS as error:
            return self._fail(error)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._run.end()

    @classmethod
    def unregister(cls) -> None:
        for run in list(_ModalRun.running):
            run.end()

    def _job_after_kernels(self) -> Job[str | None]:
        for tool in self.tools:
            yield from kernels.wait_for(tool)
        # The context passed to `invoke` is not valid in later steps; this one always is.
        return (yield from self.job(bpy.context))

    def _guarded_job(self) -> Job[str | None]:
        _require_readable_selection(bpy.context)
        with new_data_removed_on_failure():
            return (yield from self._job_after_kernels())


class OnSubject:
    """For an operator that changes the object which its tool's panel shows. A subclass gives `find`."""

    needs = ""  # What to select.

    @staticmethod
    def find(context: Context) -> Object | None:
        raise NotImplementedError

    @classmethod
    def why_not(cls, context: Context) -> str | None:
        found = cls.find(context)
        return f"Select {cls.needs}" if found is None else why_linked(found)

    def subject(self, context: Context) -> Object:
        found = self.find(context)
        require_readable(found)
        return found


class BrowsesForFile:
    """For an operator with a `filepath`, whose click opens Blender's file browser."""

    def invoke(self: Any, context: Context, event: Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def path(self: Any) -> Path:
        return Path(bpy.path.abspath(self.filepath))


def why_linked(obj: Object) -> str | None:
    return None if obj.is_editable else f"'{obj.name}' is linked; change it in its own file"


class _ModalRun:
    """A job in a window, with its timer and its progress bar in the status bar."""

    running: list["_ModalRun"] = []

    def __init__(self, job: Job[str | None], title: str, context: Context) -> None:
        self._job = job
        self._step = Step(0.0, title)
        self._began = time.monotonic()
        self._workspace = context.workspace
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        self.running.append(self)

    def advance(self) -> None:
        """Work for one slice. Raises StopIteration, with the result, at the end."""
        deadline = time.monotonic() + _SLICE_SECONDS
        try:
            self._step = next(self._job)
            while time.monotonic() < deadline:
                self._step = next(self._job)
        except BaseException:
            self.end()
            raise
        if not self._step.done:  # Waiting for kernels says nothing of the pace.
            self._began = time.monotonic()
        self._workspace.status_text_set(lambda header, _context: self._draw(header.layout))

    def end(self) -> None:
        if self in self.running:
            self.running.remove(self)
            bpy.context.window_manager.event_timer_remove(self._timer)
            self._workspace.status_text_set(None)
            self._job.close()

    def _draw(self, layout: UILayout) -> None:
        bar = layout.row()
        bar.ui_units_x = 20
        bar.progress(factor=self._step.done, text=f"{self._step.label}  {self._step.done:.0%}")
        layout.label(text=estimates.time_left(time.monotonic() - self._began, self._step.done))
        layout.label(text="Cancel", icon="EVENT_ESC")


def _require_readable_selection(context: Context) -> None:
    if active := context.view_layer.objects.active:
        require_readable(active)
