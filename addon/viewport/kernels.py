"""Compiling the kernels in a background process, once for each installation."""

import os
import subprocess
import sys
from pathlib import Path

import bpy

from ...core.jobs import Job, Step
from ...core.kernels import cache
from .areas import redraw_viewports

_ROOT_PACKAGE = __name__.rsplit(".", 3)[0]
_POLL_SECONDS = 0.5

_process: subprocess.Popen[bytes] | None = None
_group: str | None = None
_queue: list[str] = []
_asked_for: set[str] = set()


def register() -> None:
    if _ROOT_PACKAGE.startswith("bl_ext."):
        cache.use_root(Path(bpy.utils.extension_path_user(_ROOT_PACKAGE, path="kernels")))
    # Without a window nothing can freeze, so each kernel compiles when it is first called.
    if not bpy.app.background:
        for group in cache.groups():
            _ask_for(group)


def unregister() -> None:
    global _process, _group
    if bpy.app.timers.is_registered(_keep_compiling):
        bpy.app.timers.unregister(_keep_compiling)
    if _process:
        _process.kill()
        _process.wait()
    _process = _group = None
    _queue.clear()
    _asked_for.clear()


def is_compiling(group: str) -> bool:
    """Whether a tool's kernels, or the common ones, are still to come."""
    return any(each == _group or each in _queue for each in (group, cache.COMMON))


def is_ready(group: str) -> bool:
    """Whether a group's kernels can be called without freezing a window. Asking starts their compiling."""
    if not bpy.app.background:
        _ask_for(group)
    return not is_compiling(group)


def wait_for(group: str) -> Job[None]:
    """Move a group to the front of the queue, and yield until its kernels are ready."""
    if is_ready(group):
        return
    _queue.sort(key=lambda each: each not in {cache.COMMON, group})
    while is_compiling(group):
        yield Step(0.0, "Compiling for this computer (only once)")
        _advance(wait=0.02)


def _ask_for(group: str) -> None:
    if group in _asked_for:
        return
    _asked_for.add(group)
    has_kernels = group.partition(".")[0] in cache.groups()
    if has_kernels and not cache.is_ready(group):
        _queue.append(group)
        if not bpy.app.timers.is_registered(_keep_compiling):
            bpy.app.timers.register(_keep_compiling, first_interval=_POLL_SECONDS, persistent=True)


def _advance(wait: float = 0.0) -> None:
    """Start the next group when the last has ended. One that fails compiles on first use instead."""
    global _process, _group
    if _process:
        try:
            _process.wait(wait)
        except subprocess.TimeoutExpired:
            return
    _process = _group = None
    if _queue:
        group = _queue.pop(0)
        try:
            _process, _group = _launch(group), group
        except OSError as error:
            print(f"Headland: cannot compile in the background: {error}", file=sys.stderr)
            _queue.clear()


def _launch(group: str) -> subprocess.Popen[bytes]:
    script = cache.CORE / "kernels" / "precompile.py"
    # Blender adds the extensions' wheels to its own search path, which a plain Python lacks.
    environment = {"PYTHONPATH": os.pathsep.join(sys.path), cache.ROOT_VARIABLE: str(cache.root())}
    return subprocess.Popen(
        [sys.executable, "-P", str(script), f"{_ROOT_PACKAGE}.core", group],
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _keep_compiling() -> float | None:
    compiling = _group
    _advance()
    if _group != compiling:
        redraw_viewports()
    return _POLL_SECONDS if _process else None
