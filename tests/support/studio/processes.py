"""Starting commands, holding them at a known point, and watching their processes."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

PATIENCE = 600  # Seconds. It only keeps a failure from hanging the run.


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Gate:
    """Holds a process just before it puts a file whose path matches `pattern` in place."""

    def __init__(self, folder, pattern=""):
        self._folder = folder
        folder.mkdir()
        os.mkfifo(folder / "release")
        search_path = [str(Path(__file__).with_name("gate")), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.variables = {"TEST_GATE": str(folder), "TEST_GATE_AT": pattern}
        self.variables["PYTHONPATH"] = os.pathsep.join(search_path)

    def held(self, command):
        """The process that has come to the gate, while `command` runs."""
        wait_until(lambda: (self._folder / "held").is_symlink() or command.poll() is not None)
        assert command.poll() is None, command.communicate()
        return int(str((self._folder / "held").readlink()))

    def release(self):
        (self._folder / "release").write_bytes(b"")

    def rearm(self):
        (self._folder / "held").unlink()

    def writers(self, suffix):
        """The processes that have put files of a type in place."""
        lines = (self._folder / "renamed").read_text().splitlines()
        return {int(line.split()[0]) for line in lines if line.endswith(suffix)}


@contextlib.contextmanager
def started(*arguments, variables=None, cwd=None):
    """Python with these arguments, as a terminal would start it. Nothing of it outlives the block."""
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=os.environ | (variables or {}),
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            for pid in group_of(process):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)


def command_started(*arguments, gate=None, cwd=None):
    return started("-m", "headland", *arguments, variables=gate and gate.variables, cwd=cwd)


def finish(process):
    """Its exit status, output and errors."""
    output, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, output, errors


def group_of(process):
    """The living processes that were started with it or by it."""
    return {pid for pid, (state, _, group) in _processes().items() if group == process.pid and state != "Z"}


def parent_of(pid):
    return _processes()[pid][1]


def _processes():
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, ValueError):
            state, parent, group = (folder / "stat").read_text().rpartition(")")[2].split()[:3]
            found[int(folder.name)] = state, int(parent), int(group)
    return found
