"""Child `headland` processes, which do a command's tasks. `bpy` has one thread, and may crash.

This runs in the command's own process for `--jobs`, and in Dask's workers for `--scheduler`, so it imports
no `bpy`. A task and its answer are each a line of JSON. A child takes task after task, and stops when its
standard input closes, which also happens when its parent is killed.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any, NamedTuple

SERVE = "--serve-tasks"  # A child's only argument. It is not public.
ANSWER = b"headland-answer:"  # Sets an answer apart from what Blender prints.
GRACE_SECONDS = 5.0  # For a child to tidy up before it is killed.
_IDLE_SECONDS = 30.0  # A command that was killed cannot tell a Dask worker that it is over.

Message = dict[str, Any]


class Run(NamedTuple):
    """How to start the children of one run of a command."""

    name: str
    program: list[str] | None  # None for the Headland of the Python that starts the child.
    variables: dict[str, str]


class _Child:
    def __init__(self, run: Run) -> None:
        self.run_name = run.name
        self.idle_timer: threading.Timer | None = None
        self._process = subprocess.Popen(
            [*(run.program or (sys.executable, "-P", "-m", "headland")), SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | run.variables,
        )

    def ask(self, task: Message) -> Message:
        with suppress(OSError, ValueError):  # It has ended, and its output will say why.
            self._process.stdin.write(json.dumps(task).encode() + b"\n")
            self._process.stdin.flush()
        last_words = b""
        for line in self._process.stdout:
            if line.startswith(ANSWER) and line.endswith(b"\n"):
                return json.loads(line.removeprefix(ANSWER))
            last_words = line.strip() or last_words
        self._process.stdout.close()
        status = self._process.wait()
        said = f": {last_words[-200:].decode(errors='replace')}" if last_words and status > 0 else ""
        return {"crash": f"signal {-status}" if status < 0 else f"status {status}{said}"}

    def dismiss(self) -> None:
        with suppress(OSError):
            self._process.stdin.close()

    def reap(self) -> None:
        try:
            self._process.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


_lock = threading.Lock()
_children: list[_Child] = []
_stopped_runs: set[str] = set()


def perform(run: Run, task: Message) -> Message:
    """Have a child do a task. The answer has a "result", an "error" for the user, or a "crash"."""
    with _lock:
        if run.name in _stopped_runs:
            return {"crash": "cancelled"}
        child = next((each for each in _children if each.run_name == run.name and each.idle_timer), None)
        if child and child.idle_timer:
            child.idle_timer.cancel()
            child.idle_timer = None
        else:
            _children.append(child := _Child(run))
    answer = child.ask(task)
    with _lock:
        if "crash" in answer and child in _children:
            _children.remove(child)
            child.dismiss()
        elif child in _children:
            child.idle_timer = threading.Timer(_IDLE_SECONDS, _end_if_idle, [child])
            child.idle_timer.daemon = True
            child.idle_timer.start()
    return answer


def stop(run_name: str) -> None:
    """End a run's children, busy or not, and start no more."""
    with _lock:
        _stopped_runs.add(run_name)
        ending = [child for child in _children if child.run_name == run_name]
        for child in ending:
            _children.remove(child)
            child.dismiss()
            if child.idle_timer:
                child.idle_timer.cancel()
    for child in ending:
        child.reap()


def _end_if_idle(child: _Child) -> None:
    with _lock:
        if child not in _children or child.idle_timer is not threading.current_thread():
            return
        _children.remove(child)
    child.dismiss()
    child.reap()
